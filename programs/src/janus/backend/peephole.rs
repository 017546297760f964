//! Cancels instructions against their inverses, and merges constants.

use adiabat_isa::{Op, Operand, Word};

use super::{Line, Operation, Step};

/// How far back to look for a partner, past instructions that do not interfere.
const WINDOW: usize = 16;

pub fn simplify(lines: Vec<Line>, word: Word) -> Vec<Line> {
    let mut kept: Vec<Line> = Vec::with_capacity(lines.len());
    for mut line in lines {
        if let Step::Do(operation) = &mut line.step {
            let Some(normal) = normalise(*operation, word) else { continue };
            *operation = normal;
            if absorb(&mut kept, normal, word) {
                continue;
            }
        }
        kept.push(line);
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

/// Folds `later` into an earlier instruction, if there is one that it can reach.
fn absorb(kept: &mut Vec<Line>, later: Operation, word: Word) -> bool {
    for at in (kept.len().saturating_sub(WINDOW)..kept.len()).rev() {
        let earlier = match kept[at].step {
            Step::Do(earlier) => earlier,
            Step::Hold(_) => continue,
            Step::Branch(_) | Step::Call { .. } => return false,
        };
        if let Some(combined) = combine(earlier, later) {
            match normalise(combined, word) {
                Some(combined) => kept[at].step = Step::Do(combined),
                None => drop(kept.remove(at)),
            }
            return true;
        }
        if interfere(earlier, later) {
            return false;
        }
    }
    false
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
