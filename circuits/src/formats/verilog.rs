//! Flat structural Verilog: one module of AND and XOR assignments.

use std::fmt;

use super::names::{Names, identifier};
use crate::logic::Wire;
use crate::logic::cells::{Cell, Cells};
use crate::{Direction, Line, Netlist};

/// The words of Verilog and SystemVerilog that a circuit is likely to be named.
const KEYWORDS: &str = "alias always and assign begin bit break buf byte case cell checker class \
    config const continue cover cross default design disable dist do edge else end enum event \
    expect export final for force fork function generate global if import include initial inout \
    input inside instance int integer interface join large let library local logic matches medium \
    module nand new nmos nor not null or output package packed parameter pmos primitive priority \
    program property pure rand real ref reg release repeat return sequence signed small static \
    string strong struct super table task this time tran tri type union unique unsigned use var \
    virtual void wait wand weak while wire with wor xnor xor";

/// A port of an exported module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// The port's name: `in_` or `out_`, then the bus's or the line's.
    pub name: String,
    /// Its lines, least significant first.
    pub lines: Vec<Line>,
}

/// A netlist as a combinational Verilog module, written by `Display`.
///
/// Each bus has an input port and an output port, and so has each line in no bus. Constants are
/// tied inside and have no input port. A bus that overlaps an earlier one has no port. The last
/// port, `fault`, is 1 when a gate met an input outside its domain.
pub struct Verilog {
    module: String,
    inputs: Vec<Port>,
    outputs: Vec<Port>,
    cells: Cells,
    vectors: usize,
}

impl Verilog {
    /// The module that evaluates one vector.
    pub fn new(netlist: &Netlist) -> Self {
        let mut module = identifier(netlist.name());
        let is_keyword = KEYWORDS.split_whitespace().any(|keyword| keyword == module);
        if is_keyword || module.starts_with(|c: char| c.is_ascii_digit()) {
            module.insert_str(0, "circuit_");
        }
        let (inputs, outputs) = (ports(netlist, Direction::In), ports(netlist, Direction::Out));
        Self { module, inputs, outputs, cells: Cells::new(netlist), vectors: 1 }
    }

    /// The module that evaluates 64 vectors at once: line i of a port is its bits 64i to 64i + 63.
    pub fn wide(netlist: &Netlist) -> Self {
        Self { vectors: 64, ..Self::new(netlist) }
    }

    /// The module's name.
    pub fn module(&self) -> &str {
        &self.module
    }

    /// The input ports, in order.
    pub fn inputs(&self) -> &[Port] {
        &self.inputs
    }

    /// The output ports, in order, without `fault`.
    pub fn outputs(&self) -> &[Port] {
        &self.outputs
    }

    pub(super) fn cells(&self) -> &Cells {
        &self.cells
    }

    fn range(&self, lines: usize) -> String {
        match lines * self.vectors {
            1 => String::new(),
            bits => format!("[{}:0] ", bits - 1),
        }
    }

    fn wire(&self, wire: Wire) -> String {
        let sign = if wire.is_negated() { "~" } else { "" };
        match wire.node() {
            0 => format!("{sign}{}'b0", self.vectors),
            node => format!("{sign}n{node}"),
        }
    }

    fn join(&self, wires: &[Wire], separator: &str) -> String {
        wires.iter().map(|&wire| self.wire(wire)).collect::<Vec<_>>().join(separator)
    }
}

impl fmt::Display for Verilog {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "module {} (", self.module)?;
        for (side, ports) in [("input", &self.inputs), ("output", &self.outputs)] {
            for port in ports {
                writeln!(out, "  {side} wire {}{},", self.range(port.lines.len()), port.name)?;
            }
        }
        let range = self.range(1);
        writeln!(out, "  output wire {range}fault\n);")?;

        let mut sources = vec![String::new(); self.cells.outputs.len()];
        for Port { name, lines } in &self.inputs {
            for (bit, line) in lines.iter().enumerate() {
                sources[line.index()] = match (lines.len(), self.vectors) {
                    (1, _) => name.clone(),
                    (_, 1) => format!("{name}[{bit}]"),
                    (_, each) => format!("{name}[{}:{}]", (bit + 1) * each - 1, bit * each),
                };
            }
        }
        for (node, cell) in self.cells.cells.iter().enumerate() {
            let value = match cell {
                Cell::Zero => continue,
                Cell::Input(line) => std::mem::take(&mut sources[line.index()]),
                Cell::And(wires) => self.join(wires, " & "),
                Cell::Xor(wires) => self.join(wires, " ^ "),
            };
            writeln!(out, "  wire {range}n{node} = {value};")?;
        }
        for Port { name, lines } in &self.outputs {
            let wires: Vec<Wire> =
                lines.iter().rev().map(|l| self.cells.outputs[l.index()]).collect();
            let rows: Vec<String> = wires.chunks(8).map(|row| self.join(row, ", ")).collect();
            writeln!(out, "  assign {name} = {{{}}};", rows.join(",\n    "))?;
        }
        writeln!(out, "  assign fault = {};\nendmodule", self.wire(self.cells.fault))
    }
}

/// The ports of one side, in the order of their first lines.
fn ports(netlist: &Netlist, side: Direction) -> Vec<Port> {
    let is_input = side == Direction::In;
    let mut unclaimed: Vec<bool> =
        netlist.lines().iter().map(|info| !is_input || info.constant.is_none()).collect();
    let buses = netlist.buses_on(side).map(|bus| (&bus.name, bus.lines.clone()));
    let lines =
        netlist.all_lines().zip(netlist.lines()).map(|(line, info)| (&info.name, vec![line]));

    let (prefix, mut names) = (if is_input { "in" } else { "out" }, Names::default());
    let mut ports: Vec<Port> = Vec::new();
    for (name, lines) in buses.chain(lines) {
        if !lines.is_empty() && lines.iter().all(|line| unclaimed[line.index()]) {
            lines.iter().for_each(|line| unclaimed[line.index()] = false);
            ports.push(Port {
                name: names.unique(&format!("{prefix}_{}", identifier(name))),
                lines,
            });
        }
    }
    ports.sort_by_key(|port| port.lines[0]);
    ports
}
