//! What the evaluators count: toggles by unit and gate kind, and erasing gates by unit and cost.

use crate::{Gate, GateKind, Netlist};

/// Counts the toggles of one kind of gate in one top-level unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ToggleMeter {
    /// The first part of the gates' unit path.
    pub unit: String,
    /// The gates' kind.
    pub kind: GateKind,
}

/// Counts how often the erasing gates of one cost in one top-level unit are clocked.
#[derive(Clone, Debug, PartialEq)]
pub struct ErasureMeter {
    /// The first part of the gates' unit path.
    pub unit: String,
    /// lg(|X|/|Y|) of each gate.
    pub bits: f64,
}

/// The meters of a netlist. Counts are integers, so every evaluator gives the same energy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Meters {
    toggles: Vec<ToggleMeter>,
    erasures: Vec<ErasureMeter>,
    by_gate: Vec<(Option<usize>, Option<usize>)>,
}

/// One count for each meter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Lines changed, by toggle meter.
    pub toggles: Vec<u32>,
    /// Gates clocked, by erasure meter.
    pub erasures: Vec<u32>,
}

impl Meters {
    /// The meters that the gates of `netlist` need, in order of first use.
    pub fn new(netlist: &Netlist) -> Self {
        let mut meters = Self::default();
        for gate in netlist.gates() {
            let path = netlist.unit_path(gate.unit);
            let unit = path.split_once('.').map_or(path, |(top, _)| top);
            let entry = (meters.toggle_meter(unit, gate), meters.erasure_meter(unit, gate));
            meters.by_gate.push(entry);
        }
        meters
    }

    /// The toggle meters.
    pub fn toggles(&self) -> &[ToggleMeter] {
        &self.toggles
    }

    /// The erasure meters.
    pub fn erasures(&self) -> &[ErasureMeter] {
        &self.erasures
    }

    /// The toggle meter of the gate at `gate`; a gate that only checks has none.
    pub fn toggle_meter_of(&self, gate: usize) -> Option<usize> {
        self.by_gate[gate].0
    }

    /// The erasure meter of the gate at `gate`; a reversible gate has none.
    pub fn erasure_meter_of(&self, gate: usize) -> Option<usize> {
        self.by_gate[gate].1
    }

    /// A tally with every count at zero.
    pub fn tally(&self) -> Tally {
        Tally { toggles: vec![0; self.toggles.len()], erasures: vec![0; self.erasures.len()] }
    }

    /// The bits that the counted gates erased.
    pub fn landauer_bits(&self, tally: &Tally) -> f64 {
        let costs = self.erasures.iter().zip(&tally.erasures);
        costs.fold(0.0, |sum, (meter, &count)| sum + meter.bits * f64::from(count))
    }

    fn toggle_meter(&mut self, unit: &str, gate: &Gate) -> Option<usize> {
        if gate.table().is_some_and(|table| table.changes_nothing()) {
            return None;
        }
        let meter = ToggleMeter { unit: unit.to_owned(), kind: gate.kind() };
        Some(position_or_push(&mut self.toggles, meter))
    }

    fn erasure_meter(&mut self, unit: &str, gate: &Gate) -> Option<usize> {
        let bits = gate.landauer_bits();
        let meter = || ErasureMeter { unit: unit.to_owned(), bits };
        (bits > 0.0).then(|| position_or_push(&mut self.erasures, meter()))
    }
}

fn position_or_push<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|known| *known == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

impl Tally {
    /// Sets every count to zero.
    pub fn clear(&mut self) {
        self.toggles.fill(0);
        self.erasures.fill(0);
    }
}
