//! What an engine hands over: the pipeline's contents and exact counts, a column at a time.

use std::ops::Range;

use crate::Pipeline;

/// A stage of the five-stage pipeline. A [`Pipeline`] describes the stages of any CPU.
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

    /// Whether this is the second fetch of a two-cycle instruction, which is the only stall.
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

/// Consecutive cycles. Meters are in the order of the run's [`Header`](crate::Header).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch {
    /// The number of the first cycle. A run starts at 0.
    pub first_cycle: u64,
    /// What the [`Batch::history`] cycles before the first fetched, and then each cycle.
    pub fetched: Vec<Slot>,
    /// For each toggle meter, the lines changed in each cycle.
    pub toggles: Vec<Vec<u32>>,
    /// For each erasure meter, the gates clocked in each cycle.
    pub erasures: Vec<Vec<u32>>,
    /// For each load meter, its count in each cycle. There are none unless they were asked for.
    pub loads: Vec<Vec<u32>>,
    history: usize,
    execute: usize,
}

impl Batch {
    /// The entries of `fetched` that come before the first cycle's, with five stages.
    pub const HISTORY: usize = Stage::ALL.len() - 1;
    /// The length at which writers work best. Any length is accepted.
    pub const CYCLES: usize = 5 << 12;

    /// The start of a run: no cycles yet, and an empty five-stage pipeline.
    pub fn new(toggle_meters: usize, erasure_meters: usize) -> Self {
        Self::for_pipeline(&Pipeline::default(), toggle_meters, erasure_meters)
    }

    /// The start of a run on any pipeline.
    pub fn for_pipeline(pipeline: &Pipeline, toggle_meters: usize, erasure_meters: usize) -> Self {
        let history = pipeline.stages.len().saturating_sub(1);
        Self {
            first_cycle: 0,
            history,
            execute: pipeline.execute.min(history),
            fetched: vec![Slot::EMPTY; history],
            toggles: vec![Vec::new(); toggle_meters],
            erasures: vec![Vec::new(); erasure_meters],
            loads: Vec::new(),
        }
    }

    /// The entries of `fetched` that come before the first cycle's: one for each later stage.
    pub fn history(&self) -> usize {
        self.history
    }

    /// The number of cycles.
    pub fn len(&self) -> usize {
        self.fetched.len().saturating_sub(self.history)
    }

    /// Whether there are no cycles.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The numbers of the cycles.
    pub fn cycles(&self) -> Range<u64> {
        self.first_cycle..self.first_cycle + self.len() as u64
    }

    /// Appends one cycle, with a count for each toggle and erasure meter.
    #[inline]
    pub fn push(&mut self, fetched: Slot, toggles: &[u32], erasures: &[u32]) {
        self.fetched.push(fetched);
        self.toggles.iter_mut().zip(toggles).for_each(|(column, &n)| column.push(n));
        self.erasures.iter_mut().zip(erasures).for_each(|(column, &n)| column.push(n));
    }

    /// Empties the batch for the cycles that follow it, keeping the history and the memory.
    pub fn advance(&mut self) {
        self.first_cycle += self.len() as u64;
        self.fetched.drain(..self.len());
        self.meters_mut().for_each(Vec::clear);
    }

    /// What the stage at this position of the [`Pipeline`] holds in each cycle.
    ///
    /// # Panics
    /// If there is no such stage.
    #[inline]
    pub fn held_by(&self, stage: usize) -> &[Slot] {
        &self.fetched[self.history - stage..][..self.len()]
    }

    /// What the executing stage holds in each cycle.
    #[inline]
    pub fn executed(&self) -> &[Slot] {
        self.held_by(self.execute)
    }

    /// What each stage of the [`Pipeline`] holds in the cycle at `row`, in order.
    pub fn held_in(&self, row: usize) -> impl Iterator<Item = Slot> + '_ {
        self.fetched[row..=row + self.history].iter().rev().copied()
    }

    /// What `stage` holds in each cycle. In another pipeline than the five-stage one, the stage
    /// that is as far from the executing one stands in for it, or else the nearest.
    pub fn stage(&self, stage: Stage) -> &[Slot] {
        let position = (self.execute + stage as usize).saturating_sub(Stage::Execute as usize);
        self.held_by(position.min(self.history))
    }

    /// What each of the five stages holds in the cycle at `row`, Fetch first.
    #[inline]
    pub fn stages(&self, row: usize) -> [Slot; 5] {
        Stage::ALL.map(|stage| self.stage(stage)[row])
    }

    /// The address that the cycle at `row` is charged to: that of the instruction in Execute, or
    /// of the nearest one while the pipeline fills or drains.
    #[inline]
    pub fn pc(&self, row: usize) -> u32 {
        let holds = |stage: usize| self.fetched[row + self.history - stage].address();
        holds(self.execute).or_else(|| self.charged_stages().find_map(holds)).unwrap_or(0)
    }

    /// The stages by their distance from the executing one; of two as far, the earlier first.
    pub(crate) fn charged_stages(&self) -> impl Iterator<Item = usize> + use<> {
        let (execute, last) = (self.execute, self.history);
        let around = move |gap: usize| [execute.checked_sub(gap), Some(execute + gap)];
        let others = (1..=last).flat_map(around).flatten().filter(move |&stage| stage <= last);
        std::iter::once(execute).chain(others)
    }

    /// Whether these are cycles of `pipeline`.
    pub(crate) fn is_of(&self, pipeline: &Pipeline) -> bool {
        (self.history + 1, self.execute) == (pipeline.stages.len(), pipeline.execute)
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

    /// Appends `rows` of `other`, from which an empty batch also takes its start and its shape.
    pub(crate) fn append(&mut self, other: &Self, rows: Range<usize>) {
        if self.is_empty() {
            self.first_cycle = other.first_cycle + rows.start as u64;
            (self.history, self.execute) = (other.history, other.execute);
            self.fetched.clear();
            self.fetched.extend_from_slice(&other.fetched[rows.start..][..other.history]);
            self.toggles.resize(other.toggles.len(), Vec::new());
            self.erasures.resize(other.erasures.len(), Vec::new());
            self.loads.resize(other.loads.len(), Vec::new());
        }
        self.fetched.extend_from_slice(&other.held_by(0)[rows.clone()]);
        for (column, more) in self.meters_mut().zip(other.meters()) {
            column.extend_from_slice(&more[rows.clone()]);
        }
    }

    /// Every meter's column, toggle meters first.
    pub(crate) fn meters(&self) -> impl Iterator<Item = &Vec<u32>> {
        self.toggles.iter().chain(&self.erasures).chain(&self.loads)
    }

    pub(crate) fn meters_mut(&mut self) -> impl Iterator<Item = &mut Vec<u32>> {
        self.toggles.iter_mut().chain(&mut self.erasures).chain(&mut self.loads)
    }
}
