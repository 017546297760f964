//! Seeded random netlists and small conveniences, for the tests of several modules.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Action, Builder, Control, Format, Line, LineInfo, Lines, Netlist, Primitive, Table};

/// The kinds of gate that a random netlist may have. Each adds to the one before.
#[derive(Clone, Copy, Debug)]
pub enum Library {
    Toffoli = 4,
    Permutations = 5,
    Erasing = 7,
    Everything = 10,
}

pub const LINES: u32 = 6;

pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(3);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

pub fn netlists(library: Library) -> impl Strategy<Value = Netlist> {
    let line = (prop::option::weighted(0.2, any::<bool>()), prop::bool::weighted(0.2));
    let lines = prop::collection::vec(line, LINES as usize);
    (lines, prop::collection::vec(gates(library), 0..14)).prop_map(|(lines, gates)| {
        let mut builder = Builder::new("sample");
        for (index, (constant, garbage)) in lines.into_iter().enumerate() {
            builder.declare(LineInfo { name: format!("x{index}"), constant, garbage });
        }
        gates.into_iter().for_each(|(controls, action)| builder.gate(&controls, action));
        builder.finish().unwrap()
    })
}

fn gates(library: Library) -> impl Strategy<Value = (Vec<Control>, Action)> {
    let lines = Just((0..LINES).map(Line).collect::<Vec<_>>()).prop_shuffle();
    let rows = Just((0..8).collect::<Vec<u16>>()).prop_shuffle();
    let polarities = prop::collection::vec(any::<bool>(), 0..4);
    (0..library as u8, lines, polarities, rows).prop_map(|(kind, lines, polarities, rows)| {
        let table = |row: fn(u16) -> Option<u16>| {
            let table = Table::new("t", rows.iter().copied().map(row).collect()).unwrap();
            Action::Table(Arc::new(table), lines[..3].to_vec())
        };
        let action = match kind {
            0..=2 => Action::Flip(lines[0]),
            3 => Action::Swap([lines[0], lines[1]]),
            4 => table(Some),
            5 => table(|row| (row > 0).then_some(row / 2)),
            6 => {
                let table = Primitive::ALL[usize::from(rows[0] + rows[1] % 2)].table();
                Action::Table(table.clone(), lines[..table.width()].to_vec())
            }
            7 | 8 => Action::V(lines[0]),
            _ => Action::VDagger(lines[0]),
        };
        let spare = lines[3..].iter();
        (spare.zip(polarities).map(|(line, positive)| line.is(positive)).collect(), action)
    })
}

/// Every input that respects the constants, with the first free line changing fastest.
pub fn every_input(netlist: &Netlist) -> impl Iterator<Item = Lines> {
    let free = netlist.free_inputs();
    (0..1 << free.len()).map(move |value| {
        let mut lines = Lines::new(netlist);
        lines.write(&free, value);
        lines
    })
}

/// A `.real` circuit from its header and gates, with `;` for a line break.
pub fn real(header: &str, gates: &str) -> Netlist {
    let text = format!(".variables {header}\n.begin\n{gates}\n.end").replace(';', "\n");
    Format::Real.read("sample", &text).unwrap().netlist
}

/// The output for an input, both as text.
pub fn output(netlist: &Netlist, input: &str) -> String {
    let output = netlist.output(&input.chars().map(|bit| bit == '1').collect()).unwrap();
    output.to_string()
}
