//! The energy part of a summary as text, the same for a run and for a stored trace.

use std::io::{self, Write};

use adiabat::run::{EnergySummary, UnitEnergy};
use adiabat_traces::quantity::{decimal, si};
use adiabat_traces::{Header, Levels, LogicFamily, Totals};

use super::print::{bits, plain};
use super::render;
use super::table::Table;

const LUMPED: &str = "an idealised lower estimate, whose CMOS is this same netlist; --tech sky130 prices transistors";

impl EnergySummary {
    /// Prices `totals`, and shows any warning about the figures.
    pub(super) fn announced(header: &Header, totals: &Totals) -> Self {
        let summary = Self::new(header, totals);
        summary.warnings().iter().for_each(render::warning);
        summary
    }

    /// The totals, in a few lines.
    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (energy, joules) = (&self.energy, |figure: f64| si(figure, "J"));
        write!(
            out,
            "Energy        {}: switching {}, leakage {}, erasure {}",
            joules(energy.total_joules),
            joules(energy.switching_joules),
            joules(energy.leakage_joules),
            joules(energy.erasure_joules),
        )?;
        if energy.clock_joules > 0.0 {
            let percent = decimal(100.0 * self.clock_recovery);
            write!(out, ", power clock {} at {percent}% recovery", joules(energy.clock_joules))?;
        }
        let floor = format!(
            "Landauer floor {} for {}",
            joules(energy.landauer_joules),
            bits(energy.landauer_bits)
        );
        let point = &self.operating_point;
        let technology = format!(
            "{} at {} and {} K",
            plain(&point.technology.name),
            si(point.frequency_hertz, "Hz"),
            decimal(point.temperature_kelvin),
        );
        let (ramp, levels) = (si(self.ramp_seconds, "s"), self.depth.levels);
        let Some(circuit) = &self.circuit else {
            let (baseline, toggles) = (joules(energy.cmos_joules), energy.toggles);
            writeln!(
                out,
                "\nCompare       {floor}; conventional CMOS {baseline} for {toggles} toggles"
            )?;
            writeln!(out, "Technology    {technology}; ramps of {ramp} through {levels} levels")?;
            return writeln!(out, "Model         {LUMPED}");
        };
        writeln!(
            out,
            "\nMemories      {} more, for a program store of {} words and a data memory of {}",
            joules(energy.memory_joules),
            circuit.store_words,
            circuit.memory_words,
        )?;
        writeln!(out, "Compare       {floor}")?;
        let (transistors, levels) = (circuit.transistors, circuit.levels);
        match circuit.family {
            LogicFamily::Conventional => {
                writeln!(
                    out,
                    "Technology    {technology}; {transistors} transistors of static CMOS in {levels} levels"
                )
            }
            _ => writeln!(
                out,
                "Technology    {technology}; {transistors} transistors, ramps of {ramp} through {levels} levels"
            ),
        }
    }

    /// The depth of each stage, the critical path, and the split by unit.
    pub(super) fn write_details(&self, out: &mut dyn Write) -> io::Result<()> {
        let list = |parts: &[Levels], separator| {
            let parts = parts.iter().map(|part| format!("{} {}", plain(&part.name), part.levels));
            parts.collect::<Vec<_>>().join(separator)
        };
        writeln!(out, "Stage depths  {} (in gates)", list(&self.depth.stages, ", "))?;
        writeln!(out, "Critical path {} (in gates)\n", list(&self.depth.critical_path, " > "))?;
        let heading = [
            "unit",
            "gates",
            "toggles",
            "bits",
            "switching",
            "leakage",
            "erasure",
            "total",
            if self.circuit.is_some() { "of it clock" } else { "CMOS" },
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
                if self.circuit.is_some() { energy.clock_joules } else { energy.cmos_joules },
            ];
            let figures = counts.into_iter().chain(joules.map(|figure| si(figure, "J")));
            table.row([name.clone()].into_iter().chain(figures));
        }
        table.write(out)
    }
}
