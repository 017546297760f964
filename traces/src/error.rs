//! Why a trace could not be written or read.

use std::io;
use std::path::{Path, PathBuf};

/// Why a trace could not be written or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// A file could not be written, as on a full disk.
    #[error("cannot write {}: {cause}", .path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file could not be read.
    #[error("cannot read {}: {cause}", .path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file is truncated, foreign, damaged, of a later version, or unfit for the request.
    #[error("{}{}: {cause}", .path.display(), .line.map_or(String::new(), |n| format!(":{n}")))]
    Refused {
        /// The file.
        path: PathBuf,
        /// The line, in a text format.
        line: Option<u64>,
        /// What is wrong.
        cause: String,
    },
}

impl TraceError {
    pub(crate) fn refused(path: &Path, cause: impl Into<String>) -> Self {
        Self::Refused { path: path.to_owned(), line: None, cause: cause.into() }
    }

    pub(crate) fn uneven_sums(path: &Path, span: u64) -> Self {
        Self::refused(path, format!("rows that are already summed do not make up sums of {span}"))
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }
}
