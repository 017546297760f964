//! The programs that are timed, and Adiabat's speed on them as a whole process.

use std::path::PathBuf;
use std::process::Command;

use adiabat::{LoadOptions, Machine, ProgramSource};
use adiabat_isa::Program;
use serde_json::Value;

use crate::Result;
use crate::process::{ADIABAT, shared, timed};

pub struct Workload {
    pub name: &'static str,
    source: PathBuf,
}

impl Workload {
    /// Generated assembly that uses nearly every instruction: 7.7 million cycles.
    pub fn mixed() -> Self {
        Self { name: "mixed_04", source: shared("pal/mixed_04.pal") }
    }

    /// A compiled program that works in memory, for more than 200 million cycles.
    pub fn compiled() -> Self {
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/sorting.ja");
        Self { name: "compiled", source: source.into() }
    }

    pub fn program(&self) -> Result<Program> {
        let source = ProgramSource::find(&self.source)?;
        Ok(source.load(Machine::load("bob32")?.architecture(), &LoadOptions::default())?.program)
    }

    /// The arguments of `adiabat` that run it for at most `limit` cycles.
    pub fn arguments(&self, limit: u64) -> Vec<String> {
        let source = self.source.to_string_lossy();
        ["run", &source, "--json", "--max-cycles", &limit.to_string()].map(String::from).to_vec()
    }

    /// The seconds that one `adiabat run` takes, and its summary.
    pub fn time(&self, limit: u64, options: &[&str]) -> Result<(f64, Value)> {
        let mut command = Command::new(ADIABAT);
        let (seconds, json) = timed(command.args(self.arguments(limit)).args(options), &[0, 1])?;
        let summary: Value = serde_json::from_str(&json)?;
        match summary["status"].as_str() {
            Some("finished" | "limit") => Ok((seconds, summary)),
            _ => Err(format!("{} did not run: {}", self.name, summary["fault"]).into()),
        }
    }

    /// How many of `what` (`cycles` or `instructions`) one `adiabat run` gets through in a second.
    pub fn rate(&self, what: &str, limit: u64, options: &[&str]) -> Result<f64> {
        let (seconds, summary) = self.time(limit, options)?;
        Ok(summary[what].as_f64().ok_or("the summary has no count")? / seconds)
    }
}
