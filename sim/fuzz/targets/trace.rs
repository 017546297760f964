//! Stored traces. A CSV trace is its description, a zero byte and its table.
#![no_main]

use adiabat_traces::{Grouping, Profile, TraceReader};

libfuzzer_sys::fuzz_target!(init: adiabat_traces::silence_contained_panics(), |bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, content: &[u8]| {
        let path = folder.path().join(name);
        std::fs::write(&path, content).unwrap();
        path
    };
    let path = match bytes.iter().position(|&byte| byte == 0) {
        _ if bytes.starts_with(b"PAR1") => write("fuzz.parquet", bytes),
        Some(at) => {
            write("fuzz.csv.json", &bytes[..at]);
            write("fuzz.csv", &bytes[at + 1..])
        }
        None => write("fuzz.ron", bytes),
    };
    let Ok(mut reader) = TraceReader::open(&path) else { return };
    let mut profile = Profile::new(reader.header());
    while let Ok(Some(rows)) = reader.next_rows() {
        profile.add(rows);
    }
    profile.entries(reader.header(), Grouping::Line);
});
