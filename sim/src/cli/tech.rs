//! `adiabat tech`.

use std::io::Write;
use std::process::ExitCode;

use adiabat::InputError;
use adiabat_traces::Technology;
use adiabat_traces::quantity::si;

use super::Result;
use super::table::Table;

/// List the technology presets, or print one with its source as a start for your own
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adiabat tech high-density > mine.ron")]
pub struct Args {
    /// The preset to print
    name: Option<String>,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result {
        let Some(name) = self.name else { return list(out) };
        let preset = Technology::presets().find(|(known, _)| known.eq_ignore_ascii_case(&name));
        let unknown =
            || InputError::new(format!("unknown preset `{name}`: `adiabat tech` lists them"));
        out.write_all(preset.ok_or_else(unknown)?.1.as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }
}

fn list(out: &mut dyn Write) -> Result {
    let mut table = Table::new(2, &["name", "activity", "supply", "load", "resistance", "leakage"]);
    for preset in Technology::presets().filter_map(|(name, _)| Technology::preset(name)) {
        table.row([
            preset.name,
            format!("{:?}", preset.activity),
            si(preset.supply_volts, "V"),
            si(preset.gate.load_farads, "F"),
            si(preset.gate.resistance_ohms, "Ω"),
            si(preset.leakage_watts, "W"),
        ]);
    }
    table.write(out)?;
    Ok(ExitCode::SUCCESS)
}
