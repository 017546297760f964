//! Evaluating any netlist on one vector, V gates included.

use crate::logic::{Signals, Words};
use crate::{Action, Line, Lines, Netlist, Violation};

/// Why a netlist has no output for some input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undefined {
    /// The gate at this position met an input outside its domain.
    #[error("a gate met an input outside its domain")]
    OutsideDomain(usize),
    /// The gate at this position depends on V0 or V1, after which four values are not exact.
    #[error("a gate depends on a line that a V gate left halfway between 0 and 1")]
    HalfwayControl(usize),
    /// This line ends as V0 or V1.
    #[error("a V gate leaves an output halfway between 0 and 1")]
    HalfwayOutput(Line),
}

impl Netlist {
    /// Whether any gate is a V or its inverse.
    pub fn has_v_gates(&self) -> bool {
        self.gates().iter().any(|gate| matches!(gate.action, Action::V(_) | Action::VDagger(_)))
    }

    /// The output for `input`. V gates move a line round the cycle 0, V0, 1, V1.
    pub fn output(&self, input: &Lines) -> Result<Lines, Undefined> {
        if !self.has_v_gates() {
            let mut lines = input.clone();
            self.evaluate(&mut lines)
                .map_err(|Violation { gate }| Undefined::OutsideDomain(gate))?;
            return Ok(lines);
        }
        let mut signals = Signals::<Words>::new(input.iter().map(u64::from).collect());
        for (at, gate) in self.gates().iter().enumerate() {
            let trouble = signals.apply(&mut Words, gate);
            if trouble.inexact & 1 == 1 {
                return Err(Undefined::HalfwayControl(at));
            } else if trouble.outside_domain & 1 == 1 {
                return Err(Undefined::OutsideDomain(at));
            }
        }
        match self.all_lines().find(|line| signals.halves[line.index()] & 1 == 1) {
            Some(line) => Err(Undefined::HalfwayOutput(line)),
            None => Ok(signals.values.iter().map(|value| value & 1 == 1).collect()),
        }
    }
}
