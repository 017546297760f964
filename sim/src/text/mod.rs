//! The one place where users' files are read, decoded and replaced.
//!
//! Parsers get UTF-8 with `\n` line ends, whatever an editor saved.
//!
//! ```
//! use adiabat::text::Text;
//!
//! let text = Text::decode("old.pal", b"NEG $3 ; caf\xe9\r\nNEG $4").unwrap();
//! assert_eq!(text.content(), "NEG $3 ; café\nNEG $4");
//! assert_eq!(text.error(2, None, "not again").to_string(), "old.pal:2: not again");
//! ```

mod decode;
mod files;
mod versioned;

use std::fmt::Display;
use std::path::Path;
use std::sync::OnceLock;

pub use files::{MAX_FILE_BYTES, by_extension, read_bytes, write};

use crate::diagnostic::excerpt;
use crate::{Diagnostic, InputError};

/// Reads and decodes a text file.
pub fn read(path: impl AsRef<Path>) -> Result<Text, InputError> {
    let path = path.as_ref();
    Text::decode(path.display(), &read_bytes(path)?)
}

/// A decoded file, which can say what is wrong at one of its lines.
#[derive(Clone, Debug)]
pub struct Text {
    name: String,
    content: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Text {
    /// Text that is already decoded, such as a built-in file.
    pub fn new(name: impl Display, content: &str) -> Self {
        let content = decode::normalise(content);
        Self { name: name.to_string(), content, line_starts: OnceLock::new() }
    }

    /// Decodes UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.
    pub fn decode(name: impl Display, bytes: &[u8]) -> Result<Self, InputError> {
        match decode::decode(bytes) {
            Ok(content) => Ok(Self::new(name, &content)),
            Err(cause) => Err(InputError::in_file(name, cause)),
        }
    }

    /// The name that messages show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn content(&self) -> &str {
        &self.content
    }

    /// A message about a line and perhaps a character in it, both counted from 1.
    pub fn diagnostic(
        &self,
        line: usize,
        column: Option<usize>,
        message: impl Display,
    ) -> Diagnostic {
        let starts = self.line_starts.get_or_init(|| {
            let after_breaks = self.content.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(after_breaks).collect()
        });
        let start = line.checked_sub(1).and_then(|at| starts.get(at));
        let source_line = start.map(|&start| excerpt(&self.content[start..]));
        let in_file = Diagnostic::in_file(&self.name, message);
        Diagnostic { line: Some(line), column, source_line, ..in_file }
    }

    /// An error that consists of one [`diagnostic`](Self::diagnostic).
    pub fn error(&self, line: usize, column: Option<usize>, message: impl Display) -> InputError {
        self.diagnostic(line, column, message).into()
    }
}
