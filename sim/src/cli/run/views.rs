//! The options of `adiabat run` that write waveforms and the HTML report.

use std::path::Path;

use adiabat::{Buses, Cpu, InputError, Prober};
use adiabat_isa::Program;
use adiabat_traces::{Batch, Ending, Header, Report, Selection, Sink, TraceError, WaveWriter};

use crate::cli::Result;
use crate::cli::output::{OutputPath, Reserved, expect_extension};

#[derive(clap::Args)]
pub struct ViewArgs {
    /// Add the buses that match, such as 'execute.*', to a .vcd or .fst trace; may be repeated
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    probe: Vec<String>,
    /// Write an interactive report, as one file that works offline
    #[arg(long, value_name = "OUT.html")]
    pub report: Option<OutputPath>,
}

/// What is about to run, which a waveform's probes run again.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub header: &'a Header,
    pub cpu: &'a Cpu,
    pub program: &'a Program,
    pub input: &'a [u64],
}

pub struct Views<'a> {
    waves: Vec<WaveWriter<'a>>,
    report: Option<(Report, Reserved)>,
}

impl ViewArgs {
    /// Opens the report, and those of `traces` that are waveforms.
    pub fn open<'a>(
        &self,
        traces: &[OutputPath],
        selection: &Selection,
        Subject { header, cpu, program, input }: Subject<'a>,
    ) -> Result<Views<'a>> {
        let wave = |path: &OutputPath| {
            let buses = Buses::matching(cpu.netlist(), &self.probe)?;
            let probes = Box::new(Prober::new(cpu, program, input.to_vec(), buses));
            Ok(WaveWriter::create(path, header, selection.clone(), Some(probes))?)
        };
        let waves = traces.iter().filter(|path| WaveWriter::handles(path));
        let waves = waves.map(wave).collect::<Result<Vec<_>>>()?;
        if waves.is_empty() && !self.probe.is_empty() {
            return Err(InputError::new("--probe needs a --trace that ends in .vcd or .fst").into());
        }
        let report = |path: &Path| -> Result<_> {
            expect_extension(path, "a report", &["html", "htm"])?;
            let report = Report::new(header).window(selection.window.clone());
            Ok((report, Reserved::new(path)?))
        };
        Ok(Views { waves, report: self.report.as_deref().map(report).transpose()? })
    }
}

impl Sink for Views<'_> {
    fn record(&mut self, batch: &Batch) -> std::result::Result<(), TraceError> {
        (&mut self.waves, self.report.as_mut().map(|(report, ..)| report)).record(batch)
    }
}

impl Views<'_> {
    pub fn finish(self, ending: &Ending) -> Result<()> {
        self.waves.into_iter().try_for_each(|wave| wave.finish(ending))?;
        self.report.map_or(Ok(()), |(report, file)| file.write(&report.finish(ending).html(None)))
    }
}
