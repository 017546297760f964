//! `run` on Janus, `compile`, `invert` and `cost`.

use serde_json::json;

use crate::common::{Sandbox, adiabat};

const LARGEST: &str = "procedure largest(int a[], int best)
  _best := a[0]
  for i = 1 to size(a) - 1 {
    if a[i] > best {
      best := a[i]
    }
  }

procedure main()
  input int a[] = {3, 9, 4}
  output int result
  int spare
  call largest(a, result)
  log { call largest(a, spare) }
";

fn with_largest() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("largest.ja", LARGEST);
    sandbox
}

#[test]
fn a_run_reports_variables_costly_lines_space_and_garbage() {
    let sandbox = with_largest();
    let result = sandbox.run(&["run", "largest.ja", "--json"]).succeeds().json();
    assert_eq!(result["variables"], json!({"a": [3, 9, 4], "result": 9, "spare": 9}));
    let line = |line, bits| json!({"file": "largest.ja", "line": line, "landauer_bits": bits});
    assert_eq!(result["erasing_lines"], json!([line(5, 32.0), line(4, 2.0)]));
    assert_eq!(
        result["space"],
        json!({"peak_words": 7, "peak_log_bits": 34, "final_log_bits": 34})
    );
    assert_eq!(result["garbage"], json!({"words": 3, "bits": 66}));
    let ran = sandbox.run(&["run", "largest.ja"]).succeeds();
    ran.prints("result = 9\n")
        .prints("32 at largest.ja:5  best := a[i]")
        .prints("34 bits on the log");
}

#[test]
fn every_engine_sees_the_same_space() {
    let sandbox = with_largest();
    let values = format!("a={}", (0..60).map(|n| n.to_string()).collect::<Vec<_>>().join(","));
    for engine in ["lanes", "gate", "isa"] {
        let ran =
            sandbox.run(&["run", "largest.ja", "--json", "--set", &values, "--engine", engine]);
        assert_eq!(ran.succeeds().json()["space"]["peak_log_bits"], 59 * 33, "{engine}");
    }
}

#[test]
fn inputs_come_from_options_and_files() {
    let sandbox = with_largest();
    sandbox
        .write("a.txt", "# heights\r\n4\r\n-17\r\n0x20\r\n")
        .write("in.json", r#"{"a": [1, 7]}"#);
    sandbox.write("in.txt", "a = 6, 2\n").write("bad.txt", "a = 1,\n2.5\n");
    for (options, largest) in [
        (&["--set", "a=-5,-1,-8"][..], -1),
        (&["--set", "a=12"], 12),
        (&["--set", "a=@a.txt"], 32),
        (&["--values", "in.json"], 7),
        (&["--values", "in.txt"], 6),
        (&["--values", "in.txt", "--set", "a=[8]"], 8),
    ] {
        let ran = sandbox.run(&[&["run", "largest.ja", "--json"], options].concat()).succeeds();
        assert_eq!(ran.json()["variables"]["result"], largest, "{options:?}");
    }
    sandbox
        .run(&["run", "largest.ja", "--values", "bad.txt"])
        .exits(2)
        .complains("bad.txt:2")
        .complains("`2.5`");
    sandbox.run(&["run", "largest.ja", "--set", "b=1"]).exits(2).complains("no variable `b`");
    sandbox.run(&["run", "primes", "--no-checks"]).exits(2).complains("only to Janus");
}

#[test]
fn a_fault_shows_its_line_and_the_flag_leaves_the_check_out() {
    let sandbox = Sandbox::new();
    sandbox.write("f.janus", "procedure main()\n  int x\n  assert x = 1\n");
    let ran = sandbox
        .run(&["run", "f.janus", "--json"])
        .exits(1)
        .complains("f.janus:3")
        .complains("assert x = 1");
    assert_eq!((&ran.json()["fault"]["line"], &ran.json()["variables"]), (&json!(3), &json!(null)));
    sandbox.run(&["run", "f.janus", "--no-checks"]).succeeds();
}

#[test]
fn the_word_widens_only_if_none_was_chosen() {
    let sandbox = Sandbox::new();
    sandbox
        .write("wide.j", "procedure main() u64 x  x -= 1")
        .write("broken.j", "procedure main() u64 x\nx");
    let ran = sandbox.run(&["run", "wide.j", "--json"]).succeeds().complains("using --word 64");
    assert_eq!(
        (&ran.json()["word"], &ran.json()["variables"]["x"]),
        (&json!(64), &json!(u64::MAX))
    );
    sandbox.run(&["run", "wide.j", "--word", "32"]).exits(2).complains("use --word 64");
    sandbox.run(&["run", "broken.j"]).exits(2).complains("broken.j:2");
    sandbox.run(&["run", "wide.j", "--machine", "bob16"]).exits(2).complains("lacks Pisa");
}

#[test]
fn includes_are_found_beside_their_file_and_in_the_library() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "lib/step.ja",
        "include \"../app/main.ja\" include \"stack.ja\"\nprocedure step(int x) x := 7",
    );
    let main = "include \"../lib/step.ja\" include \"../app/../lib/step.ja\" procedure main() int x call step(x)";
    sandbox.write("app/main.ja", main).write("lost.ja", "\ninclude \"nowhere.ja\"");
    sandbox.run(&["run", "app/main.ja"]).succeeds().prints("x = 7").prints("step.ja:2");
    sandbox
        .run(&["run", "lost.ja"])
        .exits(2)
        .complains("lost.ja:2")
        .complains("no file nowhere.ja");
}

#[test]
fn compiled_assembly_runs_the_same() {
    let sandbox = with_largest();
    sandbox.run(&["compile", "largest.ja"]).succeeds().prints("; largest.ja:5: best := a[i]\n");
    sandbox.run(&["compile", "largest.ja", "-o", "largest.pal"]).succeeds();
    let [janus, assembly] =
        ["largest.ja", "largest.pal"].map(|file| sandbox.run(&["run", file, "--json"]).json());
    for key in ["cycles", "memory", "energy"] {
        assert_eq!(janus[key], assembly[key], "{key}");
    }
    sandbox
        .run(&["compile", "largest.ja", "-o", "./largest.ja"])
        .exits(2)
        .complains("would replace an input");
    sandbox.run(&["compile", "primes"]).exits(2).complains("not a Janus program");
}

#[test]
fn invert_prints_an_inverse_or_says_why_there_is_none() {
    let sandbox = with_largest();
    sandbox
        .write("f.ja", "procedure f(int x, stack s) if x > 0 then x += 1 push(x, s) fi !empty(s)");
    let inverse = "procedure f_inverse(int x, stack s)\n  if !empty(s) then\n    pop(x, s)\n    x -= 1\n  fi x > 0\n";
    assert_eq!(sandbox.run(&["invert", "f.ja"]).succeeds().stdout, inverse);
    sandbox.run(&["invert", "f.ja", "g"]).exits(2).complains("choose from f");
    sandbox
        .run(&["invert", "largest.ja", "largest"])
        .exits(2)
        .complains("largest.ja:4")
        .complains("no inverse");
}

#[test]
fn cost_enumerates_tabulates_and_knows_its_limit() {
    let operation = "(a, b) = (a & b, 0)";
    assert_eq!(
        adiabat(&["cost", operation, "--word", "4", "--json"]).succeeds().json()["landauer_bits"],
        4.0
    );
    let rows = adiabat(&["cost", operation, "--word", "3", "--table", "--json"]).succeeds().json();
    assert_eq!(
        [0, 1, 2].map(|at| rows["rows"][at]["landauer_bits"].as_f64()),
        [1.0, 2.0, 3.0].map(Some)
    );
    adiabat(&["cost", "a = a % b"]).succeeds().prints("65280").prints("divide by zero");
    adiabat(&["cost", operation, "--word", "32"]).exits(2).complains("too many to enumerate");
    adiabat(&["cost", "(a, b) = (a &, 0)"]).exits(2).complains("expected an expression");
}
