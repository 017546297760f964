//! From routines over unlimited registers to a program for the machine.
//!
//! Every register is zero before its first use and after its last. That is what lets two of them
//! share a machine register or a frame slot, and lets a routine assume that its own start at zero.

mod allocate;
mod expand;
mod link;
mod peephole;

use std::rc::Rc;

use adiabat_isa::Op;

pub use allocate::Home;
pub use link::link;

use super::scopes::Named;
use super::syntax::Span;

/// The fewest registers that a machine can have.
pub const MIN_REGISTERS: usize = 12;

/// A register. Those below [`Reg::FIRST_FREE`] are the machine's own and have fixed jobs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(pub u32);

impl Reg {
    pub const ZERO: Self = Self(0);
    /// The address of the running routine's frame.
    pub const FRAME: Self = Self(1);
    /// The address of the current log.
    pub const LOG: Self = Self(2);
    /// Tells apart the paths where they fork or join, and is zero elsewhere.
    pub const FLAG: Self = Self(3);
    /// Hold operands that live in the frame, for one instruction.
    const SCRATCH: [Self; 3] = [Self(4), Self(5), Self(6)];
    pub const FIRST_FREE: u32 = 7;

    pub fn is_fixed(self) -> bool {
        self.0 < Self::FIRST_FREE
    }
}

/// An instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    pub op: Op,
    pub registers: [Reg; 3],
    pub number: u64,
}

impl Operation {
    pub fn new(op: Op, named: &[Reg], number: u64) -> Self {
        let registers = std::array::from_fn(|at| named.get(at).copied().unwrap_or_default());
        Self { op, registers, number }
    }

    pub fn named(&self) -> &[Reg] {
        &self.registers[..self.op.register_count()]
    }

    /// Numbers are kept modulo 2^64 until they are linked.
    pub fn inverse(self) -> Option<Self> {
        let number = if self.op == Op::Addi { self.number.wrapping_neg() } else { self.number };
        Some(Self { op: self.op.row().inverse?, number, ..self })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Do(Operation),
    /// One of two branches, with the same number, that name each other. If both have operands,
    /// they have the same ones.
    Branch(Operation),
    /// Lends the arguments to a routine. `in_expression`: [`Reg::FLAG`] may be in use.
    Call {
        routine: usize,
        arguments: Rc<[Reg]>,
        in_expression: bool,
    },
    /// Keeps a variable's register from others, at each end of its scope.
    Hold(Reg),
}

impl Step {
    fn registers(&self) -> &[Reg] {
        match self {
            Self::Do(operation) | Self::Branch(operation) => operation.named(),
            Self::Call { arguments, .. } => arguments,
            Self::Hold(register) => std::slice::from_ref(register),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Line {
    pub step: Step,
    pub span: Span,
    /// How many loops it lies in.
    pub loops: u8,
    /// How many checks it lies in. A check changes nothing, so it is left out of an inverse.
    pub checks: u8,
    /// What a fault here means.
    pub failure: Option<Rc<str>>,
    /// Present if it follows the start or the end of a statement.
    pub boundary: Option<Box<Boundary>>,
}

/// A point between statements, where every variable is at home.
#[derive(Clone, Debug, Default)]
pub struct Boundary {
    /// The innermost of [`Routine::names`] that is in scope.
    pub scope: Option<usize>,
    /// The later instructions that were folded into earlier ones, and so have already acted.
    pub ahead: Vec<Operation>,
}

/// One compiled form of a procedure. The first is main.
#[derive(Debug)]
pub struct Routine {
    pub name: String,
    /// The name, with what sets this form apart.
    pub label: String,
    pub span: Span,
    /// How many registers, from [`Reg::FIRST_FREE`], are its parameters.
    pub parameters: u32,
    /// The first register that it does not use.
    pub registers: u32,
    /// How many local stacks it can have open.
    pub stacks: u64,
    pub lines: Vec<Line>,
    /// Its variables, for the debugger.
    pub names: Vec<Named<Reg>>,
}
