//! Looking into a [`Processor`] between cycles, and changing it.

use adiabat_circuits::{Line, Lines, Tally};
use adiabat_isa::{Devices, Op, Program, State};
use adiabat_traces::Slot;

use super::{Exchange, Processor};
use crate::Cpu;
use crate::cpu::control::Signal;

impl<'a> Processor<'a> {
    /// The CPU.
    pub fn cpu(&self) -> &'a Cpu {
        self.cpu
    }

    /// The program.
    pub fn program(&self) -> &'a Program {
        self.program
    }

    /// How many cycles have run, which is also the number of the next.
    pub fn cycle(&self) -> u64 {
        self.cycle
    }

    /// How many instructions have passed Execute; a halting one does not count.
    pub fn instructions(&self) -> u64 {
        self.instructions
    }

    /// What Fetch, Read, Execute and Write held in the last cycle, and so what Read, Execute,
    /// Write and Un-fetch will hold in the next.
    pub fn pipeline(&self) -> [Slot; 4] {
        self.slots
    }

    /// The counts of the cycle that was just run forward.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// The memory exchange of the cycle that was just run forward, if it had one.
    pub fn exchange(&self) -> Option<Exchange> {
        self.exchange
    }

    /// Memory, input and output.
    pub fn devices(&self) -> &Devices {
        &self.devices
    }

    /// Memory, input and output, to be changed.
    pub fn devices_mut(&mut self) -> &mut Devices {
        &mut self.devices
    }

    /// The value of every line of the netlist.
    pub fn lines(&self) -> Lines {
        self.cpu.forward.unpack(&self.words)
    }

    /// The number on up to 64 lines of the netlist, least significant first.
    pub fn read(&self, lines: &[Line]) -> u64 {
        self.words.read(&self.cpu.forward.port(lines))
    }

    /// Sets up to 64 lines of the netlist.
    pub fn write(&mut self, lines: &[Line], value: u64) {
        self.words.write(&self.cpu.forward.port(lines), value);
    }

    /// A register's value, wherever in the pipeline it is.
    ///
    /// # Panics
    /// If the machine has no such register.
    pub fn register(&self, register: usize) -> u64 {
        self.read(self.holder(register))
    }

    /// Changes a register, wherever in the pipeline it is.
    ///
    /// Changing a branch's operand between its two fetches sends the tail the wrong way, which
    /// ends in a fault.
    ///
    /// # Panics
    /// If the machine has no such register.
    pub fn set_register(&mut self, register: usize, value: u64) {
        self.write(self.holder(register), value);
    }

    /// The state that a program sees: after the last instruction that passed Execute.
    pub fn state(&self) -> State {
        let (head, word) = (&self.cpu.wires.head, self.cpu.architecture().word());
        let mut state = State {
            registers: (0..self.cpu.wires.registers.len()).map(|at| self.register(at)).collect(),
            pc: self.read(&head.pc),
            br: self.read(&head.br),
            backward: self.read(&[head.backward]) == 1,
        };
        // The head is already past the instruction in Read, and has taken it if it is a jump.
        let next = self.slots[1];
        if let Some(address) = next.address().filter(|_| !next.is_second_fetch()) {
            (state.pc, state.backward) = (address.into(), next.is_backward());
            let found = self.program.instruction(state.pc);
            if let Some(jump) = found.filter(|found| matches!(found.op, Op::Bra | Op::Rbra)) {
                let sum = if jump.op == Op::Rbra { state.br.wrapping_neg() } else { state.br };
                let offset = if state.backward { jump.number.wrapping_neg() } else { jump.number };
                state.br = word.wrap(sum.wrapping_sub(offset));
            }
        }
        state
    }

    /// The lines that hold a register now: a latch of Execute or of Read, or else its own.
    fn holder(&self, register: usize) -> &'a [Line] {
        let wires = &self.cpu.wires;
        for (stage, latches) in [(&wires.execute, &wires.operands), (&wires.read, &wires.transit)] {
            for (operand, latch) in latches.iter().enumerate() {
                let holds =
                    stage.line(Signal::Holds(operand)).is_some_and(|l| self.read(&[l]) == 1);
                if holds && self.read(stage.register(operand)) == register as u64 {
                    return latch;
                }
            }
        }
        &wires.registers[register]
    }
}
