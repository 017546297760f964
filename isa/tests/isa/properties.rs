//! What holds for every instruction and every text.

use adiabat_isa::{
    Architecture, Cell, Devices, Instruction, Interpreter, Op, Operand, Program, State, Stop,
    assemble, disassemble,
};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{program, with_word};

/// A machine and up to 40 legal instructions, whose branches stay near.
fn code() -> impl Strategy<Value = (Architecture, Program)> {
    let machines = [8, 13, 32, 64].map(with_word).into_iter().chain([Architecture::bob16()]);
    select(machines.collect::<Vec<_>>()).prop_flat_map(|machine| {
        let ops: Vec<Op> = machine.ops().collect();
        let drafts =
            prop::collection::vec((select(ops), [0..5u8, 0..5, 0..5], any::<u64>()), 1..40);
        drafts.prop_map(move |drafts| {
            let legal = drafts.into_iter().map(|(op, named, raw)| legal(&machine, op, named, raw));
            (machine.clone(), Program::new(legal.map(Cell::Code)))
        })
    })
}

fn legal(machine: &Architecture, op: Op, mut named: [u8; 3], raw: u64) -> Instruction {
    if named[1..].contains(&named[0]) {
        named[0] = 5;
    }
    let number = match op.number() {
        None => 0,
        Some(Operand::Offset) => machine.word().wrap((raw % 7).wrapping_sub(3)),
        Some(role) => (i128::from(raw) % (machine.range(role).end() + 1)) as u64,
    };
    Instruction::new(op, &named[..op.register_count()], number)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        cases: 2000,
        ..ProptestConfig::default()
    })]

    #[test]
    fn disassembly_and_encoding_lose_nothing((machine, mut original) in code(), data: u64) {
        original.entry = data % original.cells.len() as u64;
        original.cells.push(Cell::Data(machine.word().wrap(data)));
        let again = program(&disassemble(&original, &machine), &machine);
        prop_assert_eq!((&again.cells, again.entry), (&original.cells, original.entry));
        for (_, instruction) in original.instructions() {
            prop_assert_eq!(machine.decode(machine.encode(instruction)), Some(*instruction));
        }
    }

    #[test]
    fn running_backward_undoes_running_forward((machine, mut program) in code(), values: [u64; 6]) {
        // RBRA also negates BR, so only a pair of them undoes itself.
        program.cells.retain(|cell| matches!(cell, Cell::Code(Instruction { op, .. })
            if op.row().inverse.is_some() && !matches!(op, Op::Start | Op::Finish | Op::Rbra)));
        let word = machine.word();
        let mut start = State::at_entry(&machine, 0);
        start.registers[..6].copy_from_slice(&values.map(|value| word.wrap(value)));
        let mut devices = Devices::new(&machine, &program, values.to_vec());
        let mut forward = Interpreter::resume(&machine, &program, &start);
        forward.run(&mut devices, 100);

        let end = forward.state();
        let turned = State { pc: end.previous_pc(word), backward: !end.backward, ..end };
        let mut backward = Interpreter::resume(&machine, &program, &turned);
        let stop = backward.run(&mut devices, forward.instructions());
        prop_assert!(!matches!(stop, Stop::Fault(_)) || backward.state().pc == word.mask());
        let expected = State { pc: word.mask(), backward: true, ..start };
        prop_assert_eq!(backward.state(), expected);
        prop_assert_eq!(devices.memory.non_zero().count(), 0);
    }

    #[test]
    fn any_text_assembles_or_is_refused_at_one_of_its_lines(
        text in "((ADD|bra|DATA|RL|\\.start|\\.output|a:|_a_|a|-|\\$1|r|0x|0|9{1,30}|\\PC|;)[ ,\n]?){0,30}",
    ) {
        match assemble("a", &text, &Architecture::bob32()) {
            Ok(assembly) => prop_assert!(assembly.program.instructions().count() > 0),
            Err(error) => {
                let lines = 1..=text.lines().count().max(1) as u32;
                prop_assert!(error.problems.iter().all(|problem| lines.contains(&problem.line)));
            }
        }
    }
}
