//! Values from text.

use std::collections::BTreeMap;

use super::{Value, ValueError};

/// The deepest nesting of lists.
const MAX_DEPTH: usize = 32;
/// The most numbers and lists in one text.
const MAX_ITEMS: usize = 1 << 24;

pub fn value(text: &str) -> Result<Value, ValueError> {
    let mut reader = Reader { text, at: 0, items: 0 };
    let value = reader.sequence(Context::Alone)?;
    reader.finish(value)
}

pub fn named_values(text: &str) -> Result<BTreeMap<String, Value>, ValueError> {
    let mut reader = Reader { text, at: 0, items: 0 };
    let mut values = BTreeMap::new();
    if reader.peek().is_none() {
        return Err(reader.expected(reader.at, "a JSON object or lines of NAME = VALUE"));
    }
    let is_object = reader.eat(&['{']);
    let context = if is_object { Context::Object } else { Context::Named };
    while !(if is_object { reader.eat(&['}']) } else { reader.peek().is_none() }) {
        let quoted = reader.eat(&['"']);
        let (start, name) = (reader.at, reader.word());
        if !name.starts_with(char::is_alphabetic) || quoted && !reader.eat(&['"']) {
            let or_more = if values.is_empty() || quoted { "" } else { "a whole number or " };
            return Err(reader.expected(start, &format!("{or_more}a variable's name")));
        }
        if !reader.eat(&['=', ':']) {
            return Err(reader.expected(reader.at, "`=` or `:`"));
        }
        if values.insert(name.to_owned(), reader.sequence(context)?).is_some() {
            return Err(reader.error(start, format!("`{name}` is given twice")));
        }
    }
    reader.finish(values)
}

/// What stands around a value.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Alone,
    /// Lines of `NAME = VALUE`.
    Named,
    /// A JSON object, in which line breaks mean nothing.
    Object,
}

const EMPTY_CELL: &str = "a cell is empty here: fill it, or put the whole list in [ ] if it only \
                          goes on in the next line";
const MIXED_SEPARATORS: &str = "this line has both `,` and `;` between numbers, as with decimal \
                                commas: values are whole numbers, with one kind of separator";

struct Reader<'a> {
    text: &'a str,
    at: usize,
    items: usize,
}

impl<'a> Reader<'a> {
    /// The next character after blanks and comments.
    fn peek(&mut self) -> Option<char> {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            // A spreadsheet's `#N/A` must not pass for a comment.
            let after_hash = rest.strip_prefix('#').map(|after| after.chars().next());
            let is_hash = after_hash.is_some_and(|next| next.is_none_or(char::is_whitespace));
            if !is_hash && !rest.starts_with("//") {
                return rest.chars().next();
            }
            self.at += rest.find(['\n', '\r']).unwrap_or(rest.len());
        }
    }

    fn eat(&mut self, symbols: &[char]) -> bool {
        let found = self.peek().is_some_and(|next| symbols.contains(&next));
        self.at += usize::from(found);
        found
    }

    fn word(&mut self) -> &'a str {
        let rest = &self.text[self.at..];
        let ends = |c: char| !c.is_ascii_alphanumeric() && !"_'+-.".contains(c);
        let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
        self.at += word.len();
        word
    }

    fn sees_value(&mut self) -> bool {
        self.peek().is_some_and(|next| next.is_ascii_digit() || "+-[{".contains(next))
    }

    fn items(&mut self, depth: usize) -> Result<Vec<Value>, ValueError> {
        let mut items = Vec::new();
        while self.sees_value() {
            items.push(self.value(depth)?);
            self.eat(&[',', ';']);
        }
        Ok(items)
    }

    fn line_ended_since(&self, start: usize) -> bool {
        self.text[start..self.at].contains(['\n', '\r'])
    }

    /// One value, or several without brackets. Those may come from a spreadsheet, so a separator
    /// must stand between two numbers, and several lines of several numbers are rows.
    fn sequence(&mut self, context: Context) -> Result<Value, ValueError> {
        let (mut items, mut row_lengths) = (Vec::new(), Vec::new());
        let (mut end, mut between, mut flaw) = (self.at, None, None);
        while self.sees_value() {
            match row_lengths.last_mut() {
                Some(length) if !self.line_ended_since(end) => *length += 1,
                _ => {
                    row_lengths.push(1);
                    between = None;
                }
            }
            let item = self.value(0)?;
            let is_cell = matches!(item, Value::Number(_)) && context != Context::Object;
            items.push(item);
            end = self.at;
            let Some(separator @ (',' | ';')) = self.peek() else { continue };
            let (at, starts_line) = (self.at, self.line_ended_since(end));
            self.at += 1;
            let (has_more, ends_line) =
                (self.sees_value(), self.peek().is_none() || self.line_ended_since(at));
            // As in `a = 1, b = 2` and `a = 1, 2;`.
            let ends_value = context == Context::Named
                && !has_more
                && (!ends_line || between != Some(separator));
            let is_before_blank = ends_line || matches!(self.peek(), Some(',' | ';'));
            if is_cell && (starts_line || is_before_blank && !ends_value) {
                flaw.get_or_insert((at, EMPTY_CELL));
            } else if is_cell
                && has_more
                && between.replace(separator).is_some_and(|s| s != separator)
            {
                flaw.get_or_insert((at, MIXED_SEPARATORS));
            }
        }
        if let Some((at, message)) = flaw {
            return Err(self.error(at, message.to_owned()));
        }
        let is_table = (2..items.len()).contains(&row_lengths.len())
            && items.iter().all(|item| matches!(item, Value::Number(_)));
        if is_table {
            let mut cells = items.into_iter();
            let row = |length| Value::List(cells.by_ref().take(length).collect());
            return Ok(Value::List(row_lengths.into_iter().map(row).collect()));
        }
        match items.len() {
            0 => Err(self.expected(self.at, "a whole number or a list such as [1, 2]")),
            1 => Ok(items.remove(0)),
            _ => Ok(Value::List(items)),
        }
    }

    fn value(&mut self, depth: usize) -> Result<Value, ValueError> {
        let start = self.at;
        if depth > MAX_DEPTH {
            return Err(self.error(start, format!("lists nest at most {MAX_DEPTH} deep")));
        }
        self.items += 1;
        if self.items > MAX_ITEMS {
            return Err(self.error(start, format!("too many values: the limit is {MAX_ITEMS}")));
        }
        for (open, close) in [('[', ']'), ('{', '}')] {
            if self.eat(&[open]) {
                let items = self.items(depth + 1)?;
                return match self.eat(&[close]) {
                    true => Ok(Value::List(items)),
                    false => Err(self.expected(self.at, &format!("a whole number or `{close}`"))),
                };
            }
        }
        let word = self.word();
        let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
        if starts_thousands(digits, &self.text[self.at..]) {
            let message = format!(
                "`{word}{}` looks like one number: leave out its comma, or put a blank after it",
                &self.text[self.at..][..4]
            );
            return Err(self.error(start, message));
        }
        let magnitude = match digits.split_at_checked(2) {
            Some(("0x" | "0X", digits)) => u64::from_str_radix(digits, 16),
            Some(("0b", digits)) => u64::from_str_radix(digits, 2),
            _ => digits.parse(),
        };
        let sign = if word.starts_with('-') { -1 } else { 1 };
        magnitude.map(|magnitude| Value::Number(sign * i128::from(magnitude))).map_err(|_| {
            self.error(start, format!("`{word:.40}` is not a whole number of at most 64 bits"))
        })
    }

    fn finish<T>(&mut self, result: T) -> Result<T, ValueError> {
        match self.peek() {
            None => Ok(result),
            Some(_) => Err(self.expected(self.at, "a whole number or the end")),
        }
    }

    fn expected(&self, at: usize, what: &str) -> ValueError {
        let found = self.text[at..].chars().next();
        let found = match found {
            None => "the end".to_owned(),
            Some(plain) if plain.is_ascii_graphic() => format!("{plain:?}"),
            Some(other) => format!("{other:?} (U+{:04X})", u32::from(other)),
        };
        self.error(at, format!("expected {what}, found {found}"))
    }

    fn error(&self, at: usize, message: String) -> ValueError {
        let before = &self.text[..at];
        let line = before.matches('\n').count() as u32 + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
        ValueError { line, column, message }
    }
}

/// Whether `digits` and `rest` read like `1,000`. Only a leading zero tells that from a list.
fn starts_thousands(digits: &str, rest: &str) -> bool {
    let is_leading_group = matches!(digits.as_bytes(), [b'1'..=b'9', more @ ..] if more.len() < 3);
    let group = rest.strip_prefix(",0").unwrap_or_default();
    is_leading_group && group.bytes().take_while(u8::is_ascii_digit).count() == 2
}
