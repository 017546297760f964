//! Traces in files: CSV, RON and Parquet hold the same columns and the same description.

mod about;
mod coder;
mod columns;
mod csv;
mod decoder;
mod parquet;
mod pending;
mod reader;
mod ron;
mod rows;
mod table;
mod text;
mod writer;

use std::path::Path;

pub use csv::csv_cell;
pub use parquet::silence_contained_panics;
pub use pending::{PendingFile, Scratch};
pub use reader::TraceReader;
pub use rows::{Rows, Selection, Sum};
pub use table::Table;
pub use writer::TraceWriter;

use crate::TraceError;

/// A file format for traces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    /// A plain table, with its description beside it in `NAME.csv.json`.
    Csv,
    /// One RON document with a row on each line.
    Ron,
    /// Compressed columns, for long traces.
    Parquet,
}

impl Format {
    /// The format that the extension of `path` names, in either case.
    fn of(path: &Path) -> Result<Self, TraceError> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("csv") => Ok(Self::Csv),
            Some("ron") => Ok(Self::Ron),
            Some("parquet") => Ok(Self::Parquet),
            _ => Err(TraceError::refused(path, "a trace must end in .parquet, .csv or .ron")),
        }
    }
}
