//! What was measured.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::spread::Spread;

/// Medians by name. The name of a figure ends in its unit.
#[derive(Default, Serialize)]
pub struct Report {
    /// For each kind of work, how many times faster Adiabat is than the fastest peer.
    strongest: BTreeMap<String, f64>,
    /// How many times faster Adiabat is than something else.
    ratios: BTreeMap<String, f64>,
    figures: BTreeMap<String, f64>,
    /// The least and the greatest value behind each of the above that was measured repeatedly.
    spreads: BTreeMap<String, [f64; 2]>,
    /// The ratios that fell short, with their targets.
    missed_targets: BTreeMap<String, f64>,
    /// The peers and the workloads that could not be run, with the reason.
    not_run: BTreeMap<String, String>,
}

impl Report {
    pub fn strongest(&mut self, work: &str, ratio: Spread, target: f64) {
        let ratio = self.note(work, ratio, Some(target));
        self.strongest.insert(work.to_owned(), ratio);
    }

    pub fn ratio(&mut self, name: &str, ratio: Spread, target: Option<f64>) {
        let ratio = self.note(name, ratio, target);
        self.ratios.insert(name.to_owned(), ratio);
    }

    pub fn figure(&mut self, name: &str, value: impl Into<Spread>) {
        let value = self.note(name, value.into(), None);
        self.figures.insert(name.to_owned(), value);
    }

    pub fn not_run(&mut self, what: &str, reason: impl ToString) {
        self.not_run.insert(what.to_owned(), reason.to_string());
    }

    /// Keeps what stands beside a median, and shows that at once, as progress.
    fn note(&mut self, name: &str, Spread { median, range }: Spread, target: Option<f64>) -> f64 {
        eprintln!("{name}: {}", rounded(median));
        self.spreads.extend((range[0] < range[1]).then(|| (name.to_owned(), range)));
        self.missed_targets.extend(target.filter(|&t| median < t).map(|t| (name.to_owned(), t)));
        median
    }
}

/// To two digits, which is as many as the noise allows.
fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, values) in [
            ("Figures", &self.figures),
            ("How many times faster Adiabat is", &self.ratios),
            ("How many times faster it is than the strongest peer", &self.strongest),
        ] {
            writeln!(out, "{title}")?;
            for (name, &value) in values {
                write!(out, "  {name:<60} {:>12}", rounded(value))?;
                if let Some([low, high]) = self.spreads.get(name).map(|range| range.map(rounded)) {
                    write!(out, "  ({low} to {high})")?;
                }
                let missed = self.missed_targets.get(name).map(|t| format!("  short of {t}"));
                writeln!(out, "{}", missed.unwrap_or_default())?;
            }
        }
        self.not_run
            .iter()
            .try_for_each(|(what, reason)| writeln!(out, "NOT RUN: {what}: {reason}"))
    }
}
