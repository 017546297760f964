//! What gates mean in terms of AND and XOR, for any kind of bit.
//!
//! One definition serves four-valued simulation, SAT proofs, and the Verilog and BLIF writers.
//! A line holds a place on the cycle 0, V0, 1, V1 as two bits: its value and a half step.

pub(crate) mod cells;
pub(crate) mod graph;
pub(crate) mod program;
pub(crate) mod schedule;

use std::collections::HashMap;
use std::ops::{BitXor, Not};

use crate::{Action, Control, Gate, Line, Netlist, Table};

/// A way to combine bits, be they values or wires.
pub(crate) trait Logic {
    type Bit: Copy + Eq + Not<Output = Self::Bit>;
    const ZERO: Self::Bit;

    fn all(&mut self, bits: &[Self::Bit]) -> Self::Bit;

    fn xor(&mut self, a: Self::Bit, b: Self::Bit) -> Self::Bit;

    fn constant(value: bool) -> Self::Bit {
        if value { !Self::ZERO } else { Self::ZERO }
    }

    fn any(&mut self, bits: &[Self::Bit]) -> Self::Bit {
        let inverted: Vec<Self::Bit> = bits.iter().map(|&bit| !bit).collect();
        !self.all(&inverted)
    }

    fn select(&mut self, choice: Self::Bit, then: Self::Bit, otherwise: Self::Bit) -> Self::Bit {
        if choice == !Self::ZERO || then == otherwise {
            return then;
        }
        for (choice, this, other) in [(choice, then, otherwise), (!choice, otherwise, then)] {
            if other == Self::ZERO {
                return self.all(&[choice, this]);
            } else if other == !Self::ZERO {
                return !self.all(&[choice, !this]);
            }
        }
        self.choose(choice, then, otherwise)
    }

    /// [`Logic::select`] between two bits that differ and are not constant.
    fn choose(&mut self, choice: Self::Bit, then: Self::Bit, otherwise: Self::Bit) -> Self::Bit {
        let difference = self.xor(then, otherwise);
        let change = self.all(&[choice, difference]);
        self.xor(otherwise, change)
    }
}

/// Plain values, 64 vectors at a time.
pub(crate) struct Words;

impl Logic for Words {
    type Bit = u64;
    const ZERO: u64 = 0;

    fn all(&mut self, bits: &[u64]) -> u64 {
        bits.iter().fold(u64::MAX, |all, bit| all & bit)
    }

    fn xor(&mut self, a: u64, b: u64) -> u64 {
        a ^ b
    }
}

/// A node of a circuit of wires, or its negation. Node 0 is the constant 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Wire(u32);

impl Wire {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn new(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.node() == 0).then_some(self.is_negated())
    }

    /// The node itself, not negated.
    pub fn plain(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }
}

impl BitXor<bool> for Wire {
    type Output = Self;

    fn bitxor(self, negate: bool) -> Self {
        self.negated_if(negate)
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// What went wrong, each as a bit. The lines mean nothing where either is set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trouble<B> {
    /// A gate met an input outside its domain.
    pub outside_domain: B,
    /// A gate depended on, or the circuit put out, a value halfway between 0 and 1.
    pub inexact: B,
}

/// What one gate did, each as a bit.
pub(crate) struct Effect<B> {
    pub enable: B,
    /// For each target, whether it changed.
    pub changes: Vec<B>,
    pub outside_domain: B,
}

/// The lines of a netlist at some point between its gates.
pub(crate) struct Signals<L: Logic> {
    pub values: Vec<L::Bit>,
    pub halves: Vec<L::Bit>,
}

impl<L: Logic> Signals<L> {
    pub fn new(values: Vec<L::Bit>) -> Self {
        Self { halves: vec![L::ZERO; values.len()], values }
    }

    /// The constants of `netlist`, and what `free` gives for each other line.
    pub fn entering(netlist: &Netlist, mut free: impl FnMut(Line) -> L::Bit) -> Self {
        let lines = netlist.all_lines().zip(netlist.lines());
        Self::new(
            lines
                .map(|(line, info)| info.constant.map_or_else(|| free(line), L::constant))
                .collect(),
        )
    }

    /// Applies every gate.
    pub fn run(&mut self, logic: &mut L, netlist: &Netlist) -> Trouble<L::Bit> {
        let mut all = Trouble { outside_domain: L::ZERO, inexact: L::ZERO };
        // Only the first trouble counts, since the lines mean nothing after it.
        let mut add = |logic: &mut L, new: Trouble<L::Bit>| {
            if new.inexact != L::ZERO {
                let first = logic.all(&[new.inexact, !all.outside_domain]);
                all.inexact = logic.any(&[all.inexact, first]);
            }
            if new.outside_domain != L::ZERO {
                let first = logic.all(&[new.outside_domain, !all.inexact]);
                all.outside_domain = logic.any(&[all.outside_domain, first]);
            }
        };
        for gate in netlist.gates() {
            let trouble = self.apply(logic, gate);
            add(logic, trouble);
        }
        let inexact = logic.any(&self.halves);
        add(logic, Trouble { outside_domain: L::ZERO, inexact });
        all
    }

    pub fn apply(&mut self, logic: &mut L, gate: &Gate) -> Trouble<L::Bit> {
        let mut trouble = Trouble { outside_domain: L::ZERO, inexact: self.undecided(logic, gate) };
        let controls: Vec<L::Bit> = gate.controls.iter().map(|&c| self.holds(c)).collect();
        let enable = logic.all(&controls);
        match &gate.action {
            Action::Flip(line) => {
                self.values[line.index()] = logic.xor(self.values[line.index()], enable);
            }
            Action::Swap([a, b]) => {
                for bits in [&mut self.values, &mut self.halves] {
                    let difference = logic.xor(bits[a.index()], bits[b.index()]);
                    let change = logic.all(&[enable, difference]);
                    for line in [a, b] {
                        bits[line.index()] = logic.xor(bits[line.index()], change);
                    }
                }
            }
            Action::V(line) | Action::VDagger(line) => {
                let half = self.halves[line.index()];
                let wraps = if matches!(gate.action, Action::V(_)) { half } else { !half };
                let carry = logic.all(&[enable, wraps]);
                self.values[line.index()] = logic.xor(self.values[line.index()], carry);
                self.halves[line.index()] = logic.xor(half, enable);
            }
            Action::Table(table, lines) => {
                trouble.outside_domain = self.look_up(logic, enable, table, lines);
            }
        }
        trouble
    }

    /// Applies a gate other than a V gate.
    pub fn effect(&mut self, logic: &mut L, gate: &Gate) -> Effect<L::Bit> {
        let controls: Vec<L::Bit> = gate.controls.iter().map(|&c| self.holds(c)).collect();
        let mut changes: Vec<L::Bit> =
            gate.targets().iter().map(|it| self.values[it.index()]).collect();
        let (enable, outside_domain) =
            (logic.all(&controls), self.apply(logic, gate).outside_domain);
        if let (Action::Swap(_), &[a, b]) = (&gate.action, &changes[..]) {
            let difference = logic.xor(a, b);
            changes.fill(logic.all(&[enable, difference]));
        } else if let Action::Flip(_) = gate.action {
            changes.fill(enable);
        } else {
            for (change, line) in changes.iter_mut().zip(gate.targets()) {
                *change = logic.xor(*change, self.values[line.index()]);
            }
        }
        Effect { enable, changes, outside_domain }
    }

    fn holds(&self, control: Control) -> L::Bit {
        let value = self.values[control.line.index()];
        if control.positive { value } else { !value }
    }

    /// Whether the gate reads a half step while none of its controls plainly fails.
    fn undecided(&self, logic: &mut L, gate: &Gate) -> L::Bit {
        let count = if gate.table().is_some() { usize::MAX } else { gate.controls.len() };
        let read = gate.lines().take(count).map(|line| self.halves[line.index()]);
        let halves: Vec<L::Bit> = read.filter(|&half| half != L::ZERO).collect();
        if halves.is_empty() {
            return L::ZERO;
        }
        let mut conditions = vec![logic.any(&halves)];
        for &control in &gate.controls {
            conditions.push(logic.any(&[self.holds(control), self.halves[control.line.index()]]));
        }
        logic.all(&conditions)
    }

    /// Applies a table, and gives whether its input was outside its domain.
    fn look_up(&mut self, logic: &mut L, enable: L::Bit, table: &Table, lines: &[Line]) -> L::Bit {
        let inputs: Vec<L::Bit> = lines.iter().map(|line| self.values[line.index()]).collect();
        let mut known = HashMap::new();
        if enable == !L::ZERO || !table.changes_nothing() {
            for (bit, line) in lines.iter().enumerate() {
                let rows = table.rows().iter().map(|row| row.map(|output| output >> bit & 1 == 1));
                let output = expand(logic, &rows.collect::<Vec<_>>(), &inputs, &mut known);
                self.values[line.index()] = logic.select(enable, output, inputs[bit]);
            }
        }
        let missing: Vec<Option<bool>> =
            table.rows().iter().map(|row| Some(row.is_none())).collect();
        let outside = expand(logic, &missing, &inputs, &mut known);
        logic.all(&[enable, outside])
    }
}

/// The Shannon expansion of one column of a table, in which `None` may take either value.
fn expand<L: Logic>(
    logic: &mut L,
    column: &[Option<bool>],
    inputs: &[L::Bit],
    known: &mut HashMap<Vec<Option<bool>>, L::Bit>,
) -> L::Bit {
    if let Some(value) = [false, true].into_iter().find(|&value| !column.contains(&Some(!value))) {
        return L::constant(value);
    }
    if let Some(&bit) = known.get(column) {
        return bit;
    }
    let (low, high) = column.split_at(column.len() / 2);
    let [low_bit, high_bit] = [low, high].map(|half| expand(logic, half, inputs, known));
    let bit = logic.select(inputs[low.len().ilog2() as usize], high_bit, low_bit);
    known.insert(column.to_vec(), bit);
    bit
}
