//! Tests of the instruction set, through its public API.

mod assembler;
mod encodings;
mod instructions;
mod properties;

use adiabat_isa::{Architecture, Devices, Interpreter, Program, State, Stop, assemble};

fn program(text: &str, machine: &Architecture) -> Program {
    assemble("test.pal", text, machine).unwrap_or_else(|error| panic!("{error}")).program
}

/// Runs `text` with its first registers preset, and the input 5, 6.
fn run(text: &str, machine: &Architecture, registers: &[u64]) -> (Stop, State, Devices) {
    let program = program(text, machine);
    let mut state = State::at_entry(machine, program.entry);
    state.registers[..registers.len()].copy_from_slice(registers);
    let mut devices = Devices::new(machine, &program, vec![5, 6]);
    let mut interpreter = Interpreter::resume(machine, &program, &state);
    (interpreter.run(&mut devices, 1000), interpreter.state(), devices)
}

fn with_word(bits: u32) -> Architecture {
    Architecture::bob32().with_word(bits).unwrap()
}
