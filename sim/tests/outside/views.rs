//! Waveforms through GTKWave's own converters, and the debugger at a terminal and on real programs.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::common::{Ran, Sandbox};
use crate::shared;

#[test]
fn gtkwave_reads_the_same_changes_from_both_formats() {
    let sandbox = Sandbox::new();
    let traces =
        ["--trace", "ours.vcd", "--trace", "ours.fst", "--probe", "*", "--window", "5..400"];
    sandbox.run(&[&["run", &shared("pal/mixed_04.pal")], &traces[..]].concat()).succeeds();
    let tool = |name: &str, files: &[&str]| {
        Ran::of(Command::new(name).args(files).current_dir(sandbox.path(""))).succeeds().stdout
    };
    tool("vcd2fst", &["ours.vcd", "theirs.fst"]);
    let [ours, theirs] = ["ours.fst", "theirs.fst"].map(|name| {
        let dump = tool("fst2vcd", &[name]);
        let steps = dump.split_once("\n#6\n").expect("cycle 6").1.split("\n#");
        let sorted =
            |step: &str| step.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
        steps.map(sorted).collect::<Vec<_>>()
    });
    assert_eq!(ours.len(), 395);
    assert!(ours == theirs);
}

#[test]
fn the_prompt_edits_recalls_completes_and_survives_ctrl_c() {
    let sandbox = Sandbox::new();
    sandbox.write("p.pal", "top: BNE $1 $0 end\nADD1 $1\nend: BNE $1 $0 top\n");
    let debugger = format!("exec '{}' debug p.pal", env!("CARGO_BIN_EXE_adiabat"));
    let mut terminal = Command::new("timeout")
        .args(["60", "script", "--quiet", "--return", "--command", &debugger, "/dev/null"])
        .current_dir(sandbox.path(""))
        .env("TERM", "xterm")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("timeout and script are installed");
    let (mut keys, mut screen) = (terminal.stdin.take().unwrap(), terminal.stdout.take().unwrap());
    let mut wait_for = |text: &str| {
        let (mut seen, mut byte) = (Vec::new(), [0]);
        while !seen.ends_with(text.as_bytes()) {
            let count = screen.read(&mut byte).unwrap();
            assert_eq!(count, 1, "no {text:?} in {}", String::from_utf8_lossy(&seen));
            seen.extend(byte);
        }
    };
    // Ctrl-A goes to the start of the line, the up arrow recalls it, and an empty line repeats it.
    for (typed, answer) in [
        ("ycle 7\x01c\r", "cycle 7,"),
        ("\x1b[A\r", "cycle 14,"),
        ("\r", "cycle 21,"),
        ("pipel\t\r", "In cycle 21"),
        ("where; continue\r", "cycle 21,"),
    ] {
        wait_for("(adiabat) ");
        keys.write_all(typed.as_bytes()).unwrap();
        wait_for(answer);
    }
    keys.write_all(b"\x03").unwrap();
    wait_for("(adiabat) ");
    keys.write_all(b"goto 3\r").unwrap();
    wait_for("cycle 3,");
    wait_for("(adiabat) ");
    keys.write_all(b"quit\r").unwrap();
    assert!(terminal.wait().unwrap().success());
}

#[test]
fn every_janus_program_steps_to_the_results_of_its_run_and_back() {
    let sandbox = Sandbox::new();
    let script = "step; variables\n".repeat(40) + "step 1000000; energy; back step; variables\nrc";
    sandbox.write("script", script);
    for entry in std::fs::read_dir(shared("janus/ok")).unwrap() {
        let path = entry.unwrap().path().display().to_string();
        let run = sandbox.run(&["run", &path, "--json"]).succeeds().json();
        let stepped = sandbox.run(&["debug", &path, "--json", "-x", "script"]).succeeds().json();
        let [.., energy, _, variables, back] = &stepped["answers"].as_array().unwrap()[..] else {
            panic!("too few answers");
        };
        assert_eq!(
            [&energy["cycles"], &energy["energy"]],
            [&run["cycles"], &run["energy"]],
            "{path}"
        );
        assert_eq!(variables["values"], run["variables"], "{path}");
        assert_eq!(
            (&back["cycle"], &stepped["energy"]["toggles"]),
            (&0.into(), &0.into()),
            "{path}"
        );
    }
}
