//! The Verilog around the exported cycle: state registers, program store and memory.
//!
//! All peers run this one module. It shows the state 32 bits at a time through a probe, and
//! stands for the memory with a checksum of every exchange.

use std::fmt::Write as _;
use std::fs;
use std::path::Path;

use adiabat::{Cpu, Exchange, Processor, Step};
use adiabat_circuits::{Line, Verilog};
use adiabat_isa::{Cell, Program};

use crate::Result;

/// The program store and the memory are indexed by this many low address bits. The memory also
/// takes the top four, so that stacks and heaps far apart do not meet.
const INDEX_BITS: usize = 16;

pub struct Harness<'a> {
    cpu: &'a Cpu,
    /// Each state bus, under the name that its ports have after `in_` and `out_`.
    buses: Vec<(String, Vec<Line>)>,
}

impl<'a> Harness<'a> {
    pub fn new(cpu: &'a Cpu) -> Self {
        let module = Verilog::new(cpu.netlist());
        let buses = module.inputs().iter().map(|p| (p.name["in_".len()..].into(), p.lines.clone()));
        Self { cpu, buses: buses.collect() }
    }

    /// How many values the probe shows.
    pub fn probes(&self) -> usize {
        1 + self.buses.iter().map(|(_, lines)| lines.len().div_ceil(32)).sum::<usize>()
    }

    /// The module `bench`. Its first clock loads the entry, and each later one is a cycle.
    pub fn verilog(&self, is_traced: bool) -> Result<String> {
        let bus = |name: &str| self.cpu.netlist().bus(name).ok_or(format!("no bus {name}"));
        let exchange = bus("execute.control.exchange")?[0].0 - bus("execute.control")?[0].0;
        let (word_top, top) = (bus("fetch.word")?.len() - 1, INDEX_BITS - 1);
        let (mut state, mut ports, mut clocked, mut shown) =
            <(String, String, String, String)>::default();
        let mut probe: usize = 0;
        for (name, lines) in &self.buses {
            let range = format!("[{}:0]", lines.len() - 1);
            let input = if name == "write_word" { "departing" } else { name };
            writeln!(state, "  reg {range} {name} = 0; wire {range} next_{name};")?;
            writeln!(ports, "    .in_{name}({input}), .out_{name}(next_{name}),")?;
            writeln!(clocked, "    {name} <= next_{name};")?;
            for low in (0..lines.len()).step_by(32) {
                probe += 1;
                writeln!(
                    shown,
                    "    {probe}: value = {name}[{}:{low}];",
                    lines.len().min(low + 32) - 1
                )?;
            }
        }
        Ok(format!(
            "module bench(input clock, input [7:0] probe, output reg [31:0] value);
  /*verilator tracing_off*/
{state}  reg [2:0] age = 0;
  reg [31:0] checksum = 0;
  reg [31:0] entry [0:0];
  reg [{word_top}:0] store [0:{last_word}];
  reg [31:0] memory [0:{last_datum}];
  integer at;
  initial begin
`ifdef __ICARUS__
    for (at = 0; at <= {last_datum}; at = at + 1) memory[at] = 0;
    for (at = 0; at <= {last_word}; at = at + 1) store[at] = 0;
`endif
    $readmemh(\"entry.hex\", entry); $readmemh(\"store.hex\", store); $readmemh(\"data.hex\", memory);
  end
  wire [{word_top}:0] departing = write_word ^ (age == 5 ? store[tail_pc[{top}:0]] : 0);
  wire [{index_top}:0] index = {{next_execute_b[31:28], next_execute_b[{top}:0]}};
  cpu cycle(
{ports}    .fault());
  always @(posedge clock) begin
{clocked}    if (age < 5) age <= age + 1;
    if (age == 0) begin head_pc <= entry[0]; tail_pc <= entry[0] - 1; end
    else if (!next_halted) fetch_word <= next_fetch_word ^ store[next_head_pc[{top}:0]];
    if (next_execute_control[{exchange}]) begin
      execute_a <= memory[index];
      memory[index] <= next_execute_a;
      checksum <= checksum * 31 + next_execute_b * 7 + next_execute_a;
    end
  end
  always @* case (probe)
{shown}    default: value = checksum;
  endcase
{}endmodule
",
            if is_traced { self.traced() } else { String::new() },
            last_word = (1 << INDEX_BITS) - 1,
            last_datum = (16 << INDEX_BITS) - 1,
            index_top = top + 4,
        ))
    }

    /// The signals of Adiabat's default waveform, but for the energies, which no peer has.
    fn traced(&self) -> String {
        let registers = 0..self.cpu.architecture().registers();
        let registers: String =
            registers.map(|n| format!("  wire [31:0] register{n} = r{n};\n")).collect();
        format!(
            "  reg [95:0] source [0:{last_word}];
  initial $readmemh(\"source.hex\", source);
  /*verilator tracing_on*/
{registers}  reg [23:0] fetch = 0, read = 0, execute = 0, write = 0, unfetch = 0;
  always @(posedge clock) {{fetch, read, execute, write, unfetch}} <= {{head_pc[23:0], fetch, read, execute, write}};
  wire [23:0] pc = execute;
  wire [31:0] line = source[pc[{top}:0]][95:64];
  wire [63:0] op = source[pc[{top}:0]][63:0];
",
            last_word = (1 << INDEX_BITS) - 1,
            top = INDEX_BITS - 1,
        )
    }

    /// Writes the files that the module loads.
    pub fn write_program(&self, program: &Program, folder: &Path) -> Result {
        let [mut store, mut data, mut source]: [String; 3] = Default::default();
        for (cell, origin) in program.cells.iter().zip(&program.origins) {
            let (word, datum, op) = match cell {
                Cell::Code(it) => {
                    (self.cpu.architecture().encode(it) << 1 | 1, 0, it.op.row().mnemonic)
                }
                Cell::Data(value) => (0, *value, ""),
            };
            let op = format!("{op:8.8}").bytes().fold(0, |text, byte| text << 8 | u64::from(byte));
            writeln!(source, "{:08x}{op:016x}", origin.line)?;
            writeln!(store, "{word:x}")?;
            writeln!(data, "{datum:x}")?;
        }
        fs::write(folder.join("entry.hex"), format!("{:x}\n", program.entry))?;
        fs::write(folder.join("store.hex"), store)?;
        fs::write(folder.join("source.hex"), source)?;
        Ok(fs::write(folder.join("data.hex"), data)?)
    }

    /// What the probe must show after `cycles` cycles, as Adiabat has it.
    pub fn expected(&self, program: &Program, cycles: u64) -> Result<Vec<u32>> {
        let mut processor = Processor::new(self.cpu, program, Vec::new());
        let mut checksum: u32 = 0;
        while processor.cycle() < cycles {
            if processor.step() != Step::Ran {
                return Err(format!("the program has fewer than {cycles} cycles").into());
            }
            if let Some(Exchange { address, stored, .. }) = processor.exchange() {
                checksum = (u64::from(checksum) * 31 + address * 7 + stored) as u32;
            }
        }
        let pieces = self.buses.iter().flat_map(|(_, lines)| lines.chunks(32));
        Ok(std::iter::once(checksum).chain(pieces.map(|l| processor.read(l) as u32)).collect())
    }
}
