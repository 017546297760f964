//! The CPU's ports in every lane, served from the predictor's log and checked against it.

use adiabat_circuits::Line;
use adiabat_circuits::sliced::{Block, LANES, SimdLevel, Slice};
use adiabat_traces::Slot;

use super::job::{Job, PortUse};
use super::sampler::Sampler;
use crate::cpu::interface::{Interface, Moment, StorePort};
use crate::engine::Exchange;
use crate::engine::store::Store;

/// A fetch is two words a lane: the instruction word, its address above it, and two flags on top.
const SECOND_FETCH_BIT: usize = 126;
const BACKWARD_BIT: usize = 127;
const ADDRESS_BITS: usize = Slot::MAX_ADDRESS.count_ones() as usize;

/// An empty fetch, and then the fetch from each address, without their flags.
pub(super) fn all_fetches(interface: &Interface, store: &Store, length: usize) -> Vec<u128> {
    let fetch = |at: u64| store.word(at) | u128::from(at) << interface.fetch.port.slot.len();
    [0].into_iter().chain((0..length as u64).map(fetch)).collect()
}

/// One cycle's fetches in all lanes, as slices.
struct Fetches([Block; 2]);

impl Fetches {
    #[inline(always)]
    fn bit(&self, bit: usize) -> Slice {
        self.0[bit / 64].0[bit % 64]
    }

    fn slices(&self) -> impl Iterator<Item = Slice> + '_ {
        (0..128).map(|bit| self.bit(bit))
    }

    /// XORs the words into the port's slot, and gives the lanes that asked for another address.
    #[inline(always)]
    fn apply(&self, lines: &mut [Slice], StorePort { address, slot, .. }: &StorePort) -> Slice {
        let mut wrong = Slice::ZERO;
        for (bit, line) in address.iter().enumerate() {
            let expected =
                if bit < ADDRESS_BITS { self.bit(slot.len() + bit) } else { Slice::ZERO };
            wrong |= lines[line.index()] ^ expected;
        }
        for (bit, line) in slot.iter().enumerate() {
            lines[line.index()] ^= self.bit(bit);
        }
        wrong & self.bit(0)
    }
}

/// Its work is inlined into the caller, which decides the instruction set.
pub(super) struct LanePorts<'a> {
    interface: &'a Interface,
    fetches: &'a [u128],
    simd: SimdLevel,
    /// The last cycles' fetches, which Un-fetch must meet again: a ring, indexed by step.
    in_flight: Vec<Fetches>,
    /// For each lane, its next use of a port in the log.
    next_use: [usize; LANES],
}

impl<'a> LanePorts<'a> {
    /// The ports at the start of `job`, with an empty pipeline.
    pub fn new(interface: &'a Interface, fetches: &'a [u128], simd: SimdLevel, job: &Job) -> Self {
        let in_flight = (0..=interface.depth()).map(|_| Fetches([Block::ZERO; 2])).collect();
        let next_use = std::array::from_fn(|lane| job.log.first_use_from(lane * job.steps));
        Self { interface, fetches, simd, in_flight, next_use }
    }

    /// Whether each lane has asked for every use of a port that the log has in its slice.
    pub fn are_all_used(&self, Job { lanes, steps, log, .. }: &Job) -> bool {
        (0..*lanes).all(|lane| {
            let end = (lane + 1) * steps + log.warm_up - log.port_delay;
            self.next_use[lane] == log.first_use_from(end)
        })
    }

    /// The ports of the program store that act at `moment`. Gives the lanes that left the log.
    #[inline(always)]
    pub fn use_store(
        &mut self,
        lines: &mut [Slice],
        moment: Moment,
        job: &Job,
        step: usize,
    ) -> Slice {
        let (interface, mut departed) = (self.interface, Slice::ZERO);
        if let Some(unfetch) = interface.unfetch.as_ref().filter(|at| at.port.moment == moment) {
            departed |= self.fetched(step, unfetch.delay).apply(lines, &unfetch.port);
            for line in &unfetch.port.slot {
                departed |= lines[line.index()];
            }
        }
        let fetch = &interface.fetch;
        if fetch.port.moment == moment {
            self.gather(job, step);
            let fetches = self.fetched(step, 0);
            departed |= fetches.apply(lines, &fetch.port);
            let on = |line: Line| lines[line.index()];
            let again = fetch.again.as_ref().map_or(Slice::ZERO, |controls| {
                let holds = controls.iter().map(|it| on(it.line) ^ Slice::splat(!it.positive));
                holds.fold(Slice::splat(true), |all, holds| all & holds)
            });
            let flags = again ^ fetches.bit(SECOND_FETCH_BIT)
                | on(fetch.port.backward) ^ fetches.bit(BACKWARD_BIT);
            departed |= (flags | on(fetch.halted)) & fetches.bit(0);
        }
        departed
    }

    /// Serves the lanes whose gates ask for memory, input or output. Gives those that left the log.
    #[inline(always)]
    pub fn use_data(
        &mut self,
        lines: &mut [Slice],
        job: &Job,
        step: usize,
        sampler: Option<&mut Sampler>,
    ) -> Slice {
        let data = &self.interface.data;
        let [exchange, read, show, emit, backward] =
            data.requests().map(|line| line.map_or(Slice::ZERO, |line| lines[line.index()]));
        let asking = exchange | read | show | emit;
        if asking.is_zero() {
            return Slice::ZERO;
        }
        let [mut a, mut b, mut changes] = [Block::ZERO; 3];
        for (block, bus) in [(&mut a, &data.a), (&mut b, &data.b)] {
            block.0.iter_mut().zip(bus).for_each(|(slice, line)| *slice = lines[line.index()]);
            self.simd.transpose(block);
        }
        let mut agrees =
            (exchange & read | (exchange | read) & (show | emit) | show & emit).is_zero();
        for lane in asking.lanes() {
            let Some((slot, port_use)) = job.log.port_uses.get(self.next_use[lane]) else {
                return Slice::ONES;
            };
            self.next_use[lane] += 1;
            let (a, b) = (a.word(lane), b.word(lane));
            let (as_predicted, change) = match *port_use {
                PortUse::Exchange(Exchange { address, stored, loaded }) => {
                    (exchange.get(lane) & (a == stored) & (b == address), stored ^ loaded)
                }
                PortUse::Read { backward: back, value } => {
                    (read.get(lane) && backward.get(lane) == back, value)
                }
                PortUse::Show(value) => (show.get(lane) && a == value, 0),
                PortUse::Emit(value) => (emit.get(lane) && b == value, 0),
            };
            agrees &= as_predicted & (slot + job.log.port_delay == lane * job.steps + step);
            changes.set_word(lane, change);
        }
        self.simd.transpose(&mut changes);
        data.a.iter().zip(&changes.0).for_each(|(line, &slice)| lines[line.index()] ^= slice);
        if let Some(sampler) = sampler {
            let loaded = data.a.iter().map(|line| lines[line.index()] & exchange);
            sampler.drive(sampler.pins.memory.clone(), loaded);
            sampler
                .drive(sampler.pins.input.clone(), changes.0.iter().map(|&change| change & read));
        }
        for line in data.b.iter().filter(|_| !emit.is_zero()) {
            lines[line.index()] = lines[line.index()] & !emit;
        }
        Slice::splat(!agrees)
    }

    /// Adds to a cycle's sample what the program store brought in it.
    pub fn sample_store(&self, sampler: &mut Sampler, step: usize) {
        let pins = sampler.pins.clone();
        sampler.drive(pins.fetch, self.fetched(step, 0).slices());
        if let Some(unfetch) = &self.interface.unfetch {
            sampler.drive(pins.unfetch, self.fetched(step, unfetch.delay).slices());
        }
        sampler.drive(
            pins.occupied,
            (1..self.in_flight.len()).map(|age| self.fetched(step, age).bit(0)),
        );
    }

    /// What was fetched `age` cycles before `step`.
    #[inline(always)]
    fn fetched(&self, step: usize, age: usize) -> &Fetches {
        &self.in_flight[(step + self.in_flight.len() - age) % self.in_flight.len()]
    }

    /// Looks up what each lane fetches in this step.
    #[inline(always)]
    fn gather(&mut self, job: &Job, step: usize) {
        let (ring, slots) = (self.in_flight.len(), &job.log.slots[step..]);
        let Fetches([low, high]) = &mut self.in_flight[step % ring];
        for lane in 0..LANES {
            let slot = if lane < job.lanes { slots[lane * job.steps] } else { Slot::EMPTY };
            // A lane's checkpoint lies after an instruction that straddles the warm-up's start.
            let slot = if step == 0 && slot.is_second_fetch() { Slot::EMPTY } else { slot };
            let fetch = self.fetches[slot.address().map_or(0, |address| address as usize + 1)]
                | u128::from(slot.is_second_fetch()) << SECOND_FETCH_BIT
                | u128::from(slot.is_backward()) << BACKWARD_BIT;
            low.set_word(lane, fetch as u64);
            high.set_word(lane, (fetch >> 64) as u64);
        }
        self.simd.transpose(low);
        self.simd.transpose(high);
    }
}
