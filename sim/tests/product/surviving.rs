//! Results outlast signals, careless names and other tools.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::common::{Ran, Sandbox, adiabat};

fn run(sandbox: &Sandbox, line: &str) -> Ran {
    sandbox.run(&line.split(' ').collect::<Vec<_>>())
}

fn partial_files(sandbox: &Sandbox) -> usize {
    let names = fs::read_dir(sandbox.path(".")).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().starts_with(".adiabat-")).count()
}

pub fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub fn signal(child: &Child, name: &str) {
    Ran::of(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())])).succeeds();
}

/// Starts the command, and waits until it has begun to write.
fn writing(sandbox: &Sandbox, mut command: Command) -> Child {
    let child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| partial_files(sandbox) > 0);
    child
}

const LONG_RUN: [&str; 6] = ["run", "primes", "--engine", "gate", "--trace", "t.parquet"];

#[test]
fn a_request_to_terminate_leaves_a_partial_trace_even_if_it_comes_twice() {
    let sandbox = Sandbox::new();
    let mut child = writing(&sandbox, sandbox.command(&LONG_RUN));
    Ran::of(Command::new("sh").args(["-c", &format!("kill -HUP {0}; kill {0}", child.id())]));
    assert_eq!((child.wait().unwrap().code(), partial_files(&sandbox)), (Some(1), 0));
    let summary = run(&sandbox, "trace summary t.parquet --json").succeeds().json();
    assert_eq!(summary["status"], "interrupted");
}

#[test]
fn a_run_under_nohup_goes_on() {
    let sandbox = Sandbox::new();
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' HUP; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_adiabat")]);
    command.args(LONG_RUN).args(["--max-cycles", "1000000"]).current_dir(sandbox.path("."));
    let mut child = writing(&sandbox, command);
    signal(&child, "HUP");
    child.wait().unwrap();
    assert_eq!(run(&sandbox, "trace summary t.parquet --json").json()["status"], "limit");
}

#[test]
fn no_signal_leaves_a_hidden_file_or_harms_the_old_one() {
    let sandbox = Sandbox::new();
    run(&sandbox, "run primes --max-cycles 300000 --trace long.parquet").exits(1);
    let convert = ["trace", "convert", "long.parquet", "t.ron"];
    for (arguments, name) in [(&convert[..], "TERM"), (&convert, "USR2"), (&LONG_RUN, "USR1")] {
        sandbox.write("t.ron", "kept").write("t.parquet", "kept");
        let mut child = writing(&sandbox, sandbox.command(arguments));
        signal(&child, name);
        assert!(!child.wait().unwrap().success());
        assert_eq!(partial_files(&sandbox), 0, "{name}");
        assert_eq!([sandbox.read("t.ron"), sandbox.read("t.parquet")], ["kept"; 2]);
    }
}

#[test]
fn an_interrupt_keeps_the_old_files_of_activity_and_fails() {
    let sandbox = Sandbox::new();
    let arguments =
        ["run", "primes", "--engine", "gate", "--trace", "t.saif", "--activity", "a.csv"];
    sandbox.write("t.saif", "kept").write("a.csv", "kept");
    let child = writing(&sandbox, sandbox.command(&arguments));
    signal(&child, "INT");
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    for file in ["t.saif", "a.csv"] {
        assert!(String::from_utf8_lossy(&output.stderr).contains(&format!("{file}: not written")));
        assert_eq!(sandbox.read(file), "kept");
    }
}

#[test]
fn no_output_replaces_an_indirect_input() {
    let sandbox = Sandbox::new();
    run(&sandbox, "circuit convert cuccaro:32 adder.ron").succeeds();
    let machine = "(version: 1, word: 32, registers: 32, groups: [Bob, Pisa, WordRam], \
                   adder: File(\"adder.ron\"))";
    let case = r#"Program(name: "a", program: "main.ja", set: {"n": "@n.xml"})"#;
    sandbox
        .write("m.ron", machine)
        .write("main.ja", "include \"lib.csv\"\nprocedure main() int n call more(n)")
        .write("lib.csv", "procedure more(int n) n += 1")
        .write("t.csv.json", "{\"n\": 1}")
        .write("n.xml", "1")
        .write("own.ron", adiabat(&["tech", "ideal"]).stdout)
        .write("suite.ron", format!("Suite(version: 1, cases: [{case}])"));
    symlink("own.ron", sandbox.path("plot.svg")).unwrap();
    for (line, file) in [
        ("run cube --machine m.ron --trace adder.ron", "adder.ron"),
        ("circuit convert alu --machine m.ron adder.ron", "adder.ron"),
        ("run main.ja --trace lib.csv", "lib.csv"),
        ("run main.ja --values t.csv.json --trace t.csv", "t.csv.json"),
        ("test suite.ron --junit n.xml", "n.xml"),
        ("energy cube --tech own.ron --plot plot.svg", "own.ron"),
    ] {
        let before = sandbox.read(file);
        run(&sandbox, line).exits(2).complains("would replace an input");
        assert_eq!(sandbox.read(file), before, "{line}");
    }
}

#[test]
fn a_read_only_file_stays_and_a_link_is_followed() {
    let sandbox = Sandbox::new();
    sandbox.write("final.parquet", "kept").write("store/other", "");
    fs::set_permissions(sandbox.path("final.parquet"), fs::Permissions::from_mode(0o444)).unwrap();
    run(&sandbox, "run cube --trace final.parquet").exits(2).complains("read-only");
    assert_eq!(sandbox.read("final.parquet"), "kept");

    symlink("store/run.csv", sandbox.path("latest.csv")).unwrap();
    run(&sandbox, "run cube --trace latest.csv").succeeds();
    assert!(sandbox.path("latest.csv").is_symlink() && !sandbox.path("latest.csv.json").exists());
    run(&sandbox, "trace diff latest.csv store/run.csv").succeeds();
}

#[test]
fn a_csv_trace_with_added_columns_opens_unless_it_is_cut() {
    let sandbox = Sandbox::new();
    run(&sandbox, "run cube --trace t.csv --trace t.ron").succeeds();
    let table = sandbox.read("t.csv");
    let wider: Vec<String> =
        table.lines().map(|row| format!("index,{row},\"a, note\"\n")).collect();
    run(sandbox.write("t.csv", wider.concat()), "trace diff t.csv t.ron").succeeds();
    run(sandbox.write("t.csv", wider[..99].concat()), "trace summary t.csv").complains("truncated");
}

#[test]
fn a_sweeps_table_holds_no_formula() {
    let sandbox = Sandbox::new();
    run(sandbox.write("=1+1.pal", "NEG $1"), "sweep =1+1.pal -o out").succeeds();
    assert!(sandbox.read("out/results.csv").contains("\n'=1+1.pal,bob32,32,"));
}
