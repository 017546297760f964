//! A netlist in one logic family.

use super::bennett::Bennett;
use super::cmos::Cmos;
use super::logic::Logic;
use super::{Deck, Devices, Event, Load};
use crate::{Action, Line, Lines, Netlist};

/// A way to build gates from transistors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Adiabatic: Bennett-clocked, split-level, dual-rail transmission gates.
    #[default]
    Bennett,
    /// Conventional: static CMOS gates, and flip-flops with gated clocks.
    StaticCmos,
}

impl Family {
    /// Its name for people.
    pub fn title(self) -> &'static str {
        match self {
            Self::Bennett => "Bennett-clocked dual-rail logic",
            Self::StaticCmos => "static CMOS",
        }
    }
}

/// A netlist has a V gate, whose result is neither 0 nor 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("gate {gate} is a V gate, which no circuit of transistors can be")]
#[non_exhaustive]
pub struct MappingError {
    /// The gate's position.
    pub gate: usize,
}

/// How large and how deep a mapping is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Size {
    /// Minimum transistors. A wider one counts as so many in parallel.
    pub transistors: u64,
    /// The levels of clocks, or the most static gates in a row.
    pub levels: u32,
    /// The equal parts of a cycle, each as long as one ramp. Static CMOS has one.
    pub ramps: u32,
    /// For static CMOS, the sum along the slowest path of each gate's load over its width.
    pub critical_path: Load,
}

/// What a deck is to run.
#[derive(Clone, Copy, Debug)]
pub struct Bench<'a> {
    /// The lines before the gates of each cycle. The first cycle is not metered.
    pub entering: &'a [Lines],
    /// What should leave on them.
    pub leaving: &'a [Lines],
    /// The clock.
    pub hertz: f64,
    /// The least number of time steps in a ramp, or in a sixteenth of a static cycle.
    pub steps: u32,
    /// The longest that an input or the clock of static CMOS takes to change.
    pub longest_edge_seconds: f64,
}

impl Bench<'_> {
    pub(super) fn print(
        &self,
        deck: &mut Deck,
        results: &[String],
        read_at: impl Fn(usize) -> f64,
        metered_from: f64,
    ) {
        let expect = |(cycle, lines): (usize, &Lines)| (read_at(cycle), lines.iter().collect());
        let expected: Vec<(f64, Vec<bool>)> = self.leaving.iter().enumerate().map(expect).collect();
        deck.print_results(results, &expected);
        deck.print_energy(metered_from, self.entering.len().saturating_sub(1));
    }
}

/// Up to 64 cycles, with one word for each line and one bit of it for each cycle.
pub(super) struct Cycles {
    pub count: usize,
    pub entering: Vec<u64>,
    /// What entered in the cycle before each. The very first follows a cycle like itself.
    pub previous: Vec<u64>,
}

impl Cycles {
    pub fn chunks(entering: &[Lines]) -> impl Iterator<Item = (usize, Self)> + '_ {
        (0..entering.len()).step_by(64).map(|first| {
            let count = (entering.len() - first).min(64);
            let words = |back: usize| {
                let mut words: Vec<u64> = entering[0].iter().map(|_| 0).collect();
                for cycle in 0..count {
                    let values = entering[(first + cycle).saturating_sub(back)].iter();
                    words
                        .iter_mut()
                        .zip(values)
                        .for_each(|(word, bit)| *word |= u64::from(bit) << cycle);
                }
                words
            };
            (first, Self { count, entering: words(0), previous: words(1) })
        })
    }
}

#[derive(Clone, Debug)]
pub(super) enum Circuit {
    Bennett(Bennett),
    Cmos(Cmos),
}

/// The transistors that a netlist becomes.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub(super) circuit: Circuit,
}

impl Mapping {
    /// A circuit without state, whose inputs come from ideal sources.
    pub fn open(netlist: &Netlist, family: Family) -> Result<Self, MappingError> {
        let constants: Vec<Option<bool>> =
            netlist.lines().iter().map(|line| line.constant).collect();
        let (logic, lines) = (logic_of(netlist, &constants)?, constants.len());
        let circuit = match family {
            Family::Bennett => Circuit::Bennett(Bennett::open(&logic, lines)),
            Family::StaticCmos => Circuit::Cmos(Cmos::new(logic, lines, None)),
        };
        Ok(Self { circuit })
    }

    /// A machine whose free lines keep their values from one cycle to the next.
    ///
    /// It begins with `start`, and between cycles something outside may change the lines of `ports`.
    pub fn closed(
        netlist: &Netlist,
        family: Family,
        start: &Lines,
        ports: &[Line],
    ) -> Result<Self, MappingError> {
        Self::closed_by(netlist, netlist, family, start, ports)
    }

    /// An adiabatic machine whose inverse cascade undoes `other`, which has the same lines and
    /// erasing gates, instead of `netlist`: the way to see what a wrong inverse costs.
    pub fn wrongly_undone(
        netlist: &Netlist,
        other: &Netlist,
        start: &Lines,
    ) -> Result<Self, MappingError> {
        refuse_v_gates(other)?;
        Self::closed_by(netlist, other, Family::Bennett, start, &[])
    }

    /// The logic family.
    pub fn family(&self) -> Family {
        match self.circuit {
            Circuit::Bennett(_) => Family::Bennett,
            Circuit::Cmos(_) => Family::StaticCmos,
        }
    }

    /// How large and how deep it is.
    pub fn size(&self) -> Size {
        match &self.circuit {
            Circuit::Bennett(circuit) => circuit.size(),
            Circuit::Cmos(circuit) => circuit.size(),
        }
    }

    /// What the transistors leave on the lines, for each set of values that enters.
    pub fn results(&self, entering: &[Lines]) -> Vec<Lines> {
        let results = |(_, cycles): (usize, Cycles)| {
            let words = match &self.circuit {
                Circuit::Bennett(circuit) => circuit.results(&cycles),
                Circuit::Cmos(circuit) => circuit.results(&cycles),
            };
            (0..cycles.count).map(move |at| words.iter().map(|word| word >> at & 1 == 1).collect())
        };
        Cycles::chunks(entering).flat_map(results).collect()
    }

    /// Reports everything that costs energy, switch by switch, with the number of its cycle.
    pub fn follow(&self, entering: &[Lines], report: &mut dyn FnMut(usize, Event)) {
        for (first, cycles) in Cycles::chunks(entering) {
            let report = &mut |cycle: usize, event: Event| report(first + cycle, event);
            match &self.circuit {
                Circuit::Bennett(circuit) => circuit.follow(&cycles, report),
                Circuit::Cmos(circuit) => circuit.follow(&cycles, report),
            }
        }
    }

    /// A deck that ngspice runs as it is, and that opens with `about` as a comment.
    ///
    /// It prints each cycle's result, `wrong_outputs` and `joules_per_cycle`.
    pub fn deck(&self, devices: &Devices, bench: &Bench, about: &str) -> String {
        let deck = Deck::new(devices, about);
        match &self.circuit {
            Circuit::Bennett(circuit) => circuit.deck(deck, bench),
            Circuit::Cmos(circuit) => circuit.deck(deck, bench),
        }
    }

    fn closed_by(
        netlist: &Netlist,
        undone: &Netlist,
        family: Family,
        start: &Lines,
        ports: &[Line],
    ) -> Result<Self, MappingError> {
        // A line that starts as 0 and ends every cycle in ENDFALSE needs no latch.
        let constant = |(line, is_ended): (Line, bool)| {
            let stays_zero = is_ended && !start.get(line) && !ports.contains(&line);
            netlist.lines()[line.index()].constant.or(stays_zero.then_some(false))
        };
        let constants: Vec<Option<bool>> =
            netlist.all_lines().zip(netlist.ended_lines()).map(constant).collect();
        let logic = logic_of(netlist, &constants)?;
        let ports: Vec<usize> = ports.iter().map(|line| line.index()).collect();
        let circuit = match family {
            Family::Bennett => Circuit::Bennett(Bennett::closed(logic, undone, &ports)),
            Family::StaticCmos => Circuit::Cmos(Cmos::new(logic, constants.len(), Some(&ports))),
        };
        Ok(Self { circuit })
    }
}

fn logic_of(netlist: &Netlist, constants: &[Option<bool>]) -> Result<Logic, MappingError> {
    refuse_v_gates(netlist).map(|()| Logic::forward(netlist, constants))
}

fn refuse_v_gates(netlist: &Netlist) -> Result<(), MappingError> {
    let mut gates = netlist.gates().iter();
    let found = gates.position(|gate| matches!(gate.action, Action::V(_) | Action::VDagger(_)));
    found.map_or(Ok(()), |gate| Err(MappingError { gate }))
}
