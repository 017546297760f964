//! What each gate did in a run, and what that cost.

mod joules;
mod nets;

use std::collections::BTreeMap;
use std::sync::Arc;

use adiabat_circuits::{Control, Gate, Line, Netlist};
use adiabat_traces::Table;
use serde::Serialize;

use crate::Cpu;
pub(super) use nets::GateNets;

/// The version of the table that [`Activity::table`] gives.
const FORMAT_VERSION: u64 = 1;

/// The work of every gate over a whole run.
#[derive(Clone, Debug)]
pub struct Activity {
    cpu: Arc<Cpu>,
    /// In the netlist's order. Gates that only check are left out.
    gates: Vec<GateActivity>,
}

/// The work of one gate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GateActivity {
    /// Its position in the netlist.
    pub gate: usize,
    /// How often it changed each of its targets.
    pub toggles_by_target: Vec<u64>,
    /// The cycles in which all its controls held.
    pub enabled_cycles: u64,
    /// The bits that it erased.
    pub landauer_bits: f64,
    /// Its part of the run's `total_joules`.
    pub joules: f64,
}

/// What the entries of [`Activity::ranking`] stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// A unit at any depth, without the units inside it.
    Subunit,
    /// A gate.
    Gate,
    /// A line of the netlist, which is charged for the gates that change it.
    Net,
}

/// What one part of the CPU cost.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PartCost {
    /// The unit's path, the gate's position or the line's name.
    pub name: String,
    /// What a gate is.
    pub text: String,
    /// The cycles in which it was enabled, or the most of any of its gates.
    pub cycles: u64,
    /// The lines that it changed, or how often the line was changed.
    pub toggles: u64,
    /// The bits that it erased.
    pub landauer_bits: f64,
    /// Its part of the run's `total_joules`.
    pub total_joules: f64,
}

impl GateActivity {
    /// How many lines it changed.
    pub fn toggles(&self) -> u64 {
        self.toggles_by_target.iter().sum()
    }
}

impl PartCost {
    /// Adds `toggles` of a gate, with this share of its cost.
    fn add(&mut self, gate: &GateActivity, toggles: u64, share: f64) {
        self.cycles = self.cycles.max(gate.enabled_cycles);
        self.toggles += toggles;
        self.landauer_bits += share * gate.landauer_bits;
        self.total_joules += share * gate.joules;
    }
}

impl Activity {
    /// Every gate but the checks, in the order of the netlist.
    pub fn gates(&self) -> &[GateActivity] {
        &self.gates
    }

    /// The cost of each part of one kind, the costliest first.
    pub fn ranking(&self, part: Part) -> Vec<PartCost> {
        let netlist = self.cpu.netlist();
        let mut costs: BTreeMap<usize, PartCost> = BTreeMap::new();
        let mut entry = |key: usize, name: &str, add: &dyn Fn(&mut PartCost)| {
            add(costs
                .entry(key)
                .or_insert_with(|| PartCost { name: name.to_owned(), ..PartCost::default() }));
        };
        for work in &self.gates {
            let (gate, toggles) = (&netlist.gates()[work.gate], work.toggles());
            let unit = netlist.unit_path(gate.unit);
            match part {
                Part::Subunit => {
                    entry(gate.unit.0 as usize, unit, &|cost| cost.add(work, toggles, 1.0))
                }
                Part::Gate => entry(work.gate, &work.gate.to_string(), &|cost| {
                    cost.text = format!("{unit}: {}", describe(netlist, gate));
                    cost.add(work, toggles, 1.0);
                }),
                Part::Net => {
                    for (&line, &own) in gate.targets().iter().zip(&work.toggles_by_target) {
                        let evenly = 1.0 / gate.targets().len() as f64;
                        let share = if toggles > 0 { own as f64 / toggles as f64 } else { evenly };
                        entry(line.index(), name_of(netlist, line), &|cost| {
                            cost.add(work, own, share)
                        });
                    }
                }
            }
        }
        let mut costs: Vec<PartCost> = costs.into_values().collect();
        costs.sort_by(|a, b| b.total_joules.total_cmp(&a.total_joules));
        costs
    }

    /// A row for each gate, as `run --activity` writes it.
    pub fn table(&self) -> Table {
        let (netlist, works) = (self.cpu.netlist(), || self.gates.iter());
        let gates = || works().map(|work| &netlist.gates()[work.gate]);
        Table::default()
            .counts("gate", works().map(|work| work.gate as u64))
            .texts("unit", gates().map(|gate| netlist.unit_path(gate.unit).to_owned()))
            .texts("kind", gates().map(|gate| gate.name().to_owned()))
            .texts("targets", gates().map(|gate| targets(netlist, gate)))
            .texts("controls", gates().map(|gate| controls(netlist, gate)))
            .counts("enabled_cycles", works().map(|work| work.enabled_cycles))
            .counts("toggles", works().map(GateActivity::toggles))
            .figures("landauer_bits", works().map(|work| work.landauer_bits))
            .figures("joules", works().map(|work| work.joules))
            .counts("version", works().map(|_| FORMAT_VERSION))
    }
}

fn describe(netlist: &Netlist, gate: &Gate) -> String {
    let condition = if gate.controls.is_empty() { "" } else { " if " };
    format!("{} {}{condition}{}", gate.name(), targets(netlist, gate), controls(netlist, gate))
}

fn name_of(netlist: &Netlist, line: Line) -> &str {
    &netlist.lines()[line.index()].name
}

fn targets(netlist: &Netlist, gate: &Gate) -> String {
    Vec::from_iter(gate.targets().iter().map(|&line| name_of(netlist, line))).join(" ")
}

fn controls(netlist: &Netlist, gate: &Gate) -> String {
    let word = |control: &Control| {
        format!("{}{}", if control.positive { "" } else { "!" }, name_of(netlist, control.line))
    };
    Vec::from_iter(gate.controls.iter().map(word)).join(" ")
}
