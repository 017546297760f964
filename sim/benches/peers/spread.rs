//! A measurement that was repeated.

use crate::Result;
use crate::process::REPEATS;

/// The median of some measurements, with the least and the greatest.
#[derive(Clone, Copy)]
pub struct Spread {
    pub median: f64,
    pub range: [f64; 2],
}

impl Spread {
    /// # Panics
    /// If there are no `values`.
    pub fn of(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        Self { median: values[values.len() / 2], range: [values[0], values[values.len() - 1]] }
    }

    /// Makes a measurement several times.
    pub fn measure(mut once: impl FnMut() -> Result<f64>) -> Result<Self> {
        Ok(Self::of((0..REPEATS).map(|_| once()).collect::<Result<_>>()?))
    }

    /// Measures two things by turns, so that a change in the host's speed meets both. Gives the
    /// first, and its ratio to the second.
    pub fn by_turns(
        mut first: impl FnMut() -> Result<f64>,
        mut second: impl FnMut() -> Result<f64>,
    ) -> Result<[Self; 2]> {
        let mut firsts: Vec<f64> = Vec::new();
        let ratio = Self::measure(|| Ok(*firsts.push_mut(first()?) / second()?))?;
        Ok([Self::of(firsts), ratio])
    }

    /// The same in other terms, which must grow or fall with these.
    pub fn map(self, convert: impl Fn(f64) -> f64) -> Self {
        Self::of([self.range[0], self.median, self.range[1]].map(convert).into())
    }

    /// The ratio of the medians, from the worst pairing to the best.
    pub fn over(self, other: Self) -> Self {
        let range = [self.range[0] / other.range[1], self.range[1] / other.range[0]];
        Self { median: self.median / other.median, range }
    }
}

impl From<f64> for Spread {
    fn from(value: f64) -> Self {
        Self::of(vec![value])
    }
}
