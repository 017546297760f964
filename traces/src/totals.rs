//! Counts added up over cycles.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Batch, Header, Sink, TraceError};

/// The counts of some cycles, added up. As a [`Sink`] it adds up a run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Totals {
    /// The number of cycles.
    pub cycles: u64,
    /// Lines changed, by toggle meter.
    pub toggles: Vec<u64>,
    /// Gates clocked, by erasure meter.
    pub erasures: Vec<u64>,
    /// The count of each load meter.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub loads: Vec<u64>,
}

impl Totals {
    /// Zero on every meter of `header`.
    pub fn new(header: &Header) -> Self {
        Self::zero(header.meter_counts())
    }

    /// Zero on so many toggle, erasure and load meters.
    pub(crate) fn zero(meters: [usize; 3]) -> Self {
        let [toggles, erasures, loads] = meters.map(|count| vec![0; count]);
        Self { cycles: 0, toggles, erasures, loads }
    }

    /// Adds some rows of `batch`.
    pub fn add_rows(&mut self, batch: &Batch, rows: Range<usize>) {
        let sum = |column: &Vec<u32>| column[rows.clone()].iter().map(|&n| u64::from(n)).sum();
        self.cycles += rows.len() as u64;
        add_each(&mut self.toggles, batch.toggles.iter().map(sum));
        add_each(&mut self.erasures, batch.erasures.iter().map(sum));
        add_each(&mut self.loads, batch.loads.iter().map(sum));
    }

    /// Adds other cycles of the same meters.
    pub fn add(&mut self, other: &Self) {
        self.cycles += other.cycles;
        add_each(&mut self.toggles, other.toggles.iter().copied());
        add_each(&mut self.erasures, other.erasures.iter().copied());
        add_each(&mut self.loads, other.loads.iter().copied());
    }

    /// One meter's count. Toggle meters are numbered first, and load meters last.
    #[inline]
    pub(crate) fn count(&self, meter: usize) -> u64 {
        let erasure = || self.erasures.get(meter - self.toggles.len());
        let load = || self.loads.get(meter - self.toggles.len() - self.erasures.len());
        self.toggles.get(meter).or_else(erasure).or_else(load).copied().unwrap_or(0)
    }

    pub(crate) fn counts(&self) -> impl Iterator<Item = &u64> {
        self.toggles.iter().chain(&self.erasures).chain(&self.loads)
    }

    pub(crate) fn counts_mut(&mut self) -> impl Iterator<Item = &mut u64> {
        self.toggles.iter_mut().chain(&mut self.erasures).chain(&mut self.loads)
    }

    /// The numbers of toggle, erasure and load meters.
    pub(crate) fn meter_counts(&self) -> [usize; 3] {
        [self.toggles.len(), self.erasures.len(), self.loads.len()]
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
