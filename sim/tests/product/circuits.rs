//! The `circuit` commands.

use serde_json::{Value, json};

use crate::common::{Sandbox, adiabat};

const FULL_ADDER: &str = ".version 1.0\n.numvars 4\n.variables a b c d\n.constants ---0\n\
    .garbage 11--\n.begin\np a b d\np b c d\n.end\n";

const AND: &str = "(\n  lines: [\"a\", \"b\", (name: \"k\", constant: 0)],\n  gates: [\n    \
    Unit(\"logic\", [And(\"a\", \"b\")]),\n    Cnot(\"a\", \"k\"),\n    EndFalse(\"k\"),\n  ],\n)";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("adder.real", FULL_ADDER).write("and.ron", AND);
    sandbox
}

fn stats(sandbox: &Sandbox, circuit: &str) -> Value {
    sandbox.run(&["circuit", "stats", circuit, "--json"]).succeeds().json()
}

#[test]
fn stats_has_the_promised_keys() {
    let sandbox = sandbox();
    let found = stats(&sandbox, "adder.real");
    let promised = json!({
        "lines": 4, "gates": 2, "constant_inputs": 1, "garbage_outputs": 2, "quantum_cost": 8,
        "depth": 2, "landauer_bits": 0.0, "function_bits": 0.0, "function_bits_without_garbage": 1.0,
    });
    promised.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(found[key], *value));
    let found = stats(&sandbox, "and.ron");
    assert_eq!(found["units"], json!([{"name": "logic", "gates": 1, "landauer_bits": 1.0}]));
    assert_eq!(
        (&found["function_bits"], &found["quantum_cost"]),
        (&json!(3f64.log2()), &json!(null))
    );
    sandbox.run(&["circuit", "stats", "and.ron", "--gates"]).prints("1  gate 0 (AND a b in logic)");
}

#[test]
fn eval_prints_a_line_for_each_input() {
    let sandbox = sandbox();
    sandbox.write("inputs.txt", "# a comment\n111\n");
    let ran =
        sandbox.run(&["circuit", "eval", "adder.real", "1100", "a=1", "--from", "inputs.txt"]);
    assert_eq!(ran.succeeds().stdout, "1001\nc=1 d=0\n1011\n");
    sandbox.run(&["circuit", "eval", "adder.real", "11"]).exits(2).complains("2 bits");
    sandbox.run(&["circuit", "eval", "adder.real", "0001"]).succeeds().complains("constant `d`");
    sandbox.run(&["circuit", "eval", "and.ron", "110"]).exits(1).complains("and.ron:6");
}

#[test]
fn a_table_has_every_row() {
    let ran = sandbox().run(&["circuit", "table", "adder.real", "--function"]).succeeds();
    let rows = "000 00\n001 10\n010 10\n011 01\n100 10\n101 01\n110 01\n111 11\n";
    assert_eq!(ran.stdout, format!("# a b c -> c d\n{rows}"));
    adiabat(&["circuit", "table", "alu"]).exits(2).complains("--over");
}

#[test]
fn every_built_in_circuit_can_be_measured_and_evaluated() {
    let sandbox = Sandbox::new();
    for (name, _) in adiabat::Circuit::built_in() {
        let found = stats(&sandbox, name);
        let free = found["lines"].as_u64().unwrap() - found["constant_inputs"].as_u64().unwrap();
        let ran = sandbox.run(&["circuit", "eval", name, &"0".repeat(free as usize)]).succeeds();
        assert_eq!(json!(ran.stdout.trim().len()), found["lines"], "{name}");
    }
    adiabat(&["circuit", "eval", "alu:8", "subtract=1 a=3 b=5"]).prints("a=254 b=5");
    adiabat(&["circuit", "stats", "adderr"]).exits(2).complains("circuit list");
}

#[test]
fn the_inverse_of_the_cpu_undoes_a_cycle() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["circuit", "inverse", "cpu", "back.ron"])
        .succeeds()
        .complains("erase when their controls hold");
    let table = sandbox
        .run(&["circuit", "table", "cpu", "--over", "head.pc=0b1??? fetch.word=1"])
        .succeeds();
    let rows = table.stdout.lines().skip(1).filter_map(|row| row.split_once(' '));
    let (before, after): (Vec<&str>, Vec<&str>) = rows.unzip();
    let back = sandbox.run(&[&["circuit", "eval", "back.ron"], &after[..]].concat()).succeeds();
    assert!(before.len() == 8 && before != after && back.stdout.lines().eq(before));
}

#[test]
fn an_inverse_takes_outputs_back_unless_a_gate_erases() {
    let sandbox = sandbox();
    sandbox.run(&["circuit", "inverse", "adder.real", "-o", "back.tfc"]).succeeds();
    assert_eq!(sandbox.run(&["circuit", "eval", "back.tfc", "1001"]).stdout, "1100\n");
    sandbox.run(&["circuit", "inverse", "and.ron"]).exits(2).complains("and.ron:4");
}

#[test]
fn conversion_is_silent_and_keeps_the_function() {
    let sandbox = sandbox();
    for file in ["copy.REAL", "copy.tfc", "copy.ron"] {
        for original in ["adder.real", "draper+carry:32"] {
            let ran = sandbox.run(&["circuit", "convert", original, file]).succeeds();
            assert_eq!(ran.stdout + &ran.stderr, "");
            sandbox.run(&["circuit", "equiv", original, file]).succeeds();
        }
    }
    sandbox.run(&["circuit", "convert", "and.ron", "and.qasm"]).exits(2).complains("and.ron:4");
    assert!(!sandbox.path("and.qasm").exists());
    sandbox.run(&["circuit", "convert", "and.ron", "and.vhd"]).exits(2).complains(".blif");
}

#[test]
fn a_counterexample_can_be_replayed() {
    let sandbox = sandbox();
    sandbox.write("wrong.real", FULL_ADDER.replace("p b c d", "p b c d\nt4 a -b c d"));
    sandbox.run(&["circuit", "equiv", "adder.real", "wrong.real"]).exits(1).prints("input:  1110");
    let found = sandbox.run(&["circuit", "equiv", "adder.real", "wrong.real", "--json"]).json();
    assert_eq!(found["verdict"], "not equivalent");
    for run in found["counterexample"].as_array().unwrap() {
        let [circuit, input] = ["circuit", "input"].map(|key| run[key].as_str().unwrap());
        assert_eq!(sandbox.run(&["circuit", "eval", circuit, input]).stdout.trim(), run["output"]);
        assert_eq!(run["wrong"], json!(["d"]));
    }
}

#[test]
fn proofs_succeed_fail_or_say_unknown() {
    adiabat(&["circuit", "equiv", "cuccaro", "draper"]).succeeds().prints("proved by SAT");
    adiabat(&["circuit", "equiv", "cuccaro:6", "draper:6"]).succeeds().prints("every input");
    let ran = adiabat(&["circuit", "equiv", "cuccaro", "draper", "--timeout", "0"]).exits(1);
    assert!(ran.stdout.starts_with("unknown") && !ran.stdout.contains("equivalent"));
    adiabat(&["circuit", "equiv", "cuccaro:8", "draper:9"]).exits(2).complains("16 free inputs");
    adiabat(&["circuit", "clean", "draper:64"]).succeeds().prints("clean");
    sandbox().run(&["circuit", "clean", "adder.real", "d"]).exits(1).prints("d=1");
}

#[test]
fn a_block_diagram_follows_each_line_from_the_unit_that_changes_it() {
    let sandbox = sandbox();
    sandbox.write(
        "chain.ron",
        r#"Netlist(lines: ["a", "b", (name: "t", constant: 0)], gates: [
            Unit("first", [Cnot("a", "t")]),
            Unit("second.inner", [Cnot("t", "b")]),
            Unit("first", [Cnot("a", "t"), EndFalse("t")]),
        ])"#,
    );
    let draw = |more: &[&str]| {
        sandbox.run(&[&["circuit", "draw", "chain.ron", "--blocks"], more].concat())
    };
    draw(&[]).succeeds().prints(
        "first: 2 gates\nsecond: 1 gate\ninputs -> first: a\ninputs -> second: b\n\
         first -> second: t\nsecond -> outputs: b\n",
    );
    draw(&["--unit", "second"]).succeeds().prints("first -> second.inner: t\n");
    draw(&["--unit", "third"]).exits(2).complains("no gate is in a unit named `third`");
    for machine in ["bob32", "bob32-single", "bob32-lean", "cmos32"] {
        sandbox
            .run(&["circuit", "draw", "cpu", "-m", machine, "--blocks", "-o", "cpu.svg"])
            .succeeds();
        assert!(sandbox.read("cpu.svg").contains(">registers</text>"), "{machine}");
    }
}

#[test]
fn drawings_are_text_or_svg() {
    let sandbox = sandbox();
    sandbox.run(&["circuit", "draw", "adder.real"]).succeeds().prints("d = 0 ─⊕");
    sandbox.run(&["circuit", "draw", "cpu", "-o", "cpu.svg"]).succeeds();
    assert!(sandbox.read("cpu.svg").ends_with("</svg>\n"));
    sandbox.run(&["circuit", "draw", "cpu"]).exits(2).complains("--unit");
    sandbox.run(&["circuit", "draw", "cpu", "--unit", "execute.alu.adder"]).succeeds().prints("⊕");
}

#[test]
fn a_bad_file_is_refused_at_its_line() {
    let sandbox = sandbox();
    sandbox.write("bad.real", FULL_ADDER.replace("p b c d", "q3 b c d"));
    sandbox.run(&["circuit", "stats", "bad.real"]).exits(2).complains("bad.real:8: unknown gate");
}
