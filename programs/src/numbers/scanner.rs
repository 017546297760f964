//! A place in a text of values, and the blanks, comments and cells around it.

use std::ops::Range;

use super::spreadsheet::error_cell;
use crate::janus::ValueError;

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next character after blanks and comments.
    pub fn peek(&mut self) -> Option<char> {
        loop {
            let rest = self.rest().trim_start();
            self.at = self.text.len() - rest.len();
            if !self.sees_comment() {
                return rest.chars().next();
            }
            self.at = self.line_end();
        }
    }

    /// A spreadsheet's `#N/A` stands for a missing number, so it must not pass for a comment.
    fn sees_comment(&self) -> bool {
        let rest = self.rest();
        rest.starts_with("//") || rest.starts_with('#') && error_cell(self.text, self.at).is_none()
    }

    pub fn eat(&mut self, symbols: &[char]) -> bool {
        let found = self.peek().is_some_and(|next| symbols.contains(&next));
        self.at += usize::from(found);
        found
    }

    /// A number or a name, well formed or not.
    pub fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let ends = |c: char| !c.is_alphanumeric() && !"_'+-.".contains(c);
        let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
        self.at += word.len();
        word
    }

    fn line_end(&self) -> usize {
        self.at + self.rest().find(['\n', '\r']).unwrap_or(self.rest().len())
    }

    pub fn line_ended_since(&self, start: usize) -> bool {
        self.text[start..self.at].contains(['\n', '\r'])
    }

    /// Passes over the `sep=;` line that Excel understands.
    pub fn skip_separator_hint(&mut self) {
        if ["sep=,", "sep=;", "sep=\t"].contains(&&self.text[self.at..self.line_end()]) {
            self.at = self.line_end();
        }
    }

    /// The separator of the next line as a row of a table; a blank if it has no other.
    pub fn separator(self) -> char {
        let count = |separator: &char| { self }.row(*separator).len();
        ['\t', ';', ','].into_iter().find(|separator| count(separator) > 1).unwrap_or(' ')
    }

    /// Takes the next line that is more than a comment, and gives its cells without their padding.
    pub fn row(&mut self, separator: char) -> Vec<Range<usize>> {
        let before = self.at;
        if self.peek().is_none() {
            return Vec::new();
        }
        if separator == '\t' {
            self.at = before + self.text[before..self.at].trim_end_matches([' ', '\t']).len();
        }
        let (end, mut start, mut is_quoted) = (self.line_end(), self.at, false);
        let mut cells = Vec::new();
        while let Some(next) = self.text[self.at..end].chars().next() {
            let may_be_comment = self.text[..self.at].ends_with([' ', '\t']) && !is_quoted;
            if may_be_comment && self.sees_comment() {
                break;
            }
            is_quoted ^= next == '"';
            if next == separator && !is_quoted {
                cells.push(self.trimmed(start..self.at));
                start = self.at + 1;
            }
            self.at += next.len_utf8();
        }
        cells.push(self.trimmed(start..self.at));
        self.at = end;
        cells.retain(|cell| separator != ' ' || !cell.is_empty());
        cells
    }

    fn trimmed(&self, cell: Range<usize>) -> Range<usize> {
        let is_padding = |c: char| c.is_whitespace() || c == '"';
        let start = cell.end - self.text[cell.clone()].trim_start_matches(is_padding).len();
        start..start + self.text[start..cell.end].trim_end_matches(is_padding).len()
    }

    /// Says what stands here instead of `what`.
    pub fn expected(&self, what: &str) -> ValueError {
        if let Some(cell) = error_cell(self.text, self.at) {
            let advice = "fill the cell, or put a blank after the # of a comment";
            return self.error(self.at, format!("`{cell:.40}` is a spreadsheet's error: {advice}"));
        }
        let word = { *self }.word();
        let mut stray = word.chars().chain(self.rest()[word.len()..].chars().take(1));
        let message = match stray.find(|c| !c.is_ascii_graphic() && !c.is_whitespace()) {
            Some(stray) => format!("unexpected character {stray:?} (U+{:04X})", u32::from(stray)),
            None if !word.is_empty() => format!("expected {what}, found `{word:.40}`"),
            None => match self.rest().chars().next() {
                Some(symbol) => format!("expected {what}, found {symbol:?}"),
                None => format!("expected {what}, found the end"),
            },
        };
        self.error(self.at, message)
    }

    pub fn error(&self, at: usize, message: impl Into<String>) -> ValueError {
        let before = &self.text[..at];
        let line = before.matches('\n').count() as u32 + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
        ValueError { line, column, message: message.into() }
    }
}
