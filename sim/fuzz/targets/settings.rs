//! The text decoder, lists of words, machine and technology files, quantities and formulas.
#![no_main]

#[allow(dead_code, reason = "the library keeps it private, and uses the rest")]
#[path = "../../src/sweep/formula.rs"]
mod formula;

use adiabat::text::Text;
use adiabat::{Machine, parse_technology, parse_words};
use adiabat_isa::Architecture;
use adiabat_traces::quantity::{parse_frequency, parse_temperature};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = Text::decode("fuzz.ron", bytes) else { return };
    let words = parse_words(&text, Architecture::bob16().word());
    let errors = [words.err(), Machine::parse(&text).err(), parse_technology(&text).err()];
    assert!(errors.iter().flatten().all(|error| !error.diagnostics.is_empty()));
    for formula in formula::Formula::parse_arguments(text.content(), "nw").unwrap_or_default() {
        formula.at(&[('n', 3.0), ('w', 8.0)]);
    }
    let _ = (parse_frequency(text.content()), parse_temperature(text.content()));
});
