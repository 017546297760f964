//! Waveforms for GTKWave and Surfer. One unit of time is one cycle.

mod changes;
mod dump;
mod fst;
mod vcd;

use std::io;
use std::path::{Path, PathBuf};

use crate::{
    Batch, Ending, Energy, Header, PendingFile, Prices, Rows, Selection, Sink, Slot, SourceMap,
    Totals, TraceError,
};
use changes::{Changes, Comparer};
use dump::{Dump, Kind, Variable};

const ADDRESS_BITS: usize = Slot::MAX_ADDRESS.count_ones() as usize;

/// The changes of so many rows are written while those of the next are found.
const ROWS_AT_ONCE: usize = 10_240;

type Figure = fn(&Energy) -> f64;
const FIGURES: [(&str, Figure); 7] = [
    ("landauer_bits", |energy| energy.landauer_bits),
    ("landauer_joules", |energy| energy.landauer_joules),
    ("switching_joules", |energy| energy.switching_joules),
    ("leakage_joules", |energy| energy.leakage_joules),
    ("erasure_joules", |energy| energy.erasure_joules),
    ("total_joules", |energy| energy.total_joules),
    ("cmos_joules", |energy| energy.cmos_joules),
];

/// A named vector of bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    /// Its scopes and its name, joined by dots.
    pub path: String,
    /// Its bits; at least one.
    pub width: usize,
}

/// Signals that a trace does not hold, such as registers and buses.
pub trait Probes {
    /// The signals.
    fn signals(&self) -> Vec<Signal>;

    /// Appends each signal's value in `cycle` to `words`, 64 bits at a time and the lowest first.
    /// Each call asks for a later cycle than the last.
    fn sample(&mut self, cycle: u64, words: &mut Vec<u64>);
}

/// A VCD or FST file in the making. It takes its name only in [`WaveWriter::finish`].
pub struct WaveWriter<'a> {
    path: PathBuf,
    dump: Dump,
    /// What has been found, and is yet to be written.
    unwritten: Changes,
    steps: Steps<'a>,
}

/// Turns rows into the values of each step.
struct Steps<'a> {
    comparer: Comparer,
    source: &'a SourceMap,
    prices: Prices,
    selection: Selection,
    probes: Option<Box<dyn Probes + 'a>>,
    probe_widths: Vec<usize>,
    sampled: Vec<u64>,
    /// The first cycle of the step that is being added up, and its counts so far.
    start: u64,
    totals: Totals,
}

impl<'a> WaveWriter<'a> {
    /// Whether the extension of `path` is `.vcd` or `.fst`, in either case.
    pub fn handles(path: &Path) -> bool {
        has_extension(path, "vcd") || has_extension(path, "fst")
    }

    /// Starts a waveform in the format that the extension of `path` names.
    pub fn create(
        path: &Path,
        header: &'a Header,
        selection: Selection,
        probes: Option<Box<dyn Probes + 'a>>,
    ) -> Result<Self, TraceError> {
        if !Self::handles(path) {
            return Err(TraceError::refused(path, "a waveform must end in .vcd or .fst"));
        }
        let probed = probes.as_ref().map(|probes| probes.signals()).unwrap_or_default();
        let stages = (selection.cycles_per_row.get() == 1).then_some(&header.pipeline.stages[..]);
        let variables = variables(stages, &probed);
        let (comparer, file) = (Comparer::new(variables.len()), PendingFile::create(path)?);
        let dump = match has_extension(path, "vcd") {
            true => Dump::start(vcd::Vcd::new(file, header), variables),
            false => Dump::start(fst::Fst::new(file), variables),
        };
        let steps = Steps {
            comparer,
            source: &header.source,
            prices: Prices::new(header),
            selection,
            probes,
            probe_widths: probed.iter().map(|signal| signal.width).collect(),
            sampled: Vec::new(),
            start: 0,
            totals: Totals::new(header),
        };
        let dump = dump.map_err(TraceError::writing(path))?;
        Ok(Self { path: path.to_owned(), dump, unwritten: Changes::default(), steps })
    }

    /// Takes the next rows of a trace. Sums can only be added up further.
    pub fn record_rows(&mut self, rows: Rows) -> Result<(), TraceError> {
        let Self { path, dump, unwritten, steps } = self;
        let kept = rows.starting_in(&steps.selection.window);
        for first in kept.clone().step_by(ROWS_AT_ONCE) {
            let mut written = Ok(());
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| written = dump.write(unwritten));
                (first..kept.end.min(first + ROWS_AT_ONCE))
                    .try_for_each(|row| steps.add_row(rows, row, path))
            })?;
            written.map_err(TraceError::writing(path))?;
            std::mem::swap(unwritten, &mut steps.comparer.found);
        }
        Ok(())
    }

    /// Completes the file. Unless the run finished, `partial` rises at its last instant.
    pub fn finish(self, ending: &Ending) -> Result<(), TraceError> {
        let Self { path, mut dump, mut unwritten, mut steps } = self;
        steps.end_step();
        // A file without cycles still needs an instant after the first.
        steps.comparer.at(steps.start.max(1));
        steps.comparer.number(ending.status.is_partial().into());
        let written = [&mut unwritten, &mut steps.comparer.found]
            .into_iter()
            .try_for_each(|it| dump.write(it));
        written.and_then(|()| dump.finish()).map_err(TraceError::writing(&path))?.commit()
    }
}

impl Steps<'_> {
    fn add_row(&mut self, rows: Rows, row: usize, path: &Path) -> Result<(), TraceError> {
        let span = self.selection.cycles_per_row.get();
        if self.totals.cycles + rows.span(row) > span {
            return Err(TraceError::uneven_sums(path, span));
        }
        if self.totals.cycles == 0 {
            self.begin_step(rows, row).map_err(TraceError::writing(path))?;
        }
        rows.add_to(&mut self.totals, row..row + 1);
        if self.totals.cycles == span {
            self.end_step();
        }
        Ok(())
    }

    /// Notes what the step's first cycle held, in the order of [`variables`].
    fn begin_step(&mut self, rows: Rows, row: usize) -> io::Result<()> {
        let (values, pc) = (&mut self.comparer, rows.pc(row));
        let instruction = self.source.instruction(pc);
        self.start = rows.cycle(row);
        values.at(self.start);
        values.number(0);
        values.number(pc.into());
        values.number(instruction.map_or(0, |found| found.line.into()));
        values.number(ascii(instruction.map_or("", |found| &found.mnemonic)));
        if let (Rows::Cycles(batch), 1) = (rows, self.selection.cycles_per_row.get()) {
            for slot in batch.held_in(row) {
                match slot.address() {
                    Some(address) => values.number(address.into()),
                    None => values.words(&[]),
                }
            }
            let executed = batch.executed()[row];
            values.number(executed.is_second_fetch().into());
            values.number(executed.is_backward().into());
        }
        self.sampled.clear();
        if let Some(probes) = &mut self.probes {
            probes.sample(self.start, &mut self.sampled);
        }
        let mut rest = self.sampled.as_slice();
        for width in &self.probe_widths {
            match rest.split_off(..width.div_ceil(64)) {
                Some(&[word]) => values.number(word),
                Some(words) => values.words(words),
                None => return Err(io::Error::other("a probe gave too few words")),
            }
        }
        Ok(())
    }

    /// Notes what the step's cycles cost, if it has any.
    fn end_step(&mut self) {
        if self.totals.cycles == 0 {
            return;
        }
        let energy = self.prices.energy(&self.totals);
        self.comparer.number(energy.toggles);
        FIGURES.iter().for_each(|(_, figure)| self.comparer.number(figure(&energy).to_bits()));
        self.start += std::mem::take(&mut self.totals.cycles);
        self.totals.counts_mut().for_each(|count| *count = 0);
    }
}

impl Sink for WaveWriter<'_> {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.record_rows(Rows::Cycles(batch))
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The variables, in the order in which each step gives their values.
fn variables(stages: Option<&[String]>, probed: &[Signal]) -> Vec<Variable> {
    let bits = |path: &str, width| Variable::new(path, Kind::Bits(width));
    let mut all =
        vec![bits("partial", 1), bits("pc", ADDRESS_BITS), bits("line", 32), bits("op", 64)];
    if let Some(stages) = stages {
        all.extend(stages.iter().map(|stage| bits(&format!("stages.{stage}"), ADDRESS_BITS)));
        all.extend([bits("stages.stall", 1), bits("stages.backward", 1)]);
    }
    all.extend(probed.iter().map(|signal| bits(&signal.path, signal.width)));
    all.push(bits("energy.toggles", 64));
    all.extend(FIGURES.map(|(name, _)| Variable::new(&format!("energy.{name}"), Kind::Real)));
    all
}

/// Up to eight characters as one number, which viewers can show as text.
fn ascii(text: &str) -> u64 {
    let bytes = text.bytes().chain(std::iter::repeat(b' ')).take(8);
    bytes.fold(0, |number, byte| number << 8 | u64::from(byte))
}
