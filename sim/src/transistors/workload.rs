//! A circuit as transistors with some cycles to run: its energy by the model, or a deck for ngspice.

use adiabat_circuits::transistors::{Bench, Devices, Family, Mapping, Work};
use adiabat_circuits::{Line, Lines, Netlist};
use adiabat_traces::{Demand, Losses, OperatingPoint, Process, Technology, Timing};
use serde::Serialize;

use super::census::{Census, Detail, logic_family};
use crate::circuit::changed_constant;
use crate::{Cpu, InputError};

/// An input of static CMOS changes in the time of so many minimum gates that drive one wire and pin.
const EDGE_GATES: f64 = 4.0;

/// A mapping, and what enters and leaves on its lines in each cycle.
#[derive(Clone, Debug)]
pub struct Workload {
    mapping: Mapping,
    has_state: bool,
    entering: Vec<Lines>,
    leaving: Vec<Lines>,
}

/// What the model gives for a workload, with ideal clocks.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CircuitEnergy {
    /// The mean over all cycles but the first. `None` if the circuit does not settle.
    pub joules_per_cycle: Option<f64>,
    /// Its parts, and what the clocks give out.
    #[serde(flatten)]
    pub losses: Option<Losses>,
    /// The minimum transistors.
    pub transistors: u64,
    /// The levels of clocks, or the most static gates in a row.
    pub levels: u32,
    /// The ramps in a cycle.
    pub ramps: u32,
    /// The clock.
    pub frequency_hertz: f64,
    /// Whether the circuit settles at it.
    pub settles: bool,
    /// The fastest clock at which it does, unless it is only wiring.
    pub fastest_hertz: Option<f64>,
    /// The clock at which it costs least.
    pub best_hertz: f64,
}

impl Workload {
    /// A circuit without state, which is given one vector after another.
    pub fn open(
        netlist: &Netlist,
        family: Family,
        vectors: Vec<Lines>,
    ) -> Result<Self, InputError> {
        Self::new(netlist, Mapping::open(netlist, family).map_err(InputError::new)?, false, vectors)
    }

    /// A machine that starts with `start`, and whose free lines then keep their results.
    pub fn closed(
        netlist: &Netlist,
        family: Family,
        start: &Lines,
        cycles: usize,
    ) -> Result<Self, InputError> {
        let mapping = Mapping::closed(netlist, family, start, &[]).map_err(InputError::new)?;
        Self::closed_as(netlist, mapping, start, cycles)
    }

    /// The same, for a closed mapping of `netlist` that is already made.
    pub fn closed_as(
        netlist: &Netlist,
        mapping: Mapping,
        start: &Lines,
        cycles: usize,
    ) -> Result<Self, InputError> {
        let next = |lines: &Lines| {
            let mut lines = lines.clone();
            netlist.evaluate(&mut lines).ok()?;
            let constant = |line: Line| Some((line, netlist.lines()[line.index()].constant?));
            netlist
                .all_lines()
                .filter_map(constant)
                .for_each(|(line, value)| lines.set(line, value));
            Some(lines)
        };
        let entering = std::iter::successors(Some(start.clone()), next).take(cycles).collect();
        Self::new(netlist, mapping, true, entering)
    }

    /// A CPU in some cycles of a run, as [`Cpu::cycles`] gives them. Its ports are ideal sources.
    pub fn of_cpu(cpu: &Cpu, entering: Vec<Lines>) -> Result<Self, InputError> {
        Self::new(cpu.netlist(), cpu.mapping(), true, entering)
    }

    /// The transistors.
    pub fn mapping(&self) -> &Mapping {
        &self.mapping
    }

    /// What the gates leave on the lines in each cycle.
    pub fn leaving(&self) -> &[Lines] {
        &self.leaving
    }

    /// The figures at a clock, or else at the best one, from following every switch.
    pub fn energy(
        &self,
        technology: &Technology,
        hertz: Option<f64>,
    ) -> Result<CircuitEnergy, InputError> {
        let ((demand, timing), size) = (self.demand(), self.mapping.size());
        let family = logic_family(self.mapping.family());
        let fastest_hertz = process_of(technology)?.fastest_hertz(family, &timing);
        let losses = |hertz: f64| technology.losses(&demand, 1.0 / (hertz * f64::from(size.ramps)));
        let joules = |hertz: f64| losses(hertz).unwrap_or_default().joules();
        let best_hertz = OperatingPoint::best_hertz(fastest_hertz, joules);
        let frequency_hertz = hertz.unwrap_or(best_hertz);
        let settles = fastest_hertz.is_none_or(|fastest| frequency_hertz <= fastest);
        let losses = losses(frequency_hertz).filter(|_| settles);
        Ok(CircuitEnergy {
            joules_per_cycle: losses.map(|losses| losses.joules()),
            losses,
            transistors: size.transistors,
            levels: size.levels,
            ramps: size.ramps,
            frequency_hertz,
            settles,
            fastest_hertz,
            best_hertz,
        })
    }

    /// The losses of each cycle by itself at each of `points`, from following every switch.
    pub fn series(&self, points: &[OperatingPoint]) -> Result<Vec<Vec<Losses>>, InputError> {
        points.iter().try_for_each(|point| process_of(&point.technology).map(drop))?;
        let mut censuses: Vec<Census> = vec![Census::new(Detail::Fine); self.entering.len()];
        self.mapping.follow(&self.entering, &mut |cycle, event| censuses[cycle].add(event.work));
        let ramps = f64::from(self.mapping.size().ramps);
        let losses = |census: &Census| {
            let demand = census.demand(1);
            let at = |point: &OperatingPoint| {
                point.technology.losses(&demand, 1.0 / (point.frequency_hertz * ramps))
            };
            points.iter().filter_map(at).collect()
        };
        Ok(censuses.iter().map(losses).collect())
    }

    /// A deck of the same cycles, with at least `steps` time steps in a ramp.
    pub fn deck(
        &self,
        technology: &Technology,
        devices: &Devices,
        hertz: f64,
        steps: u32,
    ) -> Result<String, InputError> {
        let process = process_of(technology)?;
        let edge =
            EDGE_GATES * process.conventional.ohms * process.gate_farads([1.0, 1.0, 0.0, 1.0]);
        Ok(self.deck_with_edges(devices, hertz, steps, edge))
    }

    pub(super) fn deck_with_edges(
        &self,
        devices: &Devices,
        hertz: f64,
        steps: u32,
        edge: f64,
    ) -> String {
        let (entering, leaving, size) =
            (&self.entering[..], &self.leaving[..], self.mapping.size());
        let about = format!(
            "{} transistors of {}, written by Adiabat\n{} cycles at {hertz:e} Hz. Run it with: ngspice -b DECK\n\
             It prints the lines after each cycle, how many of them are wrong, and the mean energy\n\
             that the sources lose and give out in each cycle but the first.",
            size.transistors,
            self.mapping.family().title(),
            entering.len(),
        );
        self.mapping.deck(
            devices,
            &Bench { entering, leaving, hertz, steps, longest_edge_seconds: edge },
            &about,
        )
    }

    /// The mean cycle, over all but the first.
    pub(super) fn demand(&self) -> (Demand, Timing) {
        let (mut census, mut unmetered) = (Census::new(Detail::Fine), Census::new(Detail::Coarse));
        let cycles = self.entering.len();
        self.mapping.follow(&self.entering, &mut |cycle, event| {
            // A machine dumps its log in the cycle after the erasure.
            let cycle = cycle + usize::from(self.has_state && matches!(event.work, Work::Dump(_)));
            if (1..cycles).contains(&cycle) { &mut census } else { &mut unmetered }.add(event.work);
        });
        (census.demand(cycles - 1), Census::timing(self.mapping.size(), [&census, &unmetered]))
    }

    fn new(
        netlist: &Netlist,
        mapping: Mapping,
        has_state: bool,
        entering: Vec<Lines>,
    ) -> Result<Self, InputError> {
        let mut leaving = entering.clone();
        for (lines, number) in leaving.iter_mut().zip(1..) {
            if let Some(name) = changed_constant(netlist, lines) {
                let message = format!(
                    "vector {number} changes the constant `{name}`, which the transistors have \
                     built in"
                );
                return Err(InputError::new(message));
            }
            let outside =
                |violation| InputError::new(format!("vector {number} has no output: {violation}"));
            netlist.evaluate(lines).map_err(outside)?;
        }
        if entering.len() < 2 {
            let message = format!(
                "the first cycle is not metered, so at least two are needed, not {}",
                entering.len()
            );
            return Err(InputError::new(message));
        }
        Ok(Self { mapping, has_state, entering, leaving })
    }
}

/// The process of a technology that must be a characterised one.
pub(super) fn process_of(technology: &Technology) -> Result<&Process, InputError> {
    technology.process.as_ref().ok_or_else(|| {
        InputError::new(format!(
            "`{}` is a lumped technology, which has no transistors; choose a characterised one such as sky130",
            technology.name
        ))
    })
}
