//! An ALU with the ports and the function of the usual one, but with its blocks side by side.
//!
//! In the usual ALU an operand passes every block, awake or not, so their depths add up. Here the
//! blocks are the branches of a decision tree, with the commonest operations nearest its root.

use adiabat_circuits::generators::{self, AluControls, AluOp, AluOp::*};
use adiabat_circuits::{Builder, Line, Netlist, NetlistError};

use super::wires::{all_zero, either};

struct Alu<'a> {
    a: Vec<Line>,
    b: Vec<Line>,
    c: Vec<Line>,
    controls: AluControls,
    adder: &'a Netlist,
    /// The comparison is undone, so it needs an adder that does not erase.
    reversible_adder: &'a Netlist,
    subtractor: Netlist,
    rotator: Netlist,
    shifter: Netlist,
}

type Block<'a> = fn(&Alu<'a>, &mut Builder);

pub(super) fn alu(
    width: usize,
    ops: &[AluOp],
    [adder, reversible_adder]: [&Netlist; 2],
) -> Result<Netlist, NetlistError> {
    let mut builder = Builder::new("alu");
    let alu = Alu {
        a: builder.bus("a", width),
        b: builder.bus("b", width),
        c: builder.bus("c", if ops.iter().any(|op| op.reads_c()) { width } else { 0 }),
        controls: AluControls::declare(&mut builder, ops.iter().copied()),
        adder,
        reversible_adder,
        subtractor: reversible_adder.inverse()?,
        rotator: generators::rotator(width)?,
        shifter: generators::shifter(width)?,
    };
    alu.choose(
        &mut builder,
        &[
            ("adding", &[Add, Subtract, InvertAdd], Alu::add),
            ("xoring", &[Xor], |alu, builder| builder.xor(&[], &alu.b, &alu.a)),
            ("comparing", &[Less, LessOrEqual], Alu::compare),
            ("rotating", &[RotateLeft, RotateRight], Alu::rotate),
            ("shifting", &[ShiftLeft, ShiftRight, ShiftRightSigned], Alu::shift),
        ],
    );
    builder.finish()
}

impl<'a> Alu<'a> {
    /// The first of `blocks` if one of its operations is set, and otherwise the rest.
    fn choose(&self, builder: &mut Builder, blocks: &[(&str, &[AluOp], Block<'a>)]) {
        match blocks {
            [] => self.small_blocks(builder),
            [(_, ops, _), rest @ ..] if self.controls.lines(ops).is_empty() => {
                self.choose(builder, rest)
            }
            [(name, ops, block), rest @ ..] => {
                self.controls.flag(builder, name, ops, |builder, chosen| {
                    either(builder, chosen.high(), |x| block(self, x), |x| self.choose(x, rest));
                })
            }
        }
    }

    fn add(&self, builder: &mut Builder) {
        self.controls.flag(builder, "inverting", &[Subtract, InvertAdd], |builder, inverting| {
            builder.flip_all(&[inverting.high()], &self.a);
        });
        builder.instantiate("adder", self.adder, &[("a", &self.b), ("b", &self.a)]);
        self.controls.only(builder, Subtract, |builder| builder.flip_all(&[], &self.a));
    }

    /// Where the signs are alike, b < c just when c - b - 1 is not negative.
    fn compare(&self, builder: &mut Builder) {
        let Self { a, b, c, .. } = self;
        let (result, top) = (a[0], a.len() - 1);
        self.controls.only(builder, LessOrEqual, |builder| {
            builder.conjugate(|x| x.xor(&[], c, b), |x| x.flip(&all_zero(&[], b), result));
        });
        builder.flip(&[b[top].high(), c[top].low()], result);
        builder.parity("unlike", &[[b[top].high()], [c[top].high()]], |builder, unlike| {
            let ports = [("a", &c[..]), ("b", b)];
            builder.flip_all(&[], b);
            builder.instantiate("comparator", self.reversible_adder, &ports);
            builder.flip(&[unlike.low(), b[top].low()], result);
            builder.instantiate("comparator", &self.subtractor, &ports);
            builder.flip_all(&[], b);
        });
    }

    fn rotate(&self, builder: &mut Builder) {
        self.controls.flag(builder, "rotating_right", &[RotateRight], |builder, right| {
            let ports = [("data", &self.a[..]), ("count", &self.b), ("right", &[right])];
            builder.instantiate("rotator", &self.rotator, &ports);
        });
    }

    fn shift(&self, builder: &mut Builder) {
        self.controls.flag(
            builder,
            "shifting_right",
            &[ShiftRight, ShiftRightSigned],
            |builder, right| {
                self.controls.flag(
                    builder,
                    "shifting_signed",
                    &[ShiftRightSigned],
                    |builder, signed| {
                        if self.a.len().is_power_of_two() {
                            return builder
                                .unit("shifter", |builder| self.funnel(builder, right, signed));
                        }
                        let words =
                            [("target", &self.a[..]), ("source", &self.b), ("count", &self.c)];
                        let modes = [("right", &[right][..]), ("signed", &[signed])];
                        builder.instantiate(
                            "shifter",
                            &self.shifter,
                            &[&words[..], &modes].concat(),
                        );
                    },
                );
            },
        );
    }

    /// Rotates b together with a word of what is shifted in, which needs no mask.
    fn funnel(&self, builder: &mut Builder, right: Line, signed: Line) {
        let (Self { a, b, c, .. }, width) = (self, self.a.len());
        builder.borrow("fill", width, |builder, fill| {
            let ring = [b, fill].concat();
            let shifted = builder.record(|builder| {
                builder.flip_all(&[signed.high(), b[width - 1].high()], fill);
                builder.when(right.high(), |builder| reverse(builder, b));
                for (bit, line) in c[..width.ilog2() as usize].iter().enumerate() {
                    builder.when(line.high(), |builder| rotate_left(builder, &ring, 1 << bit));
                }
                builder.when(right.high(), |builder| reverse(builder, b));
            });
            builder.xor(&[], b, a);
            builder.undo(shifted);
        });
    }

    fn small_blocks(&self, builder: &mut Builder) {
        let Self { a, b, c, .. } = self;
        let minterm = |builder: &mut Builder, value: bool| {
            (0..a.len()).for_each(|at| builder.flip(&[b[at].is(value), c[at].is(value)], a[at]));
        };
        self.controls.only(builder, And, |builder| minterm(builder, true));
        self.controls.only(builder, Nor, |builder| minterm(builder, false));
        self.controls.only(builder, Or, |builder| {
            minterm(builder, false);
            builder.flip_all(&[], a);
        });
        let (sign, rest) = (a[a.len() - 1], &a[..a.len() - 1]);
        let mark_overflow = |x: &mut Builder| x.flip(&[sign.high()], rest[rest.len() - 1]);
        self.controls.only(builder, Double, |builder| {
            mark_overflow(builder);
            rotate_left(builder, rest, 1);
        });
        self.controls.only(builder, Halve, |builder| {
            rotate_left(builder, rest, rest.len() - 1);
            mark_overflow(builder);
        });
        self.controls.only(builder, Swap, |builder| builder.swap_all(&[], a, b));
    }
}

fn rotate_left(builder: &mut Builder, data: &[Line], by: usize) {
    [data, &data[..by], &data[by..]].into_iter().for_each(|part| reverse(builder, part));
}

fn reverse(builder: &mut Builder, data: &[Line]) {
    let upper: Vec<Line> = data.iter().rev().copied().collect();
    builder.swap_all(&[], &data[..data.len() / 2], &upper);
}
