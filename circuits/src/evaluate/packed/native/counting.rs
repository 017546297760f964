//! The toggle meters that are in use, kept in registers.

use iced_x86::MemoryOperand;
use iced_x86::Register::{self, R12, R13, R14, R15};

use super::instructions::low;
use super::{Generator, TOGGLES};
use crate::evaluate::native::assembler::{at, emit};

/// A unit's meters have neighbouring numbers, so each gets another of these.
const REGISTERS: [Register; 4] = [R12, R13, R14, R15];

/// For each register, the meter to which its count is yet to be added. Without one it holds 0.
pub(super) type Counters = [Option<usize>; REGISTERS.len()];

impl Generator<'_> {
    pub(super) fn start_counting(&mut self) {
        REGISTERS.iter().for_each(|&register| self.constant(register, 0));
    }

    /// The register that counts for `meter` from here on.
    pub(super) fn counter(&mut self, meter: usize) -> Register {
        let mut counters = self.counters;
        counters[meter % REGISTERS.len()] = Some(meter);
        self.restore_counters(counters);
        REGISTERS[meter % REGISTERS.len()]
    }

    /// Gives each register the meter that it has in `wanted`, as where two paths meet.
    pub(super) fn restore_counters(&mut self, wanted: Counters) {
        let had = std::mem::replace(&mut self.counters, wanted);
        for ((had, wanted), register) in had.into_iter().zip(wanted).zip(REGISTERS.map(low)) {
            if let Some(meter) = had.filter(|_| had != wanted) {
                let total = at(TOGGLES, meter * size_of::<u32>());
                emit!(self.assembler, Add_rm32_r32, total, register);
                emit!(self.assembler, Xor_r32_rm32, register, register);
            }
        }
    }

    /// Adds 1 or 2 toggles for each bit of `bits`, which is then lost.
    pub(super) fn count_ones(&mut self, meter: usize, bits: Register, each: u32) {
        let counter = self.counter(meter);
        emit!(self.assembler, Popcnt_r64_rm64, bits, bits);
        let sum = MemoryOperand::with_base_index_scale(counter, bits, each);
        emit!(self.assembler, Lea_r64_m, counter, sum);
    }
}
