//! What ngspice measured on the transistors of one process, and how it was measured.

use serde::{Deserialize, Serialize};

use super::TechnologyError;
use super::technology::check_range;

/// A characterised process. Capacitances are those of one n-type and one p-type transistor.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Process {
    /// How it was characterised.
    pub recipe: Recipe,
    /// The capacitance of a wire between two cells, which is an assumption.
    pub wire_farads: f64,
    /// The figures of Bennett-clocked logic.
    pub adiabatic: SwitchFigures,
    /// The figures of static CMOS.
    pub conventional: GateFigures,
    /// The figures of a static memory.
    pub memory: MemoryFigures,
}

/// The transistors of a process, and where their models came from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Recipe {
    /// The simulator and its version.
    pub simulator: String,
    /// The names of the model files.
    pub models: Vec<String>,
    /// The section of a library file, such as a corner.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub section: Option<String>,
    /// The name of the n-type transistor's model or subcircuit.
    pub nmos: String,
    /// The same for the p-type.
    pub pmos: String,
    /// The width of the n-type.
    pub nmos_width_metres: f64,
    /// The width of the p-type.
    pub pmos_width_metres: f64,
    /// The length of both.
    pub length_metres: f64,
    /// How far a source or a drain reaches from the gate.
    pub diffusion_metres: f64,
}

/// A dual-rail switch of two transmission gates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SwitchFigures {
    /// The gates.
    pub pin_farads: f64,
    /// One end, while it is off.
    pub terminal_farads: f64,
    /// What being on adds.
    pub channel_farads: f64,
    /// For each load over ramp time, in rising order, the joules that each farad of it loses on
    /// the way out and back. With more than the last, the load does not settle within the ramp.
    pub loss: Vec<(f64, f64)>,
    /// What leaks at rest, and what each further bias adds: selected, passing, and blocking
    /// nothing, half the supply and all of it.
    pub leak_watts: [f64; 6],
    /// The same, as the mean over a ramp into that bias.
    pub ramp_leak_watts: [f64; 6],
    /// The measured loss of a few small circuits over the one that follows from the above.
    pub switching_factor: f64,
    /// What the clocks give out, over C·V²/2 for each pair of rails.
    pub supplied_factor: f64,
    /// What a dump loses, over C·V².
    pub dump_factor: f64,
}

/// The gates of static CMOS.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GateFigures {
    /// The C of C·V²/2 for a gate pin, with the short-circuit current that it brings.
    pub pin_farads: f64,
    /// The same for a drain.
    pub terminal_farads: f64,
    /// What a pair of transistors leaks on average.
    pub leak_watts: f64,
    /// A minimum gate's delay over its load.
    pub ohms: f64,
}

/// One column of six-transistor cells.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MemoryFigures {
    /// The part of an access that does not depend on the column's height.
    pub column_joules: f64,
    /// What each row adds.
    pub row_joules: f64,
}

impl MemoryFigures {
    /// One access to a square array of `words` of `bits`, in which only one word's columns move.
    pub fn access_joules(&self, words: u64, bits: u32) -> f64 {
        let (words, bits) = (words as f64, f64::from(bits));
        bits * (self.column_joules + self.row_joules * (words * bits).sqrt().min(words))
    }
}

impl Process {
    pub(super) fn check(&self) -> Result<(), TechnologyError> {
        let (switch, gate, memory) = (&self.adiabatic, &self.conventional, &self.memory);
        let (farads, factor) = (0.0..=1e-9, 0.01..=100.0);
        let (recipe, metres) = (&self.recipe, 1e-9..=1e-3);
        let figures = [
            ("recipe.nmos_width_metres", recipe.nmos_width_metres, &metres),
            ("recipe.pmos_width_metres", recipe.pmos_width_metres, &metres),
            ("recipe.length_metres", recipe.length_metres, &metres),
            ("recipe.diffusion_metres", recipe.diffusion_metres, &(0.0..=1e-2)),
            ("wire_farads", self.wire_farads, &farads),
            ("adiabatic.pin_farads", switch.pin_farads, &(1e-21..=1e-9)),
            ("adiabatic.terminal_farads", switch.terminal_farads, &(1e-21..=1e-9)),
            ("adiabatic.channel_farads", switch.channel_farads, &farads),
            ("adiabatic.switching_factor", switch.switching_factor, &factor),
            ("adiabatic.supplied_factor", switch.supplied_factor, &factor),
            ("adiabatic.dump_factor", switch.dump_factor, &factor),
            ("conventional.pin_farads", gate.pin_farads, &(1e-21..=1e-9)),
            ("conventional.terminal_farads", gate.terminal_farads, &farads),
            ("conventional.leak_watts", gate.leak_watts, &(0.0..=1.0)),
            ("conventional.ohms", gate.ohms, &(1e-3..=1e15)),
            ("memory.column_joules", memory.column_joules, &(0.0..=1e-6)),
            ("memory.row_joules", memory.row_joules, &(0.0..=1e-6)),
        ];
        let check =
            |field: &str, value: f64, range| check_range(&format!("process.{field}"), value, range);
        figures
            .into_iter()
            .try_for_each(|(field, value, range)| check(field, value, range.clone()))?;
        for (field, leaks) in
            [("leak_watts", switch.leak_watts), ("ramp_leak_watts", switch.ramp_leak_watts)]
        {
            leaks
                .into_iter()
                .try_for_each(|watts| check(&format!("adiabatic.{field}"), watts, 0.0..=1.0))?;
        }
        let mut points = switch.loss.iter().flat_map(|&(rate, joules)| [rate, joules]);
        points.try_for_each(|figure| check("adiabatic.loss", figure, 1e-30..=1e4))?;
        if switch.loss.is_empty() || !switch.loss.is_sorted_by(|a, b| a.0 < b.0) {
            let field = "process.adiabatic.loss".to_owned();
            return Err(TechnologyError {
                cause: format!("`{field}` must have points, in rising order"),
                field,
            });
        }
        Ok(())
    }
}

impl SwitchFigures {
    /// The joules that a farad loses behind so many farads a second of ramp.
    pub(super) fn loss_at(&self, rate: f64) -> f64 {
        let above = self.loss.partition_point(|&(known, _)| known < rate);
        match (above.checked_sub(1).map(|below| self.loss[below]), self.loss.get(above)) {
            (Some((x0, y0)), Some(&(x1, y1))) => {
                y0 * (y1 / y0).powf((rate / x0).ln() / (x1 / x0).ln())
            }
            (None, Some(&(x1, y1))) => y1 * rate / x1,
            (last, None) => last.map_or(0.0, |(_, y0)| y0),
        }
    }
}
