//! What an engine hands over: the pipeline's contents and exact counts, a column at a time.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Header, TraceError};

/// A stage of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    /// XORs an instruction word into an empty slot.
    Fetch,
    /// Swaps the operands out of the register file.
    Read,
    /// Computes, exchanges with memory or branches.
    Execute,
    /// Swaps the operands back.
    Write,
    /// XORs the instruction word out again.
    Unfetch,
}

impl Stage {
    /// The stages in the order in which an instruction passes them.
    pub const ALL: [Self; 5] = [Self::Fetch, Self::Read, Self::Execute, Self::Write, Self::Unfetch];

    /// The stage's column in a trace.
    pub fn name(self) -> &'static str {
        ["fetch", "read", "execute", "write", "unfetch"][self as usize]
    }
}

/// What one stage holds in one cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u32);

impl Slot {
    /// No instruction, as while the pipeline fills and drains.
    pub const EMPTY: Self = Self(0);
    /// The highest address that a slot can hold.
    pub const MAX_ADDRESS: u32 = (1 << 24) - 1;

    const OCCUPIED: u32 = 1;
    const SECOND_FETCH: u32 = 2;
    const BACKWARD: u32 = 4;

    /// The instruction at `address`, of which the low 24 bits are kept.
    #[inline]
    pub const fn new(address: u32, second_fetch: bool, backward: bool) -> Self {
        let flags = (second_fetch as u32 * Self::SECOND_FETCH) | (backward as u32 * Self::BACKWARD);
        Self((address & Self::MAX_ADDRESS) << 3 | flags | Self::OCCUPIED)
    }

    /// The instruction's address, unless the slot is empty.
    #[inline]
    pub fn address(self) -> Option<u32> {
        (self != Self::EMPTY).then_some(self.0 >> 3)
    }

    /// Whether this is the second fetch of a two-cycle branch, which is the pipeline's one stall.
    #[inline]
    pub fn is_second_fetch(self) -> bool {
        self.0 & Self::SECOND_FETCH != 0
    }

    /// Whether the instruction was fetched with DIR = −1.
    #[inline]
    pub fn is_backward(self) -> bool {
        self.0 & Self::BACKWARD != 0
    }

    #[inline]
    pub(crate) fn to_key(self) -> u64 {
        self.0.into()
    }

    pub(crate) fn from_key(key: u64) -> Self {
        Self(key as u32)
    }
}

/// Consecutive cycles. Meters are in the order of the run's [`Header`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    /// The number of the first cycle. A run starts at 0.
    pub first_cycle: u64,
    /// What the [`Batch::HISTORY`] cycles before the first fetched, and then each cycle.
    pub fetched: Vec<Slot>,
    /// For each toggle meter, the lines changed in each cycle.
    pub toggles: Vec<Vec<u32>>,
    /// For each erasure meter, the gates clocked in each cycle.
    pub erasures: Vec<Vec<u32>>,
}

impl Batch {
    /// The entries of `fetched` that come before the first cycle's.
    pub const HISTORY: usize = Stage::ALL.len() - 1;
    /// The length at which writers work best. Any length is accepted.
    pub const CYCLES: usize = 1 << 16;

    /// The start of a run: no cycles yet, and an empty pipeline.
    pub fn new(toggle_meters: usize, erasure_meters: usize) -> Self {
        Self {
            first_cycle: 0,
            fetched: vec![Slot::EMPTY; Self::HISTORY],
            toggles: vec![Vec::new(); toggle_meters],
            erasures: vec![Vec::new(); erasure_meters],
        }
    }

    /// The number of cycles.
    pub fn len(&self) -> usize {
        self.fetched.len().saturating_sub(Self::HISTORY)
    }

    /// Whether there are no cycles.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The numbers of the cycles.
    pub fn cycles(&self) -> Range<u64> {
        self.first_cycle..self.first_cycle + self.len() as u64
    }

    /// Appends one cycle, with a count for each meter.
    pub fn push(&mut self, fetched: Slot, toggles: &[u32], erasures: &[u32]) {
        self.fetched.push(fetched);
        let columns = self.toggles.iter_mut().chain(&mut self.erasures);
        columns.zip(toggles.iter().chain(erasures)).for_each(|(column, &n)| column.push(n));
    }

    /// Empties the batch for the cycles that follow it, keeping the history and the memory.
    pub fn advance(&mut self) {
        self.first_cycle += self.len() as u64;
        self.fetched.drain(..self.len());
        self.toggles.iter_mut().chain(&mut self.erasures).for_each(Vec::clear);
    }

    /// What `stage` holds in each cycle.
    pub fn stage(&self, stage: Stage) -> &[Slot] {
        &self.fetched[Self::HISTORY - stage as usize..][..self.len()]
    }

    /// What each stage holds in the cycle at `row`, Fetch first.
    #[inline]
    pub fn stages(&self, row: usize) -> [Slot; 5] {
        std::array::from_fn(|stage| self.fetched[row + Self::HISTORY - stage])
    }

    /// The address that the cycle at `row` is charged to: that of the instruction in Execute, or
    /// of the nearest one while the pipeline fills or drains.
    #[inline]
    pub fn pc(&self, row: usize) -> u32 {
        let holds = |stage: Stage| self.fetched[row + Self::HISTORY - stage as usize].address();
        let others = [Stage::Read, Stage::Write, Stage::Fetch, Stage::Unfetch];
        holds(Stage::Execute).or_else(|| others.into_iter().find_map(holds)).unwrap_or(0)
    }

    /// A copy of the cycles that lie in `cycles`.
    pub fn window(&self, cycles: &Range<u64>) -> Self {
        let mut window = Self::new(0, 0);
        window.append(self, self.rows_in(cycles));
        window
    }

    pub(crate) fn rows_in(&self, cycles: &Range<u64>) -> Range<usize> {
        let row = |cycle: u64| cycle.saturating_sub(self.first_cycle).min(self.len() as u64);
        row(cycles.start) as usize..row(cycles.end.max(cycles.start)) as usize
    }

    /// Appends `rows` of `other`, from which an empty batch also takes its start and its meters.
    pub(crate) fn append(&mut self, other: &Self, rows: Range<usize>) {
        if self.is_empty() {
            self.first_cycle = other.first_cycle + rows.start as u64;
            self.fetched.clear();
            self.fetched.extend_from_slice(&other.fetched[rows.start..][..Self::HISTORY]);
            self.toggles.resize(other.toggles.len(), Vec::new());
            self.erasures.resize(other.erasures.len(), Vec::new());
        }
        self.fetched.extend_from_slice(&other.stage(Stage::Fetch)[rows.clone()]);
        let columns = self.toggles.iter_mut().chain(&mut self.erasures);
        for (column, more) in columns.zip(other.meters()) {
            column.extend_from_slice(&more[rows.clone()]);
        }
    }

    /// Every meter's column, toggle meters first.
    pub(crate) fn meters(&self) -> impl Iterator<Item = &Vec<u32>> {
        self.toggles.iter().chain(&self.erasures)
    }
}

/// Takes a run's cycles in order. `()` discards them; a pair or a `Vec` of sinks feeds each.
pub trait Sink {
    /// Takes the next cycles. An error stops the run.
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError>;
}

impl Sink for () {
    fn record(&mut self, _: &Batch) -> Result<(), TraceError> {
        Ok(())
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        (**self).record(batch)
    }
}

impl<S: Sink> Sink for Option<S> {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.iter_mut().try_for_each(|sink| sink.record(batch))
    }
}

impl<S: Sink> Sink for Vec<S> {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.iter_mut().try_for_each(|sink| sink.record(batch))
    }
}

impl<A: Sink, B: Sink> Sink for (A, B) {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.0.record(batch)?;
        self.1.record(batch)
    }
}

/// Keeps every cycle in memory. An empty batch takes its start and its meters from the first one.
impl Sink for Batch {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.append(batch, 0..batch.len());
        Ok(())
    }
}

/// The counts of some cycles, added up. As a [`Sink`] it adds up a run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Totals {
    /// The number of cycles.
    pub cycles: u64,
    /// Lines changed, by toggle meter.
    pub toggles: Vec<u64>,
    /// Gates clocked, by erasure meter.
    pub erasures: Vec<u64>,
}

impl Totals {
    /// Zero on every meter of `header`.
    pub fn new(header: &Header) -> Self {
        let (toggles, erasures) = (header.toggle_meters.len(), header.erasure_meters.len());
        Self { cycles: 0, toggles: vec![0; toggles], erasures: vec![0; erasures] }
    }

    /// Adds some rows of `batch`.
    pub fn add_rows(&mut self, batch: &Batch, rows: Range<usize>) {
        let sum = |column: &Vec<u32>| column[rows.clone()].iter().map(|&n| u64::from(n)).sum();
        self.cycles += rows.len() as u64;
        add_each(&mut self.toggles, batch.toggles.iter().map(sum));
        add_each(&mut self.erasures, batch.erasures.iter().map(sum));
    }

    /// Adds other cycles of the same meters.
    pub fn add(&mut self, other: &Self) {
        self.cycles += other.cycles;
        add_each(&mut self.toggles, other.toggles.iter().copied());
        add_each(&mut self.erasures, other.erasures.iter().copied());
    }

    /// One meter's count. Toggle meters are numbered first.
    pub(crate) fn count(&self, meter: usize) -> u64 {
        match meter.checked_sub(self.toggles.len()) {
            None => self.toggles[meter],
            Some(erasure) => self.erasures.get(erasure).copied().unwrap_or(0),
        }
    }
}

fn add_each(sums: &mut Vec<u64>, counts: impl ExactSizeIterator<Item = u64>) {
    sums.resize(sums.len().max(counts.len()), 0);
    sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
}

impl Sink for Totals {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.add_rows(batch, 0..batch.len());
        Ok(())
    }
}

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The program came to its end.
    Finished,
    /// The program faulted.
    Fault,
    /// The cycle limit was reached.
    Limit,
    /// The user stopped it.
    Interrupted,
}

impl Status {
    /// The word for it in traces and summaries.
    pub fn name(self) -> &'static str {
        ["finished", "fault", "limit", "interrupted"][self as usize]
    }

    /// Whether the program had more cycles to run.
    pub fn is_partial(self) -> bool {
        self != Self::Finished
    }
}

/// How the whole run ended, whatever part of it a trace keeps.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ending {
    /// Why it stopped.
    pub status: Status,
    /// The cycles that it completed.
    pub cycles: u64,
    /// The instructions that it ran.
    pub instructions: u64,
    /// The fault's message, if there was one.
    pub fault: Option<String>,
}
