//! What a program can see of a machine: word size, registers, groups and encoding.

use crate::{Encoding, Group, Op, Program};

/// Two's-complement arithmetic at one word size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    bits: u32,
    mask: u64,
}

impl Word {
    pub(crate) fn new(bits: u32) -> Self {
        Self { bits, mask: u64::MAX >> (64 - bits) }
    }

    /// The word size.
    #[inline]
    pub fn bits(self) -> u32 {
        self.bits
    }

    /// The largest unsigned word.
    #[inline]
    pub fn mask(self) -> u64 {
        self.mask
    }

    /// `value` modulo 2^bits.
    #[inline]
    pub fn wrap(self, value: u64) -> u64 {
        value & self.mask
    }

    /// A word read as signed.
    #[inline]
    pub fn signed(self, value: u64) -> i64 {
        let spare = 64 - self.bits;
        (value << spare) as i64 >> spare
    }

    /// The word for `value`, if it fits as a signed or as an unsigned number.
    pub fn fit(self, value: i128) -> Option<u64> {
        let range = -(1i128 << (self.bits - 1))..=i128::from(self.mask);
        range.contains(&value).then(|| self.wrap(value as u64))
    }
}

/// A machine's instruction set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Architecture {
    word: Word,
    registers: usize,
    groups: Vec<Group>,
    encoding: Encoding,
}

/// Why a machine cannot exist.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ArchitectureError {
    /// The word size is out of range.
    #[error("`word` must be from 8 to 64 bits, not {0}")]
    Word(u32),
    /// The register count is out of range.
    #[error("`registers` must be from 2 to {most}, not {0}", most = Architecture::MAX_REGISTERS)]
    Registers(usize),
    /// No group was chosen.
    #[error("`groups` must name at least one of Bob, Pisa and WordRam")]
    NoGroups,
    /// The 16-bit encoding has no room for the machine.
    #[error("the Bob16 `encoding` holds only the Bob group and at most 16 registers")]
    Encoding,
}

impl Architecture {
    /// The most registers that a machine can have.
    pub(crate) const MAX_REGISTERS: usize = 256;

    /// Checks and combines the choices.
    pub fn new(
        word_bits: u32,
        registers: usize,
        groups: &[Group],
        encoding: Encoding,
    ) -> Result<Self, ArchitectureError> {
        let beyond_bob = registers > 16 || groups.iter().any(|&group| group != Group::Bob);
        if !(8..=64).contains(&word_bits) {
            Err(ArchitectureError::Word(word_bits))
        } else if !(2..=Self::MAX_REGISTERS).contains(&registers) {
            Err(ArchitectureError::Registers(registers))
        } else if groups.is_empty() {
            Err(ArchitectureError::NoGroups)
        } else if encoding == Encoding::Bob16 && beyond_bob {
            Err(ArchitectureError::Encoding)
        } else {
            Ok(Self { word: Word::new(word_bits), registers, groups: groups.to_vec(), encoding })
        }
    }

    /// 16 registers of 16 bits, the Bob group and its 16-bit encoding.
    pub fn bob16() -> Self {
        let groups = vec![Group::Bob];
        Self { word: Word::new(16), registers: 16, groups, encoding: Encoding::Bob16 }
    }

    /// 32 registers of 32 bits and every group.
    pub fn bob32() -> Self {
        let groups = vec![Group::Bob, Group::Pisa, Group::WordRam];
        Self { word: Word::new(32), registers: 32, groups, encoding: Encoding::Wide }
    }

    /// The same machine at another word size.
    pub fn with_word(&self, bits: u32) -> Result<Self, ArchitectureError> {
        Self::new(bits, self.registers, &self.groups, self.encoding)
    }

    /// The word size and its arithmetic.
    pub fn word(&self) -> Word {
        self.word
    }

    /// The number of registers.
    pub fn registers(&self) -> usize {
        self.registers
    }

    /// The instruction groups.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The instruction encoding.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The most cells that a program for this machine can have.
    pub fn capacity(&self) -> usize {
        1 << self.word.bits.min(Program::MAX_CELLS.ilog2())
    }

    /// Whether the machine has this operation.
    pub fn has(&self, op: Op) -> bool {
        self.groups.contains(&op.row().group)
    }

    /// The machine's operations, in table order.
    pub fn ops(&self) -> impl Iterator<Item = Op> + Clone + '_ {
        Op::all().filter(|&op| self.has(op))
    }
}
