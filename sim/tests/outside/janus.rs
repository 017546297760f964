//! Janus programs against the results that PyJanus gave.

use serde_json::{Value, json};

use crate::common::adiabat;
use crate::{shared, shared_json};

/// Each program of a folder, with its record. A program without one is a failure.
fn programs(folder: &str) -> Vec<(String, Value)> {
    let expected = shared_json("janus/expected.json");
    let files = std::fs::read_dir(shared(&format!("janus/{folder}"))).expect("a folder");
    let with_record = |file: std::io::Result<std::fs::DirEntry>| {
        let name = format!("{folder}/{}", file.expect("an entry").file_name().display());
        assert!(expected[&name].is_object(), "{name} has no record");
        (shared(&format!("janus/{name}")), expected[&name].clone())
    };
    let programs: Vec<_> = files.map(with_record).collect();
    assert!(programs.len() > 20, "{folder} has only {} programs", programs.len());
    programs
}

fn assert_good_programs_agree(options: &[&str]) {
    for (path, expected) in programs("ok") {
        let ran = adiabat(&[&["run", &path, "--json"], options].concat()).succeeds();
        let result = ran.json();
        assert_eq!(ran.stderr, "", "{path}");
        assert_eq!(result["output"], expected["output"], "{path}");
        assert_eq!(result["variables"], expected["variables"], "{path}");
        assert_eq!(result["energy"]["landauer_bits"], json!(0.0), "{path}");
        // Its loop changes its own bound, whose first value nothing can recompute.
        let forgets = path.ends_with("py_disputed.ja");
        assert_eq!(result["garbage"]["words"], if forgets { 2 } else { 0 }, "{path}");
    }
}

#[test]
fn good_programs_give_the_recorded_results_for_no_bits() {
    assert_good_programs_agree(&[]);
}

#[test]
fn they_do_so_without_checks_on_wider_words() {
    assert_good_programs_agree(&["--no-checks", "--word", "64"]);
}

#[test]
fn bad_programs_fail_at_the_recorded_line() {
    for (path, expected) in programs("bad") {
        let ran = adiabat(&["run", &path, "--json"]);
        let ran = ran.complains(&format!("{path}:{}", expected["error_line"]));
        if path.ends_with("syntax_assignment.ja") {
            ran.exits(2);
        } else {
            assert_eq!(ran.exits(1).json()["fault"]["line"], expected["error_line"], "{path}");
        }
    }
}
