//! What the reader asks of each format, and what can be wrong with a file.

use std::io;
use std::path::Path;

use super::columns::{parse_count, parse_slot};
use crate::{Slot, TraceError};

/// What is wrong with a file, before its name is added.
pub(super) enum Flaw {
    Io(io::Error),
    Content(Option<u64>, String),
}

impl From<io::Error> for Flaw {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<String> for Flaw {
    fn from(cause: String) -> Self {
        Self::Content(None, cause)
    }
}

impl From<&str> for Flaw {
    fn from(cause: &str) -> Self {
        cause.to_owned().into()
    }
}

impl Flaw {
    pub fn in_file(self, path: &Path) -> TraceError {
        let path = path.to_owned();
        match self {
            Self::Io(cause) => TraceError::Read { path, cause },
            Self::Content(line, cause) => TraceError::Refused { path, line, cause },
        }
    }
}

pub(super) const ENDS_EARLY: &str = "it is truncated or edited: its rows end early";

/// A column that a reader needs. Joules are not among them: they follow from the counts.
pub(super) struct Field {
    pub name: String,
    pub is_stage: bool,
    /// Whether only the first of the rows is needed, as for every stage but Fetch.
    pub first_only: bool,
    pub values: Vec<u64>,
}

impl Field {
    pub fn wants_more(&self) -> bool {
        !self.first_only || self.values.is_empty()
    }

    pub fn push_text(&mut self, text: &[u8]) -> Result<(), String> {
        let value = match self.is_stage {
            true => parse_slot(text).map(Slot::to_key),
            false => parse_count(text),
        };
        let Some(value) = value else {
            let text: String = String::from_utf8_lossy(text).chars().take(40).collect();
            return Err(format!("`{}` cannot be {text:?}", self.name));
        };
        self.values.push(value);
        Ok(())
    }
}

/// What each format does to give its rows back.
pub(super) trait Decoder: Send {
    /// Passes over `skip` rows, then appends `rows` to each field.
    fn read(&mut self, skip: u64, rows: usize, fields: &mut [Field]) -> Result<(), Flaw>;
    /// Whether the file has no rows after those that were read.
    fn is_at_end(&mut self) -> Result<bool, Flaw>;
}
