//! The comparison with a result that the PendVM emulator gave.

use serde_json::Value;

use crate::common::adiabat;

/// Runs a PAL file, asserts that it gives `expected` with no warning and no erasure, and returns
/// its summary.
pub fn check(path: &str, engine: &str, expected: &Value) -> Value {
    let ran = adiabat(&["run", path, "--engine", engine, "--json"]).succeeds();
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    let summary = ran.json();
    for key in ["instructions", "pc", "registers", "memory", "output"] {
        assert_eq!(summary[key], expected[key], "{key} of {path} on {engine}");
    }
    assert_eq!(summary["engine"], engine);
    assert_eq!(summary["energy"]["landauer_bits"], 0.0, "{path} on {engine}");
    summary
}
