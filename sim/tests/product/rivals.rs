//! `adiabat energy --versus-machine` and `adiabat compare`, and how results name their hardware.

use serde_json::Value;

use crate::common::{Ran, Sandbox};

fn run(sandbox: &Sandbox, line: &str) -> Ran {
    sandbox.run(&line.split(' ').collect::<Vec<_>>())
}

fn json(line: &str) -> Value {
    run(&Sandbox::new(), &format!("{line} --json")).succeeds().json()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[track_caller]
fn assert_close(a: f64, b: f64) {
    assert!((a - b).abs() <= 1e-5 * b.abs(), "{a} is not {b}");
}

#[test]
fn a_rival_machine_is_priced_as_it_would_be_alone() {
    let common = "--tech sky130";
    let both = json(&format!(
        "energy ones_reversible --set value=9 --versus ones_irreversible --versus-machine cmos32 {common}"
    ));
    let rival = json(&format!("energy ones_irreversible --set value=9 --machine cmos32 {common}"));
    assert_eq!(both["versus"]["least"], rival["least"]);
    assert_eq!(both["versus"]["hardware"], "cmos32 (32-bit words, carry-lookahead adder)");

    let sides = [&both, &both["versus"]];
    let figure = |key: &str| sides.map(|side| number(&side["least"][key]));
    let (joules, memory) = (figure("total_joules"), figure("memory_joules"));
    assert_close(number(&both["ratio"]), joules[0] / joules[1]);
    assert_close(
        number(&both["ratio_with_memory"]),
        (joules[0] + memory[0]) / (joules[1] + memory[1]),
    );
    let equal = &both["equal_speed"];
    for (side, key) in sides.into_iter().zip(["own", "versus"]) {
        let cycles = number(&side["cycles"]);
        assert_close(
            number(&side["least"]["seconds"]) * number(&side["least"]["frequency_hertz"]),
            cycles,
        );
        assert_close(cycles / number(&equal[key]["frequency_hertz"]), number(&equal["seconds"]));
        assert_eq!(equal[key]["settles"], true);
        assert!(
            number(&equal[key]["total_joules"]) >= number(&side["least"]["total_joules"]) * 0.999
        );
    }
}

#[test]
fn at_the_break_even_recovery_both_cost_the_same() {
    let question = "energy cube --word 16 --versus-machine cmos32 --tech sky130";
    let recovery = number(&json(question)["break_even_recovery"]);
    assert_close(number(&json(&format!("{question} --clock-recovery {recovery}"))["ratio"]), 1.0);
    run(&Sandbox::new(), question)
        .succeeds()
        .prints("At equal speed")
        .prints("They break even at a");
    let alike = json("energy cube --versus-machine bob32");
    assert_eq!((&alike["ratio"], &alike["break_even_recovery"]), (&1.0.into(), &Value::Null));
}

#[test]
fn only_a_near_tie_of_transistors_is_too_close_to_call() {
    let printed = |options: &str| {
        run(&Sandbox::new(), &format!("energy cube --word 16 {options}")).succeeds().stdout
    };
    let (transistors, tie) = ("--versus-machine cmos32 --tech sky130", "too close to call");
    let near = printed(&format!("{transistors} --clock-recovery 0.98"));
    assert!(near.contains(tie) && near.contains("within 25% of ngspice"), "{near}");
    let far = printed(transistors);
    assert!(!far.contains(tie) && far.contains("  sum for cmos32"), "{far}");
    let lumped = printed("--adder cuccaro --versus-machine bob32");
    assert!(!lumped.contains(tie) && lumped.contains("wins, with 0.9"), "{lumped}");
}

#[test]
fn the_table_of_machines_repeats_the_single_comparisons() {
    let common = "cube --word 16 --tech sky130";
    let single = json(&format!("energy {common} --machine bob32-single --versus-machine cmos32"));
    let rows = json(&format!("compare {common} --machines bob32-single,cmos32"))["rows"].take();
    for key in ["least", "ratio", "break_even_recovery", "hardware"] {
        assert_eq!(rows[0][key], single[key], "{key}");
    }
    assert_eq!(rows[0]["transistors"], single["circuit"]["transistors"]);
    assert_eq!((&rows[1]["least"], &rows[1]["ratio"]), (&single["versus"]["least"], &Value::Null));
    let table = run(&Sandbox::new(), "compare cube --tech high-density --markdown").succeeds();
    assert_eq!(table.stdout.lines().filter(|line| line.starts_with("| cube.pal |")).count(), 4);
}

#[test]
fn a_trace_says_when_it_is_priced_anew_and_every_result_names_its_units() {
    let (sandbox, name) = (Sandbox::new(), "bob32 (16-bit words, draper adder)");
    let ran = run(&sandbox, "run cube -w 16 --adder draper --trace t.ron --report r.html --json");
    assert_eq!(ran.succeeds().json()["hardware"], name);
    assert!(sandbox.read("r.html").contains(name));
    assert_eq!(run(&sandbox, "trace summary t.ron").prints(name).stderr, "");
    assert_eq!(run(&sandbox, "energy t.ron --versus t.ron").prints(name).stderr, "");
    for line in ["trace top t.ron", "energy t.ron", "energy cube --versus t.ron"] {
        let ran = run(&sandbox, &format!("{line} --tech ideal")).succeeds();
        ran.complains("t.ron: priced anew in ideal").complains("stored in high-density");
    }
    run(&sandbox, "energy t.ron --versus-machine cmos32").exits(2).complains("--versus");
    run(&sandbox, "energy t.ron --versus cube --versus-machine cmos32")
        .succeeds()
        .prints("cmos32 (16-bit");
}
