//! Adds up what a mapping's switches do, into a demand that a technology can price.

use adiabat_circuits::transistors::{self as mapped, Family, Size, Work};
use adiabat_traces::{Demand, Load, LogicFamily, Swing, Timing};

/// Swings whose paths are about equal are priced together.
#[derive(Clone, Copy, Debug)]
pub(super) enum Detail {
    /// Paths within a factor of 1.5 share a class, which keeps a trace's description small.
    Coarse = 1,
    /// Paths within 1% do.
    Fine = 7,
}

#[derive(Clone, Debug)]
pub(super) struct Census {
    detail: Detail,
    /// By class, the load and the path weighted by it.
    swings: Vec<Swing>,
    others: Demand,
    slowest: mapped::Load,
}

impl Census {
    pub fn new(detail: Detail) -> Self {
        let (swings, others, slowest) = Default::default();
        Self { detail, swings, others, slowest }
    }

    pub fn add(&mut self, work: Work) {
        match work {
            Work::Swing { load, path } => {
                // The exponent and the first digits of a float make a class of even width.
                let bits = (1.0 + path.nominal()).to_bits() - 1f32.to_bits();
                let class = (bits >> (f32::MANTISSA_DIGITS - 1 - self.detail as u32)) as usize;
                if self.swings.len() <= class {
                    self.swings.resize(class + 1, Swing::default());
                }
                let swing = &mut self.swings[class];
                add(&mut swing.load, load);
                add(&mut swing.path, path * load.nominal());
                if path.nominal() > self.slowest.nominal() {
                    self.slowest = path;
                }
            }
            Work::Dump(load) => add(&mut self.others.dumped, load),
            Work::Transition(load) | Work::Glitch(load) => add(&mut self.others.transitions, load),
            Work::Leak { bias, held, ramped } => {
                self.others.held[bias as usize] += f64::from(held);
                self.others.ramped[bias as usize] += f64::from(ramped);
            }
            Work::StaticLeak(pairs) => self.others.static_pairs += f64::from(pairs),
        }
    }

    /// The mean over so many cycles, to seven digits.
    pub fn demand(&self, cycles: usize) -> Demand {
        let mean = |sum: f64| rounded(sum / cycles.max(1) as f64);
        let swing = |swing: &Swing| {
            let weight = nominal(swing.load);
            let path = swing.path.map(|sum| rounded(sum / weight));
            (weight > 0.0).then(|| Swing { load: swing.load.map(mean), path })
        };
        let (sums, mut demand) = (&self.others, Demand::default());
        demand.swings = self.swings.iter().filter_map(swing).collect();
        (demand.held, demand.ramped) = (sums.held.map(mean), sums.ramped.map(mean));
        (demand.dumped, demand.transitions) = (sums.dumped.map(mean), sums.transitions.map(mean));
        demand.static_pairs = mean(sums.static_pairs);
        demand
    }

    /// What limits the clock of a mapping of this size, as far as some censuses of it show.
    pub fn timing<'a>(size: Size, censuses: impl IntoIterator<Item = &'a Self>) -> Timing {
        let paths = censuses.into_iter().map(|census| census.slowest).chain([size.critical_path]);
        let mut slowest = Load::default();
        let heaviest = paths.max_by(|a, b| a.nominal().total_cmp(&b.nominal()));
        add(&mut slowest, heaviest.unwrap_or_default());
        Timing { ramps: size.ramps, slowest: slowest.map(rounded) }
    }
}

pub(crate) fn logic_family(family: Family) -> LogicFamily {
    if family == Family::StaticCmos { LogicFamily::Conventional } else { LogicFamily::Adiabatic }
}

/// Seven digits are more than the model has, and keep a trace's description short.
pub(super) fn rounded(value: f64) -> f64 {
    to_digits(value, 7)
}

pub(super) fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

pub(super) fn nominal(load: Load) -> f64 {
    let [pins, terminals, channels, wires] = load.map(|count| count as f32);
    mapped::Load { pins, terminals, channels, wires }.nominal().into()
}

pub(super) fn add(sum: &mut Load, mapped::Load { pins, terminals, channels, wires }: mapped::Load) {
    let [a, b, c, d] = *sum;
    *sum = [
        a + f64::from(pins),
        b + f64::from(terminals),
        c + f64::from(channels),
        d + f64::from(wires),
    ];
}
