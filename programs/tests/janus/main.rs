//! The Janus compiler, on the reference interpreter. What needs gates is tested with the simulator.

mod cost;
mod errors;
mod extensions;
mod language;
mod quality;
mod random;
mod support;
mod unroll;
