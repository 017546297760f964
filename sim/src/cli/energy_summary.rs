//! The energy part of a summary, the same for a run and for a stored trace.

use std::io::{self, Write};

use adiabat::Diagnostic;
use adiabat_traces::quantity::{decimal, si};
use adiabat_traces::{Depth, Energy, Header, Levels, OperatingPoint, Prices, Totals};
use serde::Serialize;

use super::print::{bits, plain};
use super::render;
use super::table::Table;

/// The keys that the energy model adds to a JSON summary.
#[derive(Serialize)]
pub struct EnergySummary<'a> {
    pub energy: Energy,
    units: Vec<UnitEnergy<'a>>,
    operating_point: &'a OperatingPoint,
    ramp_seconds: f64,
    fastest_hertz: Option<f64>,
    depth: &'a Depth,
}

#[derive(Serialize)]
struct UnitEnergy<'a> {
    name: &'a str,
    gates: u64,
    #[serde(flatten)]
    energy: Energy,
}

impl<'a> EnergySummary<'a> {
    /// Prices `totals`, and warns if the clock is too fast for the figures to mean anything.
    pub fn new(header: &'a Header, totals: &Totals) -> Self {
        let unit = |(name, energy): (&'a str, Energy)| {
            let meters = header.toggle_meters.iter().filter(|meter| meter.unit == name);
            UnitEnergy { name, gates: meters.map(|meter| meter.gates).sum(), energy }
        };
        let point = &header.operating_point;
        let fastest_hertz = header.fastest_hertz(point);
        if let Some(fastest) = fastest_hertz.filter(|&fastest| point.frequency_hertz > fastest) {
            render::warning(&Diagnostic::new(format!(
                "above {} a ramp is shorter than RC, so this circuit would not settle at {}",
                si(fastest, "Hz"),
                si(point.frequency_hertz, "Hz"),
            )));
        }
        Self {
            energy: Prices::new(header).energy(totals),
            units: header.energy_by_unit(totals).into_iter().map(unit).collect(),
            operating_point: point,
            ramp_seconds: point.ramp_seconds(header.depth.levels),
            fastest_hertz,
            depth: &header.depth,
        }
    }

    /// The totals, in a few lines.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (energy, point) = (&self.energy, self.operating_point);
        let joules = |figure| si(figure, "J");
        writeln!(
            out,
            "Energy        {}: switching {}, leakage {}, erasure {}",
            joules(energy.total_joules),
            joules(energy.switching_joules),
            joules(energy.leakage_joules),
            joules(energy.erasure_joules),
        )?;
        writeln!(
            out,
            "Compare       Landauer floor {} for {}; conventional CMOS {} for {} toggles",
            joules(energy.landauer_joules),
            bits(energy.landauer_bits),
            joules(energy.cmos_joules),
            energy.toggles,
        )?;
        writeln!(
            out,
            "Technology    {} at {} and {} K; ramps of {} through {} levels",
            plain(&point.technology.name),
            si(point.frequency_hertz, "Hz"),
            decimal(point.temperature_kelvin),
            si(self.ramp_seconds, "s"),
            self.depth.levels,
        )
    }

    /// The depth of each stage, the critical path, and the split by unit.
    pub fn write_details(&self, out: &mut dyn Write) -> io::Result<()> {
        let list = |parts: &[Levels], separator| {
            let parts = parts.iter().map(|part| format!("{} {}", plain(&part.name), part.levels));
            parts.collect::<Vec<_>>().join(separator)
        };
        writeln!(out, "Stage depths  {}", list(&self.depth.stages, ", "))?;
        writeln!(out, "Critical path {}\n", list(&self.depth.critical_path, " > "))?;
        let heading = [
            "unit",
            "gates",
            "toggles",
            "bits",
            "switching",
            "leakage",
            "erasure",
            "total",
            "CMOS",
        ];
        let mut table = Table::new(1, &heading);
        for UnitEnergy { name, gates, energy } in &self.units {
            let counts =
                [gates.to_string(), energy.toggles.to_string(), decimal(energy.landauer_bits)];
            let joules = [
                energy.switching_joules,
                energy.leakage_joules,
                energy.erasure_joules,
                energy.total_joules,
                energy.cmos_joules,
            ];
            let figures = counts.into_iter().chain(joules.map(|figure| si(figure, "J")));
            table.row([(*name).to_owned()].into_iter().chain(figures));
        }
        table.write(out)
    }
}
