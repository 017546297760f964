//! Files as people save them.

use adiabat::text::{self, Text};
use adiabat::{Machine, parse_words};
use adiabat_isa::Architecture;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::Sandbox;

const PLAIN: &str = "ADDI $3 -1 ; café €\nNEG $3\n";

fn decoded(bytes: &[u8]) -> Result<String, String> {
    Text::decode("a", bytes).map(|text| text.content().to_owned()).map_err(|e| e.to_string())
}

#[test]
fn every_usual_encoding_gives_the_same_text() {
    let marked = format!("\u{feff}{PLAIN}");
    let mut saved: Vec<Vec<u8>> = vec![b"ADDI $3 -1 ; caf\xe9 \x80\nNEG\xa0$3\n\x1a".to_vec()];
    for text in [PLAIN, &marked, &PLAIN.replace('\n', "\r\n"), &PLAIN.replace('\n', "\r")] {
        saved.push(text.into());
        saved.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        saved.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    for bytes in saved {
        assert_eq!(decoded(&bytes).as_deref(), Ok(PLAIN), "{bytes:?}");
    }
}

#[test]
fn typeset_characters_become_plain_except_in_strings() {
    let text = Text::new("a", "x\u{a0}\u{2212}1 \"\\\"\u{2212}\" \u{2212} \"\n\u{2212}");
    assert_eq!(text.content(), "x -1 \"\\\"\u{2212}\" - \"\n-");
}

#[test]
fn what_is_not_text_is_refused() {
    assert!(decoded(b"\x7fELF\x02\x01\x01\0\0\0").unwrap_err().contains("not a text file"));
    assert!(decoded(b"\xff\xfeA\0B").unwrap_err().contains("UTF-16LE but is damaged"));
    assert!(decoded(b"\xff\xfe\0\0A\0\0\0").unwrap_err().contains("UTF-32"));
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("huge.pal");
    std::fs::File::create(&path).unwrap().set_len(text::MAX_FILE_BYTES + 1).unwrap();
    assert!(text::read(path).unwrap_err().to_string().contains("limit of 256 MiB"));
}

#[test]
fn a_file_past_the_line_limit_is_refused() {
    assert!(decoded(&vec![b'\r'; (1 << 25) + 1]).unwrap_err().contains("limit of 33554432 lines"));
}

#[test]
fn an_empty_file_is_not_taken_for_defaults() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ja", "procedure main() int n skip").write("empty.ron", "\r\n");
    for option in ["--values", "--machine", "--tech"] {
        sandbox.run(&["run", "a.ja", option, "empty.ron"]).exits(2).complains("is empty");
    }
}

#[test]
fn deep_nesting_is_refused_in_a_few_lines() {
    let sandbox = Sandbox::new();
    let opening = "(".repeat(100_000);
    sandbox.write("a.ja", format!("procedure main() int x x += {opening}"));
    sandbox.write("m.ron", format!("(x: {opening}"));
    for arguments in [&["run", "a.ja"][..], &["run", "cube", "--machine", "m.ron"]] {
        assert!(
            sandbox.run(arguments).exits(2).complains(":1: this is nested").stderr.len() < 3000
        );
    }
}

#[test]
fn lists_of_words_are_read_or_refused_at_their_line() {
    let word = Architecture::bob16().word();
    let parse = |content| parse_words(&Text::new("in", content), word).map_err(|e| e.to_string());
    assert_eq!(parse("1, \u{2212}2;0x1F # 9\n[010 0b11]"), Ok(vec![1, 65534, 31, 10, 3]));
    assert_eq!(parse("1\n1.5").unwrap_err(), "in:2: expected a whole number, found `1.5`");
    assert_eq!(parse("65536").unwrap_err(), "in:1: 65536 does not fit in a word of 16 bits");
    assert_eq!(parse("\u{2013}1").unwrap_err(), "in:1: unexpected character '–' (U+2013)");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused_by_name(
        at in 0..200usize,
        noise in prop::collection::vec(any::<u8>(), 0..6),
    ) {
        let mut bytes = Machine::built_in().next().unwrap().1.as_bytes().to_vec();
        bytes.splice(at..at + 1, noise);
        let text = Text::decode("own.ron", &bytes);
        let words = text.clone().and_then(|text| parse_words(&text, Architecture::bob16().word()));
        let machine = text.and_then(|text| Machine::parse(&text));
        for error in words.err().into_iter().chain(machine.err()) {
            prop_assert!(error.to_string().starts_with("own.ron:"));
        }
    }
}
