//! Looking into a [`Processor`] between cycles, and changing it.

use adiabat_circuits::packed::Words;
use adiabat_circuits::{Line, Lines, Tally};
use adiabat_isa::{Devices, Op, Program, State};
use adiabat_traces::{Slot, Totals};

use super::{Exchange, Processor, Simulation, Step, lanes};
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

    /// The counts of the cycle that was just run or undone.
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
    ///
    /// # Panics
    /// If there are more, or the netlist has no such line.
    pub fn read(&self, lines: &[Line]) -> u64 {
        self.words.read(&self.cpu.forward.port(lines))
    }

    /// Sets up to 64 lines of the netlist.
    ///
    /// # Panics
    /// If there are more, or the netlist has no such line.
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

    /// Every register's value, wherever in the pipeline it is.
    pub fn registers(&self) -> Vec<u64> {
        let mut holders: Vec<&[Line]> = self.cpu.wires.registers.iter().map(|r| &r[..]).collect();
        for (register, latch) in self.latched().into_iter().rev() {
            holders.get_mut(register).into_iter().for_each(|holder| *holder = latch);
        }
        holders.into_iter().map(|lines| self.read(lines)).collect()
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
            registers: self.registers(),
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

    /// What the next cycle will fetch. Only its gates can tell, so they run on a copy of the lines.
    #[doc(hidden)]
    pub fn next_fetch(&self) -> Slot {
        let mut words = self.unfetched();
        let ran = self.cpu.forward.evaluate(&mut words, &mut self.cpu.meters().tally()).is_ok();
        let has_word = self.store.word(words.read(&self.taps.head_pc)) != 0;
        match ran && has_word && words.read(&self.taps.halted) == 0 && self.ending().is_none() {
            true => self.taps.fetching(&words),
            false => Slot::EMPTY,
        }
    }

    /// A copy of the lines as the next cycle's first gate will find them.
    fn unfetched(&self) -> Words {
        let mut words = self.words.clone();
        if self.cycle >= self.slots.len() as u64 {
            let word = self.store.word(words.read(&self.taps.tail_pc));
            self.taps.departing.xor(&mut words, word);
        }
        words
    }

    /// Shows `observe` the next cycle's clocked gates, as [`Processor::step_gate_by_gate`] does,
    /// but changes nothing. It stops at a gate that would fault.
    pub(crate) fn preview(&self, mut observe: impl FnMut(usize, u16)) {
        let mut lines = self.cpu.forward.unpack(&self.unfetched());
        for (at, gate) in self.cpu.netlist().gates().iter().enumerate() {
            let Some(changed) = lines.apply(gate) else { return };
            if changed != 0 {
                observe(at, changed);
            }
        }
    }

    /// Runs up to `cycle` as fast as it can, and gives up stepping back.
    pub(crate) fn hurry_to(&mut self, cycle: u64) {
        /// Below this many cycles, preparing the lanes costs more than they save.
        const LANES_PAY_FROM: u64 = 10_000;
        self.keepsakes = None;
        if self.cycle == 0 && cycle >= LANES_PAY_FROM {
            let mut simulation = Simulation::new(self.cpu, self.program).max_cycles(cycle);
            let ran = lanes::run(&mut simulation, self, &mut Totals::default(), &mut ());
            ran.expect("only a sink can fail");
        }
        while self.cycle < cycle && self.step() == Step::Ran {}
    }

    /// The lines that hold a register now: a latch of Execute or of Read, or else its own.
    fn holder(&self, register: usize) -> &'a [Line] {
        let latch = self.latched().into_iter().find(|&(held, _)| held == register);
        latch.map_or(&self.cpu.wires.registers[register], |(_, latch)| latch)
    }

    /// The latches that stand for a register, with its number. The first for each has its value.
    fn latched(&self) -> Vec<(usize, &'a [Line])> {
        let (wires, mut latched) = (&self.cpu.wires, Vec::new());
        for (stage, latches) in [(&wires.execute, &wires.operands), (&wires.read, &wires.transit)] {
            for (operand, latch) in latches.iter().enumerate() {
                if stage.line(Signal::Holds(operand)).is_some_and(|l| self.read(&[l]) == 1) {
                    latched.push((self.read(stage.register(operand)) as usize, &latch[..]));
                }
            }
        }
        latched
    }
}
