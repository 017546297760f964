//! The engines that run a program, and what a run gives back.

mod fault;
mod lanes;
mod processor;
mod rewind;
mod simulation;
mod store;
mod taps;
mod view;

pub use adiabat_isa::Exchange;
pub use fault::{Cause, Fault};
pub use processor::{Processor, Step};
pub use rewind::{Erased, RewindError};
pub use simulation::{Engine, Outcome, RunError, Simulation};
