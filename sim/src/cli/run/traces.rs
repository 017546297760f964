//! The options of `adiabat run` that write files.

use std::num::NonZeroU64;

use adiabat::run::TraceFiles;

use crate::cli::numbers::positive;
use crate::cli::output::OutputPath;
use crate::cli::trace_options::WindowArgs;

#[derive(clap::Args)]
#[command(next_help_heading = "Traces")]
pub struct TraceArgs {
    /// Write a row for every cycle (.parquet, .csv, .ron), a waveform (.vcd, .fst), or the
    /// activity of the nets of `circuit rtl` (.saif); may be repeated
    #[arg(long, value_name = "OUT")]
    trace: Vec<OutputPath>,
    #[command(flatten)]
    window: WindowArgs,
    /// Add up every N cycles into one row
    #[arg(long, value_name = "N", value_parser = positive::<NonZeroU64>, requires = "trace")]
    sum: Option<NonZeroU64>,
    /// Write the trace faster, without the counts that are needed to price it later in a technology
    /// of transistors such as sky130
    #[arg(long, requires = "trace")]
    no_loads: bool,
    /// Add the buses that match, such as 'execute.*', to a .vcd or .fst trace; may be repeated
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    probe: Vec<String>,
    /// Write an interactive report, as one file that works offline
    #[arg(long, value_name = "OUT.html")]
    report: Option<OutputPath>,
    /// Write a row for each gate, with its toggles and its joules over the whole run
    #[arg(long, value_name = "OUT.csv|OUT.parquet")]
    activity: Option<OutputPath>,
}

impl TraceArgs {
    pub fn files(self) -> TraceFiles {
        TraceFiles {
            paths: self.trace.iter().map(|path| path.to_path_buf()).collect(),
            window: self.window.window,
            sum: self.sum,
            omits_loads: self.no_loads,
            probes: self.probe,
            report: self.report.map(|path| path.to_path_buf()),
            activity: self.activity.map(|path| path.to_path_buf()),
        }
    }
}
