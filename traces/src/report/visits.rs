//! The addresses that ran in each stretch of a run, so that a search need not unpack every page.

use serde_json::{Value, json};

use super::pages::{PAGE_CYCLES, pack, varints};
use crate::Batch;

/// Past either of these, neighbouring stretches merge.
const MAX_STRETCHES: usize = 1 << 11;
const MAX_RANGES: usize = 1 << 18;

/// Addresses as ranges in ascending order, each from its first to the one after its last.
type Ranges = Vec<(u32, u32)>;

#[derive(Debug, Default)]
pub(super) struct Visits {
    closed: Vec<Ranges>,
    /// The logarithm of the pages in a stretch.
    shift: u32,
    open: Vec<u32>,
    open_cycles: u64,
    /// By address, whether it is in `open`.
    is_open: Vec<bool>,
}

impl Visits {
    pub fn add(&mut self, batch: &Batch) {
        for row in 0..batch.len() {
            if self.open_cycles == self.cycles_each() {
                self.close();
                self.shrink();
            }
            let pc = batch.pc(row);
            if self.is_open.len() <= pc as usize {
                self.is_open.resize(pc as usize + 1, false);
            }
            if !std::mem::replace(&mut self.is_open[pc as usize], true) {
                self.open.push(pc);
            }
            self.open_cycles += 1;
        }
    }

    /// Ends the open stretch.
    pub fn close(&mut self) {
        self.open.iter().for_each(|&pc| self.is_open[pc as usize] = false);
        self.closed.push(joined(self.open.drain(..).map(|pc| (pc, pc + 1)).collect()));
        self.open_cycles = 0;
    }

    /// For each stretch the number of its ranges, and then each end after the one before.
    pub fn json(&self) -> Value {
        let numbers = self.closed.iter().flat_map(|ranges| {
            let ends = ranges.iter().flat_map(|&range| <[u32; 2]>::from(range));
            let steps =
                ends.scan(0, |last, end| Some(u64::from(end - std::mem::replace(last, end))));
            [ranges.len() as u64].into_iter().chain(steps)
        });
        json!({"cycles": self.cycles_each(), "ranges": pack(&varints(numbers))})
    }

    fn cycles_each(&self) -> u64 {
        (PAGE_CYCLES as u64) << self.shift
    }

    fn shrink(&mut self) {
        let ranges: usize = self.closed.iter().map(Vec::len).sum();
        let is_large = self.closed.len() >= MAX_STRETCHES || ranges > MAX_RANGES;
        if is_large && self.closed.len().is_multiple_of(2) {
            self.closed = self.closed.chunks(2).map(|pair| joined(pair.concat())).collect();
            self.shift += 1;
        }
    }
}

fn joined(mut ranges: Ranges) -> Ranges {
    ranges.sort_unstable();
    ranges.dedup_by(|later, kept| {
        let touches = later.0 <= kept.1;
        if touches {
            kept.1 = kept.1.max(later.1);
        }
        touches
    });
    ranges.shrink_to_fit();
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn too_many_stretches_merge_in_pairs_and_lose_no_address() {
        let pair = [vec![(0, 9), (20, 21)], vec![(2, 3), (9, 11)]];
        let closed = pair.iter().cloned().cycle().take(MAX_STRETCHES).collect();
        let mut visits = Visits { closed, ..Visits::default() };
        visits.shrink();
        assert_eq!(visits.closed, vec![vec![(0, 11), (20, 21)]; MAX_STRETCHES / 2]);
        assert_eq!(visits.cycles_each(), 2 * PAGE_CYCLES as u64);
    }
}
