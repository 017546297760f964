//! The built-in assembly programs.

use adiabat::{LoadOptions, Machine, ProgramSource};
use adiabat_isa::{Devices, Interpreter, Stop};

#[test]
fn each_example_gives_its_result_on_the_interpreter() {
    let cases = [
        ("primes", 12, 0, "9592\n"),
        ("fibonacci", 2, 28657, ""),
        ("cube", 8, 1728, ""),
        ("ones_reversible", 3, 13, ""),
        ("ones_irreversible", 3, 13, ""),
        ("totals", 3, 14, "00000003\n00000004\n00000008\n00000009\n00000014\n"),
    ];
    for (name, register, value, output) in cases {
        let source = ProgramSource::find(name).unwrap();
        let machine = Machine::load(source.default_machine()).unwrap();
        let loaded = source.load(machine.architecture(), &LoadOptions::default()).unwrap();
        assert_eq!(loaded.warnings, []);
        let mut devices = Devices::new(machine.architecture(), &loaded.program, Vec::new());
        let mut interpreter = Interpreter::new(machine.architecture(), &loaded.program);
        assert_eq!(interpreter.run(&mut devices, 10_000_000), Stop::Finished, "{name}");
        assert_eq!(interpreter.state().registers[register], value, "{name}");
        assert_eq!(devices.console.text(), output);
    }
}
