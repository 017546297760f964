//! The options that price a run, and that choose which of its cycles to keep.

use std::num::NonZeroU64;
use std::ops::Range;
use std::path::PathBuf;

use adiabat_traces::quantity::{parse_frequency, parse_temperature};
use adiabat_traces::{OperatingPoint, Selection};

use super::Result;

/// The technology, the clock and the temperature.
#[derive(clap::Args)]
#[command(next_help_heading = "Energy")]
pub struct EnergyArgs {
    /// A preset (see `adiabat tech`) or a technology file [default: high-density, or a trace's own]
    #[arg(long, value_name = "NAME|FILE.ron")]
    tech: Option<PathBuf>,
    /// The clock, such as 500kHz [default: 10MHz, or a trace's own]
    #[arg(long, value_name = "HZ", value_parser = frequency, allow_hyphen_values = true)]
    frequency: Option<f64>,
    /// The temperature, such as 77K or 25C [default: the technology's]
    #[arg(long, value_name = "K", value_parser = temperature, allow_hyphen_values = true)]
    temperature: Option<f64>,
}

impl EnergyArgs {
    /// `point`, changed as far as the options say.
    pub fn apply(&self, mut point: OperatingPoint) -> Result<OperatingPoint> {
        if let Some(name) = &self.tech {
            let technology = adiabat::load_technology(name)?;
            // A temperature that was chosen for the run outlasts a change of technology.
            if point.temperature_kelvin == point.technology.temperature_kelvin {
                point.temperature_kelvin = technology.temperature_kelvin;
            }
            point.technology = technology;
        }
        point.frequency_hertz = self.frequency.unwrap_or(point.frequency_hertz);
        point.temperature_kelvin = self.temperature.unwrap_or(point.temperature_kelvin);
        point.check()?;
        Ok(point)
    }
}

/// A stretch of cycles.
#[derive(clap::Args)]
pub struct WindowArgs {
    /// Only the cycles from FROM up to, but without, TO; either may be left out
    #[arg(long, value_name = "FROM..TO", value_parser = window)]
    pub window: Option<Range<u64>>,
}

impl WindowArgs {
    pub fn cycles(&self) -> Range<u64> {
        self.window.clone().unwrap_or(Selection::default().window)
    }
}

pub fn frequency(text: &str) -> std::result::Result<f64, &'static str> {
    parse_frequency(text).ok_or("write a frequency such as 10MHz, 2.5GHz or 1e7")
}

fn temperature(text: &str) -> std::result::Result<f64, &'static str> {
    parse_temperature(text).ok_or("write a temperature such as 77K, 20mK or 25C")
}

fn window(text: &str) -> std::result::Result<Range<u64>, &'static str> {
    const FORM: &str = "write it as FROM..TO, such as 1000..2000, 1000.. or ..2000";
    let (from, to) = text.split_once("..").or_else(|| text.split_once(':')).ok_or(FORM)?;
    let cycle = |text: &str, absent| match text.trim() {
        "" => Ok(absent),
        digits => digits.replace('_', "").parse().map_err(|_| FORM),
    };
    let window = cycle(from, 0)?..cycle(to, u64::MAX)?;
    if window.is_empty() { Err("TO must be greater than FROM") } else { Ok(window) }
}

pub fn cycles_per_row(text: &str) -> std::result::Result<NonZeroU64, &'static str> {
    text.replace('_', "").parse().map_err(|_| "write a whole number of cycles, from 1")
}
