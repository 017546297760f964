//! The one place where counts become joules, for summaries and for rows alike.

use std::collections::BTreeMap;

use serde::Serialize;

use super::ramp::{landauer_joules_per_bit, ramp_joules};
use super::{Activity, Drive, Process};
use crate::{GateKind, Header, OperatingPoint, ToggleMeter, Totals};

/// What some cycles cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Energy {
    /// Bits erased, by the rule lg(|X|/|Y|).
    pub landauer_bits: f64,
    /// The floor: k·T·ln 2 for each bit.
    pub landauer_joules: f64,
    /// Lines changed.
    pub toggles: u64,
    /// Lost in the ramps.
    pub switching_joules: f64,
    /// Leakage power times time.
    pub leakage_joules: f64,
    /// Lost with the erased bits, and never less than the floor.
    pub erasure_joules: f64,
    /// Lost by the power clocks: what they give out and do not take back.
    pub clock_joules: f64,
    /// Switching, leakage, erasure and the clocks together.
    pub total_joules: f64,
    /// The conventional baseline: C·V²/2 for each toggle.
    pub cmos_joules: f64,
    /// The accesses to the program store and the data memory, which are not part of the total.
    pub memory_joules: f64,
}

/// A figure as a linear function of the counts.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tariff {
    /// The price of a cycle, whatever happens in it.
    pub per_cycle: f64,
    /// Each distinct price, with the meters that pay it. Toggle meters are numbered first.
    pub terms: Vec<(f64, Vec<usize>)>,
}

impl Tariff {
    fn charge(&mut self, meter: usize, price: f64) {
        match self.terms.iter_mut().find(|(known, _)| *known == price) {
            Some((_, meters)) => meters.push(meter),
            None if price != 0.0 => self.terms.push((price, vec![meter])),
            None => {}
        }
    }

    /// The sum of some figures, with one price for each meter.
    fn sum(parts: [&Self; 4]) -> Self {
        let mut prices: BTreeMap<usize, f64> = BTreeMap::new();
        for (price, meters) in parts.iter().flat_map(|part| &part.terms) {
            meters.iter().for_each(|&meter| *prices.entry(meter).or_default() += price);
        }
        let per_cycle = parts.iter().map(|part| part.per_cycle).sum();
        let mut sum = Self { per_cycle, terms: Vec::new() };
        prices.into_iter().for_each(|(meter, price)| sum.charge(meter, price));
        sum
    }

    /// The figure for `cycles` in which the meters of each term counted `counts` together.
    #[inline]
    pub fn apply(&self, cycles: u64, counts: impl Iterator<Item = u64>) -> f64 {
        let terms = self.terms.iter().zip(counts);
        terms.fold(self.per_cycle * cycles as f64, |sum, ((price, _), n)| sum + price * n as f64)
    }

    pub fn of(&self, totals: &Totals) -> f64 {
        let counts = self.terms.iter().map(|(_, meters)| sum_of(totals, meters));
        self.apply(totals.cycles, counts)
    }
}

fn sum_of(totals: &Totals, meters: &[usize]) -> u64 {
    meters.iter().map(|&meter| totals.count(meter)).sum()
}

/// The price of every count of one machine at one operating point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Prices {
    pub(crate) toggle_meters: Vec<usize>,
    pub(crate) landauer_bits: Tariff,
    pub(crate) landauer_joules: Tariff,
    pub(crate) switching: Tariff,
    pub(crate) leakage: Tariff,
    pub(crate) erasure: Tariff,
    pub(crate) total: Tariff,
    pub(crate) cmos: Tariff,
    pub(crate) clock: Tariff,
    memory: Tariff,
}

impl Prices {
    /// The prices of the whole machine at the header's own operating point.
    pub fn new(header: &Header) -> Self {
        Self::at(header, &header.operating_point)
    }

    /// The prices of the whole machine at another operating point.
    pub(crate) fn at(header: &Header, point: &OperatingPoint) -> Self {
        Self::of_meters(header, point, None)
    }

    /// The prices of one unit, under which the counts of every other cost nothing.
    pub(crate) fn of_unit(header: &Header, unit: &str) -> Self {
        Self::of_meters(header, &header.operating_point, Some(unit))
    }

    /// What `totals` cost.
    pub fn energy(&self, totals: &Totals) -> Energy {
        Energy {
            landauer_bits: self.landauer_bits.of(totals),
            landauer_joules: self.landauer_joules.of(totals),
            toggles: sum_of(totals, &self.toggle_meters),
            switching_joules: self.switching.of(totals),
            leakage_joules: self.leakage.of(totals),
            erasure_joules: self.erasure.of(totals),
            total_joules: self.total.of(totals),
            cmos_joules: self.cmos.of(totals),
            clock_joules: self.clock.of(totals),
            memory_joules: self.memory.of(totals),
        }
    }

    fn of_meters(header: &Header, point: &OperatingPoint, unit: Option<&str>) -> Self {
        let (technology, wanted) = (&point.technology, |name: &str| unit.is_none_or(|u| u == name));
        let volts = technology.supply_volts;
        let signal = |at: Drive| at.load_farads * volts * volts / 2.0;
        let mut prices = Self::default();
        let toggle_meters = header.toggle_meters.iter().enumerate();
        for (at, meter) in toggle_meters.filter(|(_, meter)| wanted(&meter.unit)) {
            prices.toggle_meters.push(at);
            prices.cmos.charge(at, mean_price(meter, |n| signal(technology.drive(meter.kind, n))));
        }
        let floor = landauer_joules_per_bit(point.temperature_kelvin);
        let erasure_meters = (header.toggle_meters.len()..).zip(&header.erasure_meters);
        for (at, meter) in erasure_meters.filter(|(_, meter)| wanted(&meter.unit)) {
            prices.landauer_bits.charge(at, meter.bits);
            prices.landauer_joules.charge(at, meter.bits * floor);
        }
        match &technology.process {
            Some(process) => prices.by_transistors(header, point, process, unit),
            None => prices.by_lumped_gates(header, point, wanted),
        }
        prices
    }

    fn by_lumped_gates(
        &mut self,
        header: &Header,
        point: &OperatingPoint,
        wanted: impl Fn(&str) -> bool,
    ) {
        let (technology, is_conventional) = (&point.technology, header.is_conventional());
        let (volts, seconds) = (technology.supply_volts, point.ramp_seconds(header.depth.levels));
        let signal = |at: Drive| at.load_farads * volts * volts / 2.0;
        let ramp = |at: Drive| match is_conventional {
            true => signal(at),
            false => ramp_joules(at.load_farads, at.resistance_ohms, volts, seconds),
        };
        let lost = if is_conventional { 0.0 } else { 1.0 - point.recovery() };
        let clocked = technology.activity == Activity::Clocked && !is_conventional;

        let toggle_meters = header.toggle_meters.iter().enumerate();
        for (at, meter) in toggle_meters.filter(|(_, meter)| wanted(&meter.unit)) {
            let per_ramp = mean_price(meter, |n| ramp(technology.drive(meter.kind, n)));
            let clock = lost * mean_price(meter, |n| signal(technology.drive(meter.kind, n)));
            if clocked {
                let outputs: f64 = meter.outputs_by_controls.iter().map(|&n| n as f64).sum();
                self.switching.per_cycle += 2.0 * outputs * per_ramp;
                self.clock.per_cycle += outputs * clock;
            } else {
                self.switching.charge(at, per_ramp);
                self.clock.charge(at, clock);
                self.total.charge(at, per_ramp + clock);
            }
            self.leakage.per_cycle +=
                meter.gates as f64 * technology.leakage_watts / point.frequency_hertz;
        }
        self.total.per_cycle =
            self.switching.per_cycle + self.leakage.per_cycle + self.clock.per_cycle;

        let floor = landauer_joules_per_bit(point.temperature_kelvin);
        let drive = technology.drive(GateKind::Table, 0);
        // A conventional gate has paid for its signal already, with the toggle.
        let per_bit = if is_conventional { floor } else { signal(drive).max(floor) };
        let erasure_meters = (header.toggle_meters.len()..).zip(&header.erasure_meters);
        for (at, meter) in erasure_meters.filter(|(_, meter)| wanted(&meter.unit)) {
            let (erasure, outputs) =
                (meter.bits * per_bit, if clocked { meter.outputs } else { 0.0 });
            let (switching, clock) = (2.0 * outputs * ramp(drive), lost * outputs * signal(drive));
            self.erasure.charge(at, erasure);
            self.switching.charge(at, switching);
            self.clock.charge(at, clock);
            self.total.charge(at, erasure + switching + clock);
        }
    }

    /// Without the load meters there is no figure, so the joules are then not numbers.
    fn by_transistors(
        &mut self,
        header: &Header,
        point: &OperatingPoint,
        process: &Process,
        unit: Option<&str>,
    ) {
        self.erasure = self.landauer_joules.clone();
        let Some(built) = &header.transistors else {
            let unknown =
                [&mut self.switching, &mut self.leakage, &mut self.clock, &mut self.total];
            return unknown.into_iter().for_each(|tariff| tariff.per_cycle = f64::NAN);
        };
        let first_load = header.toggle_meters.len() + header.erasure_meters.len();
        let ramp = header.ramp_seconds(point);
        for demand in built.units.iter().filter(|demand| unit.is_none_or(|u| u == demand.unit)) {
            let losses = point.technology.losses(&demand.typical, ramp).unwrap_or_default();
            let parts = [
                (&mut self.switching, losses.switching_joules),
                (&mut self.leakage, losses.leakage_joules),
                (&mut self.clock, (1.0 - point.recovery()) * losses.supplied_joules),
                (&mut self.erasure, losses.erasure_joules),
            ];
            for ((tariff, joules), scale) in parts.into_iter().zip(&demand.scales) {
                tariff.per_cycle += joules * scale.per_cycle;
                let loads =
                    scale.per_load.iter().map(|&(meter, times)| (first_load + meter, times));
                for (meter, times) in scale.per_toggle.iter().copied().chain(loads) {
                    tariff.charge(meter, joules * times);
                }
            }
        }
        self.total = Tariff::sum([&self.switching, &self.leakage, &self.clock, &self.erasure]);
        if header.is_conventional() {
            self.cmos = self.total.clone();
        }
        for used in [built.store, built.memory].into_iter().filter(|_| unit.is_none()) {
            let access = process.memory.access_joules(used.words, used.bits);
            self.memory.charge(first_load + used.meter, f64::from(used.accesses) * access);
        }
    }
}

/// The mean of `price(controls)` over a meter's output lines.
fn mean_price(meter: &ToggleMeter, price: impl Fn(usize) -> f64) -> f64 {
    let base = price(0);
    let (mut outputs, mut excess) = (0.0, 0.0);
    for (controls, &count) in meter.outputs_by_controls.iter().enumerate() {
        outputs += count as f64;
        excess += count as f64 * (price(controls) - base);
    }
    // Adding up only the excess keeps equal prices exactly equal, so that they share one term.
    base + excess / outputs.max(1.0)
}

impl Header {
    /// What `totals` cost in each unit, in the order of [`Header::units`].
    pub fn energy_by_unit(&self, totals: &Totals) -> Vec<(&str, Energy)> {
        let units = self.units().into_iter();
        units.map(|unit| (unit, Prices::of_unit(self, unit).energy(totals))).collect()
    }
}
