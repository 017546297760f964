//! From an instruction word to its control signals. Write runs the same gates backward.

use adiabat_circuits::{Builder, Control, Netlist, NetlistError};
use adiabat_isa::{Architecture, Op, Pattern};

use super::control::{Signal, signals_of};
use super::wires::{Stage, all_zero};

/// XORs the signals of the instruction on the bus `word` into the bus `control`.
pub(super) fn decoder(machine: &Architecture) -> Result<Netlist, NetlistError> {
    let mut builder = Builder::new("decoder");
    let stage = Stage::declare(&mut builder, machine, "");
    let occupied = |op: Op| {
        let Pattern { mask, value } = machine.pattern(op);
        (Pattern { mask: mask << 1 | 1, value: value << 1 | 1 }, signals_of(op))
    };
    let empty = (Pattern { mask: u128::MAX, value: 0 }, Vec::new());
    let words: Vec<(Pattern, Vec<Signal>)> = machine.ops().map(occupied).chain([empty]).collect();
    for (signal, line) in stage.signals() {
        let wanted = words.iter().map(|(pattern, signals)| (*pattern, signals.contains(&signal)));
        for product in cover(wanted.collect()) {
            let bits =
                stage.word.iter().enumerate().filter(|(bit, _)| product.mask >> bit & 1 == 1);
            let controls: Vec<Control> =
                bits.map(|(bit, line)| line.is(product.value >> bit & 1 == 1)).collect();
            builder.flip(&controls, line);
        }
    }
    for operand in 1..3 {
        detect_repeat(&mut builder, &stage, operand);
    }
    builder.finish()
}

/// A register is in one place at a time, so one that is named twice is taken only once.
fn detect_repeat(builder: &mut Builder, stage: &Stage, operand: usize) {
    let lines = [Signal::Holds(operand), Signal::Repeats(operand)].map(|s| stage.line(s));
    let [Some(holds), Some(repeats)] = lines else { return };
    let (earlier, this) = (stage.register(operand - 1), stage.register(operand));
    builder.conjugate(
        |builder| builder.xor(&[holds.high()], earlier, this),
        |builder| builder.flip(&all_zero(&[holds.high()], this), repeats),
    );
    builder.flip(&[repeats.high()], holds);
}

/// Products such that each wanted pattern matches exactly one, and no other pattern any.
///
/// Each starts as one wanted pattern and drops every bit that it can. Words that are no
/// instruction never come from the program store, so they may match anything.
fn cover(mut patterns: Vec<(Pattern, bool)>) -> Vec<Pattern> {
    let overlaps = |a: Pattern, b: Pattern| (a.value ^ b.value) & a.mask & b.mask == 0;
    let mut products: Vec<Pattern> = Vec::new();
    while let Some(&(mut product, _)) = patterns.iter().find(|(_, wanted)| *wanted) {
        for bit in (0..u128::BITS - product.mask.leading_zeros()).rev() {
            let wider = Pattern { mask: product.mask & !(1 << bit), ..product };
            let fits = |&(pattern, wanted): &(Pattern, bool)| {
                !overlaps(wider, pattern) || wanted && wider.mask & !pattern.mask == 0
            };
            if wider != product && patterns.iter().all(fits) {
                product = wider;
            }
        }
        for (pattern, wanted) in &mut patterns {
            *wanted &= !overlaps(product, *pattern);
        }
        products.push(product);
    }
    products
}
