//! The 16-bit encoding and Bob images.

use adiabat_isa::{Architecture, Cell, ImageError, read_image, write_image};

use crate::program;

const WORDS: [(&str, u16); 17] = [
    ("ADD reg1, reg2", 0xc124),
    ("SUB reg15, reg0", 0xcf0d),
    ("XOR reg3, reg14", 0xc3e0),
    ("ADD1 reg4", 0xc406),
    ("SUB1 reg5", 0xc50f),
    ("NEG reg6", 0xc607),
    ("XORI reg7, 255", 0x07ff),
    ("MUL2 reg8", 0xa800),
    ("DIV2 reg9", 0x9900),
    ("EXCH reg10, reg11", 0x8ab0),
    ("BGEZ reg1, +127", 0x317f),
    ("BLZ reg2, -128", 0x2280),
    ("BEVN reg3, -1", 0x53ff),
    ("BODD reg4, +1", 0x4401),
    ("BRA -3", 0x10fd),
    ("SWB reg12", 0x6c00),
    ("RSWB reg13", 0x7d00),
];

#[test]
fn each_bob_instruction_has_its_word() {
    let machine = Architecture::bob16();
    for (text, word) in WORDS {
        let image = write_image(&program(text, &machine), &machine).unwrap();
        assert_eq!(image, word.to_le_bytes(), "{text}");
        assert_eq!(read_image("a", &image, &machine).unwrap().files[0].text.trim_end(), text);
    }
}

#[test]
fn every_word_is_refused_or_written_back_unchanged() {
    let machine = Architecture::bob16();
    let mut legal: usize = 0;
    for bytes in (0..=u16::MAX).map(u16::to_le_bytes) {
        if let Ok(program) = read_image("a", &bytes, &machine) {
            assert_eq!(write_image(&program, &machine).unwrap(), bytes);
            legal += 1;
        }
    }
    // Four with two different registers, seven with one, five with a register and a byte, and BRA.
    assert_eq!(legal, 4 * 16 * 15 + 7 * 16 + 5 * 16 * 256 + 256);
}

#[test]
fn an_image_keeps_its_offsets_on_a_wider_machine() {
    let machine = Architecture::bob32();
    let cells = read_image("a", &[0xfd, 0x10], &machine).unwrap().cells;
    assert!(matches!(cells[..], [Cell::Code(branch)] if branch.number == 0xffff_fffd));
}

#[test]
fn an_image_has_no_entry_and_a_bounded_length() {
    let machine = Architecture::bob16().with_word(8).unwrap();
    let entered = program(".start b\nNEG r1\nb: NEG r1", &machine);
    assert_eq!(write_image(&entered, &machine), Err(ImageError::Entry(1)));
    assert_eq!(read_image("a", &[0; 514], &machine), Err(ImageError::TooLong(256)));
    assert_eq!(read_image("a", &[], &machine), Err(ImageError::Length(0)));
}
