//! Values from text.

use std::collections::BTreeMap;

use super::{Value, ValueError};

/// The deepest nesting of lists.
const MAX_DEPTH: usize = 32;
/// The most numbers and lists in one text.
const MAX_ITEMS: usize = 1 << 24;

pub fn value(text: &str) -> Result<Value, ValueError> {
    let mut reader = Reader { text, at: 0, items: 0 };
    let value = reader.sequence()?;
    reader.finish(value)
}

pub fn named_values(text: &str) -> Result<BTreeMap<String, Value>, ValueError> {
    let mut reader = Reader { text, at: 0, items: 0 };
    let mut values = BTreeMap::new();
    if reader.peek().is_none() {
        return Err(reader.expected(reader.at, "a JSON object or lines of NAME = VALUE"));
    }
    let is_object = reader.eat(&['{']);
    while !(if is_object { reader.eat(&['}']) } else { reader.peek().is_none() }) {
        let quoted = reader.eat(&['"']);
        let (start, name) = (reader.at, reader.word());
        if !name.starts_with(char::is_alphabetic) || quoted && !reader.eat(&['"']) {
            return Err(reader.expected(start, "a variable's name"));
        }
        if !reader.eat(&['=', ':']) {
            return Err(reader.expected(reader.at, "`=` or `:`"));
        }
        if values.insert(name.to_owned(), reader.sequence()?).is_some() {
            return Err(reader.error(start, format!("`{name}` is given twice")));
        }
    }
    reader.finish(values)
}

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

    /// One value, or several as a list.
    fn sequence(&mut self) -> Result<Value, ValueError> {
        let mut items = self.items(0)?;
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
        let found = found.map_or("the end".to_owned(), |character| format!("{character:?}"));
        self.error(at, format!("expected {what}, found {found}"))
    }

    fn error(&self, at: usize, message: String) -> ValueError {
        let before = &self.text[..at];
        let line = before.matches('\n').count() as u32 + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
        ValueError { line, column, message }
    }
}
