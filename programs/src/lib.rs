//! Example programs and the Janus compiler for the Adiabat CPU.

mod examples;

pub use examples::Example;
