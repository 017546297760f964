//! The clock and the temperature that go with a technology.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::technology::check_range;
use super::{Technology, TechnologyError};

/// A technology, with the clock and the temperature at which it runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OperatingPoint {
    /// The technology.
    pub technology: Technology,
    /// The clock frequency.
    pub frequency_hertz: f64,
    /// The temperature, which sets k·T·ln 2 and nothing else.
    pub temperature_kelvin: f64,
}

impl OperatingPoint {
    /// The clock unless a run names another.
    pub(crate) const DEFAULT_HERTZ: f64 = 1e7;
    /// The frequencies that are accepted.
    pub(crate) const HERTZ: RangeInclusive<f64> = 1e-3..=1e15;
    /// The temperatures that are accepted.
    pub(crate) const KELVIN: RangeInclusive<f64> = 1e-6..=2000.0;

    /// A technology at its own temperature and the default clock.
    pub fn new(technology: Technology) -> Self {
        let temperature_kelvin = technology.temperature_kelvin;
        Self { technology, frequency_hertz: Self::DEFAULT_HERTZ, temperature_kelvin }
    }

    /// The same at another clock.
    pub fn at_frequency(&self, frequency_hertz: f64) -> Self {
        Self { frequency_hertz, ..self.clone() }
    }

    /// Refuses a value outside its physical range, by name.
    pub fn check(&self) -> Result<(), TechnologyError> {
        self.technology.check()?;
        check_range("frequency", self.frequency_hertz, Self::HERTZ)?;
        check_range("temperature", self.temperature_kelvin, Self::KELVIN)
    }

    /// The length of one ramp, when a cycle must pass `levels` of gates.
    pub fn ramp_seconds(&self, levels: u32) -> f64 {
        let ramps = f64::from(self.technology.ramps_per_cycle) * f64::from(levels.max(1));
        1.0 / (self.frequency_hertz * ramps)
    }
}

impl Default for OperatingPoint {
    fn default() -> Self {
        Self::new(Technology::default())
    }
}
