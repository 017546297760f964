//! Runs the interpreter ahead of the lanes, and cuts what it does into jobs.

use adiabat_circuits::sliced::{Counts, LANES};
use adiabat_isa::{Cell, Devices, FaultKind, Interpreter, Ports, Program, Stop};
use adiabat_traces::{Batch, Slot};

use super::job::{Job, Log, PortUse};
use crate::Cpu;
use crate::engine::Exchange;

/// A lane's cycles in the first job: few, so that a short run still spreads over many lanes.
const FIRST_STEPS: usize = 3 * Counts::STEPS;
/// A lane's cycles afterwards, if a sink reads the counts of each. More would not stay in the
/// cache.
const TRACED_STEPS: usize = Batch::CYCLES / LANES;
/// The same otherwise. A power of two would put all lanes into the same cache sets.
const STEPS: usize = 15 * Counts::STEPS;

pub(super) struct Predictor<'a> {
    interpreter: Interpreter<'a>,
    is_fetched_twice: Vec<bool>,
    /// What has been run beyond the last job.
    log: Log,
    first_cycle: u64,
    max_cycles: u64,
    is_traced: bool,
    is_done: bool,
}

impl<'a> Predictor<'a> {
    pub fn new(cpu: &Cpu, program: &'a Program, max_cycles: u64, is_traced: bool) -> Self {
        let interpreter = Interpreter::new(cpu.architecture(), program);
        let mut log = Log::new(cpu);
        (log.slots, log.checkpoints) = (vec![Slot::EMPTY; log.warm_up], vec![interpreter.state()]);
        let ops = cpu.architecture().ops().filter(|&op| (cpu.interface.is_fetched_twice)(op));
        let ops: Vec<_> = ops.collect();
        let is_one = |cell: &Cell| matches!(cell, Cell::Code(found) if ops.contains(&found.op));
        Self {
            interpreter,
            is_fetched_twice: program.cells.iter().map(is_one).collect(),
            log,
            first_cycle: 0,
            max_cycles,
            is_traced,
            is_done: false,
        }
    }

    /// Whether the rest of the run is for the gate engine.
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    /// The uses of ports that lie beyond the last job.
    pub fn ahead(&self) -> impl DoubleEndedIterator<Item = &PortUse> {
        self.log.uses_in(0, self.log.slots.len())
    }

    /// Predicts the next cycles into `job`, unless too few are left to fill one lane.
    pub fn fill(&mut self, mut job: Job, devices: &mut Devices) -> Option<Job> {
        // The second job makes up a whole batch with the first, so that writers need copy no later
        // one.
        let steps = match self.first_cycle {
            0 => FIRST_STEPS,
            cycle if self.is_traced => {
                TRACED_STEPS - (cycle % Batch::CYCLES as u64) as usize / LANES
            }
            _ => STEPS,
        };
        let allowed = ((self.max_cycles - self.first_cycle) / steps as u64).min(LANES as u64);
        let mut lanes: usize = 0;
        while lanes < allowed as usize && self.log_until((lanes + 1) * steps, devices) {
            self.log.checkpoints.push(self.interpreter.state());
            if !self.log_until((lanes + 1) * steps + self.log.warm_up, devices) {
                break;
            }
            lanes += 1;
        }
        self.is_done = lanes < LANES;
        if lanes == 0 {
            return None;
        }
        let cycles = lanes * steps;
        std::mem::swap(&mut self.log, &mut job.log);
        self.continue_from(&job.log, lanes, cycles);
        (job.lanes, job.steps, job.batch.first_cycle) = (lanes, steps, self.first_cycle);
        self.first_cycle += cycles as u64;
        Some(job)
    }

    /// Starts a new log with the end of `last`, which the next job's first lane warms up on.
    fn continue_from(&mut self, last: &Log, lanes: usize, cycles: usize) {
        let Log { slots, port_uses, checkpoints, .. } = &mut self.log;
        last.slots[cycles..].clone_into(slots);
        last.checkpoints[lanes..].clone_into(checkpoints);
        let later = &last.port_uses[last.first_use_from(cycles)..];
        port_uses.clear();
        port_uses.extend(later.iter().map(|&(slot, port_use)| (slot - cycles, port_use)));
    }

    /// Runs whole instructions until the log has `slots` slots. Gives whether it got there.
    fn log_until(&mut self, slots: usize, devices: &mut Devices) -> bool {
        let is_fetched_twice = self.is_fetched_twice.as_slice();
        let mut logger = Logger { devices, log: &mut self.log };
        let stop = self.interpreter.run_while(&mut logger, |logger, _, pc, backward| {
            let logged = &mut logger.log.slots;
            if logged.len() >= slots {
                return false;
            }
            logged.push(Slot::new(pc as u32, false, backward));
            if is_fetched_twice[pc as usize] {
                logged.push(Slot::new(pc as u32, true, backward));
            }
            true
        });
        stop == Stop::Paused
    }
}

/// Notes each use of a port. Output waits until the gates have confirmed it.
struct Logger<'a> {
    devices: &'a mut Devices,
    log: &'a mut Log,
}

impl Logger<'_> {
    #[inline]
    fn note(&mut self, port_use: PortUse) {
        self.log.port_uses.push((self.log.slots.len() - 1, port_use));
    }
}

impl Ports for Logger<'_> {
    #[inline]
    fn exchange(&mut self, address: u64, stored: u64) -> Result<u64, FaultKind> {
        let loaded = self.devices.exchange(address, stored)?;
        self.note(PortUse::Exchange(Exchange { address, stored, loaded }));
        Ok(loaded)
    }

    fn read(&mut self, backward: bool) -> Result<u64, FaultKind> {
        let value = self.devices.read(backward)?;
        self.note(PortUse::Read { backward, value });
        Ok(value)
    }

    fn show(&mut self, value: u64) {
        self.note(PortUse::Show(value));
    }

    fn emit(&mut self, value: u64) {
        self.note(PortUse::Emit(value));
    }
}
