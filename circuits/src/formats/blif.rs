//! The Berkeley Logic Interchange Format, with the same ports and cells as the Verilog.

use std::fmt;

use super::verilog::{Port, Verilog};
use crate::logic::Wire;
use crate::logic::cells::Cell;
use crate::{Line, Netlist};

pub(super) fn write(netlist: &Netlist, out: &mut impl fmt::Write) -> fmt::Result {
    let module = Verilog::new(netlist);
    let (inputs, outputs) = (bits(module.inputs()), bits(module.outputs()));
    let list = |bits: &[(Line, String)]| -> String {
        bits.iter().flat_map(|(_, name)| [" ", name]).collect()
    };
    writeln!(out, ".model {}", module.module())?;
    if !inputs.is_empty() {
        writeln!(out, ".inputs{}", list(&inputs))?;
    }
    writeln!(out, ".outputs{} fault", list(&outputs))?;

    let cells = module.cells();
    let mut input_names = inputs.iter();
    let mut names: Vec<String> = Vec::with_capacity(cells.cells.len());
    for (node, cell) in cells.cells.iter().enumerate() {
        let input = matches!(cell, Cell::Input(_)).then(|| input_names.next()).flatten();
        names.push(input.map_or_else(|| format!("n{node}"), |(_, name)| name.clone()));
    }
    // A cover lists the rows on which the output is 1; bit i of a row is input i.
    let mut cover = |wires: &[Wire], output: &str, rows: &[u32]| {
        let sources: String = wires.iter().flat_map(|wire| [&names[wire.node()], " "]).collect();
        writeln!(out, ".names {sources}{output}")?;
        rows.iter().try_for_each(|row| {
            let is_one = |(bit, wire): (usize, &Wire)| (row >> bit & 1 == 1) != wire.is_negated();
            let plane = wires.iter().enumerate().map(|pin| if is_one(pin) { '1' } else { '0' });
            writeln!(out, "{} 1", plane.collect::<String>())
        })
    };
    for (cell, name) in cells.cells.iter().zip(&names) {
        match cell {
            Cell::Input(_) => {}
            Cell::Zero => cover(&[], name, &[])?,
            Cell::And(wires) => cover(wires, name, &[u32::MAX])?,
            Cell::Xor(wires) => cover(wires, name, &[0b01, 0b10])?,
        }
    }
    for (line, name) in &outputs {
        cover(&[cells.outputs[line.index()]], name, &[1])?;
    }
    cover(&[cells.fault], "fault", &[1])?;
    writeln!(out, ".end")
}

/// A name for each line of `ports`, in line order.
fn bits(ports: &[Port]) -> Vec<(Line, String)> {
    let mut bits: Vec<(Line, String)> = Vec::new();
    for Port { name, lines } in ports {
        let name =
            |bit: usize| if lines.len() == 1 { name.clone() } else { format!("{name}[{bit}]") };
        bits.extend(lines.iter().enumerate().map(|(bit, &line)| (line, name(bit))));
    }
    bits.sort();
    bits
}
