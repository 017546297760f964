//! Lists of numbers and spreadsheets: a value that is read must be read again as it is printed.
#![no_main]

use adiabat_isa::Architecture;
use adiabat_programs::numbers::{read_named, read_value, read_words};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(words) = read_words(text, Architecture::bob16().word()) {
        assert!(words.value.iter().all(|&word| word < 1 << 16));
    }
    let named = read_named(text).into_iter().flat_map(|reading| reading.value.into_values());
    for value in named.chain(read_value(text).map(|reading| reading.value)) {
        match read_value(&value.to_string()) {
            Ok(again) => assert_eq!(again.value, value),
            // Printing puts brackets around a list that had none.
            Err(error) => assert!(error.message.contains("nest"), "{value}: {error}"),
        }
    }
});
