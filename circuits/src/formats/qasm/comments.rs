//! What this project and MQT say about qubits in comments, since OpenQASM has no place for it.

use std::collections::BTreeMap;

use crate::formats::draft::Draft;
use crate::formats::names::bus_and_bit;
use crate::formats::order;
use crate::formats::source::ReadError;
use crate::{Bus, Direction, Line};

/// Applies such comments, and says whether there were any.
pub fn apply(draft: &mut Draft) -> Result<bool, ReadError> {
    let lines = draft.source.lines();
    let comments: Vec<&str> =
        lines.filter_map(|line| Some(line.trim_start().strip_prefix("//")?.trim_start())).collect();
    let found = own_declarations(draft, &comments) || mqt_layout(draft, &comments);
    order::read(draft, "//").map(|()| found)
}

/// `q[3]: carry, to be prepared as 0, garbage`, for every qubit of the one register.
fn own_declarations(draft: &mut Draft, comments: &[&str]) -> bool {
    let netlist = &mut draft.netlist;
    let described =
        comments.iter().filter_map(|comment| comment.strip_prefix("q[")?.split_once("]: "));
    let described: Vec<(&str, &str)> = described.collect();
    let is_whole =
        described.iter().map(|(index, _)| index.parse()).eq((0..netlist.lines.len()).map(Ok));
    if !is_whole || !matches!(&netlist.buses[..], [only] if only.name == "q") {
        return false;
    }
    let mut buses: BTreeMap<&str, Vec<(usize, Line)>> = BTreeMap::new();
    for (line, (_, text)) in netlist.all_lines().zip(described) {
        let (info, text) = (&mut netlist.lines[line.index()], text.trim_end());
        let rest = text.strip_suffix(", garbage");
        info.garbage = rest.is_some();
        let rest = rest.unwrap_or(text);
        let (name, constant) = rest.split_once(", to be prepared as ").unwrap_or((rest, ""));
        (info.name, info.constant) =
            (name.to_owned(), constant.parse().ok().map(|bit: u8| bit == 1));
        if let Some((stem, bit)) = bus_and_bit(name) {
            buses.entry(stem).or_default().push((bit, line));
        }
    }
    buses.retain(|name, bits| *name != "q" && bits.iter().map(|(bit, _)| *bit).eq(0..bits.len()));
    let bus = |(name, bits): (&str, Vec<(usize, Line)>)| Bus {
        name: name.to_owned(),
        lines: bits.into_iter().map(|(_, line)| line).collect(),
        direction: Direction::InOut,
    };
    // The register still takes a whole input, while results go by their own names.
    netlist.buses[0].direction = Direction::In;
    netlist.buses.splice(0..0, buses.into_iter().map(bus));
    true
}

/// `i 0 1 2` and `o 2 0` give the qubits of the inputs and of the wanted outputs, in order.
fn mqt_layout(draft: &mut Draft, comments: &[&str]) -> bool {
    let count = draft.netlist.lines.len();
    let qubits = |at: usize, key: &str| {
        let numbers = comments.get(at)?.strip_prefix(key)?.split_whitespace();
        let lines: Vec<Line> =
            numbers.map(|number| number.parse().ok().map(Line)).collect::<Option<_>>()?;
        let mut seen = vec![false; count];
        let is_new = |line: &Line| {
            seen.get_mut(line.index()).is_some_and(|seen| !std::mem::replace(seen, true))
        };
        (lines.iter().all(is_new) && !lines.is_empty()).then_some((lines, seen))
    };
    let Some(((inputs, _), (outputs, is_wanted))) = qubits(0, "i ").zip(qubits(1, "o ")) else {
        return false;
    };
    draft
        .netlist
        .lines
        .iter_mut()
        .zip(is_wanted)
        .for_each(|(info, is_wanted)| info.garbage = !is_wanted);
    let annotations = &mut draft.netlist.annotations;
    for (order, lines) in
        [(&mut annotations.input_order, inputs), (&mut annotations.result_order, outputs)]
    {
        if !lines.is_sorted() {
            *order = lines;
        }
    }
    true
}
