//! What is wrong with a user's input, and where.

use std::fmt::{self, Display};

/// How much of a line a diagnostic keeps, so that errors in one huge line stay short and cheap.
const MAX_QUOTED_CHARACTERS: usize = 400;

/// A list for a message: the first few items with commas between, and how many more there are.
pub(crate) fn first_few(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    const MOST_NAMED: usize = 8;
    let more = items.len().saturating_sub(MOST_NAMED);
    let named: Vec<String> = items.take(MOST_NAMED).map(|item| item.to_string()).collect();
    let named = named.join(", ");
    if more == 0 { named } else { format!("{named} and {more} more") }
}

/// The start of the first line of `text`.
pub(crate) fn excerpt(text: &str) -> String {
    text.chars().take_while(|&c| c != '\n').take(MAX_QUOTED_CHARACTERS).collect()
}

/// One message, with as much of its place as is known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The cause.
    pub message: String,
    /// The file.
    pub file: Option<String>,
    /// The line, from 1.
    pub line: Option<usize>,
    /// The character in that line, from 1.
    pub column: Option<usize>,
    /// The text of that line.
    pub source_line: Option<String>,
}

impl Diagnostic {
    /// A message about no file in particular.
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), ..Self::default() }
    }

    /// A message about a whole file.
    pub fn in_file(file: impl Display, message: impl Display) -> Self {
        Self { file: Some(file.to_string()), ..Self::new(message) }
    }

    /// A message about the source line that `address` came from.
    pub fn at_address(program: &adiabat_isa::Program, address: u64, message: impl Display) -> Self {
        let Some((file, line)) = program.place(address) else { return Self::new(message) };
        let source_line = file.text.lines().nth((line as usize).saturating_sub(1));
        Self {
            line: Some(line as usize),
            source_line: source_line.map(excerpt),
            ..Self::in_file(&file.name, message)
        }
    }
}

impl Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(formatter, "{file}:{line}: {}", self.message),
            (Some(file), None) => write!(formatter, "{file}: {}", self.message),
            (None, _) => formatter.write_str(&self.message),
        }
    }
}

/// Input that cannot be used, with everything that was found wrong in it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))]
#[non_exhaustive]
pub struct InputError {
    /// The errors, in the order found.
    pub diagnostics: Vec<Diagnostic>,
}

impl InputError {
    /// An error about no file in particular.
    pub fn new(message: impl Display) -> Self {
        Diagnostic::new(message).into()
    }

    /// An error about a whole file.
    pub fn in_file(file: impl Display, message: impl Display) -> Self {
        Diagnostic::in_file(file, message).into()
    }
}

impl From<Diagnostic> for InputError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic] }
    }
}

impl From<adiabat_traces::TraceError> for InputError {
    fn from(error: adiabat_traces::TraceError) -> Self {
        Self::new(error)
    }
}

impl FromIterator<Diagnostic> for InputError {
    fn from_iter<I: IntoIterator<Item = Diagnostic>>(diagnostics: I) -> Self {
        Self { diagnostics: diagnostics.into_iter().collect() }
    }
}
