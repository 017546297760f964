//! Assembly and Bob images: whatever is accepted must disassemble to itself, and run.
#![no_main]

use adiabat_isa::{Architecture, Devices, Interpreter, Program, assemble, disassemble, read_image};

fn check(program: &Program, machine: &Architecture) {
    let again = assemble("again", &disassemble(program, machine), machine).unwrap().program;
    assert_eq!((&again.cells, again.entry), (&program.cells, program.entry));
    Interpreter::new(machine, program).run(&mut Devices::new(machine, program, vec![1]), 200);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let [narrow, wide] = [8, 64].map(|bits| Architecture::bob32().with_word(bits).unwrap());
    for machine in [Architecture::bob16(), narrow, wide] {
        match assemble("fuzz", &text, &machine) {
            Ok(assembly) => check(&assembly.program, &machine),
            Err(error) => assert!(error.to_string().starts_with("fuzz:")),
        }
        read_image("fuzz", bytes, &machine).iter().for_each(|program| check(program, &machine));
    }
});
