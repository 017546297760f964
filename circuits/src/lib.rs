//! Gates, the energy rule, the one netlist type, generators and evaluation.
//!
//! A gate is a function from its domain X onto its image Y and costs lg(|X|/|Y|) bits. A
//! [`Netlist`] is a list of gates over lines, put together with a [`Builder`]. This crate knows
//! no instructions.
//!
//! ```
//! use adiabat_circuits::{Builder, Lines};
//!
//! let mut builder = Builder::new("half adder");
//! let (a, b, carry) = (builder.line("a"), builder.line("b"), builder.ancilla("carry"));
//! builder.flip(&[a.high(), b.high()], carry);
//! builder.flip(&[a.high()], b);
//! let netlist = builder.finish()?;
//!
//! let mut lines = Lines::new(&netlist);
//! lines.write(&[a, b], 0b11);
//! netlist.evaluate(&mut lines)?;
//! assert_eq!(lines.read(&[b, carry]), 2);
//! assert_eq!(netlist.landauer_bits(), 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adders;
mod annotations;
mod batch;
mod builder;
mod bulk;
mod depth;
mod drawing;
mod evaluate;
mod faults;
mod floor;
mod formats;
mod four_valued;
mod gate;
pub mod generators;
mod inversion;
mod logic;
mod meters;
mod netlist;
#[doc(hidden)]
pub mod packed;
mod plan;
mod ports;
mod proof;
mod quantum_cost;
#[cfg(test)]
mod samples;
#[doc(hidden)]
pub mod sliced;
mod stats;
mod table;
mod vector_set;
mod vectors;

pub use adders::Adder;
pub use annotations::Direction;
pub use builder::{Builder, Span};

pub use drawing::{Drawing, DrawingTooLarge};
pub use evaluate::{Lines, Violation};
pub use faults::{Defect, FaultModel};
pub use formats::{Format, Parsed, ReadError, WriteError};
pub use four_valued::Undefined;
pub use gate::{Action, Control, Gate, GateKind, Line, Unit};
pub use meters::{ErasureMeter, Meters, Tally, ToggleMeter};
pub use netlist::{Bus, LineInfo, Netlist, NetlistError};
pub use proof::{
    Assumption, Comparison, Method, PairBy, Pairs, Proof, ProofError, Prover, Verdict, Witness,
};
pub use stats::{Share, Stats};
pub use table::{Primitive, Table, TableError};
pub use vectors::{Notation, VectorError};

// For the engines, the command and the benchmarks; see "The public API" in docs/architecture.md.
#[doc(hidden)]
pub use {
    bulk::Bulk,
    formats::{Port, Verilog},
    vector_set::VectorSet,
    vectors::Vector,
};
