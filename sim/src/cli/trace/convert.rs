//! `adiabat trace convert`.

use std::num::NonZeroU64;
use std::process::ExitCode;

use adiabat_traces::{Selection, TraceWriter, WaveWriter};

use super::StoredArgs;
use crate::cli::Result;
use crate::cli::numbers::positive;
use crate::cli::output::{OutputPath, expect_extension};

/// Write a trace again: in another format, cut, summed, or under another technology
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adiabat trace convert run.parquet part.csv --window 0..5000")]
pub struct Args {
    /// Add up every N cycles into one row
    #[arg(long, value_name = "N", value_parser = positive::<NonZeroU64>)]
    sum: Option<NonZeroU64>,
    #[command(flatten)]
    trace: StoredArgs,
    /// The file to write (.parquet, .csv or .ron), or a waveform (.vcd or .fst)
    #[arg(value_name = "OUT", help_heading = None)]
    output: OutputPath,
}

impl Args {
    pub fn run(self) -> Result {
        expect_extension(&self.output, "a trace", &["parquet", "csv", "ron", "vcd", "fst"])?;
        let mut reader = self.trace.open()?;
        let stored = NonZeroU64::try_from(reader.cycles_per_row())?;
        let selection = Selection::new(0..u64::MAX, self.sum.unwrap_or(stored));
        if WaveWriter::handles(&self.output) {
            let header = reader.header().clone();
            let mut writer = WaveWriter::create(&self.output, &header, selection, None)?;
            while let Some(rows) = reader.next_rows()? {
                writer.record_rows(rows)?;
            }
            writer.finish(reader.ending())?;
            return Ok(ExitCode::SUCCESS);
        }
        let mut writer = TraceWriter::create(&self.output, reader.header(), selection)?;
        while let Some(rows) = reader.next_rows()? {
            writer.record_rows(rows)?;
        }
        writer.finish(reader.ending())?;
        Ok(ExitCode::SUCCESS)
    }
}
