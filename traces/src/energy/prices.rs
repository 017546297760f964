//! The one place where counts become joules, for summaries and for rows alike.

use serde::Serialize;

use super::ramp::{landauer_joules_per_bit, ramp_joules};
use super::{Activity, Drive};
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
    /// C·V²/2 for each bit erased, and never less than the floor.
    pub erasure_joules: f64,
    /// Switching, leakage and erasure together.
    pub total_joules: f64,
    /// The conventional baseline: C·V²/2 for each toggle.
    pub cmos_joules: f64,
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

    /// The figure for `cycles` in which the meters of each term counted `counts` together.
    #[inline]
    pub fn apply(&self, cycles: u64, counts: impl Iterator<Item = u64>) -> f64 {
        let terms = self.terms.iter().zip(counts);
        terms.fold(self.per_cycle * cycles as f64, |sum, ((price, _), n)| sum + price * n as f64)
    }

    fn of(&self, totals: &Totals) -> f64 {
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
}

impl Prices {
    /// The prices of the whole machine at the header's own operating point.
    pub fn new(header: &Header) -> Self {
        Self::at(header, &header.operating_point)
    }

    /// The prices of the whole machine at another operating point.
    pub(crate) fn at(header: &Header, point: &OperatingPoint) -> Self {
        Self::of_meters(header, point, |_| true)
    }

    /// The prices of one unit, under which the counts of every other cost nothing.
    pub(crate) fn of_unit(header: &Header, unit: &str) -> Self {
        Self::of_meters(header, &header.operating_point, |name| name == unit)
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
        }
    }

    fn of_meters(header: &Header, point: &OperatingPoint, wanted: impl Fn(&str) -> bool) -> Self {
        let technology = &point.technology;
        let (volts, seconds) = (technology.supply_volts, point.ramp_seconds(header.depth.levels));
        let ramp = |at: Drive| ramp_joules(at.load_farads, at.resistance_ohms, volts, seconds);
        let signal = |at: Drive| at.load_farads * volts * volts / 2.0;
        let clocked = technology.activity == Activity::Clocked;
        let mut prices = Self::default();

        let toggle_meters = header.toggle_meters.iter().enumerate();
        for (at, meter) in toggle_meters.filter(|(_, meter)| wanted(&meter.unit)) {
            let per_ramp = mean_price(meter, |n| ramp(technology.drive(meter.kind, n)));
            if clocked {
                let outputs: f64 = meter.outputs_by_controls.iter().map(|&n| n as f64).sum();
                prices.switching.per_cycle += 2.0 * outputs * per_ramp;
            } else {
                prices.switching.charge(at, per_ramp);
                prices.total.charge(at, per_ramp);
            }
            prices.toggle_meters.push(at);
            prices.cmos.charge(at, mean_price(meter, |n| signal(technology.drive(meter.kind, n))));
            prices.leakage.per_cycle +=
                meter.gates as f64 * technology.leakage_watts / point.frequency_hertz;
        }
        prices.total.per_cycle = prices.switching.per_cycle + prices.leakage.per_cycle;

        let floor = landauer_joules_per_bit(point.temperature_kelvin);
        let drive = technology.drive(GateKind::Table, 0);
        let erasure_meters = (header.toggle_meters.len()..).zip(&header.erasure_meters);
        for (at, meter) in erasure_meters.filter(|(_, meter)| wanted(&meter.unit)) {
            let erasure = meter.bits * signal(drive).max(floor);
            let switching = if clocked { 2.0 * meter.outputs * ramp(drive) } else { 0.0 };
            prices.landauer_bits.charge(at, meter.bits);
            prices.landauer_joules.charge(at, meter.bits * floor);
            prices.erasure.charge(at, erasure);
            prices.switching.charge(at, switching);
            prices.total.charge(at, erasure + switching);
        }
        prices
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

    /// The clock at which a ramp is as short as the longest RC of any gate. Above it, outputs
    /// would not settle. `None` if no gate has a delay.
    pub fn fastest_hertz(&self, point: &OperatingPoint) -> Option<f64> {
        let time_constant = |meter: &ToggleMeter| {
            let controls = meter.outputs_by_controls.len().saturating_sub(1);
            let drive = point.technology.drive(meter.kind, controls);
            drive.load_farads * drive.resistance_ohms
        };
        let longest = self.toggle_meters.iter().map(time_constant).fold(0.0, f64::max);
        (longest > 0.0).then(|| point.at_frequency(1.0).ramp_seconds(self.depth.levels) / longest)
    }
}
