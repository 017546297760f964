//! From the bytes that editors save to the text that parsers expect.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The most lines in a file.
const MAX_LINES: usize = 1 << 25;

/// Why bytes are not text.
#[derive(Debug, thiserror::Error)]
pub(super) enum NotText {
    #[error("the file is UTF-32; save it as UTF-8")]
    Utf32,
    #[error("the file starts as {0} but is damaged or cut short; save it as UTF-8")]
    Damaged(&'static str),
    #[error("this is not a text file: it holds a zero byte")]
    Binary,
    #[error("the file has more than the limit of {MAX_LINES} lines")]
    TooManyLines,
}

/// How a text was saved, which matters when another program is to read the same file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SavedAs {
    pub is_utf16: bool,
    pub has_byte_order_mark: bool,
    pub ends_lines_in_cr_alone: bool,
}

pub(super) fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, SavedAs), NotText> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(NotText::Utf32);
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => text,
        // Latin-1's printable characters are a part of Windows-1252.
        None if encoding == UTF_8 && mark == 0 => WINDOWS_1252.decode_without_bom_handling(bytes).0,
        None => return Err(NotText::Damaged(encoding.name())),
    };
    let count = |end: u8| text.bytes().filter(|&byte| byte == end).count();
    if text.contains('\0') {
        Err(NotText::Binary)
    } else if text.len() > MAX_LINES && count(b'\n').max(count(b'\r')) > MAX_LINES {
        Err(NotText::TooManyLines)
    } else {
        let saved_as = SavedAs {
            is_utf16: encoding != UTF_8,
            has_byte_order_mark: mark > 0,
            ends_lines_in_cr_alone: !text.contains('\n') && text.contains('\r'),
        };
        Ok((text, saved_as))
    }
}

/// All our formats are mostly ASCII, which in UTF-16 has a zero in every other byte.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let (units, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let mostly_zero = |at| units.iter().filter(|unit| unit[at] == 0).count() * 2 > units.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ => UTF_8,
    }
}

/// Makes line ends `\n`, and typeset blanks and minus signs plain except in a quoted string.
pub(super) fn normalise(text: &str) -> String {
    const DOS_END_OF_FILE: char = '\u{1a}';
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(DOS_END_OF_FILE);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if text.is_ascii() {
        return text;
    }
    let (mut is_quoted, mut is_escaped) = (false, false);
    let plain = text.chars().map(|character| {
        is_quoted = character != '\n' && is_quoted != (character == '"' && !is_escaped);
        is_escaped = character == '\\' && !is_escaped;
        match character {
            _ if is_quoted => character,
            '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => ' ',
            '\u{2212}' => '-',
            _ => character,
        }
    });
    plain.collect()
}
