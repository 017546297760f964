//! Machine files.

use adiabat::Machine;
use adiabat::text::Text;
use adiabat_isa::{Architecture, Encoding, Group};

use crate::common::adiabat;

const OWN: &str = "(\n version: 1,\n word: 12,\n registers: 5,\n groups: [Bob, WordRam],\n)";

fn parse(content: &str) -> Result<Machine, String> {
    Machine::parse(&Text::new("own.ron", content)).map_err(|error| error.to_string())
}

#[test]
fn the_built_in_files_describe_the_built_in_architectures() {
    assert_eq!(Machine::load("bob16").unwrap().architecture(), &Architecture::bob16());
    assert_eq!(Machine::load("BOB32").unwrap().architecture(), &Architecture::bob32());
}

#[test]
fn a_file_needs_neither_a_name_nor_an_encoding() {
    let machine = parse(OWN).unwrap();
    let expected = Architecture::new(12, 5, &[Group::Bob, Group::WordRam], Encoding::Wide);
    assert_eq!((machine.name(), machine.architecture()), ("own", &expected.unwrap()));
}

#[test]
fn a_bad_file_is_refused_with_its_line_and_cause() {
    let cases = [
        ("word: 12", "word: 65", "own.ron:3: `word` must be from 8 to 64"),
        ("word: 12", "wordd: 12", "own.ron:3: Unexpected field named `wordd`"),
        ("registers: 5", "registers: 1", "own.ron:4: `registers` must be"),
        ("registers: 5", "registers: \u{2013}5", "(U+2013)"),
        ("WordRam", "Vax", "own.ron:5: Unexpected variant named `Vax`"),
        ("Bob, WordRam", "", "own.ron:5: `groups` must name"),
        ("version: 1,", "", "own.ron:1: a machine file needs the field `version: 1`"),
        (
            "version: 1,",
            "novel: [X(1)], version: 2,",
            "own.ron:2: this machine file has format version 2",
        ),
    ];
    for (old, new, expected) in cases {
        let error = parse(&OWN.replace(old, new)).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn bad_choices_on_the_command_line_are_refused() {
    adiabat(&["disasm", "fibonacci", "--machine", "vax"]).exits(2).complains("bob32, bob16");
    adiabat(&["disasm", "fibonacci", "--word", "7"]).exits(2).complains("from 8 to 64");
}
