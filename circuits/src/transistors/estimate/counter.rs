//! Counts the load meters on all lanes at once, with a tree of full adders that is laid out once.

use std::collections::{BTreeMap, VecDeque};

use super::Probe;
use super::fit::Terms;
use super::weights::{Counted, Weights};
use crate::Line;
use crate::evaluate::native::WhenHot;
use crate::evaluate::native::bitwise::{Linker, Place, Routines};
use crate::sliced::{Counts, Room, SimdLevel, Slice};
use crate::transistors::logic::{Program, Signal, value};

/// Generating code takes about as long as interpreting so many cycles.
const NATIVE_AFTER: usize = 200;
/// A count has no more digits than this.
const MAX_DIGITS: usize = u32::BITS as usize;

/// Scratch slices by number. Slice 0 stays 0.
type Slot = u32;

#[derive(Clone, Debug)]
pub(super) struct Plan {
    program: Program,
    /// What the program reads, and then the probes that have meters of their own.
    pub probes: Vec<Probe>,
    /// What goes into the slots from 1 on: the outputs that are counted, and whether by change.
    counted: Vec<(Signal, bool)>,
    /// Each adds three slots, and puts their sum and their carry in the next two free ones.
    adders: Vec<[Slot; 3]>,
    /// For each load meter, the slot of each binary digit.
    digits: Vec<Vec<Slot>>,
    /// For each further meter, the position of its probe.
    probed: Vec<Option<usize>>,
    native: WhenHot<Routines>,
}

impl Plan {
    pub fn new(
        weights: &Weights,
        meters: Vec<Terms>,
        probed: &[Option<Probe>],
        lines: usize,
    ) -> Self {
        let mut by_counted: BTreeMap<Counted, Vec<(usize, u32)>> = BTreeMap::new();
        for (meter, terms) in meters.iter().enumerate() {
            terms.iter().for_each(|&(counted, weight)| {
                by_counted.entry(counted).or_default().push((meter, weight))
            });
        }
        let outputs: Vec<usize> = by_counted.keys().map(|counted| counted.output).collect();
        let program = weights.program.only(&outputs);
        let probe = |&input: &usize| match input.checked_sub(lines) {
            None => Probe::Before(Line(input as u32)),
            Some(line) => Probe::After(Line(line as u32)),
        };
        let mut probes: Vec<Probe> = program.inputs().iter().map(probe).collect();
        let mut add = |probe: Probe| {
            probes.push(probe);
            probes.len() - 1
        };
        let probed = probed.iter().map(|probe| probe.map(&mut add)).collect();
        let counted =
            program.outputs.iter().zip(by_counted.keys()).map(|(&s, c)| (s, c.by_change)).collect();
        let mut plan = Self {
            program,
            probes,
            counted,
            adders: Vec::new(),
            digits: Vec::new(),
            probed,
            native: WhenHot::after(NATIVE_AFTER),
        };

        // Signals of equal weights are added up once, and only their sum is multiplied.
        let mut groups: BTreeMap<&[(usize, u32)], Vec<Slot>> = BTreeMap::new();
        for (slot, weights) in (1..).zip(by_counted.values()) {
            groups.entry(weights).or_default().push(slot);
        }
        let mut columns: Vec<Vec<Vec<Slot>>> = vec![Vec::new(); meters.len()];
        for (weights, slots) in groups {
            let sum = plan.add_up(vec![slots]);
            for &(meter, weight) in weights {
                let shifts = (0..u32::BITS as usize).filter(|&shift| weight >> shift & 1 == 1);
                for (digit, &slot) in shifts.flat_map(|shift| (shift..).zip(&sum)) {
                    let length = columns[meter].len().max(digit + 1);
                    columns[meter].resize(length, Vec::new());
                    columns[meter][digit].push(slot);
                }
            }
        }
        plan.digits = columns.into_iter().map(|column| plan.add_up(column)).collect();
        plan
    }

    pub fn meters(&self) -> usize {
        self.digits.len() + self.probed.len()
    }

    /// The digits of a sum, given the slots that stand at each digit.
    fn add_up(&mut self, columns: Vec<Vec<Slot>>) -> Vec<Slot> {
        let (mut columns, mut digits, mut carries) = (columns.into_iter(), Vec::new(), Vec::new());
        while let Some(column) = columns.next().or((!carries.is_empty()).then(Vec::new)) {
            let mut waiting: VecDeque<Slot> = column.into_iter().chain(carries.drain(..)).collect();
            while waiting.len() > 1 {
                let sum = self.slots() as Slot;
                self.adders.push([(); 3].map(|()| waiting.pop_front().unwrap_or(0)));
                waiting.push_back(sum);
                carries.push(sum + 1);
            }
            digits.push(waiting.pop_front().unwrap_or(0));
        }
        digits
    }

    fn slots(&self) -> usize {
        1 + self.counted.len() + 2 * self.adders.len()
    }

    /// How many digits each meter has.
    fn widths(&self) -> Vec<usize> {
        let sums = self.digits.iter().map(|digits| digits.len().min(MAX_DIGITS));
        sums.chain(self.probed.iter().map(|_| 1)).collect()
    }

    /// A cycle's load meters as a routine on the probes, the earlier values and the planes.
    fn routine(&self, simd: SimdLevel) -> Option<Routines> {
        let mut linker = Linker::new(simd, 1)?;
        let mut recipe = linker.recipe();
        let probes: Vec<Signal> =
            (0..self.probes.len()).map(|index| recipe.load(Place { array: 0, index })).collect();
        let values = self.program.record(&mut recipe, probes.into_iter());
        let mut slots: Vec<Signal> = vec![Signal::ZERO];
        for (index, &(signal, by_change)) in self.counted.iter().enumerate() {
            let (mut bit, earlier) = (value(&values, signal), Place { array: 1, index });
            if by_change {
                let (now, before) = (values[signal.node()], recipe.load(earlier));
                bit = recipe.xor(now, before);
                recipe.store(earlier, now);
            }
            slots.push(bit);
        }
        for adder in &self.adders {
            slots.extend(recipe.full_add(adder.map(|slot| slots[slot as usize])));
        }
        let stride = Counts::stride(self.widths().into_iter().max().unwrap_or(0));
        for (meter, digits) in self.digits.iter().enumerate() {
            for (index, &slot) in (meter * stride..).zip(digits).take(MAX_DIGITS) {
                recipe.store(Place { array: 2, index }, slots[slot as usize]);
            }
        }
        linker.add(recipe);
        linker.finish()
    }
}

/// Counts an [`Estimator`](super::Estimator)'s meters, in every lane of the bit-sliced evaluator.
#[derive(Clone, Debug)]
pub struct LoadCounter<'a> {
    plan: &'a Plan,
    simd: SimdLevel,
    /// The value of each of [`Estimator::probes`](super::Estimator::probes) in the coming cycle.
    pub probes: Vec<Slice>,
    /// What has been counted.
    pub counts: Counts,
    /// The program's slots.
    values: Vec<Slice>,
    /// What each signal that is counted by its changes was in the last cycle.
    earlier: Vec<Slice>,
    scratch: Vec<Slice>,
}

impl<'a> LoadCounter<'a> {
    pub(super) fn new(plan: &'a Plan, simd: SimdLevel) -> Self {
        Self {
            plan,
            simd,
            probes: vec![Slice::ZERO; plan.probes.len()],
            counts: Counts::with_room(plan.widths(), simd),
            values: Vec::new(),
            earlier: vec![Slice::ZERO; plan.counted.len()],
            scratch: vec![Slice::ZERO; plan.slots()],
        }
    }

    /// Reads the probes of one moment from `lines`: those before the gates, or those after them.
    #[inline(always)]
    pub fn read(&mut self, lines: &[Slice], is_after: bool) {
        for (value, probe) in self.probes.iter_mut().zip(&self.plan.probes) {
            if let (Probe::Before(line), false) | (Probe::After(line), true) = (probe, is_after) {
                *value = lines[line.index()];
            }
        }
    }

    /// Takes note of the cycle before the first that is to be counted.
    pub fn pass(&mut self) {
        self.count();
        self.counts.clear();
    }

    /// Counts a cycle, as the next step of [`LoadCounter::counts`].
    pub fn count(&mut self) {
        let Self { plan, simd, probes, counts, values, earlier, scratch } = self;
        let is_portable = *simd == SimdLevel::portable();
        let native = if is_portable { None } else { plan.native.get(|| plan.routine(*simd)) };
        let Room { planes, stride, spills } = counts.step(native);
        if let Some(native) = native {
            native.run(0, [probes, earlier, planes], spills);
        } else {
            simd.speed_up(
                #[inline(always)]
                || {
                    plan.program.run_on(values, probes);
                    add(plan, values, earlier, scratch);
                },
            );
            for (meter, digits) in plan.digits.iter().enumerate() {
                let room = planes[meter * stride..].iter_mut().take(MAX_DIGITS);
                room.zip(digits).for_each(|(plane, &slot)| *plane = scratch[slot as usize]);
            }
        }
        for (meter, probe) in (plan.digits.len()..).zip(&plan.probed) {
            planes[meter * stride] = probe.map_or(Slice::ZERO, |probe| probes[probe]);
        }
    }
}

#[inline(always)]
fn add(plan: &Plan, now: &[Slice], earlier: &mut [Slice], scratch: &mut [Slice]) {
    for ((slot, earlier), &(signal, by_change)) in
        scratch[1..].iter_mut().zip(earlier).zip(&plan.counted)
    {
        let plain = now[signal.node()];
        *slot =
            if by_change { plain ^ std::mem::replace(earlier, plain) } else { value(now, signal) };
    }
    let mut next = 1 + plan.counted.len();
    for &[a, b, c] in &plan.adders {
        let (a, b, c) = (scratch[a as usize], scratch[b as usize], scratch[c as usize]);
        (scratch[next], scratch[next + 1]) = (a ^ b ^ c, a & b | (a ^ b) & c);
        next += 2;
    }
}
