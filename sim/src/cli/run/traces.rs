//! The options of `adiabat run` that write traces.

use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use adiabat::{ActivityProbe, Diagnostic, Engine, InputError, Processor, Step, text};
use adiabat_traces::{Batch, Ending, Header, Selection, Sink, TraceError, TraceWriter};

use super::views::{Subject, ViewArgs, Views};
use crate::cli::numbers::positive;
use crate::cli::output::{OutputPath, Reserved};
use crate::cli::trace_options::WindowArgs;
use crate::cli::{Result, render};

/// Above this many cycles, the wait for a SAIF file deserves a word.
const SLOW_SAIF_CYCLES: u64 = 50_000;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Table,
    Saif,
    Wave,
}

const EXTENSIONS: &[(&str, Kind)] = &[
    ("parquet", Kind::Table),
    ("csv", Kind::Table),
    ("ron", Kind::Table),
    ("vcd", Kind::Wave),
    ("fst", Kind::Wave),
    ("saif", Kind::Saif),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Traces")]
pub struct TraceArgs {
    /// Write a row for every cycle (.parquet, .csv, .ron), a waveform (.vcd, .fst), or the
    /// activity of every line (.saif, which is slow); may be repeated
    #[arg(long, value_name = "OUT")]
    trace: Vec<OutputPath>,
    #[command(flatten)]
    window: WindowArgs,
    /// Add up every N cycles into one row
    #[arg(long, value_name = "N", value_parser = positive::<NonZeroU64>, requires = "trace")]
    sum: Option<NonZeroU64>,
    #[command(flatten)]
    views: ViewArgs,
}

/// The files of one run. All are opened before it starts, so that a bad path wastes no run.
pub struct Traces<'a> {
    window: Range<u64>,
    tables: Vec<TraceWriter>,
    activities: Vec<Reserved>,
    views: Views<'a>,
}

impl TraceArgs {
    pub fn open<'a>(&self, subject: Subject<'a>, engine: Engine) -> Result<Traces<'a>> {
        let (header, is_traced) =
            (subject.header, !self.trace.is_empty() || self.views.report.is_some());
        if engine == Engine::Isa && is_traced {
            let message = "the isa engine has no cycles to trace; choose another --engine";
            return Err(InputError::new(message).into());
        }
        if self.window.window.is_some() && !is_traced {
            let message = "--window chooses the cycles of a trace, so it needs --trace or --report";
            return Err(InputError::new(message).into());
        }
        let (window, cycles_per_row) = (self.window.cycles(), self.sum.unwrap_or(NonZeroU64::MIN));
        let selection = Selection::new(window.clone(), cycles_per_row);
        let views = self.views.open(&self.trace, &selection, subject)?;
        let mut traces = Traces { window, tables: Vec::new(), activities: Vec::new(), views };
        for path in &self.trace {
            match text::by_extension(path, "a trace", EXTENSIONS)? {
                Kind::Table => {
                    traces.tables.push(TraceWriter::create(path, header, selection.clone())?)
                }
                Kind::Saif => traces.activities.push(Reserved::new(path)?),
                Kind::Wave => {}
            }
        }
        if self.sum.is_some() && traces.activities.len() == self.trace.len() {
            return Err(InputError::new("--sum joins rows, and a SAIF file has none").into());
        }
        Ok(traces)
    }
}

impl Sink for Traces<'_> {
    fn record(&mut self, batch: &Batch) -> std::result::Result<(), TraceError> {
        (&mut self.tables, &mut self.views).record(batch)
    }
}

impl Traces<'_> {
    /// Completes the files. The fast engines count by unit, so SAIF runs `processor` from the start.
    pub fn finish<'a>(
        self,
        header: &Header,
        ending: &Ending,
        processor: impl FnOnce() -> Processor<'a>,
        interrupt: &AtomicBool,
    ) -> Result<()> {
        self.tables.into_iter().try_for_each(|table| table.finish(ending))?;
        self.views.finish(ending)?;
        if self.window.start > 0 && self.window.start >= ending.cycles {
            warn(format!("the window is empty: the run had {} cycles", ending.cycles));
        }
        if self.activities.is_empty() {
            return Ok(());
        }
        let window = self.window.start.min(ending.cycles)..self.window.end.min(ending.cycles);
        let saif =
            watch(processor(), window, interrupt).saif(header.operating_point.frequency_hertz);
        self.activities.into_iter().try_for_each(|file| file.write(&saif.to_string()))
    }
}

fn watch<'a>(
    mut processor: Processor<'a>,
    window: Range<u64>,
    interrupt: &AtomicBool,
) -> ActivityProbe<'a> {
    let (goes_on, cycles) = (|| !interrupt.load(Ordering::Relaxed), window.end - window.start);
    if cycles > SLOW_SAIF_CYCLES {
        warn(format!("SAIF goes through {cycles} cycles gate by gate; a --window is quicker"));
    }
    while processor.cycle() < window.start && goes_on() && processor.step() == Step::Ran {}
    let mut probe = ActivityProbe::new(processor);
    let watched = (0..cycles).take_while(|_| goes_on() && probe.step() == Step::Ran).count();
    if (watched as u64) < cycles {
        warn(format!("interrupted: the SAIF file covers {watched} of {cycles} cycles"));
    }
    probe
}

fn warn(message: String) {
    render::warning(&Diagnostic::new(message));
}
