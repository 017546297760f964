//! Example programs and the Janus compiler for the Adiabat CPU.
