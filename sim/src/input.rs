//! Lists of numbers, such as the words for `READ`.

use adiabat_isa::Word;

use crate::text::Text;
use crate::{Diagnostic, InputError};

/// The most words in one list.
const MAX_WORDS: usize = 1 << 24;

/// The words in a text: decimal, `0x` or `0b` numbers, between blanks, commas or semicolons.
///
/// `#` or `//` starts a comment. A number must fit the word as a signed or as an unsigned one.
pub fn parse_words(text: &Text, word: Word) -> Result<Vec<u64>, InputError> {
    let is_separator = |c: char| c.is_whitespace() || ",;[]".contains(c);
    let mut words = Vec::new();
    for (line, number) in uncommented_lines(text) {
        if let Some((at, cause)) = ambiguity(line) {
            return Err(text.error(number, Some(line[..at].chars().count() + 1), cause));
        }
        let mut column: usize = 1;
        for piece in line.split(is_separator) {
            let refuse = |cause: String| text.error(number, Some(column), cause);
            if !piece.is_empty() {
                words.push(parse_word(piece, word).map_err(refuse)?);
            }
            if words.len() > MAX_WORDS {
                return Err(refuse(format!("too many numbers: the limit is {MAX_WORDS}")));
            }
            column += piece.chars().count() + 1;
        }
    }
    Ok(words)
}

/// A warning if every comma between digits may group thousands, as in a pasted column of `1,500`.
///
/// A table of three-digit numbers looks the same, so it cannot be refused.
pub fn grouping_warning(text: &Text) -> Option<Diagnostic> {
    let (mut first, mut cells) = (None, 0_usize);
    for (line, number) in uncommented_lines(text) {
        for cell in line.split(|c: char| c.is_whitespace() || ";=:".contains(c)) {
            let cell = cell.trim_matches(',');
            if cell.contains(['[', '{']) || cell.contains(',') && !is_grouped(cell) {
                return None;
            }
            cells += usize::from(cell.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
            first = first.or(cell.contains(',').then_some((number, cell)));
        }
    }
    let (number, cell) = first.filter(|_| cells > 1)?;
    let message = format!(
        "`{cell:.40}` is read as separate numbers; if it is one, write it without a comma, \
         and otherwise put a blank after each comma"
    );
    Some(text.diagnostic(number, None, message))
}

fn is_grouped(cell: &str) -> bool {
    let mut groups = cell.trim_start_matches(['-', '+']).split(',').enumerate();
    groups.all(|(at, group)| {
        let fits =
            if at == 0 { group.len() <= 3 && !group.starts_with('0') } else { group.len() == 3 };
        fits && group.bytes().all(|byte| byte.is_ascii_digit())
    })
}

fn uncommented_lines(text: &Text) -> impl Iterator<Item = (&str, usize)> {
    let lines = text.content().lines();
    lines
        .map(|line| line.split('#').next().and_then(|it| it.split("//").next()).unwrap_or(line))
        .zip(1..)
}

/// Where a line, as a spreadsheet might write it, does not mean the list that it seems to be.
fn ambiguity(line: &str) -> Option<(usize, &'static str)> {
    let cells = line.trim_end_matches(|c: char| c.is_whitespace() || c == ',' || c == ';');
    let has_semicolon = cells.contains(';');
    cells.match_indices([',', ';']).find_map(|(at, separator)| {
        let (before, after) = (&cells[..at], &cells[at + 1..]);
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        let is_in_number =
            separator == "," && digits > 0 && before.ends_with(|c: char| c.is_ascii_digit());
        let cause = if before.trim_end().is_empty() || before.trim_end().ends_with([',', ';']) {
            "a cell before this is empty; write 0 for zero"
        } else if is_in_number && digits == 3 && after.starts_with('0') {
            "this comma seems to group thousands; write the number without it"
        } else if is_in_number && has_semicolon {
            "between semicolons this seems a decimal comma, and a word is a whole number"
        } else {
            return None;
        };
        Some((at, cause))
    })
}

fn parse_word(written: &str, word: Word) -> Result<u64, String> {
    if let Some(stray) = written.chars().find(|c| !c.is_ascii_graphic()) {
        return Err(format!("unexpected character {stray:?} (U+{:04X})", u32::from(stray)));
    }
    let size = written.strip_prefix(['-', '+']).unwrap_or(written);
    let (digits, radix) = match size.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (digits, 16),
        Some(("0b" | "0B", digits)) => (digits, 2),
        _ => (size, 10),
    };
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(format!("expected a whole number, found `{written:.40}`"));
    }
    let sign = if written.starts_with('-') { -1 } else { 1 };
    let value = i128::from_str_radix(digits, radix).ok().and_then(|size| word.fit(sign * size));
    value.ok_or_else(|| format!("{written:.40} does not fit in a word of {} bits", word.bits()))
}
