//! Parquet: compressed columns, with the description in the file's key-value metadata.

mod pages;
mod panics;
mod read;
mod write;

pub use panics::silence_contained_panics;
pub(super) use read::open;
pub(super) use write::{ParquetEncoder, table_bytes};

const VERSION_KEY: &str = "adiabat.version";
const STATUS_KEY: &str = "adiabat.status";
const ABOUT_KEY: &str = "adiabat.trace";
