//! Signed comparison.

use super::require;
use crate::{Builder, Netlist, NetlistError};

/// `result ^= a < b` as signed numbers, or `a <= b` when `or_equal` is set.
///
/// The borrows of a − b ripple through the lines of `b`, as the carries do in the adder of
/// Takahashi, Tani and Kunihiro (2010), and are then undone: 6·width − 2 gates and no ancilla.
pub fn comparator(width: usize) -> Result<Netlist, NetlistError> {
    require("comparator", width, 2..=64)?;
    let mut builder = Builder::new("comparator");
    let (a, b) = (builder.bus("a", width), builder.bus("b", width));
    let (or_equal, result) = (builder.line("or_equal"), builder.line("result"));
    let top = width - 1;
    // The sign bits weigh negatively, so in the last borrow they count inverted.
    builder.flip(&[b[top].low()], result);
    let borrows = builder.record(|builder| {
        builder.xor(&[], &b[1..], &a[1..]);
        for bit in (1..top).rev() {
            builder.flip(&[b[bit].high()], b[bit + 1]);
        }
        for tied in [false, true] {
            builder.flip(&[or_equal.high(), a[0].is(tied), b[0].is(tied)], b[1]);
        }
        for bit in 0..top {
            builder.flip(&[b[bit].high(), a[bit].low()], b[bit + 1]);
        }
    });
    builder.flip(&[b[top].low(), a[top].low()], result);
    builder.undo(borrows);
    builder.finish()
}
