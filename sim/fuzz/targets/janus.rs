//! Janus of every dialect: whatever compiles must be legal code, and run.
#![no_main]

use adiabat_isa::{Architecture, Devices, Interpreter, SourceFile};
use adiabat_programs::janus::{self, Operation, Options, no_includes};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(operation) = Operation::parse(text).ok().filter(|found| found.largest_word() > 3) {
        let _ = operation.cost(2);
    }
    let source = SourceFile { name: "fuzz.ja".into(), text: text.into() };
    let _ = janus::invert(&source, &[], &mut no_includes);
    let machine = Architecture::bob32().with_word([12, 32, 64][text.len() % 3]).unwrap();
    if let Ok(compiled) = janus::compile(&source, &machine, &Options::default(), &mut no_includes) {
        let program = &compiled.program;
        program.instructions().for_each(|(_, instruction)| machine.check(instruction).unwrap());
        let mut devices = Devices::new(&machine, program, Vec::new());
        Interpreter::new(&machine, program).run(&mut devices, 2000);
        if text.len().is_multiple_of(3) {
            compiled.layout.variables(&devices.memory);
        }
    }
});
