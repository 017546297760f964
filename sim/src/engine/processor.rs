//! The `gate` engine: the netlist and its ports, one cycle after another.

use adiabat_circuits::packed::Words;
use adiabat_circuits::{Lines, Tally, Violation};
use adiabat_isa::{Devices, FaultKind, Ports, Program, State};
use adiabat_traces::{Batch, Slot};

use super::rewind::Keepsakes;
use super::store::Store;
use super::taps::Taps;
use super::{Cause, Exchange, Fault};
use crate::Cpu;
use crate::cpu::eraser::{DIRECTION_CHECK, PROMISE_CHECK};

/// What became of an attempt to run one cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// The cycle ran.
    Ran,
    /// The program had already ended and the pipeline had drained.
    Finished,
    /// The cycle could not be completed, and nothing was changed.
    Fault(Box<Fault>),
}

/// A CPU with a program in it, which can be stepped both ways and probed between cycles.
///
/// ```
/// use adiabat::{Cpu, Processor, Step};
/// use adiabat_isa::{Architecture, Cell, Instruction, Op, Program};
///
/// let cpu = Cpu::new(&Architecture::bob32())?;
/// let program = Program::new([Cell::Code(Instruction::new(Op::Addi, &[1], 42))]);
/// let mut processor = Processor::new(&cpu, &program, Vec::new());
/// while processor.step() == Step::Ran {}
/// assert_eq!((processor.cycle(), processor.state().registers[1]), (5, 42));
/// while processor.step_back().is_ok() {}
/// assert_eq!((processor.cycle(), processor.state().registers[1]), (0, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Processor<'a> {
    pub(super) cpu: &'a Cpu,
    pub(super) program: &'a Program,
    pub(super) store: Store,
    pub(super) taps: Taps,
    pub(super) words: Words,
    /// The lines as they were when the cycle began, for when it cannot be completed.
    pub(super) saved: Words,
    pub(super) devices: Devices,
    /// What the last four cycles fetched, the latest first. The netlist keeps no addresses.
    pub(super) slots: [Slot; Batch::HISTORY],
    pub(super) cycle: u64,
    pub(super) instructions: u64,
    pub(super) tally: Tally,
    pub(super) exchange: Option<Exchange>,
    /// `None` in a run that will never step back.
    pub(super) keepsakes: Option<Keepsakes>,
}

impl<'a> Processor<'a> {
    /// An empty pipeline at the entry of `program`, whose instructions must suit the CPU.
    pub fn new(cpu: &'a Cpu, program: &'a Program, input: Vec<u64>) -> Self {
        let machine = cpu.architecture();
        let mut lines = Lines::new(cpu.netlist());
        let start = State::at_entry(machine, program.entry);
        lines.write(&cpu.wires.head.pc, start.pc);
        lines.write(&cpu.wires.tail.pc, start.previous_pc(machine.word()));
        let words = cpu.forward.pack(&lines);
        Self {
            cpu,
            program,
            store: Store::new(machine, program),
            taps: Taps::new(cpu),
            saved: words.clone(),
            words,
            devices: Devices::new(machine, program, input),
            slots: Default::default(),
            cycle: 0,
            instructions: 0,
            tally: cpu.meters().tally(),
            exchange: None,
            keepsakes: Some(Keepsakes::default()),
        }
    }

    /// Runs one cycle.
    pub fn step(&mut self) -> Step {
        self.step_by(|this| {
            this.cpu.forward.evaluate(&mut this.words, &mut this.tally)?;
            if this.keepsakes.is_some() && this.tally.erasures.iter().any(|&count| count > 0) {
                // Only the plain loop can tell what each erasing gate was given.
                this.words.copy_from(&this.saved);
                this.unfetch();
                this.tally.clear();
                this.evaluate_plainly(|_, _| {})?;
            }
            Ok(())
        })
    }

    /// Runs one cycle through the plain gate-by-gate loop, which is far slower.
    ///
    /// `observe` is given each clocked gate's position, and which of its targets it changed
    /// (bit i for target i).
    #[doc(hidden)]
    pub fn step_gate_by_gate(&mut self, observe: impl FnMut(usize, u16)) -> Step {
        self.step_by(|this| this.evaluate_plainly(observe))
    }

    /// How the run has ended, if the pipeline has drained.
    pub(crate) fn ending(&self) -> Option<Step> {
        if self.cycle == 0 || self.slots != [Slot::EMPTY; Batch::HISTORY] {
            return None;
        }
        let state = self.state();
        if self.is_halted() || self.program.ends_at(state.pc, state.br) {
            return Some(Step::Finished);
        }
        let from = state.previous_pc(self.cpu.architecture().word());
        Some(self.fault(FaultKind::FetchOutsideCode(state.pc).into(), from))
    }

    pub(super) fn is_halted(&self) -> bool {
        self.words.read(&self.taps.halted) == 1
    }

    /// Whether the last cycle's Execute stage began an instruction other than the halting one.
    pub(super) fn executed_an_instruction(&self) -> bool {
        let [_, read, execute, _] = self.slots;
        let halts = read == Slot::EMPTY && self.is_halted();
        execute != Slot::EMPTY && !execute.is_second_fetch() && !halts
    }

    /// The Un-fetch port. Its fill pin keeps it off until the first instruction gets there.
    pub(super) fn unfetch(&mut self) {
        if self.cycle >= Batch::HISTORY as u64 {
            let word = self.store.word(self.words.read(&self.taps.tail_pc));
            self.taps.departing.xor(&mut self.words, word);
        }
    }

    /// The Fetch port. Gives whether there was a word.
    pub(super) fn fetch(&mut self) -> bool {
        let address = self.words.read(&self.taps.head_pc);
        let word = if self.is_halted() { 0 } else { self.store.word(address) };
        self.taps.fetched.xor(&mut self.words, word);
        word != 0
    }

    /// The memory and input ports, each of which undoes itself when time runs the other way.
    pub(super) fn load(&mut self, rewinding: bool) -> Result<(), FaultKind> {
        let (taps, words) = (&self.taps, &mut self.words);
        let control = words.read(&taps.execute_control);
        if control & taps.masks.exchange != 0 {
            let (address, stored) = (words.read(&taps.b), words.read(&taps.a));
            let loaded = self.devices.exchange(address, stored)?;
            words.write(&taps.a, loaded);
            self.exchange = Some(Exchange { address, stored, loaded });
        } else if control & taps.masks.read != 0 {
            let backward = control & taps.masks.backward != 0;
            words.xor(&taps.a, self.devices.read(backward != rewinding)?);
        }
        Ok(())
    }

    /// The output port. `EMIT` hands over its copy in exchange for blank tape.
    fn print(&mut self) {
        let (taps, words) = (&self.taps, &mut self.words);
        let control = words.read(&taps.execute_control);
        if control & (taps.masks.show | taps.masks.emit) == 0 {
            return;
        }
        let (mark, mut emitted) = (self.devices.console.mark(), 0);
        if control & taps.masks.emit != 0 {
            emitted = words.read(&taps.b);
            words.write(&taps.b, 0);
            self.devices.emit(emitted);
        } else {
            self.devices.show(words.read(&taps.a));
        }
        if let Some(keepsakes) = &mut self.keepsakes {
            keepsakes.tape.push((mark, emitted));
        }
    }

    fn step_by(&mut self, gates: impl FnOnce(&mut Self) -> Result<(), Violation>) -> Step {
        if let Some(ending) = self.ending() {
            return ending;
        }
        self.saved.copy_from(&self.words);
        self.tally.clear();
        self.exchange = None;
        self.unfetch();
        let verdict = match gates(self) {
            Ok(()) => self.load(false).map_err(Cause::from),
            Err(violation) => {
                self.words.copy_from(&self.saved);
                Err(self.explain(violation))
            }
        };
        if let Err(cause) = verdict {
            self.words.copy_from(&self.saved);
            self.tally.clear();
            self.forget_erased_from(self.cycle);
            return self.fault(cause, self.state().pc);
        }
        self.print();
        let slot = if self.fetch() { self.taps.fetching(&self.words) } else { Slot::EMPTY };
        self.slots = [slot, self.slots[0], self.slots[1], self.slots[2]];
        self.cycle += 1;
        self.instructions += u64::from(self.executed_an_instruction());
        Step::Ran
    }

    /// Two units refuse what a program may not do; any other gate has found faulty hardware.
    fn explain(&self, Violation { gate }: Violation) -> Cause {
        let (netlist, state) = (self.cpu.netlist(), self.state());
        let unit = netlist.unit_path(netlist.gates()[gate].unit);
        match (unit, self.program.instruction(state.pc)) {
            (DIRECTION_CHECK, Some(found)) => FaultKind::IrreversibleBackward(found.op).into(),
            (PROMISE_CHECK, Some(found)) => {
                let value = state.registers[usize::from(found.registers[0])];
                FaultKind::BrokenPromise { bits: found.number, value }.into()
            }
            _ => Cause::gate(netlist, gate),
        }
    }

    fn fault(&self, cause: Cause, address: u64) -> Step {
        Step::Fault(Box::new(Fault::new(cause, self.program, address, Some(self.cycle))))
    }
}
