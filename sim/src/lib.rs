//! A cycle-level, gate-level simulator of an adiabatic reversible CPU.

mod activity;
mod circuit;
mod cpu;
pub mod debug;
mod diagnostic;
mod engine;
mod garbage;
mod header;
mod input;
mod janus;
mod load;
mod machine;
pub mod paper;
mod probe;
mod replacement;
pub mod sweep;
mod technology;
pub mod text;

pub use activity::ActivityProbe;
pub use circuit::Circuit;
pub use cpu::{Cpu, Units};
pub use diagnostic::{Diagnostic, InputError};
pub use engine::{
    Cause, Engine, Erased, Exchange, Fault, Outcome, Processor, RewindError, RunError, Simulation,
    Step,
};
pub use garbage::Garbage;
pub use header::trace_header;
pub use input::parse_words;
pub use load::{Language, LoadOptions, Loaded, ProgramSource};
pub use machine::Machine;
pub use probe::{Buses, Prober};
pub use technology::{load_technology, parse_technology};
