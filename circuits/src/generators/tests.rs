//! Every generator: exhaustive at small widths, seeded at every width from 8 to 64.

use fastrand::Rng;

use super::*;
use crate::{Adder, Lines, Netlist};

/// Sets the inputs and checks that only `outputs` change, so every ancilla is checked too.
#[track_caller]
fn check(netlist: &Netlist, inputs: &[(&str, u64)], outputs: &[(&str, u64)]) {
    let write = |lines: &mut Lines, values: &[(&str, u64)]| {
        values.iter().for_each(|&(bus, value)| lines.write(netlist.bus(bus).unwrap(), value));
    };
    let mut lines = Lines::new(netlist);
    write(&mut lines, inputs);
    let mut expected = lines.clone();
    write(&mut expected, outputs);
    assert_eq!(netlist.evaluate(&mut lines), Ok(()), "{inputs:?}");
    assert!(
        lines == expected,
        "{} lines: {inputs:?} should give {outputs:?}",
        netlist.lines().len()
    );
}

/// All triples up to 4 bits; above that, seeded ones that favour the corners.
fn for_each_width(mut test: impl FnMut(usize, &[[u64; 3]])) {
    for width in (3..=4).chain(8..=64) {
        let (mask, mut rng) = (u64::MAX >> (64 - width), Rng::with_seed(width as u64));
        let mut word = || {
            let corners =
                [0, 1, mask, mask / 2, mask / 2 + 1, mask / 4, mask / 4 + 1, width as u64];
            if rng.bool() { rng.u64(..) & mask } else { rng.choice(corners).unwrap() }
        };
        let cases: Vec<[u64; 3]> = match width {
            ..=4 => {
                (0..1 << (3 * width)).map(|n| [0, 1, 2].map(|i| n >> (i * width) & mask)).collect()
            }
            _ => {
                (0..if width % 8 == 0 { 40 } else { 8 }).map(|_| [word(), word(), word()]).collect()
            }
        };
        test(width, &cases);
    }
}

fn signed(value: u64, width: usize) -> i128 {
    i128::from((value << (64 - width)) as i64 >> (64 - width))
}

fn rotated_left(value: u64, by: u64, width: usize) -> u64 {
    let shifted = u128::from(value) << (by % width as u64);
    (shifted | shifted >> width) as u64
}

fn doubled(value: u64, width: usize) -> u64 {
    let (x, q) = (signed(value, width), 1 << (width - 2));
    (if x >= q {
        2 * x - 2 * q + 1
    } else if x < -q {
        2 * x + 2 * q + 1
    } else {
        2 * x
    }) as u64
}

#[test]
fn the_alu_does_each_operation_and_nothing_when_idle() {
    for_each_width(|width, cases| {
        let adder = Adder::Takahashi.netlist(width).unwrap();
        let netlist = alu(width, AluOp::ALL, &adder).unwrap();
        assert_eq!(netlist.landauer_bits(), 0.0);
        for &[a, b, c] in cases {
            check(&netlist, &[("a", a), ("b", b), ("c", c)], &[]);
            let (by, size) = (c % width as u64, width as u64);
            for &op in AluOp::ALL {
                let before = if op == AluOp::Halve { doubled(a, width) } else { a };
                let after = match op {
                    AluOp::Add => a.wrapping_add(b),
                    AluOp::Subtract => a.wrapping_sub(b),
                    AluOp::InvertAdd => (!a).wrapping_add(b),
                    AluOp::Xor => a ^ b,
                    AluOp::Swap => b,
                    AluOp::Double => doubled(a, width),
                    AluOp::Halve => a,
                    AluOp::RotateLeft => rotated_left(a, b, width),
                    AluOp::RotateRight => rotated_left(a, size - b % size, width),
                    AluOp::And => a ^ (b & c),
                    AluOp::Or => a ^ (b | c),
                    AluOp::Nor => a ^ !(b | c),
                    AluOp::Less => a ^ u64::from(signed(b, width) < signed(c, width)),
                    AluOp::LessOrEqual => a ^ u64::from(signed(b, width) <= signed(c, width)),
                    AluOp::ShiftLeft => a ^ (b << by),
                    AluOp::ShiftRight => a ^ (b >> by),
                    AluOp::ShiftRightSigned => a ^ (signed(b, width) >> by) as u64,
                };
                let outputs = [("a", after), ("b", if op == AluOp::Swap { a } else { b })];
                check(&netlist, &[("a", before), ("b", b), ("c", c), (op.port(), 1)], &outputs);
            }
        }
    });
}

#[test]
fn an_alu_has_only_the_blocks_that_it_is_asked_for() {
    let adder = Adder::Takahashi.netlist(8).unwrap();
    let netlist = alu(8, &[AluOp::Xor, AluOp::RotateLeft], &adder).unwrap();
    assert!(netlist.bus("c").is_none() && netlist.bus("add").is_none());
    assert_eq!(netlist.units(), ["", "rotator"]);
    check(&netlist, &[("a", 0x81), ("b", 1), ("rotate_left", 1)], &[("a", 3)]);
}

#[test]
fn the_comparator_orders_signed_words() {
    for_each_width(|width, cases| {
        let netlist = comparator(width).unwrap();
        assert_eq!((netlist.gates().len(), netlist.lines().len()), (6 * width - 2, 2 * width + 2));
        for &[a, b, flags] in cases {
            let (or_equal, result) = (flags & 1, flags >> 1 & 1);
            let holds = signed(a, width) < signed(b, width) + i128::from(or_equal);
            let inputs = [("a", a), ("b", b), ("or_equal", or_equal), ("result", result)];
            check(&netlist, &inputs, &[("result", result ^ u64::from(holds))]);
        }
    });
}

#[test]
fn the_rotator_and_its_inverse_turn_opposite_ways() {
    for_each_width(|width, cases| {
        let netlist = rotator(width).unwrap();
        let inverse = netlist.inverse().unwrap();
        for &[data, count, _] in cases {
            let turned = rotated_left(data, count, width);
            check(&netlist, &[("data", data), ("count", count)], &[("data", turned)]);
            check(&netlist, &[("data", turned), ("count", count), ("right", 1)], &[("data", data)]);
            check(&inverse, &[("data", turned), ("count", count)], &[("data", data)]);
        }
    });
}

#[test]
fn the_negator_negates() {
    for_each_width(|width, cases| {
        let netlist = negator(width).unwrap();
        assert_eq!(
            (netlist.gates().len(), netlist.lines().len()),
            (4 * (width - 1), 2 * width - 1)
        );
        for &[data, ..] in cases {
            check(&netlist, &[("data", data)], &[("data", data.wrapping_neg())]);
        }
    });
}

#[test]
fn the_decoders_decode_every_address() {
    for outputs in 2..=64 {
        let (one_hot, at_least) = (decoder(outputs).unwrap(), thermometer(outputs).unwrap());
        assert_eq!((one_hot.gates().len(), at_least.gates().len()), (outputs, 2 * outputs - 1));
        for address in 0..outputs as u64 {
            check(&one_hot, &[("address", address)], &[("select", 1 << address)]);
            check(&at_least, &[("address", address)], &[("at_least", u64::MAX << address)]);
        }
    }
}

#[test]
fn the_register_file_exchanges_one_register() {
    for_each_width(|width, cases| {
        for count in [2, 5, 32].into_iter().filter(|&count| count < 32 || width >= 8) {
            let netlist = register_file(width, count).unwrap();
            assert_eq!(netlist.gates().len(), count * (width + 3));
            for (at, &[data, held, other]) in cases.iter().enumerate() {
                let address = at * 7 % count;
                let [named, next] = [address, (address + 1) % count].map(|r| format!("r{r}"));
                let inputs =
                    [("address", address as u64), ("data", data), (&named, held), (&next, other)];
                check(&netlist, &inputs, &[("data", held), (&named, data)]);
            }
        }
    });
}

#[test]
fn impossible_sizes_are_refused() {
    let results =
        [comparator(1), rotator(65), shifter(0), negator(1), decoder(257), register_file(8, 1)];
    for result in results {
        assert!(matches!(result, Err(NetlistError::Size { .. })));
    }
}
