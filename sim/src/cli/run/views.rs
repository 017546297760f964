//! The options of `adiabat run` that write waveforms and the HTML report.

use std::io::Write;
use std::path::{Path, PathBuf};

use adiabat::{Buses, Cpu, InputError, Prober, text};
use adiabat_isa::Program;
use adiabat_traces::{
    Batch, Ending, Header, PendingFile, Report, Selection, Sink, TraceError, WaveWriter,
};

use crate::cli::Result;

#[derive(clap::Args)]
pub struct ViewArgs {
    /// Add the buses that match, such as 'execute.*', to a .vcd or .fst trace; may be repeated
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    probe: Vec<String>,
    /// Write an interactive report, as one file that works offline
    #[arg(long, value_name = "OUT.html")]
    pub report: Option<PathBuf>,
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
    report: Option<(Report, PendingFile, PathBuf)>,
}

impl ViewArgs {
    /// Opens the report, and those of `traces` that are waveforms.
    pub fn open<'a>(
        &self,
        traces: &[PathBuf],
        selection: &Selection,
        Subject { header, cpu, program, input }: Subject<'a>,
    ) -> Result<Views<'a>> {
        let wave = |path: &PathBuf| {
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
            text::by_extension(path, "a report", &[("html", ()), ("htm", ())])?;
            let report = Report::new(header).window(selection.window.clone());
            Ok((report, PendingFile::create(path)?, path.to_owned()))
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
    pub fn finish(self, ending: &Ending) -> std::result::Result<(), TraceError> {
        self.waves.into_iter().try_for_each(|wave| wave.finish(ending))?;
        let Some((report, mut file, path)) = self.report else { return Ok(()) };
        let written = file.write_all(report.finish(ending).html(None).as_bytes());
        written.map_err(|cause| TraceError::Write { path, cause })?;
        file.commit()
    }
}
