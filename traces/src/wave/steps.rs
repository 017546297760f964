//! The signals of a waveform, and their values in each step.

use std::io;
use std::ops::Range;
use std::path::Path;

use super::changes::Comparer;
use super::dump::{Kind, Variable};
use super::{Probes, Signal};
use crate::energy::Tariff;
use crate::{Ending, Header, Prices, Rows, Selection, Slot, SourceMap, Totals, TraceError};

const ADDRESS_BITS: usize = Slot::MAX_ADDRESS.count_ones() as usize;

type Figure = fn(&Prices) -> &Tariff;
const FIGURES: [(&str, Figure); 7] = [
    ("landauer_bits", |prices| &prices.landauer_bits),
    ("landauer_joules", |prices| &prices.landauer_joules),
    ("switching_joules", |prices| &prices.switching),
    ("leakage_joules", |prices| &prices.leakage),
    ("erasure_joules", |prices| &prices.erasure),
    ("total_joules", |prices| &prices.total),
    ("cmos_joules", |prices| &prices.cmos),
];

/// Turns rows into the values of each step.
pub(super) struct Steps<'a> {
    pub comparer: Comparer,
    source: &'a SourceMap,
    prices: Prices,
    pub selection: Selection,
    probes: Option<Box<dyn Probes + 'a>>,
    probe_widths: Vec<usize>,
    sampled: Vec<u64>,
    /// The first cycle of the step that is being added up, and its counts so far.
    start: u64,
    totals: Totals,
}

impl<'a> Steps<'a> {
    /// Also gives the variables that each step has values for.
    pub fn new(
        header: &'a Header,
        selection: Selection,
        probes: Option<Box<dyn Probes + 'a>>,
    ) -> (Self, Vec<Variable>) {
        let probed = probes.as_ref().map(|probes| probes.signals()).unwrap_or_default();
        let stages = (selection.cycles_per_row.get() == 1).then_some(&header.pipeline.stages[..]);
        let variables = variables(stages, &probed);
        let steps = Self {
            comparer: Comparer::new(variables.len()),
            source: &header.source,
            prices: Prices::new(header),
            selection,
            probes,
            probe_widths: probed.iter().map(|signal| signal.width).collect(),
            sampled: Vec::new(),
            start: 0,
            totals: Totals::new(header),
        };
        (steps, variables)
    }

    /// Ends the last step, and adds an instant at which `partial` tells how the run ended.
    pub fn finish(&mut self, ending: &Ending) {
        self.end_step();
        // A file without cycles still needs an instant after the first.
        self.comparer.at(self.start.max(1));
        self.comparer.number(ending.status.is_partial().into());
    }

    pub fn add(
        &mut self,
        rows: Rows,
        mut each: Range<usize>,
        path: &Path,
    ) -> Result<(), TraceError> {
        if !matches!((rows, self.selection.cycles_per_row.get()), (Rows::Cycles(_), 1)) {
            return each.try_for_each(|row| self.add_to_sum(rows, row, path));
        }
        // With a step for each row, the rows can be priced a column at a time.
        let mut costs: [Vec<u64>; 1 + FIGURES.len()] = Default::default();
        rows.count(&self.prices.toggle_meters, each.clone(), &mut costs[0]);
        for ((_, tariff), figures) in FIGURES.iter().zip(&mut costs[1..]) {
            rows.price(tariff(&self.prices), each.clone(), figures);
        }
        for (at, row) in each.enumerate() {
            self.begin_step(rows, row).map_err(TraceError::writing(path))?;
            costs.iter().for_each(|cost| self.comparer.number(cost[at]));
            self.start += 1;
        }
        Ok(())
    }

    fn add_to_sum(&mut self, rows: Rows, row: usize, path: &Path) -> Result<(), TraceError> {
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
        self.comparer.number(self.totals.toggles.iter().sum());
        for (_, tariff) in FIGURES {
            self.comparer.number(tariff(&self.prices).of(&self.totals).to_bits());
        }
        self.start += std::mem::take(&mut self.totals.cycles);
        self.totals.counts_mut().for_each(|count| *count = 0);
    }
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
