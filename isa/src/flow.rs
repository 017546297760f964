//! What the branches of a program say about its shape.

use std::collections::BTreeMap;

use crate::{Op, Operand, Procedure, Program, Word};

/// The address that the branch at `address` names.
pub(crate) fn target(program: &Program, word: Word, address: u64) -> Option<u64> {
    let branch = program.instruction(address)?;
    let is_branch = branch.op.number() == Some(Operand::Offset);
    is_branch.then(|| word.wrap(address.wrapping_add(branch.number)))
}

fn takes_calls(op: Op) -> bool {
    matches!(op, Op::Swb | Op::Swapbr | Op::Rswb)
}

/// The branches whose target neither branches back nor swaps BR away.
pub(crate) fn unpaired_branches(program: &Program, word: Word) -> impl Iterator<Item = u64> {
    program.instructions().map(|(address, _)| address).filter(move |&address| {
        target(program, word, address).is_some_and(|to| {
            let is_call = program.instruction(to).is_some_and(|entry| takes_calls(entry.op));
            !is_call && target(program, word, to) != Some(address)
        })
    })
}

/// The subroutines: a pair of `BRA`s whose first control instruction within is the entry swap.
pub(crate) fn procedures(program: &Program, word: Word) -> Vec<Procedure> {
    let names: BTreeMap<u64, &String> =
        program.labels.iter().map(|(name, &at)| (at, name)).collect();
    let mut procedures: Vec<Procedure> = Vec::new();
    let mut enclosing: Option<(u64, u64)> = None;
    for (address, instruction) in program.instructions() {
        if procedures.last().is_some_and(|last| last.addresses.contains(&address)) {
            continue;
        }
        if let Some(bottom) = target(program, word, address) {
            let is_pair = bottom > address && target(program, word, bottom) == Some(address);
            enclosing = (is_pair && instruction.op == Op::Bra).then_some((address, bottom));
        } else if takes_calls(instruction.op)
            && let Some((top, bottom)) = enclosing.take()
        {
            let label = names.get(&address).or_else(|| names.get(&top));
            let name = label.map_or_else(|| format!("L{address}"), ToString::to_string);
            procedures.push(Procedure { name, addresses: top..bottom + 1 });
        }
    }
    procedures
}
