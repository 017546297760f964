//! The values of main's variables, going in and coming out.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::Serialize;

/// The deepest nesting of lists.
const MAX_DEPTH: usize = 32;
/// The most numbers and lists in one text.
const MAX_ITEMS: usize = 1 << 24;

/// A number, an array in row order, or a stack with its top first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum Value {
    /// A scalar.
    Number(i128),
    /// An array or a stack.
    List(Vec<Value>),
}

/// Why text is not a value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct ValueError {
    /// The line, from 1.
    pub line: u32,
    /// The first character at fault, from 1.
    pub column: u32,
    /// What is wrong.
    pub message: String,
}

impl Value {
    /// Every number, in row order.
    pub fn numbers(&self) -> Vec<i128> {
        match self {
            Self::Number(number) => vec![*number],
            Self::List(items) => items.iter().flat_map(Self::numbers).collect(),
        }
    }

    /// Reads a JSON object, or lines of `NAME = VALUE`. `# ` and `//` start comments.
    ///
    /// ```
    /// use adiabat_programs::janus::Value;
    ///
    /// let values = Value::parse_named("n = 2\na = 5, -1").unwrap();
    /// assert_eq!(values, Value::parse_named(r#"{"n": 2, "a": [5, -1]}"#).unwrap());
    /// ```
    pub fn parse_named(text: &str) -> Result<BTreeMap<String, Self>, ValueError> {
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

    /// Checks that all rows are alike, and gives the length at each level.
    pub(crate) fn shape(&self) -> Option<Vec<usize>> {
        let Self::List(items) = self else { return Some(Vec::new()) };
        let mut shapes = items.iter().map(Self::shape);
        let row = shapes.next().unwrap_or(Some(Vec::new()))?;
        shapes.all(|shape| shape.as_ref() == Some(&row)).then(|| [vec![items.len()], row].concat())
    }
}

/// Reads a number, numbers with commas or blanks between, or lists in brackets or braces.
impl FromStr for Value {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let mut reader = Reader { text, at: 0, items: 0 };
        let value = reader.sequence()?;
        reader.finish(value)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::List(items) => {
                write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value {
            fn from(number: $integer) -> Self {
                Self::Number(number as i128)
            }
        }
    )*};
}
from_integers!(i32, i64, i128, u32, u64, usize);

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(T::into).collect())
    }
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
