//! One instruction, and the rules that make it legal on a machine.

use std::ops::RangeInclusive;

use crate::{Architecture, Encoding, Op, Operand};

/// An operation with its operands. Unused operands are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    /// The operation.
    pub op: Op,
    /// The registers, in the order written.
    pub registers: [u8; 3],
    /// The numeric operand, as a word of the machine (two's complement, no higher bit set).
    pub number: u64,
}

/// Why a machine cannot hold an instruction.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InstructionError {
    /// The machine lacks the operation's group.
    #[error("this machine lacks {}, which is in the {:?} group", .0.row().mnemonic, .0.row().group)]
    Lacking(Op),
    /// A register does not exist.
    #[error("register {register} is out of range: this machine has registers 0 to {last}")]
    Register {
        /// The register named.
        register: u8,
        /// The machine's last register.
        last: usize,
    },
    /// A register that changes is named twice.
    #[error("register {0} is both the destination and a source, which would lose information")]
    DestinationIsSource(u8),
    /// The numeric operand does not fit.
    #[error("operand {value} is out of range: it must be from {} to {}", .range.start(), .range.end())]
    Number {
        /// The operand.
        value: i128,
        /// What would fit.
        range: RangeInclusive<i128>,
    },
}

impl Instruction {
    /// An instruction that names up to three registers.
    pub fn new(op: Op, named: &[u8], number: u64) -> Self {
        let registers = std::array::from_fn(|at| named.get(at).copied().unwrap_or(0));
        Self { op, registers, number }
    }

    /// The registers that the instruction names.
    pub fn named_registers(&self) -> &[u8] {
        &self.registers[..self.op.register_count()]
    }
}

impl Architecture {
    /// The numbers that may be written for an operand of this role.
    pub fn range(&self, operand: Operand) -> RangeInclusive<i128> {
        let bits = i128::from(self.word().bits());
        match (operand, self.encoding()) {
            (Operand::Destination | Operand::Source, _) => 0..=self.registers() as i128 - 1,
            (Operand::Count, _) => 0..=bits - 1,
            (Operand::Bits, _) => 0..=bits,
            (Operand::Immediate, Encoding::Bob16) => 0..=255,
            (Operand::Offset, Encoding::Bob16) => -128..=127,
            (_, Encoding::Wide) => -(1 << (bits - 1))..=i128::from(self.word().mask()),
        }
    }

    /// Checks that the machine can hold and run `instruction`.
    pub fn check(&self, instruction: &Instruction) -> Result<(), InstructionError> {
        let (op, named) = (instruction.op, instruction.named_registers());
        if !self.has(op) {
            return Err(InstructionError::Lacking(op));
        }
        if let Some(&register) = named.iter().find(|&&r| usize::from(r) >= self.registers()) {
            return Err(InstructionError::Register { register, last: self.registers() - 1 });
        }
        if op.row().operands.first() == Some(&Operand::Destination)
            && named[1..].contains(&named[0])
        {
            return Err(InstructionError::DestinationIsSource(named[0]));
        }
        let Some(operand) = op.number() else { return Ok(()) };
        let value: i128 = match operand {
            Operand::Offset if instruction.number <= self.word().mask() => {
                self.word().signed(instruction.number).into()
            }
            _ => instruction.number.into(),
        };
        let range = self.range(operand);
        if range.contains(&value) { Ok(()) } else { Err(InstructionError::Number { value, range }) }
    }
}
