//! One gate: its controls, what it does, and the unit that it belongs to.

use std::ops::Not;
use std::sync::Arc;

use crate::Table;

/// A line of a netlist, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line(pub u32);

impl Line {
    /// The position, for indexing.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// A control that holds when this line is 1.
    pub fn high(self) -> Control {
        self.is(true)
    }

    /// A control that holds when this line is 0.
    pub fn low(self) -> Control {
        self.is(false)
    }

    /// A control that holds when this line has `value`.
    pub fn is(self, value: bool) -> Control {
        Control { line: self, positive: value }
    }
}

/// A condition on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Control {
    /// The line that is read.
    pub line: Line,
    /// The value at which the control holds.
    pub positive: bool,
}

impl Not for Control {
    type Output = Self;

    fn not(self) -> Self {
        self.line.is(!self.positive)
    }
}

/// A unit of a netlist, by position in [`Netlist::units`](crate::Netlist::units).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unit(pub u32);

/// What a gate does when all its controls hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// Inverts a line: NOT, CNOT or Toffoli.
    Flip(Line),
    /// Exchanges two lines: swap or Fredkin.
    Swap([Line; 2]),
    /// The square root of NOT.
    V(Line),
    /// The inverse of [`Action::V`].
    VDagger(Line),
    /// Applies a table. The controls are then the gate's clock enable.
    Table(Arc<Table>, Vec<Line>),
}

/// The classes of gate whose toggles are counted apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum GateKind {
    /// NOT, Toffoli and V gates with any number of controls.
    Toffoli,
    /// Swaps with any number of controls.
    Fredkin,
    /// Table gates, built-in or not.
    Table,
}

/// A gate. While one of its controls fails it does nothing and costs nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Gate {
    /// The conditions under which the gate acts.
    pub controls: Vec<Control>,
    /// What it does then.
    pub action: Action,
    /// The unit that it belongs to.
    pub unit: Unit,
}

impl Gate {
    /// The lines that the gate may change.
    pub fn targets(&self) -> &[Line] {
        match &self.action {
            Action::Flip(line) | Action::V(line) | Action::VDagger(line) => {
                std::slice::from_ref(line)
            }
            Action::Swap(lines) => lines,
            Action::Table(_, lines) => lines,
        }
    }

    /// Every line that the gate touches, controls first.
    pub fn lines(&self) -> impl Iterator<Item = Line> + '_ {
        self.controls.iter().map(|control| control.line).chain(self.targets().iter().copied())
    }

    /// The gate's class.
    pub fn kind(&self) -> GateKind {
        match self.action {
            Action::Flip(_) | Action::V(_) | Action::VDagger(_) => GateKind::Toffoli,
            Action::Swap(_) => GateKind::Fredkin,
            Action::Table(..) => GateKind::Table,
        }
    }

    /// The gate's table, if it is a table gate.
    pub fn table(&self) -> Option<&Arc<Table>> {
        match &self.action {
            Action::Table(table, _) => Some(table),
            _ => None,
        }
    }

    /// lg(|X|/|Y|) each time the gate is clocked. Flips, swaps and V permute their inputs.
    pub fn landauer_bits(&self) -> f64 {
        self.table().map_or(0.0, |table| table.landauer_bits())
    }

    /// The gate that undoes this one, or `None` if this one loses information.
    pub fn inverse(&self) -> Option<Self> {
        self.inverse_by(|table| table.inverse())
    }

    pub(crate) fn inverse_by(
        &self,
        invert: impl FnOnce(&Arc<Table>) -> Option<Arc<Table>>,
    ) -> Option<Self> {
        let action = match &self.action {
            Action::Flip(_) | Action::Swap(_) => self.action.clone(),
            Action::V(line) => Action::VDagger(*line),
            Action::VDagger(line) => Action::V(*line),
            Action::Table(table, lines) => Action::Table(invert(table)?, lines.clone()),
        };
        Some(Self { controls: self.controls.clone(), action, unit: self.unit })
    }

    /// The same gate on other lines.
    pub(crate) fn rewired(&self, map: impl Fn(Line) -> Line) -> Self {
        let action = match &self.action {
            Action::Flip(line) => Action::Flip(map(*line)),
            Action::Swap(lines) => Action::Swap(lines.map(&map)),
            Action::V(line) => Action::V(map(*line)),
            Action::VDagger(line) => Action::VDagger(map(*line)),
            Action::Table(table, lines) => {
                Action::Table(table.clone(), lines.iter().map(|&line| map(line)).collect())
            }
        };
        let controls = self.controls.iter().map(|c| map(c.line).is(c.positive)).collect();
        Self { controls, action, unit: self.unit }
    }
}
