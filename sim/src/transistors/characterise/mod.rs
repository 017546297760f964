//! Measures a process in ngspice, and gives the technology that prices circuits in it.
//!
//! Capacitances, leaks and the loss of one switch are measured directly. A few small circuits then
//! set three factors of the adiabatic model and the figures of static CMOS. No circuit that checks
//! the model is among them.

mod circuits;
mod memory;
mod switch;

use adiabat_traces::quantity::{decimal, si};
use adiabat_traces::{Activity, Drive, Process, Recipe, Technology};

use super::census::to_digits;
use super::{Kit, ngspice};
use crate::InputError;

/// What is to be characterised.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Characterisation {
    /// The technology's name.
    pub name: String,
    /// The transistors and their sizes. A name may be empty if the kit has only one of that type.
    pub recipe: Recipe,
    /// The supply voltage.
    pub supply_volts: f64,
    /// The capacitance of a wire between two cells.
    pub wire_farads: f64,
    /// The temperature.
    pub temperature_kelvin: f64,
}

impl Characterisation {
    /// How often [`Characterisation::run`] reports progress.
    pub const STEPS: usize = 6;

    /// One with this name, whose other fields are still to be set.
    pub fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    /// Runs ngspice a few times. `progress` is told what each step measures before it begins.
    pub fn run(&self, kit: &Kit, mut progress: impl FnMut(&str)) -> Result<Technology, InputError> {
        let mut process = Process::default();
        (process.recipe, process.wire_farads) = (self.recipe.clone(), self.wire_farads);
        kit.complete(&mut process.recipe)?;
        let devices = kit.devices(
            &process.recipe,
            self.supply_volts,
            self.wire_farads,
            self.temperature_kelvin,
        )?;
        process.recipe.simulator = ngspice::version()?;

        progress("the capacitances of a switch");
        switch::measure_capacitances(&devices, &mut process.adiabatic)?;
        progress("what a switch leaks");
        switch::measure_leaks(&devices, &mut process.adiabatic)?;
        progress("what a switch loses in a ramp");
        process.adiabatic.loss = switch::measure_loss(&devices)?;
        let mut technology = self.technology(process);
        progress("small adiabatic circuits");
        circuits::fit_adiabatic(&devices, &mut technology)?;
        progress("static CMOS gates");
        circuits::fit_conventional(&devices, &mut technology)?;
        progress("a column of memory");
        let mut process = technology.process.unwrap_or_default();
        process.memory = memory::measure(&devices, &process)?;

        let technology = self.technology(process);
        let unphysical =
            |error| InputError::new(format!("the measurements make no sense: {error}"));
        technology.check().map_err(unphysical)?;
        Ok(technology)
    }

    /// The lumped figures are those of a minimum inverter that drives two pins.
    fn technology(&self, process: Process) -> Technology {
        let mut technology = Technology::default();
        (technology.version, technology.name) = (Technology::VERSION, self.name.clone());
        technology.source = format!(
            "Characterised by `adiabat tech characterise` with {}, on {} and {} from {}, at {} and {} K. \
             Assumed: {} for each wire between cells, and no layout.",
            process.recipe.simulator,
            process.recipe.nmos,
            process.recipe.pmos,
            process.recipe.models.join(" and "),
            si(self.supply_volts, "V"),
            decimal(self.temperature_kelvin),
            si(self.wire_farads, "F"),
        );
        (technology.supply_volts, technology.temperature_kelvin) =
            (self.supply_volts, self.temperature_kelvin);
        let load_farads = short(process.gate_farads([2.0, 1.0, 0.0, 1.0]));
        technology.gate = Drive { load_farads, resistance_ohms: process.conventional.ohms };
        (technology.leakage_watts, technology.activity) =
            (process.conventional.leak_watts, Activity::Clocked);
        (technology.ramps_per_cycle, technology.process) = (2, Some(process));
        technology
    }
}

/// Four digits are all that a measurement here is good for.
fn short(value: f64) -> f64 {
    to_digits(value, 4)
}
