//! Evaluates one job: every gate of every cycle, with the ports checked against the prediction.

use adiabat_circuits::sliced::{Block, Counts, Evaluator, LANES, Slice};
use adiabat_circuits::{Line, Lines};
use adiabat_isa::State;
use adiabat_traces::{Batch, Slot};

use super::job::{Job, PORT_DELAY, PortUse, WARM_UP};
use crate::Cpu;
use crate::cpu::control::Signal;
use crate::engine::Exchange;
use crate::engine::store::Store;

/// A fetch is two words a lane: the instruction word, its address above it, and two flags on top.
const SECOND_FETCH_BIT: usize = 126;
const BACKWARD_BIT: usize = 127;
const ADDRESS_BITS: usize = Slot::MAX_ADDRESS.count_ones() as usize;

/// What all workers share.
pub(super) struct Hardware<'a> {
    cpu: &'a Cpu,
    evaluator: Evaluator,
    /// The fetch from each address, without its flags.
    fetches: Vec<u128>,
}

impl<'a> Hardware<'a> {
    pub fn new(cpu: &'a Cpu, evaluator: Evaluator, store: &Store, length: usize) -> Self {
        let fetch = |at: u64| store.word(at) | u128::from(at) << cpu.wires.fetched.len();
        Self { cpu, evaluator, fetches: (0..length as u64).map(fetch).collect() }
    }
}

/// One cycle's fetches in all lanes, as slices.
struct Fetches([Block; 2]);

impl Fetches {
    fn bit(&self, bit: usize) -> Slice {
        self.0[bit / 64].0[bit % 64]
    }

    fn slices(&self) -> impl Iterator<Item = Slice> + '_ {
        self.0.iter().flat_map(|block| block.0.iter().copied())
    }

    /// XORs the words into `slot`, and gives the lanes whose `pc` is not their word's address.
    fn apply(&self, lines: &mut [Slice], pc: &[Line], slot: &[Line]) -> Slice {
        let mut wrong = Slice::ZERO;
        for (bit, line) in pc.iter().enumerate() {
            let expected =
                if bit < ADDRESS_BITS { self.bit(slot.len() + bit) } else { Slice::ZERO };
            wrong |= lines[line.index()] ^ expected;
        }
        slot.iter().zip(self.slices()).for_each(|(line, slice)| lines[line.index()] ^= slice);
        wrong & self.bit(0)
    }
}

pub(super) struct Worker<'a> {
    hardware: &'a Hardware<'a>,
    lines: Vec<Slice>,
    counts: Counts,
    /// The last four cycles' fetches, which Un-fetch must meet again.
    in_flight: [Fetches; Batch::HISTORY],
    /// For each lane, its next use of a port in the log.
    next_use: [usize; LANES],
}

impl<'a> Worker<'a> {
    pub fn new(hardware: &'a Hardware<'a>) -> Self {
        Self {
            hardware,
            lines: vec![Slice::ZERO; hardware.cpu.netlist().lines().len()],
            counts: hardware.evaluator.counts(),
            in_flight: std::array::from_fn(|_| Fetches([Block::ZERO; 2])),
            next_use: [0; LANES],
        }
    }

    pub fn evaluate(&mut self, mut job: Job) -> Job {
        let cycles = job.lanes * job.steps;
        let Batch { fetched, toggles, erasures, .. } = &mut job.batch;
        job.log.slots[WARM_UP - Batch::HISTORY..WARM_UP + cycles].clone_into(fetched);
        toggles.iter_mut().chain(erasures).for_each(|column| column.resize(cycles, 0));
        let mut sums: Vec<u64> = vec![0; job.batch.toggles.len() + job.batch.erasures.len()];
        job.proof = self.prove(&mut job, &mut sums);
        job.totals.erasures = sums.split_off(job.batch.toggles.len());
        (job.totals.cycles, job.totals.toggles) = (cycles as u64, sums);
        job
    }

    fn prove(&mut self, job: &mut Job, sums: &mut [u64]) -> Option<(Lines, Lines)> {
        let active = Slice::from_fn(|lane| lane < job.lanes);
        self.start(job);
        let mut wrong = (0..WARM_UP).fold(Slice::ZERO, |wrong, step| wrong | self.cycle(job, step));
        let start = self.lines.clone();
        for first in (0..job.steps).step_by(Counts::STEPS) {
            for step in first..first + Counts::STEPS {
                wrong |= self.cycle(job, WARM_UP + step);
            }
            let columns = job.batch.toggles.iter_mut().chain(&mut job.batch.erasures);
            self.counts.drain(columns, sums, first, job.steps, job.lanes);
        }
        let seams = start.iter().zip(&self.lines).map(|(start, &end)| start.next_lanes() ^ end);
        let torn = seams.fold(Slice::ZERO, |torn, seam| torn | seam);
        let used_every_port = (0..job.lanes).all(|lane| {
            let end = (lane + 1) * job.steps + WARM_UP - PORT_DELAY;
            self.next_use[lane] == job.log.first_use_from(end)
        });
        let lane_of = |lines: &[Slice], lane: usize| lines.iter().map(|l| l.get(lane)).collect();
        ((wrong & active | torn & active.next_lanes()).is_zero() && used_every_port)
            .then(|| (lane_of(&start, 0), lane_of(&self.lines, job.lanes - 1)))
    }

    /// Puts each lane at its checkpoint, with an empty pipeline.
    fn start(&mut self, job: &Job) {
        let (cpu, checkpoints) = (self.hardware.cpu, &job.log.checkpoints[..job.lanes]);
        let (wires, word) = (&cpu.wires, cpu.architecture().word());
        self.lines.fill(Slice::ZERO);
        self.in_flight.fill_with(|| Fetches([Block::ZERO; 2]));
        self.next_use = std::array::from_fn(|lane| job.log.first_use_from(lane * job.steps));
        let mut load = |bus: &[Line], value: &dyn Fn(&State) -> u64| {
            let mut words = Block::ZERO;
            checkpoints.iter().enumerate().for_each(|(lane, at)| words.set_word(lane, value(at)));
            self.xor_words(bus, &mut words);
        };
        for (number, register) in wires.registers.iter().enumerate() {
            load(register, &|state| state.registers[number]);
        }
        for sequencer in [&wires.head, &wires.tail] {
            load(&sequencer.br, &|state| state.br);
            load(&[sequencer.backward], &|state| state.backward.into());
        }
        load(&wires.head.pc, &|state| state.pc);
        load(&wires.tail.pc, &|state| state.previous_pc(word));
    }

    /// Runs one cycle in every lane, and gives the lanes that departed from the log.
    fn cycle(&mut self, job: &Job, step: usize) -> Slice {
        let Hardware { cpu, evaluator, .. } = self.hardware;
        let (wires, lines) = (&cpu.wires, &mut self.lines);
        let fetches = &mut self.in_flight[step % Batch::HISTORY];
        let mut wrong = fetches.apply(lines, &wires.tail.pc, &wires.write.word);
        wrong |= match step < WARM_UP {
            true => evaluator.evaluate(lines),
            false => evaluator.evaluate_metered(lines, &mut self.counts),
        };
        self.hardware.gather(fetches, job, step);
        wrong |= fetches.apply(lines, &wires.head.pc, &wires.fetched);
        let on = |line: Line| lines[line.index()];
        let second = on(wires.read.twice().line) & !on(wires.read.second().line);
        let flags = second ^ fetches.bit(SECOND_FETCH_BIT)
            | on(wires.head.backward) ^ fetches.bit(BACKWARD_BIT);
        wrong |= (flags | on(wires.halted)) & fetches.bit(0);
        wrong | Slice::splat(!self.use_ports(job, step))
    }

    /// Serves the lanes whose gates ask for a port. Gives whether each asked as predicted.
    fn use_ports(&mut self, job: &Job, step: usize) -> bool {
        let wires = &self.hardware.cpu.wires;
        let signals =
            [Signal::Exchange, Signal::Read, Signal::Show, Signal::Emit, Signal::Backward];
        let [exchange, read, show, emit, backward] = signals.map(|signal| {
            wires.execute.line(signal).map_or(Slice::ZERO, |line| self.lines[line.index()])
        });
        let asking = exchange | read | show | emit;
        if asking.is_zero() {
            return true;
        }
        let (a, b) = (self.words(&wires.operands[0]), self.words(&wires.operands[1]));
        let mut changes = Block::ZERO;
        let mut agrees =
            (exchange & read | (exchange | read) & (show | emit) | show & emit).is_zero();
        for lane in asking.lanes() {
            let Some((slot, port_use)) = job.log.port_uses.get(self.next_use[lane]) else {
                return false;
            };
            self.next_use[lane] += 1;
            let (a, b) = (a.word(lane), b.word(lane));
            let (as_predicted, change) = match *port_use {
                PortUse::Exchange(Exchange { address, stored, loaded }) => {
                    (exchange.get(lane) && (a, b) == (stored, address), stored ^ loaded)
                }
                PortUse::Read { backward: back, value } => {
                    (read.get(lane) && backward.get(lane) == back, value)
                }
                PortUse::Show(value) => (show.get(lane) && a == value, 0),
                PortUse::Emit(value) => (emit.get(lane) && b == value, 0),
            };
            agrees &= as_predicted && slot + PORT_DELAY == lane * job.steps + step;
            changes.set_word(lane, change);
        }
        self.xor_words(&wires.operands[0], &mut changes);
        for line in wires.operands[1].iter().filter(|_| !emit.is_zero()) {
            self.lines[line.index()] = self.lines[line.index()] & !emit;
        }
        agrees
    }

    /// The number on `bus` in each lane.
    fn words(&self, bus: &[Line]) -> Block {
        let mut block = Block::ZERO;
        block.0.iter_mut().zip(bus).for_each(|(slice, line)| *slice = self.lines[line.index()]);
        self.hardware.evaluator.vectors().transpose(&mut block);
        block
    }

    fn xor_words(&mut self, bus: &[Line], words: &mut Block) {
        self.hardware.evaluator.vectors().transpose(words);
        bus.iter().zip(&words.0).for_each(|(line, &slice)| self.lines[line.index()] ^= slice);
    }
}

impl Hardware<'_> {
    /// Looks up what each lane fetches in this step.
    fn gather(&self, Fetches(blocks): &mut Fetches, job: &Job, step: usize) {
        let slots = job.log.slots[step..].iter().step_by(job.steps).take(job.lanes);
        if job.lanes < LANES {
            blocks.fill(Block::ZERO);
        }
        for (lane, slot) in slots.enumerate() {
            // A lane's checkpoint lies after an instruction that straddles the warm-up's start.
            let address = slot.address().filter(|_| step > 0 || !slot.is_second_fetch());
            let fetch = address.map_or(0, |address| self.fetches[address as usize])
                | u128::from(slot.is_second_fetch()) << SECOND_FETCH_BIT
                | u128::from(slot.is_backward()) << BACKWARD_BIT;
            blocks[0].set_word(lane, fetch as u64);
            blocks[1].set_word(lane, (fetch >> 64) as u64);
        }
        blocks.iter_mut().for_each(|block| self.evaluator.vectors().transpose(block));
    }
}
