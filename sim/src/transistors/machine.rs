//! A CPU as transistors, with the meters that follow their load through a run.

use std::collections::BTreeMap;

use adiabat_circuits::transistors::{Estimator, Family, Formula, Mapping, Probe, Work};
use adiabat_circuits::{Line, Lines, Unit};
use adiabat_isa::Program;
use adiabat_traces::{MemoryUse, Scale, Transistors, UnitDemand};

use super::census::{Census, Detail, nominal, rounded};
use super::glitches;
use super::sample_program::sample_program;
use crate::{Cpu, Processor, Step};

/// The most cycles of the sample program that are followed.
const SAMPLE_CYCLES: usize = 256;
/// The smallest data memory, which is one page of the simulator's.
const LEAST_MEMORY_WORDS: u64 = 512;

/// What is worked out once for each CPU.
#[derive(Clone, Debug)]
pub(crate) struct Built {
    pub estimator: Estimator,
    description: Transistors,
    /// The mapping, if it is one whose gates glitch.
    glitching: Option<Mapping>,
}

impl Cpu {
    /// The logic family that it is built in.
    pub fn family(&self) -> Family {
        if self.is_conventional() { Family::StaticCmos } else { Family::Bennett }
    }

    /// Its transistors, with latches for all its state.
    pub fn mapping(&self) -> Mapping {
        let interface = &self.interface;
        let unfetched = interface.unfetch.iter().flat_map(|unfetch| &unfetch.port.slot);
        let data = interface.data.a.iter().chain(&interface.data.b);
        let ports: Vec<Line> =
            interface.fetch.port.slot.iter().chain(unfetched).chain(data).copied().collect();
        let mapping =
            Mapping::closed(self.netlist(), self.family(), &Lines::new(self.netlist()), &ports);
        mapping.expect("a CPU has no V gates")
    }

    /// The lines before the gates of each cycle of a run, which is what a mapping follows.
    pub fn cycles<'a>(
        &'a self,
        program: &'a Program,
        input: Vec<u64>,
    ) -> impl Iterator<Item = Lines> + 'a {
        let mut processor = Processor::new(self, program, input);
        std::iter::from_fn(move || {
            let entering = processor.lines_before_gates();
            (processor.step() == Step::Ran).then_some(entering)
        })
    }

    /// What a trace's header needs in order to be priced in a characterised technology.
    ///
    /// The run must then be made with [`Simulation::counting_loads`](crate::Simulation::counting_loads).
    /// A conventional CPU's glitches are sampled from that run, so its input and limit are needed.
    pub fn transistors(&self, program: &Program, input: &[u64], max_cycles: u64) -> Transistors {
        let Built { description, glitching, .. } = self.built();
        let mut description = description.clone();
        if let Some(mapping) = glitching {
            let loads = glitches::loads(self, mapping, program, input, max_cycles);
            for unit in &mut description.units {
                let own = (0..)
                    .zip(&loads)
                    .filter(|&(at, _)| self.netlist().top_unit(Unit(at)) == unit.unit);
                let lasting: f64 = own.clone().map(|(_, load)| load.1).sum();
                // The meter counts lasting changes, so each must stand for its share of them all.
                let times = nominal(unit.typical.transitions) / lasting;
                let all = |part: usize| {
                    rounded(times * own.clone().map(|(_, load)| load.0[part]).sum::<f64>())
                };
                if lasting > 0.0 {
                    unit.typical.transitions = std::array::from_fn(all);
                }
            }
        }
        description.store.words = (program.instructions().count() as u64).next_power_of_two();
        description
    }

    pub(crate) fn built(&self) -> &Built {
        self.built.get_or_init(|| tracing::info_span!("mapping").in_scope(|| Built::new(self)))
    }
}

impl Built {
    fn new(cpu: &Cpu) -> Self {
        let (netlist, mapping, interface) = (cpu.netlist(), cpu.mapping(), &cpu.interface);
        let (program, input) = sample_program(cpu.architecture());
        let mut entering: Vec<Lines> = cpu.cycles(&program, input).take(SAMPLE_CYCLES).collect();
        // Faulty hardware may not get through a single cycle.
        entering.resize(entering.len().max(1), Lines::new(netlist));

        let mut positions: BTreeMap<&str, usize> = BTreeMap::new();
        let units = (0..netlist.units().len() as u32).map(Unit);
        let position = |unit| {
            let next = positions.len();
            *positions.entry(netlist.top_unit(unit)).or_insert(next)
        };
        let census_of: Vec<usize> = units.map(position).collect();
        let mut censuses: Vec<Census> = vec![Census::new(Detail::Coarse); positions.len()];
        let slot = &interface.fetch.port.slot;
        let probes = [Some(Probe::Before(slot[0])), interface.data.exchange.map(Probe::After)];
        let estimator = Estimator::new(netlist, &mapping, &entering, &probes, &mut |event| {
            if !matches!(event.work, Work::Glitch(_)) {
                censuses[census_of[event.unit.0 as usize]].add(event.work);
            }
        });

        let (mut description, size) = (Transistors::default(), mapping.size());
        (description.count, description.levels) = (size.transistors, size.levels);
        description.timing = Census::timing(size, &censuses);
        for formulas in estimator.formulas().chunk_by(|a, b| a.unit == b.unit) {
            let mut unit = UnitDemand::default();
            unit.unit = formulas[0].unit.clone();
            unit.typical = censuses[positions[unit.unit.as_str()]].demand(entering.len());
            for formula in formulas {
                unit.scales[formula.quantity as usize] = scale(formula);
                let name = format!("load_{}_{}", formula.quantity.name(), formula.unit);
                description.meters.extend(formula.per_count.map(|_| name));
            }
            // Some latches belong to no unit that has gates, and would be in no unit's energy.
            let metered = cpu.meters().toggles();
            if let (false, Some(first)) =
                (metered.iter().any(|it| it.unit == unit.unit), metered.first())
            {
                unit.unit.clone_from(&first.unit);
            }
            description.units.push(unit);
        }
        let mut memory = |name: &str, bits: usize, accesses: usize| {
            description.meters.push(name.to_owned());
            let (words, meter) = (LEAST_MEMORY_WORDS, description.meters.len() - 1);
            MemoryUse { words, bits: bits as u32, meter, accesses: accesses as u32 }
        };
        let store = memory("fetches", slot.len() - 1, 1 + interface.unfetch.iter().count());
        // An exchange is a read and a write.
        let data = memory("exchanges", interface.data.a.len(), 2);
        (description.store, description.memory) = (store, data);
        Self { estimator, description, glitching: cpu.is_conventional().then_some(mapping) }
    }
}

fn scale(formula: &Formula) -> Scale {
    let short = |&(meter, times): &(usize, f64)| (meter, rounded(times));
    Scale {
        per_cycle: rounded(formula.per_cycle),
        per_toggle: formula.per_toggle.iter().map(short).collect(),
        per_load: formula.per_count.iter().map(short).collect(),
    }
}
