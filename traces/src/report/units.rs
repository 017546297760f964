//! The energy of each unit along a run, in a bounded number of equal stretches.

use serde_json::{Value, json};

use super::pages::pack;
use crate::{Header, Prices, Rows, Totals};

/// When the stretches times the units would pass this, neighbouring stretches merge.
const MAX_FIGURES: usize = 1 << 17;

#[derive(Debug)]
pub(super) struct UnitBins {
    bins: Vec<Totals>,
    /// An even number.
    max_bins: usize,
    rows: u64,
    /// The logarithm of the rows in a bin.
    shift: u32,
}

impl UnitBins {
    pub fn new(header: &Header) -> Self {
        let max_bins = (MAX_FIGURES / header.units().len().max(8).next_power_of_two()).max(2);
        Self { bins: Vec::new(), max_bins, rows: 0, shift: 0 }
    }

    pub fn add(&mut self, rows: Rows) {
        let mut start = 0;
        while start < rows.len() {
            if self.rows >> self.shift == self.max_bins as u64 {
                let merged = |pair: &mut [Totals]| {
                    let mut sum = std::mem::take(&mut pair[0]);
                    sum.add(&pair[1]);
                    sum
                };
                self.bins = self.bins.chunks_exact_mut(2).map(merged).collect();
                self.shift += 1;
            }
            let bin = self.rows >> self.shift;
            let taken = (((bin + 1) << self.shift) - self.rows).min((rows.len() - start) as u64);
            self.bins.resize_with(bin as usize + 1, Totals::default);
            rows.add_to(&mut self.bins[bin as usize], start..start + taken as usize);
            (start, self.rows) = (start + taken as usize, self.rows + taken);
        }
    }

    /// The joules of every bin as little-endian floats, one unit after another.
    pub fn json(&self, header: &Header, cycles_per_row: u64) -> Value {
        let (mut bytes, mut units) = (Vec::new(), Vec::new());
        for name in header.units() {
            let prices = Prices::of_unit(header, name);
            let leakage = prices.energy(&Totals { cycles: 1, ..Totals::default() }).leakage_joules;
            for totals in &self.bins {
                let joules = prices.energy(totals).total_joules - leakage * totals.cycles as f64;
                bytes.extend((joules.max(0.0) as f32).to_le_bytes());
            }
            units.push(json!({"name": name, "leakage_per_cycle": leakage}));
        }
        json!({"cycles": cycles_per_row << self.shift, "units": units, "joules": pack(&bytes)})
    }
}
