//! The RevLib and TFC circuits, against their recorded counts, costs and vectors.

use adiabat::Circuit;
use adiabat_circuits::{Format, Netlist, Notation, Prover, Verdict};
use serde_json::{Value, json};

use crate::common::adiabat;
use crate::{shared, shared_json};

/// Each file's path, and what is recorded about it.
pub fn corpus() -> Vec<(String, Value)> {
    let Value::Object(expected) = shared_json("circuits/expected.json") else {
        panic!("no object")
    };
    assert!(expected.len() >= 127);
    expected
        .into_iter()
        .map(|(name, record)| (shared(&format!("circuits/{name}")), record))
        .collect()
}

/// The recorded inputs and outputs.
pub fn vectors(record: &Value) -> (Vec<&str>, Vec<&str>) {
    let pairs = record["vectors"].as_array().unwrap().iter();
    pairs.map(|pair| (pair[0].as_str().unwrap(), pair[1].as_str().unwrap())).unzip()
}

fn outputs(netlist: &Netlist, inputs: &[&str]) -> Vec<String> {
    let notation = Notation::new(netlist);
    let output =
        |input: &&str| netlist.output(&notation.input(input).unwrap()).unwrap().to_string();
    inputs.iter().map(output).collect()
}

fn is_equivalent(first: &Netlist, second: &Netlist) -> bool {
    let verdict = Prover::default().equivalent(first, second).unwrap().verdict;
    assert_ne!(verdict, Verdict::Unknown, "{}", first.name());
    matches!(verdict, Verdict::Proved(_))
}

fn read(name: &str) -> Netlist {
    Circuit::read(shared(&format!("circuits/{name}"))).unwrap().netlist().clone()
}

#[test]
fn every_file_gives_its_counts_cost_and_vectors() {
    for (path, record) in corpus() {
        let stats = adiabat(&["circuit", "stats", &path, "--json"]).succeeds().json();
        for key in ["lines", "gates", "constant_inputs", "garbage_outputs", "quantum_cost"] {
            assert!(record[key].is_null() || stats[key] == record[key], "{path}: {key}");
        }
        assert_eq!(stats["landauer_bits"], json!(0.0), "{path}");
        let (inputs, expected) = vectors(&record);
        let ran = adiabat(&[&["circuit", "eval", &path], &inputs[..]].concat()).succeeds();
        assert_eq!(ran.stdout.lines().collect::<Vec<_>>(), expected, "{path}");
    }
}

#[test]
fn every_file_survives_conversion_and_inverts() {
    for (path, record) in corpus() {
        let circuit = Circuit::read(&path).unwrap();
        let (netlist, (inputs, expected)) = (circuit.netlist(), vectors(&record));
        for format in [Format::Real, Format::Tfc, Format::Ron] {
            let copy = format.read("copy", &format.write(netlist).unwrap()).unwrap().netlist;
            assert_eq!(outputs(&copy, &inputs), expected, "{path} as {format:?}");
            assert_eq!((copy.lines(), copy.gates()), (netlist.lines(), netlist.gates()), "{path}");
            assert!(
                format == Format::Tfc || copy.quantum_cost() == netlist.quantum_cost(),
                "{path}"
            );
        }
        assert_eq!(outputs(&netlist.mirrored().unwrap(), &expected), inputs, "{path}");
    }
}

#[test]
fn realisations_of_one_function_are_equivalent() {
    let pairs = [
        ("3_17_14.real", "3_17_15.real"),
        ("4gt11_83.real", "4gt11_84.real"),
        ("hwb9_119.real", "hwb9_122.real"),
        ("peres_8.real", "peres_10.real"),
        ("ham07-n7-gc19-qc77.real", "ham07-n7-gc25-qc83.tfc"),
        ("rd53d1-n7-gc11-qc96.real", "rd53d1-n7-gc11-qc96.tfc"),
    ];
    for (first, second) in pairs {
        assert!(is_equivalent(&read(first), &read(second)), "{first} and {second}");
    }
    assert!(!is_equivalent(&read("4gt12-v0_86.real"), &read("4gt13_90.real")));
}

/// One gate in `spacing` becomes two, one for each value of another line.
fn rewritten(netlist: &Netlist, spacing: usize) -> Netlist {
    let gates = netlist.gates().iter().enumerate().flat_map(|(at, gate)| {
        let spare = netlist.all_lines().find(|&line| gate.lines().all(|used| used != line));
        let Some(spare) = spare.filter(|_| at % spacing == spacing / 2) else {
            return vec![gate.clone()];
        };
        let mut halves = vec![gate.clone(); 2];
        halves[0].controls.push(spare.high());
        halves[1].controls.push(spare.low());
        halves
    });
    netlist.with_gates(gates.collect()).unwrap()
}

#[test]
fn large_circuits_are_told_from_broken_copies_but_not_from_rewritten_ones() {
    let files = [
        ("add64_184.real", 7),
        ("e64-bdd_295.real", 7),
        ("seq_314.real", 997),
        ("alu_318.real", 6007),
    ];
    for (name, spacing) in files {
        let netlist = read(name);
        let (copy, wanted) = (rewritten(&netlist, spacing), netlist.wanted_outputs());
        assert!(is_equivalent(&netlist, &copy), "{name}");
        let mut gates = copy.gates().to_vec();
        gates.remove(gates.iter().rposition(|gate| wanted.contains(&gate.targets()[0])).unwrap());
        assert!(!is_equivalent(&netlist, &copy.with_gates(gates).unwrap()), "{name}");
    }
}

#[test]
fn a_v_gate_outside_its_constants_is_an_error() {
    let path = shared("circuits/decod24-v0_40.real");
    adiabat(&["circuit", "eval", &path, "1000"]).exits(1).complains("decod24-v0_40.real:18");
}
