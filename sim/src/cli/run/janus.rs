//! What the summaries add for a Janus program.

use std::collections::BTreeMap;

use adiabat::Outcome;
use adiabat_programs::janus::{Gauge, Layout, Value};
use adiabat_traces::Status;
use serde::Serialize;

#[derive(Serialize)]
pub struct JanusResults {
    /// `None` if the run stopped short, when some of them are still in registers.
    pub variables: Option<BTreeMap<String, Value>>,
    pub outputs: Vec<String>,
    pub space: Space,
}

#[derive(Serialize)]
pub struct Space {
    pub peak_words: u64,
    pub peak_log_bits: u64,
    pub final_log_bits: u64,
}

impl JanusResults {
    pub fn new(layout: &Layout, gauge: &Gauge, outcome: &Outcome) -> Self {
        let memory = &outcome.devices.memory;
        Self {
            variables: (outcome.status == Status::Finished).then(|| layout.variables(memory)),
            outputs: layout.outputs().map(str::to_owned).collect(),
            space: Space {
                peak_words: gauge.peak_words(),
                peak_log_bits: gauge.peak_log_bits(),
                final_log_bits: gauge.log_bits(),
            },
        }
    }
}
