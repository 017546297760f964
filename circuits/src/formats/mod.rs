//! Reading and writing circuit files.

mod blif;
mod draft;
mod drawing;
mod import;
mod names;
mod order;
mod ports;
mod qasm;
mod qc;
mod quantum;
mod real;
mod ron_read;
mod ron_write;
mod sections;
mod source;
mod tfc;
mod toffoli;
mod verilog;

pub use drawing::{BlockDiagram, BlockDiagramError, Drawing, DrawingTooLarge};
pub use import::{Import, ImportError, KeptModule, OrdinaryLogic};
pub use ports::Port;
pub use source::ReadError;
pub(crate) use source::{count, quote};
pub use verilog::Verilog;

use crate::{Netlist, Notation, Undefined};

/// The most lines that a circuit file may declare.
const MAX_LINES: usize = 1 << 20;
/// The most gates that a circuit file may expand to.
const MAX_GATES: usize = 1 << 24;
/// Version 2 adds `operands`, and is written only for a netlist that needs them.
const RON_VERSION: u64 = 2;

/// A file format for netlists.
///
/// ```
/// use adiabat_circuits::Format;
///
/// let text = ".variables a b c\n.begin\np a b c\n.end\n";
/// let netlist = Format::Real.read("peres", text)?.netlist;
/// assert_eq!(netlist.quantum_cost(), Some(4));
/// assert!(Format::Qasm.write(&netlist)?.contains("ccx q[0], q[1], q[2];"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// RevLib's format, versions 1.0 and 2.0. Reversible circuits only.
    Real,
    /// The format of Maslov's benchmark page. Reversible circuits only.
    Tfc,
    /// This project's own format, which holds any netlist.
    Ron,
    /// Structural Verilog, with a port for each bus. Read only by way of Yosys and [`Import`].
    Verilog,
    /// The Berkeley Logic Interchange Format. Read only by [`Import`].
    Blif,
    /// OpenQASM, written as version 3 and read as 2 or 3. Classical reversible circuits only.
    Qasm,
    /// The format of Clifford+T benchmarks. Classical reversible circuits only.
    Qc,
}

/// A netlist, and where in its file each gate stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parsed {
    /// The netlist.
    pub netlist: Netlist,
    /// For each gate, its line of the file, from 1.
    pub gate_lines: Vec<u32>,
    /// What looked wrong in the file, though it could be read.
    pub warnings: Vec<ReadError>,
}

impl Parsed {
    /// Tries some random inputs, and refuses V gates that leave a superposition for any of them.
    fn unless_halfway(self) -> Result<Self, ReadError> {
        const TRIALS: usize = 256;
        let netlist = &self.netlist;
        if !netlist.has_v_gates() {
            return Ok(self);
        }
        let inputs = Notation::new(netlist).random_inputs("*", TRIALS, 1).unwrap_or_default();
        let Some(undefined) = netlist.outputs(&inputs).into_iter().find_map(Result::err) else {
            return Ok(self);
        };
        let gate = match undefined {
            Undefined::OutsideDomain(gate) | Undefined::HalfwayControl(gate) => Some(gate),
            Undefined::HalfwayOutput(line) => {
                netlist.gates().iter().rposition(|it| it.targets().contains(&line))
            }
        };
        let line = gate.map_or(1, |gate| self.gate_lines[gate] as usize);
        Err(ReadError {
            line,
            column: 1,
            cause: format!("{undefined}; only classical circuits are read"),
        })
    }
}

/// A format for reversible circuits was asked to hold a gate that loses information.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {table} gate loses information, and .{extension} holds only reversible circuits")]
#[non_exhaustive]
pub struct WriteError {
    /// The gate's position.
    pub gate: usize,
    /// The name of its table.
    pub table: String,
    /// The format's extension.
    pub extension: &'static str,
}

impl Format {
    /// Every format but [`Format::Qc`], which came later; see [`Format::all`].
    pub const ALL: [Self; 6] =
        [Self::Real, Self::Tfc, Self::Ron, Self::Verilog, Self::Blif, Self::Qasm];

    /// Every format.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().chain([Self::Qc])
    }

    /// The extension of the format's files, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Real => "real",
            Self::Tfc => "tfc",
            Self::Ron => "ron",
            Self::Verilog => "v",
            Self::Blif => "blif",
            Self::Qasm => "qasm",
            Self::Qc => "qc",
        }
    }

    /// Whether [`Format::read`] reads this format.
    pub fn is_readable(self) -> bool {
        !matches!(self, Self::Verilog | Self::Blif)
    }

    /// Reads a netlist, which is called `name` unless the text names it.
    pub fn read(self, name: &str, text: &str) -> Result<Parsed, ReadError> {
        let source = source::Source::new(text);
        self.check_length(&source)?;
        let mut draft = draft::Draft::new(&source, name);
        // V gates may be classical only for the right constants, so they are tried only in an
        // OpenQASM file that says nothing of its qubits, where any input must do.
        let mut describes_lines = true;
        match self {
            Self::Qasm => qasm::read(&mut draft).map(|describes| describes_lines = describes),
            Self::Qc => qc::read(&mut draft),
            Self::Real => real::read(&mut draft),
            Self::Tfc => tfc::read(&mut draft),
            Self::Ron => ron_read::read(&mut draft),
            _ => {
                draft.refuse(source.text, format!(".{} is written but not read", self.extension()))
            }
        }?;
        let parsed = draft.finish()?;
        if describes_lines { Ok(parsed) } else { parsed.unless_halfway() }
    }

    /// Finds a file of too many gates at a glance, since reading that far would take gigabytes.
    fn check_length(self, source: &source::Source) -> Result<(), ReadError> {
        let text = source.text;
        let is_gate = |line: &&str| {
            let line = line.trim();
            let is_keyword = ["begin", "end"].iter().any(|word| line.eq_ignore_ascii_case(word));
            !(line.is_empty() || line.starts_with(['#', '.']) || is_keyword)
        };
        let (first_too_many, what) = match self {
            _ if text.len() <= MAX_GATES => return Ok(()),
            Self::Ron => (text.matches('(').nth(MAX_GATES), "gates and other entries"),
            _ => (source.lines().filter(is_gate).nth(MAX_GATES), "gates"),
        };
        first_too_many.map_or(Ok(()), |at| {
            Err(source.error(at, format!("a circuit may have at most {MAX_GATES} {what}")))
        })
    }

    /// The text of `netlist` in this format.
    pub fn write(self, netlist: &Netlist) -> Result<String, WriteError> {
        if matches!(self, Self::Real | Self::Tfc | Self::Qasm | Self::Qc) {
            let tables = netlist.gates().iter().enumerate();
            let mut tables = tables.filter_map(|(at, gate)| Some((at, gate.table()?)));
            if let Some((gate, table)) = tables.find(|(_, table)| table.landauer_bits() > 0.0) {
                let (table, extension) = (table.name().to_owned(), self.extension());
                return Err(WriteError { gate, table, extension });
            }
        }
        let text = std::fmt::from_fn(|out| match self {
            Self::Real => real::write(netlist, out),
            Self::Tfc | Self::Qc => tfc::write(netlist, self == Self::Qc, out),
            Self::Ron => ron_write::write(netlist, out),
            Self::Verilog => write!(out, "{}", Verilog::new(netlist)),
            Self::Blif => out.write_str(&Verilog::new(netlist).blif()),
            Self::Qasm => qasm::write(netlist, out),
        });
        Ok(text.to_string())
    }
}

#[cfg(test)]
mod tests;
