//! Stepping backward: the gates in reverse order, with no history of the state.
//!
//! Only what left the machine is kept: the inputs of erasing gates, and the output.

use adiabat_circuits::{Tally, Violation};
use adiabat_isa::ConsoleMark;
use adiabat_traces::{Batch, Slot};

use super::{Cause, Processor};
use crate::cpu::control::{Signal, signals_of};

/// What one erasing gate was given in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Erased {
    /// The cycle.
    pub cycle: u64,
    /// The gate's position in the netlist.
    pub gate: u32,
    /// What its targets held (bit i for target i).
    pub input: u16,
}

/// Why a cycle cannot be undone. Nothing has been changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RewindError {
    /// No cycle has run.
    #[error("this is the first cycle")]
    AtStart,
    /// The cycle erased bits that were not kept.
    #[error("cycle {0} erased bits that were not kept, so it cannot be undone")]
    Erased(u64),
    /// No cycle leads to the present state, as can happen after a line was set from outside.
    #[error("no cycle leads to this state: {0}")]
    Unreachable(Cause),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Keepsakes {
    pub erased: Vec<Erased>,
    /// For each word of output, the console before it and what `EMIT` handed over.
    pub tape: Vec<(ConsoleMark, u64)>,
}

impl Processor<'_> {
    /// The most erasing gates whose inputs are kept. Past it, the older half is dropped.
    const MAX_ERASED: usize = 1 << 23;

    /// What the last cycle's erasing gates were given, if it had any and that was kept.
    #[doc(hidden)]
    pub fn erased(&self) -> &[Erased] {
        let erased = self.kept();
        &erased[erased.partition_point(|gate| gate.cycle + 1 < self.cycle)..]
    }

    /// Everything that is kept of erased bits, the oldest first.
    #[doc(hidden)]
    pub fn kept(&self) -> &[Erased] {
        self.keepsakes.as_ref().map_or(&[], |kept| &kept.erased)
    }

    /// Lets go of the erased bits, so that no erasing cycle so far can be undone.
    pub(crate) fn forget_erased(&mut self) {
        self.forget_erased_from(0);
    }

    /// Undoes the last cycle. One that erased is crossed with the inputs that its erasing gates
    /// had, of which the last 2^22 or more are kept.
    pub fn step_back(&mut self) -> Result<(), RewindError> {
        let cycle = self.cycle.checked_sub(1).ok_or(RewindError::AtStart)?;
        let counted = self.executed_an_instruction();
        let masks = self.taps.masks;
        let prints = self.words.read(&self.taps.execute_control) & (masks.show | masks.emit) != 0;
        let printed = self.keepsakes.as_ref().and_then(|kept| kept.tape.last().copied());
        let printed = printed.filter(|_| prints);

        self.saved.copy_from(&self.words);
        self.load(true).map_err(|fault| RewindError::Unreachable(fault.into()))?;
        let unloaded = self.words.clone();
        self.fetch();
        self.words.xor(&self.taps.b, printed.map_or(0, |(_, emitted)| emitted));
        self.tally = match self.undo_gates(cycle) {
            Ok(tally) => tally,
            Err(error) => {
                self.words = unloaded;
                self.load(false).map_err(|fault| RewindError::Unreachable(fault.into()))?;
                return Err(error);
            }
        };
        if let (Some((mark, _)), Some(keepsakes)) = (printed, &mut self.keepsakes) {
            self.devices.console.rewind(mark);
            keepsakes.tape.pop();
        }
        self.forget_erased_from(cycle);
        self.cycle = cycle;
        self.unfetch();
        self.instructions -= u64::from(counted).min(self.instructions);
        self.slots = [self.slots[1], self.slots[2], self.slots[3], self.departing_slot()];
        self.exchange = None;
        Ok(())
    }

    /// Runs the cycle's gates through the plain loop, keeping what erasing gates are given.
    pub(super) fn evaluate_plainly(
        &mut self,
        mut observe: impl FnMut(usize, u16),
    ) -> Result<(), Violation> {
        let (cpu, cycle, keepsakes) = (self.cpu, self.cycle, &mut self.keepsakes);
        if let Some(kept) = keepsakes.as_mut().filter(|kept| kept.erased.len() > Self::MAX_ERASED) {
            let first_kept = kept.erased[Self::MAX_ERASED / 2].cycle;
            kept.erased.retain(|gate| gate.cycle >= first_kept);
        }
        let mut lines = cpu.forward.unpack(&self.words);
        let keep = |gate: usize, input: u16, changed: u16| {
            observe(gate, changed);
            if let (Some(kept), Some(_)) = (keepsakes.as_mut(), cpu.meters().erasure_meter_of(gate))
            {
                kept.erased.push(Erased { cycle, gate: gate as u32, input });
            }
        };
        cpu.netlist().evaluate_observed(&mut lines, cpu.meters(), &mut self.tally, keep)?;
        self.words = cpu.forward.pack(&lines);
        Ok(())
    }

    pub(super) fn forget_erased_from(&mut self, cycle: u64) {
        if let Some(kept) = &mut self.keepsakes {
            kept.erased.truncate(kept.erased.partition_point(|gate| gate.cycle < cycle));
        }
    }

    /// Gives the counts of the cycle: an inverse gate changes the very lines that the gate did.
    fn undo_gates(&mut self, cycle: u64) -> Result<Tally, RewindError> {
        let (netlist, backward) = (self.cpu.netlist(), self.cpu.backward());
        let unreachable = |gate: usize| RewindError::Unreachable(Cause::gate(netlist, gate));
        let meters = self.cpu.meters();
        let mut tally = meters.tally();
        if self.erased().is_empty() {
            let mut counted = backward.meters().tally();
            let verdict = backward.evaluate(&mut self.words, &mut counted);
            if counted.erasures.iter().any(|&count| count > 0) {
                return Err(RewindError::Erased(cycle));
            }
            verdict.map_err(|found| unreachable(netlist.gates().len() - 1 - found.gate))?;
            for (meter, count) in backward.meters().toggles().iter().zip(counted.toggles) {
                if let Some(at) = meters.toggles().iter().position(|own| own == meter) {
                    tally.toggles[at] = count;
                }
            }
            return Ok(tally);
        }
        let mut lines = backward.unpack(&self.words);
        let mut erased = self.erased().iter().rev();
        for (at, gate) in netlist.gates().iter().enumerate().rev() {
            if !lines.enables(gate) {
                continue;
            }
            let changed = match gate.inverse() {
                Some(inverse) => lines.apply(&inverse).ok_or_else(|| unreachable(at))?,
                None => {
                    let kept = erased.next().filter(|kept| kept.gate as usize == at);
                    let input = kept.ok_or(RewindError::Erased(cycle))?.input;
                    let output = gate.table().and_then(|table| table.rows()[usize::from(input)]);
                    let found = lines.read(gate.targets()) as u16;
                    if output != Some(found) {
                        return Err(unreachable(at));
                    }
                    lines.write(gate.targets(), input.into());
                    input ^ found
                }
            };
            if let Some(meter) = meters.toggle_meter_of(at) {
                tally.toggles[meter] += changed.count_ones();
            }
            if let Some(meter) = meters.erasure_meter_of(at) {
                tally.erasures[meter] += 1;
            }
        }
        self.words = backward.pack(&lines);
        Ok(tally)
    }

    /// The slot that waits to be un-fetched, read off the tail, which stands on its address.
    fn departing_slot(&self) -> Slot {
        let address = self.words.read(&self.taps.tail_pc);
        let found = self.program.instruction(address);
        let Some(found) = found.filter(|_| self.cycle >= Batch::HISTORY as u64) else {
            return Slot::EMPTY;
        };
        let signals = signals_of(found.op);
        let is_last_fetch = !self.slots[3].is_second_fetch();
        let has_reversed = is_last_fetch && signals.contains(&Signal::Reverse);
        let backward = (self.read(&[self.cpu.wires.tail.backward]) == 1) != has_reversed;
        Slot::new(address as u32, is_last_fetch && signals.contains(&Signal::Twice), backward)
    }
}
