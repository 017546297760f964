//! The options that price a run, and that choose which of its cycles to keep.

use std::ops::Range;
use std::path::PathBuf;

use adiabat::run::Pricing;

use super::numbers::{frequency, range, share, temperature};

/// The technology, the clock and the temperature.
#[derive(clap::Args)]
#[command(next_help_heading = "Energy")]
pub struct EnergyArgs {
    /// A preset such as sky130 (see `adiabat tech`), or a technology file [default: high-density, or a trace's own]
    #[arg(long, value_name = "NAME|FILE.ron")]
    tech: Option<PathBuf>,
    /// The clock, such as 500kHz. By default a trace keeps its own, a technology of transistors
    /// such as sky130 takes the one that costs least, and any other technology takes 10MHz
    #[arg(long, value_name = "HZ", value_parser = frequency, allow_hyphen_values = true)]
    frequency: Option<f64>,
    /// The temperature, such as 77K or 25C [default: the technology's]
    #[arg(long, value_name = "K", value_parser = temperature, allow_hyphen_values = true)]
    temperature: Option<f64>,
    /// The share of its energy that the power clock takes back, from 0 to 1. By default it is 0.9
    /// in a technology of transistors such as sky130, and 1 in any other
    #[arg(long, value_name = "SHARE", value_parser = share, allow_hyphen_values = true)]
    clock_recovery: Option<f64>,
}

impl EnergyArgs {
    pub fn pricing(&self) -> Pricing {
        Pricing {
            technology: self.tech.clone(),
            frequency_hertz: self.frequency,
            temperature_kelvin: self.temperature,
            clock_recovery: self.clock_recovery,
        }
    }
}

/// A stretch of cycles.
#[derive(clap::Args)]
pub struct WindowArgs {
    /// Only the cycles from FROM up to, but without, TO; either may be left out
    #[arg(long, value_name = "FROM..TO", value_parser = range)]
    pub window: Option<Range<u64>>,
}
