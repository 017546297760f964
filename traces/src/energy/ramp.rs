//! The two physical laws behind every price.

/// Boltzmann's constant in J/K, exact in the SI.
const BOLTZMANN: f64 = 1.380_649e-23;

/// k·T·ln 2: the least that erasing one bit dissipates.
pub(crate) fn landauer_joules_per_bit(kelvin: f64) -> f64 {
    BOLTZMANN * kelvin * std::f64::consts::LN_2
}

/// What a resistor dissipates while a linear ramp charges a load through it, and the load settles:
/// C·V²·x·(1 − x + x·e^(−1/x)) with x = RC/t.
///
/// ```
/// let joules = adiabat_traces::ramp_joules(1.79e-15, 2951.0, 0.7, 1e-9);
/// assert!((joules / 4.609e-18 - 1.0).abs() < 1e-3);
/// ```
pub fn ramp_joules(farads: f64, ohms: f64, volts: f64, seconds: f64) -> f64 {
    let time_constant = ohms * farads;
    if time_constant == 0.0 {
        return 0.0;
    }
    farads * volts * volts * dissipated_fraction(seconds / time_constant)
}

/// (s − 1 + e^(−s)) / s² for a ramp of s time constants.
fn dissipated_fraction(s: f64) -> f64 {
    if s < 0.5 {
        // The closed form cancels to nothing here, so sum 1/2! − s/3! + s²/4! − … instead.
        (3..20).rev().fold(1.0, |tail, n| 1.0 - s / f64::from(n) * tail) / 2.0
    } else {
        (1.0 + (-s).exp_m1() / s) / s
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(got: f64, wanted: f64, tolerance: f64) {
        assert!((got / wanted - 1.0).abs() <= tolerance, "{got:e} is not {wanted:e}");
    }

    #[test]
    fn the_high_density_cell_gives_the_figures_that_ngspice_does() {
        for (seconds, joules) in [(1e-11, 2.554e-16), (1e-10, 4.388e-17), (1e-9, 4.609e-18)] {
            assert_close(ramp_joules(1.79e-15, 2951.0, 0.7, seconds), joules, 5e-4);
        }
    }

    #[test]
    fn both_limits_are_reached_to_full_precision() {
        for exponent in 9..300 {
            let s = 10f64.powi(exponent);
            assert_close(dissipated_fraction(s), (1.0 - 1.0 / s) / s, 1e-15);
            assert_close(dissipated_fraction(1.0 / s), 0.5 - 1.0 / s / 6.0, 1e-15);
        }
        assert_eq!(dissipated_fraction(0.0), 0.5);
        assert_eq!(dissipated_fraction(f64::INFINITY), 0.0);
    }

    #[test]
    fn the_series_meets_the_closed_form() {
        assert_close(dissipated_fraction(0.5f64.next_down()), dissipated_fraction(0.5), 1e-15);
    }

    #[test]
    fn a_slower_ramp_always_costs_less() {
        let costs: Vec<f64> = (-1000..1000).map(|n| dissipated_fraction(1.02f64.powi(n))).collect();
        assert!(costs.windows(2).all(|pair| pair[1] < pair[0]));
    }

    #[test]
    fn a_bit_at_room_temperature_is_2_805_zeptojoules() {
        assert_close(landauer_joules_per_bit(293.15), 2.805e-21, 2e-4);
    }
}
