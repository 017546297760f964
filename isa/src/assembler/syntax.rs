//! The words of one line: labels, registers and numbers.

use super::Cause;

/// The minus sign that typeset papers use.
const TYPESET_MINUS: char = '\u{2212}';

/// One word of a line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    pub line: u32,
    pub column: u32,
}

/// The words of `text` before any comment. A colon ends its word.
pub(super) fn tokens(text: &str, line: u32) -> impl Iterator<Item = Token<'_>> + Clone {
    let code = text.split(';').next().unwrap_or_default();
    let pieces = code.split_inclusive(|c: char| is_separator(c) || c == ':');
    let words = pieces.scan(1u32, move |next, piece| {
        let column = *next;
        *next = column.saturating_add(piece.chars().count() as u32);
        Some(Token { text: piece.trim_end_matches(is_separator), line, column })
    });
    words.filter(|token| !token.text.is_empty())
}

/// Whether a file is PAL, as its first line or a `$` register shows.
pub(super) fn is_pal(text: &str) -> bool {
    let has_dollar = |line| tokens(line, 0).any(|token| token.text.starts_with('$'));
    strip_prefix_in_any_case(text, ";; pendulum pal file").is_some() || text.lines().any(has_dollar)
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || character == ','
}

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || "_.-'$".contains(character)
}

/// A word for a message, cut short if it is absurdly long.
pub(super) fn quoted(text: &str) -> String {
    text.chars().take(80).collect()
}

/// Whether `text` can be a label.
pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_') && text.chars().all(is_name_character)
}

impl<'a> Token<'a> {
    /// The name that the token defines, as `name:` or as `_name_`.
    pub fn label(&self) -> Option<&'a str> {
        self.text.strip_suffix(':').or_else(|| self.text.strip_prefix('_')?.strip_suffix('_'))
    }

    /// The first character that no word may hold.
    pub fn stray_character(&self) -> Option<char> {
        let allowed = |c: char| is_name_character(c) || [':', '+', TYPESET_MINUS].contains(&c);
        self.text.chars().find(|&c| !allowed(c))
    }

    /// The token for a message.
    pub fn quoted(&self) -> String {
        quoted(self.text)
    }

    /// Whether the token is a number with no sign.
    pub fn is_unsigned(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// The number of a register, on a machine that has `count` of them.
    pub fn register(&self, count: usize) -> Result<u8, Cause> {
        let digits = ["$", "reg", "r"]
            .iter()
            .find_map(|prefix| strip_prefix_in_any_case(self.text, prefix))
            .filter(|digits| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()))
            .ok_or_else(|| Cause::NotARegister(self.quoted()))?;
        let number = digits.parse().ok().filter(|&number: &u8| usize::from(number) < count);
        number.ok_or_else(|| Cause::NoSuchRegister { name: self.quoted(), last: count - 1 })
    }

    /// The token as a number, or as a label with a sign.
    pub fn value(&self) -> Result<Value<'a>, Cause> {
        let (sign, rest) = match self.text.strip_prefix(['-', TYPESET_MINUS]) {
            Some(rest) => (-1, rest),
            None => (1, self.text.strip_prefix('+').unwrap_or(self.text)),
        };
        if is_name(rest) {
            return Ok(Value::Label { name: rest, sign });
        }
        let prefixed = |prefix, radix| Some((strip_prefix_in_any_case(rest, prefix)?, radix));
        let (digits, radix) = prefixed("0x", 16)
            .or_else(|| prefixed("0b", 2))
            .unwrap_or((rest, if rest.starts_with('0') { 8 } else { 10 }));
        let all_in = |radix: u32| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix));
        match u64::from_str_radix(digits, radix) {
            Ok(size) if all_in(radix) => Ok(Value::Number {
                value: sign * i128::from(size),
                differs_in_decimal: radix == 8 && size > 7,
            }),
            _ if all_in(radix) => Err(Cause::HugeNumber(self.quoted())),
            _ if radix == 8 && all_in(10) => Err(Cause::NotOctal(self.quoted())),
            _ => Err(Cause::NotANumber(self.quoted())),
        }
    }
}

/// A numeric operand as written.
pub(super) enum Value<'a> {
    Number { value: i128, differs_in_decimal: bool },
    Label { name: &'a str, sign: i128 },
}

fn strip_prefix_in_any_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (head, rest) = text.split_at_checked(prefix.len())?;
    head.eq_ignore_ascii_case(prefix).then_some(rest)
}
