//! `adiabat invert`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use adiabat::ProgramSource;

use super::Result;

/// Print the inverse of a Janus procedure
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adiabat invert merge_sort_reversible sort_indices")]
pub struct Args {
    /// A Janus program (.ja, .janus, .j) or an example
    file: PathBuf,
    /// The procedures to invert [default: all that have an inverse; main only if it is alone]
    #[arg(value_name = "PROCEDURE")]
    procedures: Vec<String>,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result {
        let names: Vec<&str> = self.procedures.iter().map(String::as_str).collect();
        out.write_all(ProgramSource::find(&self.file)?.invert(&names)?.as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }
}
