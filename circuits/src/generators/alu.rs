//! The reversible arithmetic and logic unit.

use super::rotator::rotate_left_by;
use super::{AluControls, comparator, require, rotator, shifter};
use crate::{Builder, Line, Netlist, NetlistError};

/// What the ALU can do. Each has a control line, and at most one of those may be set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AluOp {
    /// `a += b`.
    Add,
    /// `a -= b`.
    Subtract,
    /// `a = !a + b`, which negates when b is 1.
    InvertAdd,
    /// `a ^= b`.
    Xor,
    /// Exchanges a and b.
    Swap,
    /// Doubles a and keeps its sign; the lowest bit records an overflow.
    Double,
    /// The inverse of [`AluOp::Double`].
    Halve,
    /// Rotates a left by b.
    RotateLeft,
    /// Rotates a right by b.
    RotateRight,
    /// `a ^= b & c`.
    And,
    /// `a ^= b | c`.
    Or,
    /// `a ^= !(b | c)`.
    Nor,
    /// `a ^= b < c`, signed.
    Less,
    /// `a ^= b <= c`, signed.
    LessOrEqual,
    /// `a ^= b << c`.
    ShiftLeft,
    /// `a ^= b >> c`, filling with zeros.
    ShiftRight,
    /// `a ^= b >> c`, filling with the sign.
    ShiftRightSigned,
}

use AluOp::*;

impl AluOp {
    /// Every operation.
    pub const ALL: &[Self] = &[
        Add,
        Subtract,
        InvertAdd,
        Xor,
        Swap,
        Double,
        Halve,
        RotateLeft,
        RotateRight,
        And,
        Or,
        Nor,
        Less,
        LessOrEqual,
        ShiftLeft,
        ShiftRight,
        ShiftRightSigned,
    ];

    /// The name of the operation's control line.
    pub fn port(self) -> &'static str {
        match self {
            Add => "add",
            Subtract => "subtract",
            InvertAdd => "invert_add",
            Xor => "xor",
            Swap => "swap",
            Double => "double",
            Halve => "halve",
            RotateLeft => "rotate_left",
            RotateRight => "rotate_right",
            And => "and",
            Or => "or",
            Nor => "nor",
            Less => "less",
            LessOrEqual => "less_or_equal",
            ShiftLeft => "shift_left",
            ShiftRight => "shift_right",
            ShiftRightSigned => "shift_right_signed",
        }
    }

    /// Whether the operation reads the bus `c`.
    pub fn reads_c(self) -> bool {
        self as usize >= And as usize
    }
}

/// An ALU with buses `a` and `b`, `c` if an operation reads it, and a control line for each of
/// `ops`. Counts are taken modulo the width.
///
/// `adder` must do `b += a` on its own buses of those names. Each block is clocked only by its
/// own operations, so an adder that erases costs nothing while it is idle.
pub fn alu(width: usize, ops: &[AluOp], adder: &Netlist) -> Result<Netlist, NetlistError> {
    require("ALU", width, 3..=64)?;
    let mut builder = Builder::new("alu");
    let (a, b) = (builder.bus("a", width), builder.bus("b", width));
    let c = builder.bus("c", if ops.iter().any(|op| op.reads_c()) { width } else { 0 });
    let present = AluOp::ALL.iter().filter(|op| ops.contains(op));
    let controls = AluControls::declare(&mut builder, present.copied());
    let (rotator, shifter, comparator) = (rotator(width)?, shifter(width)?, comparator(width)?);

    controls.block(&mut builder, "inverting", &[Subtract, InvertAdd], |x| x.flip_all(&[], &a));
    controls.block(&mut builder, "adding", &[Add, Subtract, InvertAdd], |x| {
        x.instantiate("adder", adder, &[("a", &b), ("b", &a)]);
    });
    controls.only(&mut builder, Subtract, |x| x.flip_all(&[], &a));
    controls.only(&mut builder, Xor, |x| x.xor(&[], &b, &a));
    controls.only(&mut builder, Swap, |x| x.swap_all(&[], &a, &b));
    scale(&mut builder, &controls, &a);
    controls.block(&mut builder, "rotating", &[RotateLeft, RotateRight], |x| {
        controls.any(x, "rotating_right", &[RotateRight], |x, right| {
            x.instantiate("rotator", &rotator, &[("data", &a), ("count", &b), ("right", &[right])]);
        });
    });
    controls.only(&mut builder, And, |x| minterm(x, true, [&a, &b, &c]));
    controls.block(&mut builder, "noring", &[Or, Nor], |x| minterm(x, false, [&a, &b, &c]));
    controls.only(&mut builder, Or, |x| x.flip_all(&[], &a));
    controls.block(&mut builder, "comparing", &[Less, LessOrEqual], |x| {
        controls.any(x, "or_equal", &[LessOrEqual], |x, or_equal| {
            let ports = [("a", &b[..]), ("b", &c), ("or_equal", &[or_equal]), ("result", &a[..1])];
            x.instantiate("comparator", &comparator, &ports);
        });
    });
    controls.block(&mut builder, "shifting", &[ShiftLeft, ShiftRight, ShiftRightSigned], |x| {
        controls.any(x, "shifting_right", &[ShiftRight, ShiftRightSigned], |x, right| {
            controls.any(x, "shifting_signed", &[ShiftRightSigned], |x, signed| {
                let words = [("target", &a[..]), ("source", &b), ("count", &c)];
                let modes = [("right", &[right][..]), ("signed", &[signed])];
                x.instantiate("shifter", &shifter, &[&words[..], &modes].concat());
            });
        });
    });
    builder.finish()
}

/// Flips each bit of a where b and c both hold `value`.
fn minterm(builder: &mut Builder, value: bool, [a, b, c]: [&[Line]; 3]) {
    for bit in 0..a.len() {
        builder.flip(&[b[bit].is(value), c[bit].is(value)], a[bit]);
    }
}

/// Doubling rotates everything below the sign, after marking whether the top two bits differ.
fn scale(builder: &mut Builder, controls: &AluControls, a: &[Line]) {
    let (sign, rest) = (a[a.len() - 1], &a[..a.len() - 1]);
    let mark_overflow = |builder: &mut Builder, enable: Line| {
        builder.flip(&[enable.high(), sign.high()], rest[rest.len() - 1]);
    };
    if let [enable] = controls.lines(&[Double])[..] {
        mark_overflow(builder, enable);
        rotate_left_by(builder, enable.high(), rest, 1);
    }
    if let [enable] = controls.lines(&[Halve])[..] {
        rotate_left_by(builder, enable.high(), rest, rest.len() - 1);
        mark_overflow(builder, enable);
    }
}
