//! Where the ports meet the packed lines of the gate engine.

use adiabat_circuits::Line;
use adiabat_circuits::packed::{Port, Words};
use adiabat_traces::Slot;

use crate::Cpu;
use crate::cpu::control::Signal;

/// The lines of an instruction slot, which may be more than one port holds.
#[derive(Clone, Debug)]
pub(super) struct SlotTap([Port; 2]);

impl SlotTap {
    #[inline]
    pub fn xor(&self, words: &mut Words, word: u128) {
        words.xor(&self.0[0], word as u64);
        words.xor(&self.0[1], (word >> 64) as u64);
    }
}

/// Every line that a port reads or changes.
#[derive(Clone, Debug)]
pub(super) struct Taps {
    pub head_pc: Port,
    pub head_backward: Port,
    pub tail_pc: Port,
    pub halted: Port,
    pub fetched: SlotTap,
    pub departing: SlotTap,
    pub read_control: Port,
    pub execute_control: Port,
    pub a: Port,
    pub b: Port,
    /// Bits of a control word; 0 where the machine has no such signal.
    pub masks: Masks,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Masks {
    pub twice: u64,
    pub second: u64,
    pub backward: u64,
    pub exchange: u64,
    pub read: u64,
    pub show: u64,
    pub emit: u64,
}

impl Taps {
    pub fn new(cpu: &Cpu) -> Self {
        let (wires, port) = (&cpu.wires, |lines: &[Line]| cpu.forward.port(lines));
        let slot = |lines: &[Line]| {
            let (low, high) = lines.split_at(lines.len().min(64));
            SlotTap([port(low), port(high)])
        };
        let mask = |signal: Signal| {
            wires.execute.signals().position(|(known, _)| known == signal).map_or(0, |bit| 1 << bit)
        };
        Self {
            head_pc: port(&wires.head.pc),
            head_backward: port(&[wires.head.backward]),
            tail_pc: port(&wires.tail.pc),
            halted: port(&[wires.halted]),
            fetched: slot(&wires.fetched),
            departing: slot(&wires.write.word),
            read_control: port(&wires.read.control),
            execute_control: port(&wires.execute.control),
            a: port(&wires.operands[0]),
            b: port(&wires.operands[1]),
            masks: Masks {
                twice: mask(Signal::Twice),
                second: mask(Signal::Second),
                backward: mask(Signal::Backward),
                exchange: mask(Signal::Exchange),
                read: mask(Signal::Read),
                show: mask(Signal::Show),
                emit: mask(Signal::Emit),
            },
        }
    }

    /// The trace's record of a fetch from the head's PC.
    #[inline]
    pub fn fetching(&self, words: &Words) -> Slot {
        let phase = words.read(&self.read_control) & (self.masks.twice | self.masks.second);
        let backward = words.read(&self.head_backward) == 1;
        Slot::new(words.read(&self.head_pc) as u32, phase == self.masks.twice, backward)
    }
}
