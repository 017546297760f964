//! The gates against the reference interpreter, after every instruction.

use std::collections::HashSet;

use adiabat::{Cause, Cpu, Processor, Step, Units};
use adiabat_circuits::Adder;
use adiabat_isa::{Architecture, Devices, Interpreter, Op, Program, Stop};

use super::machines;
use super::random::{Generator, input};

/// Gives how the program ended, and adds each operation that ran, with its direction, to `seen`.
fn cosimulate(cpu: &Cpu, program: &Program, seen: &mut HashSet<(Op, bool)>, case: &str) -> Stop {
    let mut gates = Processor::new(cpu, program, input()[..500].to_vec());
    let mut devices = Devices::new(cpu.architecture(), program, input()[..500].to_vec());
    let mut reference = Interpreter::new(cpu.architecture(), program);
    while gates.cycle() < 1000 {
        let (step, before) = (gates.step(), reference.state());
        let place = format!("{case}, cycle {}, address {}", gates.cycle(), before.pc);
        let retired = gates.instructions() - reference.instructions();
        let stop = reference.run(&mut devices, if step == Step::Ran { retired } else { 1 });
        assert_eq!(gates.instructions(), reference.instructions(), "{place}");
        assert_eq!(gates.state(), reference.state(), "{place}");
        match (step, stop) {
            (Step::Ran, _) if retired == 0 => continue,
            (Step::Ran, _) => {
                seen.insert((program.instruction(before.pc).unwrap().op, before.backward));
                continue;
            }
            (Step::Fault(fault), Stop::Fault(kind)) => {
                assert_eq!(fault.cause, Cause::Program(kind), "{place}");
            }
            pair => assert_eq!(pair, (Step::Finished, Stop::Finished), "{place}"),
        }
        assert_eq!(*gates.devices(), devices, "{place}");
        return stop;
    }
    Stop::Paused
}

#[test]
fn random_programs_run_every_instruction_both_ways() {
    for machine in machines() {
        let (cpu, mut seen) = (Cpu::new(&machine).unwrap(), HashSet::new());
        for seed in 0..500 {
            let case = format!("{machine:?}, seed {seed}");
            cosimulate(&cpu, &Generator::new(&machine, seed).wild(), &mut seen, &case);
            if seed < 60 {
                let program = Generator::new(&machine, seed).orderly(2, seed % 8 == 0);
                let stop = cosimulate(&cpu, &program, &mut seen, &case);
                let ran_out = stop == Stop::Fault(adiabat_isa::FaultKind::InputExhausted);
                assert!(stop == Stop::Finished || ran_out, "{case}: {stop:?}");
                let program = Generator::new(&machine, seed).there_and_back();
                assert_eq!(cosimulate(&cpu, &program, &mut seen, &case), Stop::Finished, "{case}");
            }
        }
        for op in machine.ops() {
            let can_run_backward = op.row().inverse.is_some() && op != Op::Start;
            assert_eq!(seen.contains(&(op, false)), op != Op::Finish, "{op:?} on {machine:?}");
            assert_eq!(seen.contains(&(op, true)), can_run_backward, "{op:?} on {machine:?}");
        }
    }
}

#[test]
fn every_pair_of_operands_is_forwarded() {
    for machine in machines() {
        let cpu = Cpu::new(&machine).unwrap();
        for gap in 0..3 {
            for (at, program) in Generator::new(&machine, 1).hazards(gap).iter().enumerate() {
                let case = format!("{machine:?}, gap {gap}, program {at}");
                assert_eq!(cosimulate(&cpu, program, &mut HashSet::new(), &case), Stop::Finished);
            }
        }
    }
}

#[test]
fn every_adder_and_the_largest_register_file_give_the_same_results() {
    let bob32 = Architecture::bob32();
    let largest = Architecture::new(64, 256, bob32.groups(), bob32.encoding()).unwrap();
    let adders = [Adder::Cuccaro, Adder::Draper, Adder::Conventional];
    for (machine, adder) in
        adders.map(|a| (&bob32, a)).into_iter().chain([(&largest, Adder::Takahashi)])
    {
        let cpu = Cpu::with_units(machine, &Units::new(machine, adder).unwrap()).unwrap();
        let program = Generator::new(machine, 3).orderly(2, false);
        let stop = cosimulate(&cpu, &program, &mut HashSet::new(), &format!("{adder:?}"));
        assert_eq!(stop, Stop::Finished);
    }
}
