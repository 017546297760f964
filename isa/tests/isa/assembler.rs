//! What the assembler accepts, refuses and warns about.

use adiabat_isa::{Architecture, Cell, Output, assemble, disassemble};

use crate::{program, with_word};

fn cells(text: &str) -> Vec<Cell> {
    program(text, &Architecture::bob32()).cells
}

fn errors(text: &str, machine: &Architecture) -> String {
    assemble("a", text, machine).unwrap_err().to_string()
}

fn warnings(text: &str) -> Vec<(u32, String)> {
    let assembly = assemble("a", text, &Architecture::bob32()).unwrap();
    assembly.warnings.into_iter().map(|warning| (warning.line, warning.cause)).collect()
}

#[test]
fn every_spelling_gives_the_same_program() {
    let expected = cells("top: BGEZ $3 end\nADDI $4 -16\nend: BGEZ $3 top\n");
    for text in [
        "_top_\nBGEZ reg3, end\nADDI reg4, -16\n_end_\nBGEZ reg3, top",
        "\u{feff}top:bgez R3,end ; why\r\n\taddi\u{a0}r4 , \u{2212}0x10  \rend:\nBgez REG3 top",
        "BGEZ $3 2\nADDI $4 -020\nBGEZ $3 0",
        "BGEZ $3 +2\nADDI $4 4294967280\nBGEZ $3 -2",
        "NEG r0\nBGEZ r3 2\nADDI r4 -0b10000\nBGEZ r3 -2",
    ] {
        assert!(cells(text).ends_with(&expected), "{text}");
    }
}

#[test]
fn a_bare_branch_number_is_an_address_only_in_pal() {
    assert_eq!(cells("NEG $1\nBRA 3"), cells("NEG $1\nBRA +2"));
    assert_eq!(cells("NEG reg1\nBRA 3"), cells("NEG $1\nBRA +3"));
}

#[test]
fn data_labels_entry_outputs_and_origins() {
    let text = ".START go\n.output xs $3\nxs: data -1 go\nX: x: DATA -x\n\ngo: ADDI $1 x\nend:";
    let program = program(text, &with_word(8));
    assert_eq!(program.cells[..3], [255, 3, 254].map(Cell::Data));
    assert_eq!((program.entry, program.labels["X"], program.labels["end"]), (3, 2, 4));
    assert_eq!(program.origins.iter().map(|at| at.line).collect::<Vec<_>>(), [3, 3, 4, 6]);
    assert_eq!(program.outputs, [Output::Memory("xs".into(), 0..2), Output::Register(3)]);
    let again = crate::program(&disassemble(&program, &with_word(8)), &with_word(8));
    assert_eq!((again.labels, again.outputs), (program.labels, program.outputs));
}

#[test]
fn every_error_is_reported_with_its_line() {
    let cases = [
        ("FROB $1", "unknown mnemonic `FROB`"),
        ("a: BRA A", "undefined label `A`"),
        ("a: NEG $1", "repeated label `a`: it is already defined on line 2"),
        ("NEG $32", "register `$32` is out of range"),
        ("NEG 3", "expected a register"),
        ("RL $1 32", "operand 32 is out of range: it must be from 0 to 31"),
        ("SLLX $1 $2 -1", "operand -1 is out of range"),
        ("ERASE $1 33", "from 0 to 32"),
        ("ADDI $1 4294967296", "from -2147483648 to 4294967295"),
        ("DATA -2147483649", "out of range"),
        ("DATA 99999999999999999999", "does not fit in 64 bits"),
        ("DATA", "needs a value"),
        ("ADDI $1 09", "a leading 0 means octal"),
        ("ADDI $1 --1", "expected a number or a label"),
        ("ADDI $1 $2", "expected a number or a label"),
        ("ADDI $1 \u{2013}1", "(U+2013)"),
        ("NEG $1 # why", "unexpected character '#'"),
        ("ADD $3 $3", "both the destination and a source"),
        ("ANDX $3 $4 $3", "both the destination and a source"),
        ("EXCH $3 $3", "both the destination and a source"),
        ("ADD $3", "write `ADD REGISTER REGISTER`"),
        ("1st: NEG $1", "is not a label"),
        (".org 5", "unknown directive"),
        (".output a", "labels of DATA"),
        (".start nowhere", "undefined label"),
        (".start a", "repeated `.start`"),
    ];
    let report = errors(&cases.map(|case| case.0).join("\n"), &Architecture::bob32());
    assert_eq!(report.lines().count(), cases.len(), "{report}");
    for ((error, (_, cause)), line) in report.lines().zip(cases).zip(1..) {
        assert!(error.starts_with(&format!("a:{line}: ")) && error.contains(cause), "{error}");
    }
}

#[test]
fn bob16_has_narrower_limits() {
    let machine = Architecture::bob16();
    let far = format!("BRA far\n{}far: NEG r1", "NEG r1\n".repeat(127));
    assert!(errors(&far, &machine).contains("operand 128 is out of range"));
    assert!(errors("XORI r1, -1", &machine).contains("from 0 to 255"));
    assert!(errors("FINISH", &machine).contains("lacks FINISH, which is in the Pisa group"));
    assert!(errors("NEG r16", &machine).contains("registers 0 to 15"));
}

#[test]
fn size_and_error_counts_are_bounded() {
    assert!(
        errors(&"NEG r1\n".repeat(257), &with_word(8)).starts_with("a:257: the program is too")
    );
    assert_eq!(errors("; nothing", &with_word(8)), "a:1: the file holds no instruction");
    let report = errors(&"FROB\n".repeat(5000), &with_word(32));
    assert!(report.ends_with("a:1001: too many errors: stopped after 1000"));
}

#[test]
fn only_a_branch_that_nothing_cancels_draws_a_warning() {
    assert_eq!(warnings("a: BRA b\nb: BEQ $1 $2 a\nBRA f\nRBRA f\nf: SWAPBR $2"), []);
    let cause = "unpaired branch: its target does not branch back, so BR will not return to 0";
    let unpaired = [1, 2, 3].map(|line| (line, cause.to_owned()));
    assert_eq!(warnings("BRA b\nb: BRA c\nBRA +9\nc: NEG $1"), unpaired);
}

#[test]
fn octal_draws_a_warning_where_it_may_mean_decimal() {
    assert_eq!(warnings("XORI $1 010"), []);
    let octal = "`010` is read as octal, which is 8; drop the leading 0 for decimal";
    assert_eq!(warnings("XORI reg1, 010"), [(1, octal.to_owned())]);
}

#[test]
fn a_subroutine_is_found_and_a_computed_call_within_it_is_not() {
    let text = "BRA f\nt: BRA b\nf: SWAPBR $2\nc: BRA d\nSWAPBR $8\nd: BRA c\nb: BRA t\nFINISH";
    let procedures = program(text, &Architecture::bob32()).procedures;
    let found: Vec<_> = procedures.iter().map(|p| (p.name.as_str(), p.addresses.clone())).collect();
    assert_eq!(found, [("f", 1..7)]);
}
