//! The words of an OpenQASM text, and its arithmetic.

use std::f64::consts::{E, PI, TAU};

use crate::formats::source::{ReadError, Source, quote};

/// The deepest nesting of parentheses in an angle.
const MAX_DEPTH: usize = 64;

/// The angles that a gate definition was given, by name.
pub type Angles<'a> = [(&'a str, f64)];

/// A position in the text. Every token is a slice of it, so that an error finds its line.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    source: &'a Source<'a>,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, rest: source.text }
    }

    /// The next token, which is empty at the end.
    pub fn peek(&mut self) -> &'a str {
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.starts_with("//") {
                self.skip_line();
            } else if let Some((_, after)) =
                self.rest.strip_prefix("/*").and_then(|it| it.split_once("*/"))
            {
                self.rest = after;
            } else if self.rest.is_empty() {
                return self.source.end();
            } else {
                return &self.rest[..token_length(self.rest)];
            }
        }
    }

    pub fn next(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        token
    }

    pub fn skip_line(&mut self) {
        self.rest = &self.rest[self.rest.find(['\n', '\r']).unwrap_or(self.rest.len())..];
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let is_there = self.peek() == token;
        if is_there {
            self.next();
        }
        is_there
    }

    pub fn expect(&mut self, token: &str) -> Result<(), ReadError> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    pub fn expected<T>(&mut self, what: &str) -> Result<T, ReadError> {
        let token = self.peek();
        let found = if token.is_empty() { "the end of the file".to_owned() } else { quote(token) };
        Err(self.source.error(token, format!("expected {what}, found {found}")))
    }

    /// Passes everything up to and including `token`.
    pub fn skip_past(&mut self, token: &str) -> Result<(), ReadError> {
        while !self.peek().is_empty() && self.peek() != token {
            self.next();
        }
        self.expect(token)
    }

    pub fn name(&mut self) -> Result<&'a str, ReadError> {
        match self.peek().starts_with(|c: char| c.is_alphabetic() || c == '_') {
            true => Ok(self.next()),
            false => self.expected("a name"),
        }
    }

    /// Items with commas between, up to `end`, which is passed.
    pub fn list<T>(
        &mut self,
        end: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, ReadError>,
    ) -> Result<Vec<T>, ReadError> {
        let mut items = Vec::new();
        while !self.eat(end) {
            items.push(item(self)?);
            if !self.eat(",") && self.peek() != end {
                return self.expected(&format!("`,` or `{end}`"));
            }
        }
        Ok(items)
    }

    /// A whole number, and the `end` after it.
    pub fn whole(&mut self, end: &str) -> Result<i64, ReadError> {
        let (at, value) = (self.peek(), self.angle(&[])?);
        if value.fract() != 0.0 || value.abs() > u32::MAX.into() {
            return Err(self.source.error(at, format!("{value} is not a whole number of 32 bits")));
        }
        self.expect(end).map(|()| value as i64)
    }

    pub fn angle(&mut self, angles: &Angles) -> Result<f64, ReadError> {
        self.operators(angles, 0, 0)
    }

    fn operators(&mut self, angles: &Angles, loosest: u8, depth: usize) -> Result<f64, ReadError> {
        if depth > MAX_DEPTH {
            return Err(self.source.error(self.peek(), "this is nested too deep"));
        }
        let mut value = self.operand(angles, depth + 1)?;
        loop {
            // Each operator with its level, and the loosest level to its right.
            let (apply, level, right): (fn(f64, f64) -> f64, u8, u8) = match self.peek() {
                "+" => (|a, b| a + b, 0, 1),
                "-" => (|a, b| a - b, 0, 1),
                "*" => (|a, b| a * b, 1, 2),
                "/" => (|a, b| a / b, 1, 2),
                "^" | "**" => (f64::powf, 2, 2),
                _ => return Ok(value),
            };
            if level < loosest {
                return Ok(value);
            }
            self.next();
            value = apply(value, self.operators(angles, right, depth + 1)?);
        }
    }

    fn operand(&mut self, angles: &Angles, depth: usize) -> Result<f64, ReadError> {
        let (mut before, token) = (*self, self.next());
        let function: fn(f64) -> f64 = match token {
            "-" => return self.operators(angles, 2, depth).map(|value| -value),
            "+" => return self.operators(angles, 2, depth),
            "pi" | "π" => return Ok(PI),
            "tau" | "τ" => return Ok(TAU),
            "euler" => return Ok(E),
            "(" => std::convert::identity,
            "sin" => f64::sin,
            "cos" => f64::cos,
            "tan" => f64::tan,
            "exp" => f64::exp,
            "ln" | "log" => f64::ln,
            "sqrt" => f64::sqrt,
            _ => {
                let named = angles.iter().find(|(name, _)| *name == token).map(|(_, value)| *value);
                let value =
                    named.or_else(|| token.parse().ok().filter(|value: &f64| value.is_finite()));
                return value.map_or_else(|| before.expected("a number"), Ok);
            }
        };
        if token != "(" {
            self.expect("(")?;
        }
        let value = self.operators(angles, 0, depth)?;
        self.expect(")").map(|()| function(value))
    }
}

fn token_length(text: &str) -> usize {
    let first = text.chars().next().unwrap_or(' ');
    let until = |ends: &dyn Fn(usize, char) -> bool| {
        text.char_indices().find(|&(at, c)| ends(at, c)).map_or(text.len(), |(at, _)| at)
    };
    if first.is_ascii_digit() || first == '.' {
        let is_exponent_sign =
            |at: usize, c: char| "+-".contains(c) && text[..at].ends_with(['e', 'E']);
        until(&|at, c| !c.is_ascii_alphanumeric() && c != '.' && !is_exponent_sign(at, c))
    } else if first.is_alphabetic() || "_$".contains(first) {
        until(&|at, c| at > 0 && !c.is_alphanumeric() && c != '_')
    } else if first == '"' {
        text[1..].find(['"', '\n']).map_or(1, |length| length + 2)
    } else if text.starts_with("/*") {
        // A comment that is never closed. As one token, its end is looked for only once.
        text.len()
    } else if text.starts_with("->") || text.starts_with("**") {
        2
    } else {
        first.len_utf8()
    }
}
