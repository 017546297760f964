//! Reading the CPU's buses by name, for waveforms and for the debugger.

use std::collections::{HashMap, HashSet};

use adiabat_circuits::packed::Port;
use adiabat_circuits::{Line, Netlist};
use adiabat_isa::Program;
use adiabat_traces::{Probes, Signal};
use wildmatch::WildMatch;

use crate::{Cpu, InputError, Processor};

/// Some buses of a netlist, chosen by name.
///
/// A bus either carries state from cycle to cycle, or is made of ancillas, which are 0 between
/// cycles. An ancilla is read *in use*: as 1 if it is 1 at any gate that it controls or, if it
/// controls none, at any time in the cycle.
#[derive(Clone, Debug)]
pub struct Buses {
    buses: Vec<(String, Vec<Line>)>,
    /// For each line of the netlist that is an ancilla of these buses, the gates where it counts.
    readers: Vec<Option<Vec<usize>>>,
    has_ancillas: bool,
}

impl Buses {
    /// The buses that match any of `patterns`, in which `*` stands for any text and `?` for any
    /// character. The name of a unit matches every bus in it. A pattern without a match is refused.
    pub fn matching(netlist: &Netlist, patterns: &[impl AsRef<str>]) -> Result<Self, InputError> {
        let all = all_buses(netlist);
        let mut chosen = vec![false; all.len()];
        for pattern in patterns.iter().map(AsRef::as_ref) {
            let forms = [pattern, &format!("{pattern}.*")].map(WildMatch::new_case_insensitive);
            let matches = |at: &usize| forms.iter().any(|form| form.matches(&all[*at].0));
            if (0..all.len()).filter(matches).map(|at| chosen[at] = true).count() == 0 {
                return Err(InputError::new(format!(
                    "no bus matches `{pattern:.80}`; `buses` in `adiabat debug` lists them"
                )));
            }
        }
        let buses: Vec<_> =
            all.into_iter().zip(chosen).filter_map(|(bus, chosen)| chosen.then_some(bus)).collect();
        let mut readers = vec![None; netlist.lines().len()];
        for line in buses.iter().flat_map(|(_, lines)| lines) {
            readers[line.index()] = netlist.lines()[line.index()].constant.map(|_| Vec::new());
        }
        let mut movers = readers.clone();
        for (at, gate) in netlist.gates().iter().enumerate() {
            for control in &gate.controls {
                readers[control.line.index()].iter_mut().for_each(|gates| gates.push(at));
            }
            for line in gate.targets() {
                movers[line.index()].iter_mut().for_each(|gates| gates.push(at));
            }
        }
        for (readers, movers) in readers.iter_mut().zip(movers) {
            if readers.as_ref().is_some_and(Vec::is_empty) {
                *readers = movers;
            }
        }
        Ok(Self { buses, has_ancillas: readers.iter().any(Option::is_some), readers })
    }

    /// Each bus's name and lines, the least significant first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &[Line])> {
        self.buses.iter().map(|(name, lines)| (name.as_str(), lines.as_slice()))
    }

    /// Whether one of these buses' lines is an ancilla.
    pub fn is_ancilla(&self, line: Line) -> bool {
        self.readers[line.index()].is_some()
    }

    /// Each bus's value, 64 bits to a word and the lowest word first: state as it stands, and
    /// ancillas as the next cycle will use them.
    pub fn read(&self, processor: &Processor) -> Vec<Vec<u64>> {
        let in_use = self.in_use(processor);
        let word = |lines: &[Line]| processor.read(lines) | used(lines, &in_use);
        self.iter().map(|(_, lines)| lines.chunks(64).map(word).collect()).collect()
    }

    /// The ancillas that the next cycle will read as 1.
    fn in_use(&self, processor: &Processor) -> HashSet<Line> {
        if !self.has_ancillas {
            return HashSet::new();
        }
        let pulses = self.pulses(processor).into_iter();
        pulses.filter(|pulse| self.is_read(pulse)).map(|pulse| pulse.line).collect()
    }

    /// Each stretch of the next cycle for which one of these buses' ancillas is 1.
    fn pulses(&self, processor: &Processor) -> Vec<Pulse> {
        let gates = processor.cpu().netlist().gates();
        let (mut pulses, mut raised_by) = (Vec::new(), HashMap::new());
        processor.preview(|gate, changed| {
            let targets = gates[gate].targets().iter().enumerate();
            let changed = targets.filter(|(target, _)| changed >> target & 1 == 1);
            // An ancilla enters as 0, so its changes raise and lower it in turn.
            for (_, &line) in changed.filter(|&(_, &line)| self.is_ancilla(line)) {
                if let Some(raised) = raised_by.remove(&line) {
                    pulses.push(Pulse { line, raised, lowered: Some(gate) });
                } else {
                    raised_by.insert(line, gate);
                }
            }
        });
        let open =
            raised_by.into_iter().map(|(line, raised)| Pulse { line, raised, lowered: None });
        pulses.extend(open);
        pulses
    }

    /// Whether a gate reads the pulse. One that a fault leaves standing counts as read.
    fn is_read(&self, pulse: &Pulse) -> bool {
        let readers = self.readers[pulse.line.index()].as_deref().unwrap_or_default();
        let next_reader = readers.get(readers.partition_point(|&gate| gate <= pulse.raised));
        pulse.lowered.is_none_or(|lowered| next_reader.is_some_and(|&gate| gate <= lowered))
    }
}

/// An ancilla's time at 1, between two gates' positions.
struct Pulse {
    line: Line,
    raised: usize,
    lowered: Option<usize>,
}

/// Which of up to 64 lines are in use.
fn used(lines: &[Line], in_use: &HashSet<Line>) -> u64 {
    let add = |word: u64, line: &Line| word << 1 | u64::from(in_use.contains(line));
    if in_use.is_empty() { 0 } else { lines.iter().rev().fold(0, add) }
}

/// The named buses, and then each line that is in none. A name that is used again gets a number.
fn all_buses(netlist: &Netlist) -> Vec<(String, Vec<Line>)> {
    let named = netlist.buses().iter().filter(|bus| !bus.lines.is_empty());
    let covered: HashSet<Line> = named.clone().flat_map(|bus| bus.lines.iter().copied()).collect();
    let loose = netlist.all_lines().filter(|line| !covered.contains(line));
    let loose = loose.map(|line| (&netlist.lines()[line.index()].name, vec![line]));
    let mut uses: HashMap<&String, usize> = HashMap::new();
    let unique = |(name, lines)| match *uses.entry(name).and_modify(|n| *n += 1).or_insert(1) {
        1 => (name.clone(), lines),
        count => (format!("{name}_{count}"), lines),
    };
    named.map(|bus| (&bus.name, bus.lines.clone())).chain(loose).map(unique).collect()
}

/// Gives a waveform the registers and some buses, by running the netlist beside the simulation.
///
/// Registers and state are sampled at the end of a cycle, and ancillas in use. Cycles before the
/// first that is asked for run on lanes.
#[derive(Debug)]
pub struct Prober<'a> {
    processor: Processor<'a>,
    buses: Buses,
    /// The buses' words.
    ports: Vec<(Port, Vec<Line>)>,
}

impl<'a> Prober<'a> {
    /// Probes for a run of `program` on `cpu` with this input.
    pub fn new(cpu: &'a Cpu, program: &'a Program, input: Vec<u64>, buses: Buses) -> Self {
        let words = buses.iter().flat_map(|(_, lines)| lines.chunks(64));
        let ports = words.map(|lines| (cpu.forward.port(lines), lines.to_vec())).collect();
        Self { processor: Processor::new(cpu, program, input), buses, ports }
    }

    fn registers(&self) -> std::ops::Range<usize> {
        0..self.processor.cpu().architecture().registers()
    }
}

impl Probes for Prober<'_> {
    fn signals(&self) -> Vec<Signal> {
        let width = self.processor.cpu().architecture().word().bits() as usize;
        let register = |number| Signal { path: format!("registers.r{number}"), width };
        let bus = |(name, lines): (&str, &[Line])| Signal {
            path: format!("cpu.{name}"),
            width: lines.len(),
        };
        self.registers().map(register).chain(self.buses.iter().map(bus)).collect()
    }

    fn sample(&mut self, cycle: u64, sampled: &mut Vec<u64>) {
        self.processor.hurry_to(cycle);
        let in_use = self.buses.in_use(&self.processor);
        self.processor.hurry_to(cycle + 1);
        self.processor.append_registers(sampled);
        for (port, lines) in &self.ports {
            sampled.push(self.processor.read_port(port) | used(lines, &in_use));
        }
    }
}
