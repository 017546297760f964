//! Cancels instructions against their inverses, and merges constants.

use adiabat_isa::{Op, Operand, Word};

use super::{Boundary, Line, Operation, Step};

/// How far back to look for a partner, past instructions that do not interfere.
const WINDOW: usize = 16;

/// With `across`, instructions of different statements meet too.
pub fn simplify(lines: Vec<Line>, word: Word, across: bool) -> Vec<Line> {
    let mut kept: Vec<Line> = Vec::with_capacity(lines.len());
    // A boundary waits here for a line that stays.
    let mut boundary: Option<Box<Boundary>> = None;
    for mut line in lines {
        boundary = line.boundary.take().or(boundary);
        if let Step::Do(operation) = &mut line.step {
            let Some(normal) = normalise(*operation, word) else { continue };
            *operation = normal;
            let reachable = if across || boundary.is_none() { &kept[..] } else { &[] };
            if let Some((at, combined)) = partner(reachable, normal, across) {
                let passed = kept[at + 1..].iter_mut().map(|line| &mut line.boundary);
                passed.chain([&mut boundary]).flatten().for_each(|x| x.ahead.push(normal));
                match normalise(combined, word) {
                    Some(combined) => kept[at].step = Step::Do(combined),
                    None => {
                        let orphan = kept.remove(at).boundary;
                        let heir = kept.get_mut(at).map_or(&mut boundary, |x| &mut x.boundary);
                        *heir = heir.take().or(orphan);
                    }
                }
                continue;
            }
        }
        kept.push(Line { boundary: boundary.take(), ..line });
    }
    kept
}

/// The plainest form of an instruction, or `None` if it does nothing.
fn normalise(operation: Operation, word: Word) -> Option<Operation> {
    let number = word.wrap(addend(operation).unwrap_or(operation.number));
    let (op, number) = match (operation.op, addend(operation).is_some()) {
        (Op::Xori, _) | (_, true) if number == 0 => return None,
        (_, true) if number == 1 => (Op::Add1, 0),
        (_, true) if number == word.mask() => (Op::Sub1, 0),
        (_, true) => (Op::Addi, number),
        (op, false) => (op, number),
    };
    Some(Operation { op, number, ..operation })
}

fn addend(operation: Operation) -> Option<u64> {
    match operation.op {
        Op::Addi => Some(operation.number),
        Op::Add1 => Some(1),
        Op::Sub1 => Some(u64::MAX),
        _ => None,
    }
}

/// An earlier instruction that `later` can reach and be folded into, and what the two become.
fn partner(kept: &[Line], later: Operation, across: bool) -> Option<(usize, Operation)> {
    for (at, line) in kept.iter().enumerate().rev().take(WINDOW) {
        match line.step {
            Step::Do(earlier) => match combine(earlier, later) {
                Some(combined) => return Some((at, combined)),
                None if interfere(earlier, later) => return None,
                None => {}
            },
            Step::Hold(_) => {}
            Step::Branch(_) | Step::Call { .. } => return None,
        }
        if line.boundary.is_some() && !across {
            return None;
        }
    }
    None
}

/// One instruction that does the work of both.
fn combine(earlier: Operation, later: Operation) -> Option<Operation> {
    if earlier.registers != later.registers || changed(&later).is_empty() {
        return None;
    }
    let (op, number) = match (addend(earlier), addend(later)) {
        (Some(a), Some(b)) => (Op::Addi, a.wrapping_add(b)),
        _ if (earlier.op, later.op) == (Op::Xori, Op::Xori) => {
            (Op::Xori, earlier.number ^ later.number)
        }
        _ if earlier.inverse() == Some(later) => (Op::Xori, 0),
        _ => return None,
    };
    Some(Operation { op, number, ..earlier })
}

fn changed(operation: &Operation) -> &[super::Reg] {
    let roles = operation.op.row().operands.iter();
    &operation.registers[..roles.take_while(|&&role| role == Operand::Destination).count()]
}

fn interfere(a: Operation, b: Operation) -> bool {
    let disturbs = |x: Operation, y: Operation| changed(&x).iter().any(|r| y.named().contains(r));
    disturbs(a, b) || disturbs(b, a) || (a.op, b.op) == (Op::Exch, Op::Exch)
}
