//! A cycle-level, gate-level simulator of an adiabatic reversible CPU.

mod diagnostic;
mod input;
mod load;
mod machine;
pub mod text;

pub use diagnostic::{Diagnostic, InputError};
pub use input::parse_words;
pub use load::{Language, LoadOptions, Loaded, ProgramSource};
pub use machine::Machine;
