//! The ports that a CPU describes, on the packed lines of the gate engine.
//!
//! Each but the output undoes itself, so the same code serves a cycle that runs backward.

use adiabat_circuits::Line;
use adiabat_circuits::packed::{Port, Words};
use adiabat_isa::{Devices, Exchange, FaultKind, Ports, Program};
use adiabat_traces::Slot;

use super::store::Store;
use crate::Cpu;
use crate::cpu::interface::{Moment, StorePort};

/// Where each port meets the packed lines.
#[derive(Clone, Debug)]
pub(super) struct PortMap {
    pub store: Store,
    fetch: StoreLines,
    halted: Port,
    /// The lines that tell a second fetch, and what they hold then.
    again: Option<(Port, u64)>,
    /// With the first cycle in which it acts.
    unfetch: Option<(StoreLines, u64)>,
    requests: Port,
    masks: RequestMasks,
    a: Port,
    b: Port,
    pub registers: Vec<Port>,
    /// For each latch, whether it holds a register, which one, and its value.
    pub latches: Vec<[Port; 3]>,
}

#[derive(Clone, Debug)]
struct StoreLines {
    moment: Moment,
    address: Port,
    /// A slot may have more lines than one [`Port`] holds.
    slot: [Port; 2],
    backward: Port,
}

/// Bits of `requests`; 0 where the machine has no such port.
#[derive(Clone, Copy, Debug)]
struct RequestMasks {
    exchange: u64,
    read: u64,
    show: u64,
    emit: u64,
    backward: u64,
}

impl StoreLines {
    fn new(cpu: &Cpu, described: &StorePort) -> Self {
        let (low, high) = described.slot.split_at(described.slot.len().min(64));
        Self {
            moment: described.moment,
            address: cpu.forward.port(&described.address),
            slot: [low, high].map(|lines| cpu.forward.port(lines)),
            backward: cpu.forward.port(&[described.backward]),
        }
    }

    #[inline]
    fn xor(&self, words: &mut Words, store: &Store) {
        let word = store.word(words.read(&self.address));
        words.xor(&self.slot[0], word as u64);
        words.xor(&self.slot[1], (word >> 64) as u64);
    }
}

impl PortMap {
    pub fn new(cpu: &Cpu, program: &Program) -> Self {
        let (interface, port) = (&cpu.interface, |lines: &[Line]| cpu.forward.port(lines));
        let (fetch, data) = (&interface.fetch, &interface.data);
        // In their order in the netlist, neighbouring lines are read in one step.
        let mut requests: Vec<Line> = data.requests().into_iter().flatten().collect();
        requests.sort_unstable();
        let [exchange, read, show, emit, backward] = data.requests().map(|line| {
            requests.iter().position(|&known| Some(known) == line).map_or(0, |bit| 1 << bit)
        });
        let again = fetch.again.as_ref().map(|controls| {
            let lines: Vec<Line> = controls.iter().map(|control| control.line).collect();
            let value = controls.iter().rfold(0, |value, on| value << 1 | u64::from(on.positive));
            (port(&lines), value)
        });
        let unfetch = interface.unfetch.as_ref();
        Self {
            store: Store::new(cpu.architecture(), program),
            fetch: StoreLines::new(cpu, &fetch.port),
            halted: port(&[fetch.halted]),
            again,
            unfetch: unfetch.map(|found| (StoreLines::new(cpu, &found.port), found.delay as u64)),
            requests: port(&requests),
            masks: RequestMasks { exchange, read, show, emit, backward },
            a: port(&data.a),
            b: port(&data.b),
            registers: interface.registers.iter().map(|lines| port(lines)).collect(),
            latches: interface
                .latches
                .iter()
                .map(|it| [&[it.holds][..], &it.register, &it.value].map(port))
                .collect(),
        }
    }

    pub fn is_halted(&self, words: &Words) -> bool {
        words.read(&self.halted) == 1
    }

    /// What the Fetch port would deliver to these lines.
    #[inline]
    pub fn offered(&self, words: &Words) -> Slot {
        let address = words.read(&self.fetch.address);
        if self.is_halted(words) || self.store.word(address) == 0 {
            return Slot::EMPTY;
        }
        let again = self.again.as_ref().is_some_and(|(port, value)| words.read(port) == *value);
        Slot::new(address as u32, again, words.read(&self.fetch.backward) == 1)
    }

    /// The Fetch port, if this is its moment. Gives what it fetched.
    #[inline]
    pub fn fetch(&self, moment: Moment, words: &mut Words) -> Option<Slot> {
        let slot = (self.fetch.moment == moment).then(|| self.offered(words))?;
        if slot != Slot::EMPTY {
            self.fetch.xor(words, &self.store);
        }
        Some(slot)
    }

    /// The Un-fetch port, if this is its moment and its fill pin allows. Gives the address that
    /// it read, and whether its sequencer has DIR = -1.
    #[inline]
    pub fn unfetch(&self, moment: Moment, cycle: u64, words: &mut Words) -> Option<(u64, bool)> {
        let (port, first) = self.unfetch.as_ref()?;
        (port.moment == moment && cycle >= *first).then(|| {
            port.xor(words, &self.store);
            (words.read(&port.address), words.read(&port.backward) == 1)
        })
    }

    /// The word at Un-fetch's address, if this is its moment and its fill pin allows.
    pub fn unfetched_word(&self, moment: Moment, cycle: u64, words: &Words) -> u128 {
        let acts = |(port, first): &&(StoreLines, u64)| port.moment == moment && cycle >= *first;
        self.unfetch
            .iter()
            .find(acts)
            .map_or(0, |(port, _)| self.store.word(words.read(&port.address)))
    }

    /// Whether the slot that Un-fetch acts on holds only zeros.
    pub fn is_unfetched(&self, words: &Words) -> bool {
        self.unfetch.iter().flat_map(|(port, _)| &port.slot).all(|half| words.read(half) == 0)
    }

    /// Every port that acts before the gates of `cycle`. Gives the fetch, if that is one of them.
    #[inline]
    pub fn before_gates(&self, cycle: u64, words: &mut Words) -> Option<Slot> {
        self.unfetch(Moment::BeforeGates, cycle, words);
        self.fetch(Moment::BeforeGates, words)
    }

    /// The memory and input ports.
    #[inline]
    pub fn load(
        &self,
        words: &mut Words,
        devices: &mut Devices,
        rewinding: bool,
    ) -> Result<Option<Exchange>, FaultKind> {
        let requests = words.read(&self.requests);
        if requests & self.masks.exchange != 0 {
            let (address, stored) = (words.read(&self.b), words.read(&self.a));
            let loaded = devices.exchange(address, stored)?;
            words.write(&self.a, loaded);
            return Ok(Some(Exchange { address, stored, loaded }));
        }
        if requests & self.masks.read != 0 {
            let backward = requests & self.masks.backward != 0;
            words.xor(&self.a, devices.read(backward != rewinding)?);
        }
        Ok(None)
    }

    /// Whether the lines ask for the output port.
    #[inline]
    pub fn prints(&self, words: &Words) -> bool {
        words.read(&self.requests) & (self.masks.show | self.masks.emit) != 0
    }

    /// The output port. Gives what `EMIT` handed over in exchange for blank tape.
    pub fn print(&self, words: &mut Words, devices: &mut Devices) -> u64 {
        if words.read(&self.requests) & self.masks.emit == 0 {
            devices.show(words.read(&self.a));
            return 0;
        }
        let emitted = words.read(&self.b);
        words.write(&self.b, 0);
        devices.emit(emitted);
        emitted
    }

    /// Gives the lines back what [`PortMap::print`] took from them.
    pub fn unprint(&self, words: &mut Words, emitted: u64) {
        words.xor(&self.b, emitted);
    }
}
