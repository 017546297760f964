//! The rows of a stored trace: single cycles, or sums over several.

use std::num::NonZeroU64;
use std::ops::Range;

use crate::energy::Tariff;
use crate::{Batch, Totals};

/// Which cycles a file keeps, and how many go into a row.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The cycles to keep.
    pub window: Range<u64>,
    /// The cycles in each row, but for the last, which takes what is left.
    pub cycles_per_row: NonZeroU64,
}

impl Selection {
    /// The cycles of `window`, so many to a row.
    pub fn new(window: Range<u64>, cycles_per_row: NonZeroU64) -> Self {
        Self { window, cycles_per_row }
    }
}

impl Default for Selection {
    /// Every cycle, in a row of its own.
    fn default() -> Self {
        Self { window: 0..u64::MAX, cycles_per_row: NonZeroU64::MIN }
    }
}

/// A row that adds up several cycles.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sum {
    /// The first cycle.
    pub cycle: u64,
    /// The `pc` of the first cycle.
    pub pc: u32,
    /// The cycles' counts.
    pub totals: Totals,
}

/// Consecutive rows of a trace.
#[derive(Clone, Copy, Debug)]
pub enum Rows<'a> {
    /// A row for each cycle.
    Cycles(&'a Batch),
    /// A row for several.
    Sums(&'a [Sum]),
}

impl Rows<'_> {
    /// The number of rows.
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Cycles(batch) => batch.len(),
            Self::Sums(sums) => sums.len(),
        }
    }

    /// Whether there are no rows.
    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The first cycle of `row`.
    pub(crate) fn cycle(&self, row: usize) -> u64 {
        match self {
            Self::Cycles(batch) => batch.first_cycle + row as u64,
            Self::Sums(sums) => sums[row].cycle,
        }
    }

    /// The `pc` of the first cycle of `row`.
    #[inline]
    pub(crate) fn pc(&self, row: usize) -> u32 {
        match self {
            Self::Cycles(batch) => batch.pc(row),
            Self::Sums(sums) => sums[row].pc,
        }
    }

    /// Adds the counts of `rows` to `totals`.
    pub(crate) fn add_to(&self, totals: &mut Totals, rows: Range<usize>) {
        match self {
            Self::Cycles(batch) => totals.add_rows(batch, rows),
            Self::Sums(sums) => sums[rows].iter().for_each(|sum| totals.add(&sum.totals)),
        }
    }

    /// The numbers of toggle, erasure and load meters. There must be a row.
    pub(crate) fn meters(&self) -> [usize; 3] {
        match self {
            Self::Cycles(batch) => [batch.toggles.len(), batch.erasures.len(), batch.loads.len()],
            Self::Sums(sums) => sums[0].totals.meter_counts(),
        }
    }

    /// The rows whose first cycle lies in `cycles`.
    pub(crate) fn starting_in(&self, cycles: &Range<u64>) -> Range<usize> {
        match self {
            Self::Cycles(batch) => batch.rows_in(cycles),
            Self::Sums(sums) => {
                let row = |cycle: u64| sums.partition_point(|sum| sum.cycle < cycle);
                row(cycles.start)..row(cycles.end.max(cycles.start))
            }
        }
    }

    /// The number of cycles in `row`.
    #[inline]
    pub(crate) fn span(&self, row: usize) -> u64 {
        match self {
            Self::Cycles(_) => 1,
            Self::Sums(sums) => sums[row].totals.cycles,
        }
    }

    /// Sets `figures` to the bits of what each of `rows` costs.
    pub(crate) fn price(&self, tariff: &Tariff, rows: Range<usize>, figures: &mut Vec<u64>) {
        let mut counts = vec![Vec::new(); tariff.terms.len()];
        for (counts, (_, meters)) in counts.iter_mut().zip(&tariff.terms) {
            self.count(meters, rows.clone(), counts);
        }
        let figure =
            |(at, row): (usize, usize)| tariff.apply(self.span(row), counts.iter().map(|n| n[at]));
        figures.clear();
        figures.extend(rows.enumerate().map(figure).map(f64::to_bits));
    }

    /// Sets `counts` to what `meters` counted together in each of `rows`.
    pub(crate) fn count(&self, meters: &[usize], rows: Range<usize>, counts: &mut Vec<u64>) {
        counts.clear();
        match self {
            Self::Cycles(batch) => {
                let columns = meters.iter().filter_map(|&meter| batch.meters().nth(meter));
                let mut columns = columns.map(|column| &column[rows.clone()]);
                counts.extend(columns.next().unwrap_or_default().iter().map(|&n| u64::from(n)));
                counts.resize(rows.len(), 0);
                for column in columns {
                    counts.iter_mut().zip(column).for_each(|(sum, &n)| *sum += u64::from(n));
                }
            }
            Self::Sums(sums) => {
                let count = |sum: &Sum| meters.iter().map(|&at| sum.totals.count(at)).sum::<u64>();
                counts.extend(sums[rows].iter().map(count));
            }
        }
    }
}
