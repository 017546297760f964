//! Input vectors for a circuit: from a file, or seeded random ones.

use adiabat_circuits::{Assumption, Line, Lines, Netlist, Notation};
use fastrand::Rng;

use super::Circuit;
use crate::InputError;
use crate::text::Text;

/// The tries for each random vector, of which some may be outside a gate's domain.
const TRIES: usize = 100;
/// The most vectors in a file that the transistors are taken through.
const MAX_VECTORS: usize = 100_000;

/// The vectors of a file as they are written, one to a line, each with its line's number.
pub(crate) fn written_vectors(file: &Text) -> impl Iterator<Item = (&str, usize)> {
    let lines = file.content().lines().map(|line| line.split('#').next().unwrap_or(line));
    lines.zip(1..).filter(|(line, _)| !line.trim().is_empty())
}

/// The name of the first constant line that has another value in `input`.
pub(crate) fn changed_constant<'a>(netlist: &'a Netlist, input: &Lines) -> Option<&'a str> {
    let mut lines = netlist.lines().iter().zip(input.iter());
    lines.find(|(line, bit)| line.constant == Some(!bit)).map(|(line, _)| line.name.as_str())
}

impl Circuit {
    /// The vectors of a file. Each must keep the circuit's constants and have an output.
    pub fn usable_vectors(
        &self,
        file: &Text,
        notation: &Notation,
    ) -> Result<Vec<Lines>, InputError> {
        if let Some((_, line)) = written_vectors(file).nth(MAX_VECTORS) {
            let message = format!("a file may have at most {MAX_VECTORS} vectors");
            return Err(file.error(line, None, message));
        }
        let netlist = self.netlist();
        let vector = |(given, number): (&str, usize)| {
            let refuse = |cause: String| file.error(number, None, cause);
            let input = notation.input(given).map_err(|error| refuse(error.to_string()))?;
            if let Some(name) = changed_constant(netlist, &input) {
                return Err(refuse(format!("this vector changes the constant `{name}`")));
            }
            match netlist.output(&input) {
                Ok(_) => Ok(input),
                Err(undefined) => Err(refuse(format!(
                    "this vector has no output: {}",
                    self.explain(undefined).message
                ))),
            }
        };
        written_vectors(file).map(vector).collect()
    }

    /// Up to `count` seeded random vectors that have an output, each in one of the legal settings.
    pub fn random_vectors(&self, count: usize) -> Vec<Lines> {
        let (netlist, mut rng) = (self.netlist(), Rng::with_seed(1));
        let free: Vec<Line> = netlist.free_inputs();
        let vector = |_| {
            let mut lines = Lines::new(netlist);
            free.iter().for_each(|&line| lines.set(line, rng.bool()));
            self.legal_settings()
                .iter()
                .for_each(|setting| impose(setting, netlist, &mut lines, &mut rng));
            netlist.output(&lines).is_ok().then_some(lines)
        };
        (0..count.saturating_mul(TRIES)).filter_map(vector).take(count).collect()
    }
}

/// Gives the buses that `setting` speaks of random values that keep it.
fn impose(setting: &Assumption, netlist: &Netlist, lines: &mut Lines, rng: &mut Rng) {
    let bus = |name: &String| netlist.bus(name).unwrap_or_default();
    match setting {
        Assumption::AtMostOne(names) => {
            let all: Vec<Line> = names.iter().flat_map(bus).copied().collect();
            let chosen = rng.choice(&all).copied();
            all.iter().for_each(|&line| lines.set(line, Some(line) == chosen));
        }
        Assumption::Below(name, bound) => lines.write(bus(name), rng.u64(..(*bound).max(1))),
        _ => {}
    }
}
