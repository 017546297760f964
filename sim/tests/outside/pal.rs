//! PAL programs against the results that PendVM gave.

use crate::common::adiabat;
use crate::{shared, shared_json};

#[test]
fn every_program_assembles_without_a_warning() {
    for name in shared_json("pal/expected.json").as_object().unwrap().keys() {
        let ran = adiabat(&["asm", "--check", &shared(&format!("pal/{name}"))]).succeeds();
        assert_eq!(ran.stderr, "", "{name}");
    }
}
