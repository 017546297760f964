//! The built-in assembly programs: their results, their cost and their golden traces.

use serde_json::{Value, json};

use crate::common::{Sandbox, adiabat};

fn run(arguments: &[&str]) -> Value {
    let ran = adiabat(&[&["run", "--json"], arguments].concat()).succeeds();
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    ran.json()
}

fn bits(summary: &Value) -> f64 {
    summary["energy"]["landauer_bits"].as_f64().unwrap()
}

#[test]
fn the_reversible_examples_give_their_results_for_nothing_and_leave_nothing() {
    let cases = [
        ("primes", "/output", json!("9592\n")),
        ("fibonacci", "/registers/2", json!(28657)),
        ("cube", "/registers/8", json!(1728)),
        ("ones_reversible", "/registers/3", json!(0x1234_5678_u32.count_ones())),
    ];
    for (name, key, value) in cases {
        let summary = run(&[name]);
        assert_eq!(summary.pointer(key), Some(&value), "{name}");
        assert_eq!((bits(&summary), &summary["garbage"]["words"]), (0.0, &json!(0)), "{name}");
    }
}

#[test]
fn the_sieve_agrees_with_trial_division() {
    for limit in [3, 4, 5, 26, 1000] {
        let primes = (2..limit).filter(|n| (2..*n).all(|divisor| n % divisor != 0)).count();
        let summary = run(&["primes", "--set", &format!("limit={limit}")]);
        assert_eq!(summary["output"], format!("{primes}\n"));
    }
}

#[test]
fn the_irreversible_count_pays_for_each_set_and_each_and() {
    for value in [0, 1, 0x1234_5678, u32::MAX] {
        let setting = format!("value={value}");
        let [free, paid] =
            ["ones_reversible", "ones_irreversible"].map(|name| run(&[name, "--set", &setting]));
        assert_eq!(free["registers"], paid["registers"]);
        assert_eq!(paid["registers"][3], value.count_ones());
        let expected = f64::from(value.count_ones()) * 32.0 * (1.0 + (4.0_f64 / 3.0).log2()) + 32.0;
        assert!(bits(&free) == 0.0 && (bits(&paid) - expected).abs() < 1e-9, "{paid}");
    }
}

#[test]
fn each_emit_erases_a_word() {
    let summary = run(&["totals", "--word", "16"]);
    assert_eq!(summary["output"], "00000003\n00000004\n00000008\n00000009\n00000014\n");
    assert_eq!(bits(&summary), 5.0 * 16.0);
}

#[test]
fn both_gate_engines_give_the_golden_traces() {
    let cases: [&[&str]; 6] = [
        &["primes", "--set", "limit=60"],
        &["fibonacci"],
        &["cube"],
        &["ones_reversible"],
        &["ones_irreversible"],
        &["totals"],
    ];
    let sandbox = Sandbox::new();
    for case in cases {
        let golden = format!("{}/../traces/golden/{}.parquet", env!("CARGO_MANIFEST_DIR"), case[0]);
        let trace = |engine, path| {
            sandbox.run(&[&["run", "--engine", engine, "--trace", path], case].concat()).succeeds()
        };
        if std::env::var_os("ADIABAT_BLESS").is_some() {
            trace("gate", &golden);
        }
        for engine in ["gate", "lanes"] {
            trace(engine, "now.parquet");
            let diff =
                sandbox.run(&["trace", "diff", &golden, "now.parquet", "--frequency", "1MHz"]);
            let advice = "if the change is meant, run this test with ADIABAT_BLESS=1";
            assert_eq!(
                diff.code,
                Some(0),
                "{golden}, {engine}: {advice}\n{}{}",
                diff.stdout,
                diff.stderr
            );
        }
    }
}
