//! The one error type of the command, and its exit code.

use std::error::Error;
use std::io;
use std::process::ExitCode;

use adiabat::InputError;

use super::render;

const BAD_INPUT: u8 = 2;

/// Why a command stopped early.
#[derive(Debug)]
pub enum Failure {
    /// The input or the usage was bad, or a file could not be written.
    Input(InputError),
    /// Whoever read standard output has seen enough.
    ClosedPipe,
}

impl Failure {
    /// Shows the failure on standard error, and gives its exit code.
    pub fn report(self) -> ExitCode {
        let Self::Input(error) = self else { return ExitCode::SUCCESS };
        error.diagnostics.iter().for_each(render::error);
        ExitCode::from(BAD_INPUT)
    }
}

impl<E: Error + 'static> From<E> for Failure {
    fn from(error: E) -> Self {
        let error: &(dyn Error + 'static) = &error;
        if std::iter::successors(Some(error), |&error| error.source()).any(is_closed_pipe) {
            return Self::ClosedPipe;
        }
        Self::Input(error.downcast_ref().cloned().unwrap_or_else(|| InputError::new(error)))
    }
}

/// Passes over a closed pipe, so that a verdict stands even if nobody read all of it.
pub fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })
}

fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    let from_json = || error.downcast_ref::<serde_json::Error>()?.io_error_kind();
    error.downcast_ref().map(io::Error::kind).or_else(from_json) == Some(io::ErrorKind::BrokenPipe)
}
