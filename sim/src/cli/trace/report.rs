//! `adiabat trace report`.

use std::path::PathBuf;
use std::process::ExitCode;

use adiabat::run::StoredTrace;
use adiabat::text;

use super::StoredArgs;
use crate::cli::Result;
use crate::cli::output::expect_extension;

/// Make the interactive HTML report of a trace, or of two side by side
#[derive(clap::Args)]
#[command(after_help = "Examples:
  adiabat trace report run.parquet
  adiabat trace report standard.parquet reversible.parquet -o sorts.html")]
pub struct Args {
    /// The file to write [default: the trace's name, ending in .html]
    #[arg(short, long, value_name = "OUT.html")]
    output: Option<PathBuf>,
    #[command(flatten)]
    trace: StoredArgs,
    /// A second trace, to show beside the first
    #[arg(help_heading = None)]
    other: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result {
        let StoredArgs { file, window, energy } = &self.trace;
        let output = self.output.unwrap_or_else(|| file.with_extension("html"));
        expect_extension(&output, "a report", &["html", "htm"])?;
        let first = self.trace.open()?;
        let other = self.other.map(|path| super::open(&path, window, energy)).transpose()?;
        let other = other.map(StoredTrace::report).transpose()?;
        text::write(output, first.report()?.html(other.as_ref()))?;
        Ok(ExitCode::SUCCESS)
    }
}
