//! A cycle-level, gate-level simulator of an adiabatic reversible CPU.
