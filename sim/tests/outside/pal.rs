//! Generated PAL programs against the results that PendVM gave.

use crate::common::pendvm;
use crate::{shared, shared_json};

#[test]
fn every_program_gives_its_recorded_result_on_both_gate_engines() {
    let results = shared_json("pal/expected.json");
    assert!(results.as_object().unwrap().len() >= 25);
    for (name, expected) in results.as_object().unwrap() {
        let path = shared(&format!("pal/{name}"));
        let [gate, lanes] = ["gate", "lanes"].map(|engine| pendvm::check(&path, engine, expected));
        assert_eq!(
            (&gate["cycles"], &gate["units"]),
            (&lanes["cycles"], &lanes["units"]),
            "{name}"
        );
    }
}
