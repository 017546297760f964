//! Every instruction, against values worked out from its definition.

use std::collections::BTreeSet;

use adiabat_isa::{Architecture, Devices, FaultKind, Op, Ports, Program, Stop};

use crate::{run, with_word};

/// On 8 bits: the instruction, $0 to $2 before it, and $0 after it.
const RESULTS: &[(&str, [u64; 3], u64)] = &[
    ("ADD $0 $1", [200, 100, 0], 44),
    ("SUB $0 $1", [3, 5, 0], 254),
    ("XOR $0 $1", [0b1100, 0b1010, 0], 0b0110),
    ("ADD1 $0", [255, 0, 0], 0),
    ("SUB1 $0", [0, 0, 0], 255),
    ("NEG $0", [1, 0, 0], 255),
    ("NEG $0", [128, 0, 0], 128),
    ("XORI $0 0x0f", [0x3c, 0, 0], 0x33),
    ("MUL2 $0", [63, 0, 0], 126),
    ("MUL2 $0", [64, 0, 0], 1),
    ("MUL2 $0", [127, 0, 0], 127),
    ("MUL2 $0", [192, 0, 0], 128),
    ("MUL2 $0", [191, 0, 0], 255),
    ("MUL2 $0", [128, 0, 0], 129),
    ("DIV2 $0", [254, 0, 0], 255),
    ("DIV2 $0", [3, 0, 0], 65),
    ("DIV2 $0", [255, 0, 0], 191),
    ("ADDI $0 -7", [5, 0, 0], 254),
    ("RL $0 3", [0b1010_0001, 0, 0], 0b0000_1101),
    ("RL $0 0", [0xa1, 0, 0], 0xa1),
    ("RR $0 3", [0b1010_0001, 0, 0], 0b0011_0100),
    ("RLV $0 $1", [0x81, 9, 0], 0x03),
    ("RRV $0 $1", [0x81, 255, 0], 0x03),
    ("ANDX $0 $1 $2", [0xf1, 0b1100, 0b1010], 0xf9),
    ("ANDX $0 $1 $1", [1, 7, 0], 6),
    ("ANDIX $0 $1 10", [0x08, 0b1100, 0], 0),
    ("ORX $0 $1 $2", [0xf2, 0b1100, 0b1010], 0xfc),
    ("ORIX $0 $1 10", [0x03, 0b1100, 0], 0x0d),
    ("NORX $0 $1 $2", [0x11, 0b1100, 0b1010], 0xe0),
    ("SLTX $0 $1 $2", [6, 128, 127], 7),
    ("SLTX $0 $1 $2", [6, 5, 5], 6),
    ("SLTIX $0 $1 1", [1, 255, 0], 0),
    ("SLTIX $0 $1 -1", [1, 0, 0], 1),
    ("SLLX $0 $1 4", [1, 0x9b, 0], 0xb1),
    ("SLLVX $0 $1 $2", [1, 0x9b, 12], 0xb1),
    ("SRLX $0 $1 4", [1, 0x9b, 0], 0x08),
    ("SRLVX $0 $1 $2", [1, 0x9b, 12], 0x08),
    ("SRAX $0 $1 4", [1, 0x9b, 0], 0xf8),
    ("SRAVX $0 $1 $2", [1, 0x7b, 12], 0x06),
    ("SRAVX $0 $1 $2", [0, 0x80, 7], 0xff),
    ("READ $0\nREAD $0", [8, 0, 0], 8 ^ 5 ^ 6),
    ("SWAP $0 $1\nSUB $0 $1", [3, 10, 0], 7),
    ("LEX $0 $1 $2", [0, 5, 5], 1),
    ("LEX $0 $1 $2", [0, 127, 128], 0),
    ("SET $0 $1", [3, 10, 0], 10),
    ("AND $0 $1", [0b1100, 0b1010, 0], 0b1000),
    ("OR $0 $1", [0b1100, 0b1010, 0], 0b1110),
    ("ERASE $0 3", [7, 0, 0], 0),
    ("ERASE $0 8", [255, 0, 0], 0),
    ("ERASE $0 0", [0, 0, 0], 0),
    ("EXCH $0 $1\nEXCH $2 $1\nADD $0 $2", [9, 200, 0], 9),
    ("EMIT $0", [9, 0, 0], 0),
    ("SHOW $0", [9, 0, 0], 9),
    ("START\nADD1 $0", [0, 0, 0], 1),
    ("FINISH\nADD1 $0", [0, 0, 0], 0),
    ("SWB $0\nADD1 $1\nSWB $0\nADD $0 $1", [2, 0, 0], 2),
    ("SWAPBR $0\nADD1 $1\nSWAPBR $0\nADD $0 $1", [2, 0, 0], 2),
    ("ADD1 $0\nRSWB $1", [4, 0, 0], 4),
    ("RBRA f\nFINISH\nt: BRA b\nf: SWAPBR $2\nNEG $2\nADDI $0 5\nb: BRA t", [7, 0, 0], 2),
];

/// On 8 bits, with $1 = 1: the branch, and whether it is taken for $0 = -128, -1, 0, 1 and 2.
const BRANCHES: &[(&str, [bool; 5])] = &[
    ("BGEZ $0", [false, false, true, true, true]),
    ("BLZ $0", [true, true, false, false, false]),
    ("BLTZ $0", [true, true, false, false, false]),
    ("BGTZ $0", [false, false, false, true, true]),
    ("BLEZ $0", [true, true, true, false, false]),
    ("BEVN $0", [true, false, true, false, true]),
    ("BODD $0", [false, true, false, true, false]),
    ("BEQ $0 $1", [false, false, false, true, false]),
    ("BNE $0 $1", [true, true, true, false, true]),
    ("BRA", [true; 5]),
];

#[test]
fn each_instruction_gives_its_value() {
    for (text, before, after) in RESULTS {
        let (stop, state, _) = run(text, &with_word(8), before);
        assert_eq!((stop, state.registers[0]), (Stop::Finished, *after), "{text} on {before:?}");
    }
}

#[test]
fn each_branch_is_taken_when_it_should_be() {
    for (branch, taken) in BRANCHES {
        for (value, taken) in [128, 255, 0, 1, 2].into_iter().zip(taken) {
            let text = format!("from: {branch} to\nADD1 $2\nto: {branch} from");
            let (stop, state, _) = run(&text, &with_word(8), &[value, 1]);
            let skipped = state.registers[2] == 0;
            assert_eq!((stop, skipped), (Stop::Finished, *taken), "{branch} on {value}");
        }
    }
}

#[test]
fn the_tables_leave_out_no_instruction() {
    let texts = RESULTS.iter().map(|case| case.0).chain(BRANCHES.iter().map(|case| case.0));
    let tested: BTreeSet<Op> =
        texts.flat_map(str::split_whitespace).filter_map(Op::named).collect();
    assert_eq!(tested, Op::all().collect());
}

#[test]
fn the_widest_word_and_an_odd_one_wrap() {
    const TOP: u64 = 1 << 63;
    let cases: [(u32, &str, [u64; 2], u64); 8] = [
        (64, "ADDI $0 0xffffffffffffffff", [0, 0], u64::MAX),
        (64, "MUL2 $0", [TOP, 0], TOP + 1),
        (64, "DIV2 $0", [1, 0], TOP / 2),
        (64, "RL $0 1", [TOP, 0], 1),
        (64, "SRAX $0 $1 63", [0, TOP], u64::MAX),
        (64, "ERASE $0 64", [u64::MAX, 0], 0),
        (12, "RLV $0 $1", [0x801, 13], 3),
        (12, "SLLVX $0 $1 $1", [0, 23], 0x800),
    ];
    for (bits, text, before, after) in cases {
        assert_eq!(run(text, &with_word(bits), &before).1.registers[0], after, "{text}");
    }
}

#[test]
fn faults_stop_at_their_instruction() {
    let cases = [
        ("NEG $1\nEXCH $1 $0", FaultKind::ExchangeOnCode(0), 1),
        ("ADDI $1 8\nERASE $1 3", FaultKind::BrokenPromise { bits: 3, value: 8 }, 1),
        ("SET $1 $2\nRSWB $0", FaultKind::IrreversibleBackward(Op::Set), 0),
        ("BRA +5", FaultKind::FetchOutsideCode(5), 5),
        ("NEG $1\nDATA 0\nFINISH", FaultKind::FetchOutsideCode(1), 1),
        ("READ $1\nREAD $1\nREAD $1", FaultKind::InputExhausted, 2),
    ];
    for (text, fault, pc) in cases {
        let (stop, state, _) = run(text, &Architecture::bob32(), &[]);
        assert_eq!((stop, state.pc), (Stop::Fault(fault), pc), "{text}");
    }
}

#[test]
fn output_is_typed() {
    let text = "SHOW $0\nSHOW $1\nSHOW $2\nSHOW $3\nSHOW $1\nSHOW $4\nSHOW $4\nEMIT $3";
    let (.., devices) = run(text, &with_word(16), &[0, 0xffd6, 0xff00, 0x10, 77]);
    assert_eq!(devices.console.text(), "-42\nffd600000016\n");
}

#[test]
fn output_past_the_limit_is_cut_and_says_so() {
    let mut devices = Devices::new(&with_word(64), &Program::default(), Vec::new());
    (0..(64 << 20) / 20).for_each(|_| devices.emit(1 << 63));
    let text = devices.console.text();
    assert!(text.len() < (64 << 20) + 100 && text.ends_with("limit of 64 MiB]\n"));
}
