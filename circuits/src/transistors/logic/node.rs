//! A node of the logic graph.

use super::Signal;

/// Operands come before the node that reads them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    False,
    /// What enters on the line with this number.
    Input(usize),
    And(Signal, Signal),
    /// Neither operand is inverted.
    Xor(Signal, Signal),
    /// Neither `select` nor `zero` is inverted.
    Mux {
        select: Signal,
        one: Signal,
        zero: Signal,
    },
}

impl Node {
    pub fn line(self) -> Option<usize> {
        if let Self::Input(line) = self { Some(line) } else { None }
    }

    pub fn operands(self) -> impl Iterator<Item = Signal> {
        let (operands, count) = match self {
            Self::False | Self::Input(_) => ([Signal::ZERO; 3], 0),
            Self::And(a, b) | Self::Xor(a, b) => ([a, b, b], 2),
            Self::Mux { select, one, zero } => ([select, one, zero], 3),
        };
        operands.into_iter().take(count)
    }
}
