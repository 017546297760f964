//! Word-wide Verilog: the packed evaluator's operations as statements, without the counting.

use std::fmt;

use super::Evaluator;
use super::compile::{Condition, Kind, Op, Source, TableGate};
use crate::{Line, Netlist, Verilog};

/// The module of [`Verilog::new`], with the same ports, in the form that simulates fastest.
///
/// Each run of gates is one statement on a word, and each block with an enable is an `if`.
pub struct WordVerilog {
    ports: Verilog,
    evaluator: Evaluator,
    constants: Vec<u64>,
}

impl WordVerilog {
    /// Prepares the module, which `Display` writes.
    pub fn new(netlist: &Netlist) -> Self {
        let evaluator = Evaluator::new(netlist);
        let constants = evaluator.pack(&crate::Lines::new(netlist)).0;
        Self { ports: Verilog::new(netlist), evaluator, constants }
    }

    /// The pieces of words that hold `lines`, as a concatenation.
    fn gather(&self, lines: &[Line]) -> String {
        let pieces = lines.chunks(64).flat_map(|lines| self.evaluator.layout.port(lines).pieces());
        let mut pieces: Vec<String> = pieces
            .map(|p| format!("w{}[{} +: {}]", p.start.word, p.start.bit, p.mask.count_ones()))
            .collect();
        pieces.reverse();
        format!("{{{}}}", pieces.join(", "))
    }

    fn statements(&self, out: &mut fmt::Formatter<'_>, mut ops: &[Op]) -> fmt::Result {
        while let [op, rest @ ..] = ops {
            ops = rest;
            let opening = match op.when.mask {
                0 => "begin".to_owned(),
                _ => format!("if ({}) begin", holds(op.when)),
            };
            writeln!(out, "    {opening}")?;
            if op.kind == Kind::Guard {
                let (guarded, after) = rest.split_at(op.len as usize);
                self.statements(out, guarded)?;
                ops = after;
            } else {
                self.statement(out, op)?;
            }
            writeln!(out, "    end")?;
        }
        Ok(())
    }

    fn statement(&self, out: &mut fmt::Formatter<'_>, op: &Op) -> fmt::Result {
        let (target, mask) = (format!("w{}", op.target), hex(op.mask));
        let [first, second] = op.sources.map(source);
        let (other, back) = (format!("w{}", op.sources[0].word), (64 - op.sources[0].rotate) % 64);
        let listed = op.first as usize..(op.first + op.len) as usize;
        let code = &self.evaluator.code;
        let lines: Vec<String> = match op.kind {
            Kind::Guard | Kind::Choose => Vec::new(),
            Kind::Not | Kind::Xor | Kind::And => {
                vec![format!("{target} = {target} ^ ({mask} & {first} & {second});")]
            }
            Kind::Chain => {
                let invert = hex(op.sources[0].invert);
                let start = format!("d = {mask} & {second}; {target} = {target} ^ (d & {invert});");
                let reaches = (0..6).map(|n| 1 << n).filter(|&reach| reach <= op.mask.count_ones());
                let doubling = reaches.map(|reach| {
                    format!(
                        "{target} = {target} ^ (d & ({target} << {reach})); d = d & (d << {reach});"
                    )
                });
                std::iter::once(start).chain(doubling).collect()
            }
            Kind::Products => Vec::from_iter(code.products[listed].iter().map(|product| {
                let (mask, value) = (product.mask, product.value);
                let when = holds(Condition { word: op.sources[0].word, mask, value });
                format!("{target} = {target} ^ ({{64{{{when}}}}} & {});", hex(product.flip))
            })),
            Kind::Swap | Kind::MirrorSwap => {
                let turn = if op.kind == Kind::Swap { "" } else { "mirror" };
                let aligned = rotated(&format!("{turn}({other})"), op.sources[0].rotate);
                vec![
                    format!("d = ({target} ^ {aligned}) & {mask}; {target} = {target} ^ d;"),
                    format!("{other} = {other} ^ {turn}({});", rotated("d", back)),
                ]
            }
            Kind::Check => vec![format!("fault = fault | (|({target} & {mask} & {first}));")],
            Kind::Table => {
                let bits = op.mask.trailing_zeros()..64 - op.mask.leading_zeros();
                let gates = bits.zip(&code.tables[op.first as usize..]);
                let gates = gates.map(|(bit, gate)| format!("if (d[{bit}]) {}", table(gate)));
                std::iter::once(format!("d = {first};")).chain(gates).collect()
            }
        };
        lines.iter().try_for_each(|line| writeln!(out, "      {line}"))
    }
}

impl fmt::Display for WordVerilog {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "module {} (", self.ports.module())?;
        for (side, ports) in
            [("input wire", self.ports.inputs()), ("output reg", self.ports.outputs())]
        {
            for port in ports {
                writeln!(out, "  {side} [{}:0] {},", port.lines.len() - 1, port.name)?;
            }
        }
        writeln!(out, "  output reg fault\n);")?;
        writeln!(out, "  function [63:0] mirror(input [63:0] x);\n    begin\n      mirror = x;")?;
        for size in (0..6).map(|n| 1 << n) {
            let low = hex(u64::MAX / ((1 << size) + 1));
            writeln!(
                out,
                "      mirror = (mirror & {low}) << {size} | (mirror >> {size}) & {low};"
            )?;
        }
        writeln!(out, "    end\n  endfunction\n  always @* begin : gates\n    reg [63:0] d;")?;
        (0..self.constants.len()).try_for_each(|word| writeln!(out, "    reg [63:0] w{word};"))?;
        writeln!(out, "    d = 0;\n    fault = 0;")?;
        for (word, &constants) in self.constants.iter().enumerate() {
            writeln!(out, "    w{word} = {};", hex(constants))?;
        }
        for port in self.ports.inputs() {
            writeln!(out, "    {} = {};", self.gather(&port.lines), port.name)?;
        }
        self.statements(out, &self.evaluator.code.ops)?;
        for port in self.ports.outputs() {
            writeln!(out, "    {} = {};", port.name, self.gather(&port.lines))?;
        }
        writeln!(out, "  end\nendmodule")
    }
}

fn hex(value: u64) -> String {
    format!("64'h{value:x}")
}

fn holds(Condition { word, mask, value }: Condition) -> String {
    format!("(w{word} & {}) == {}", hex(mask), hex(value))
}

fn rotated(word: &str, left: u32) -> String {
    match left {
        0 => word.to_owned(),
        _ => format!("({word} << {left} | {word} >> {})", 64 - left),
    }
}

fn source(source: Source) -> String {
    let sign = if source.invert == 0 { "" } else { "~" };
    match source.keep {
        0 => hex(source.invert),
        _ => format!("{sign}{}", rotated(&format!("w{}", source.word), source.rotate)),
    }
}

fn table(gate: &TableGate) -> String {
    let bits = gate.lines.iter().rev().map(|at| format!("w{}[{}]", at.word, at.bit));
    let (lines, width) = (bits.collect::<Vec<_>>().join(", "), gate.lines.len());
    let rows = gate.table.iter().flat_map(|table| table.rows()).enumerate();
    let cases = rows.filter_map(|(input, output)| {
        Some(format!("{width}'d{input}: {{{lines}}} = {width}'d{}; ", (*output)?))
    });
    format!("case ({{{lines}}}) {}default: fault = 1; endcase", cases.collect::<String>())
}
