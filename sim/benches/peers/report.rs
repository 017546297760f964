//! What was measured.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

/// Figures by name. A name ends in its unit.
#[derive(Default, Serialize)]
pub struct Report {
    /// How many times faster Adiabat is.
    ratios: BTreeMap<String, f64>,
    figures: BTreeMap<String, f64>,
    /// The ratios that fell short, with their targets.
    missed_targets: BTreeMap<String, f64>,
    /// The peers that could not be run, with the reason.
    not_run: BTreeMap<String, String>,
}

impl Report {
    pub fn ratio(&mut self, name: &str, ratio: f64, target: Option<f64>) {
        self.ratios.insert(name.to_owned(), ratio);
        self.missed_targets.extend(target.filter(|&t| ratio < t).map(|t| (name.to_owned(), t)));
    }

    /// Also shows the figure at once, as progress.
    pub fn figure(&mut self, name: &str, value: f64) {
        eprintln!("{name}: {value:.3}");
        self.figures.insert(name.to_owned(), value);
    }

    pub fn not_run(&mut self, peer: &str, reason: impl ToString) {
        self.not_run.insert(peer.to_owned(), reason.to_string());
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "Figures")?;
        for (name, &value) in &self.figures {
            writeln!(out, "  {name:<56} {value:>14.*}", if value < 1000.0 { 3 } else { 0 })?;
        }
        writeln!(out, "How many times faster Adiabat is")?;
        for (name, ratio) in &self.ratios {
            let missed = self.missed_targets.get(name).map(|t| format!("  short of {t}"));
            writeln!(out, "  {name:<56} {ratio:>14.2}{}", missed.unwrap_or_default())?;
        }
        self.not_run
            .iter()
            .try_for_each(|(peer, reason)| writeln!(out, "NOT RUN: {peer}: {reason}"))
    }
}
