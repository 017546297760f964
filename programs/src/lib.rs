//! Example programs and the Janus compiler for the Adiabat CPU.

mod examples;
pub mod janus;

pub use examples::Example;
