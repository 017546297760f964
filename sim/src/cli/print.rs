//! The small forms in which several commands print things.

use std::io::{self, Write};
use std::time::Duration;

use adiabat_traces::quantity::decimal;
use adiabat_traces::{Slot, SourceMap};
use indicatif::HumanCount;
use serde::Serialize;
use serde_json::{Value, json};

/// A log file gets a line this often at most.
pub const LOG_INTERVAL: Duration = Duration::from_secs(5);

/// Prints the one JSON document of a command.
pub fn write_json(out: &mut dyn Write, document: &impl Serialize) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    serde_json::to_writer_pretty(&mut out, document)?;
    writeln!(out)?;
    out.flush()
}

/// What `write` prints, as a string.
pub fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut text = Vec::new();
    write(&mut text).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&text).into_owned()
}

/// Keeps a file's control characters from reaching the terminal.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// "1 cycle" or "2,737 cycles".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(count), if count == 1 { "" } else { "s" })
}

/// "1 bit" or "0.415 bits".
pub fn bits(bits: f64) -> String {
    format!("{} bit{}", decimal(bits), if bits == 1.0 { "" } else { "s" })
}

/// What a pipeline stage holds, or null.
pub fn slot_json(source: &SourceMap, slot: Slot) -> Value {
    let held = slot.address().map(|address| {
        let found = source.instruction(address);
        json!({
        "address": address,
        "instruction": found.map(|found| &found.text),
        "line": found.map(|found| found.line),
        "stall": slot.is_second_fetch(),
        "backward": slot.is_backward(),
        })
    });
    held.into()
}

/// A line on standard error. That it is closed is no reason to stop.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}
