//! What a trace knows before its first cycle: the program, the machine and its meters.

use serde::{Deserialize, Serialize};

use crate::OperatingPoint;

/// Everything that is needed to price and to explain a run's counts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Header {
    /// The program's name.
    pub program: String,
    /// The way from an address back to the source.
    pub source: SourceMap,
    /// The machine that ran.
    pub machine: MachineInfo,
    /// What each column of [`Batch::toggles`](crate::Batch::toggles) counts.
    pub toggle_meters: Vec<ToggleMeter>,
    /// What each column of [`Batch::erasures`](crate::Batch::erasures) counts.
    pub erasure_meters: Vec<ErasureMeter>,
    /// The netlist's logic depth.
    pub depth: Depth,
    /// The technology, clock and temperature at which counts become joules.
    pub operating_point: OperatingPoint,
}

impl Header {
    /// The most meters, of both sorts together, that a stored trace may have.
    pub const MAX_METERS: usize = 256;

    /// The hardware units that have a meter, in order of first use.
    pub fn units(&self) -> Vec<&str> {
        let toggling = self.toggle_meters.iter().map(|meter| meter.unit.as_str());
        let erasing = self.erasure_meters.iter().map(|meter| meter.unit.as_str());
        let mut seen = std::collections::HashSet::new();
        toggling.chain(erasing).filter(|&unit| seen.insert(unit)).collect()
    }
}

/// A program's sources, and where each instruction came from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceMap {
    /// The sources, the main file first.
    pub files: Vec<SourceFile>,
    /// The instructions, in address order.
    pub instructions: Vec<SourceInstruction>,
    /// The procedures, in address order and without overlap.
    pub procedures: Vec<Procedure>,
}

impl SourceMap {
    /// The instruction at `address`.
    pub fn instruction(&self, address: u32) -> Option<&SourceInstruction> {
        let at = self.instructions.binary_search_by_key(&address, |known| known.address).ok()?;
        Some(&self.instructions[at])
    }

    /// The procedure that holds `address`.
    pub fn procedure(&self, address: u32) -> Option<&Procedure> {
        let at = self.procedures.partition_point(|procedure| procedure.end <= address);
        self.procedures.get(at).filter(|procedure| procedure.start <= address)
    }
}

/// A file that the program came from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    /// The name that messages show.
    pub name: String,
    /// The text.
    pub text: String,
}

/// One instruction of the program.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceInstruction {
    /// Its address.
    pub address: u32,
    /// Its disassembly, such as `ADD $1 $2`.
    pub text: String,
    /// Its operation, such as `ADD`.
    pub mnemonic: String,
    /// A position in [`SourceMap::files`].
    pub file: u32,
    /// The line, from 1; 0 if there is no source.
    pub line: u32,
    /// The registers that it names. One that the next instruction names too is forwarded.
    pub registers: Vec<u8>,
}

/// A named stretch of addresses.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Procedure {
    /// Its name.
    pub name: String,
    /// Its first address.
    pub start: u32,
    /// The address after its last.
    pub end: u32,
}

/// The machine that a trace was taken on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MachineInfo {
    /// Its name.
    pub name: String,
    /// Its word size.
    pub word_bits: u32,
    /// Its description, in RON.
    pub description: String,
}

/// The classes of gate that a technology may price apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum GateKind {
    /// NOT and Toffoli gates with any number of controls.
    Toffoli,
    /// Swaps with any number of controls.
    Fredkin,
    /// Table gates, which include all that erase.
    Table,
}

impl GateKind {
    /// The word for it in column names and technology files.
    pub fn name(self) -> &'static str {
        ["toffoli", "fredkin", "table"][self as usize]
    }
}

/// The gates of one kind in one unit, whose toggles are counted together.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ToggleMeter {
    /// The unit.
    pub unit: String,
    /// The gates' kind.
    pub kind: GateKind,
    /// How many gates there are.
    pub gates: u64,
    /// Entry n is the number of lines driven by gates with n controls. Erasing gates are left out,
    /// since they are clocked only on demand and an [`ErasureMeter`] counts when.
    pub outputs_by_controls: Vec<u64>,
}

/// The erasing gates of one cost in one unit, whose clockings are counted together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ErasureMeter {
    /// The unit.
    pub unit: String,
    /// lg(|X|/|Y|) of each gate.
    pub bits: f64,
    /// The lines that one gate drives: the mean, should the gates differ.
    pub outputs: f64,
}

/// How many levels of gates a signal passes in one cycle.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Depth {
    /// The levels of the whole cycle, which set the ramp time.
    pub levels: u32,
    /// The depth of each stage's gates on their own.
    pub stages: Vec<Levels>,
    /// The units along one longest path, in order. Their levels add up to `levels`.
    pub critical_path: Vec<Levels>,
}

/// The depth of one part of the netlist.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Levels {
    /// The stage or unit.
    pub name: String,
    /// Its levels of gates.
    pub levels: u32,
}
