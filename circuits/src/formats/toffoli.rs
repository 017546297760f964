//! Reversible table gates as Toffoli gates, for the formats that have no tables.

use std::borrow::Cow;

use crate::{Action, Gate, Line, Netlist, Table};

/// `gate` itself, or for a reversible table, Toffoli gates that agree with it on its domain.
///
/// This is the transformation-based synthesis of Miller, Maslov and Dueck (2003): row by row,
/// gates on the output side turn the table into the identity and spare the rows before.
pub(super) fn synthesised(gate: &Gate) -> Cow<'_, [Gate]> {
    let Action::Table(table, lines) = &gate.action else {
        return Cow::Borrowed(std::slice::from_ref(gate));
    };
    let ones = |pattern: usize| (0..lines.len()).filter(move |bit| pattern >> bit & 1 == 1);
    let (mut outputs, mut gates) = (permutation(table), Vec::new());
    for row in 0..outputs.len() {
        let (missing, extra) = (row & !outputs[row], outputs[row] & !row);
        for bit in ones(missing).chain(ones(extra)) {
            let mask = if missing >> bit & 1 == 1 { outputs[row] } else { row };
            for output in outputs[row..].iter_mut().filter(|output| **output & mask == mask) {
                *output ^= 1 << bit;
            }
            let own = ones(mask).map(|bit| lines[bit]).map(Line::high);
            let controls = gate.controls.iter().copied().chain(own).collect();
            gates.push(Gate { controls, action: Action::Flip(lines[bit]), unit: gate.unit });
        }
    }
    gates.reverse();
    Cow::Owned(gates)
}

/// The table with the unused outputs given, in order, to the inputs outside its domain.
fn permutation(table: &Table) -> Vec<usize> {
    let mut used = vec![false; table.rows().len()];
    table.rows().iter().flatten().for_each(|&output| used[usize::from(output)] = true);
    let mut unused = (0..used.len()).filter(|&output| !used[output]);
    table.rows().iter().filter_map(|row| row.map(usize::from).or_else(|| unused.next())).collect()
}

/// The word that `.real` and `.tfc` have for a gate that is not a table.
pub(super) fn mnemonic(gate: &Gate, sized: bool) -> String {
    let letter = match gate.action {
        Action::V(_) => return "v".to_owned(),
        Action::VDagger(_) => return "v+".to_owned(),
        Action::Swap(_) => "f",
        _ => "t",
    };
    if sized { format!("{letter}{}", gate.lines().count()) } else { letter.to_owned() }
}

/// A further comment line, if the netlist checks something that the format cannot.
pub(super) fn dropped_checks(netlist: &Netlist, comment: &str) -> String {
    let tables = netlist.gates().iter().filter_map(Gate::table);
    match tables.filter(|table| table.rows().contains(&None)).count() {
        0 => String::new(),
        checks => format!("\n{comment} Domain checks, such as ENDFALSE, left out: {checks}"),
    }
}
