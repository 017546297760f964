//! A plain table that is not a trace, as CSV or as Parquet.

use std::io;

use super::coder::Cell;
use super::csv::{Csv, csv_cell};
use super::parquet;
use super::text::Syntax;

/// Named columns of equal length. Adding one of another length panics.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub(super) columns: Vec<(String, Vec<Cell>)>,
}

impl Table {
    /// Adds a column of whole numbers.
    pub fn counts(self, name: &str, values: impl Iterator<Item = u64>) -> Self {
        self.with(name, values.map(Cell::Count).collect())
    }

    /// Adds a column of real numbers.
    pub fn figures(self, name: &str, values: impl Iterator<Item = f64>) -> Self {
        self.with(name, values.map(Cell::Figure).collect())
    }

    /// Adds a column of texts.
    pub fn texts(self, name: &str, values: impl Iterator<Item = String>) -> Self {
        self.with(name, values.map(Cell::Text).collect())
    }

    /// The bytes of a CSV file.
    pub fn csv(&self) -> io::Result<Vec<u8>> {
        let names: Vec<String> = self.columns.iter().map(|(name, _)| csv_cell(name)).collect();
        let mut text = names.join(",") + "\n";
        for row in 0..self.rows() {
            let cells = self.columns.iter().map(|(name, cells)| Csv::cell(name, &cells[row]));
            // Each cell comes with a comma before it.
            text += &cells.collect::<io::Result<String>>()?[1..];
            text.push('\n');
        }
        Ok(text.into_bytes())
    }

    /// The bytes of a Parquet file.
    pub fn parquet(&self) -> io::Result<Vec<u8>> {
        parquet::table_bytes(self)
    }

    pub(super) fn rows(&self) -> usize {
        self.columns.first().map_or(0, |(_, cells)| cells.len())
    }

    fn with(mut self, name: &str, cells: Vec<Cell>) -> Self {
        assert!(self.columns.is_empty() || cells.len() == self.rows(), "columns differ in length");
        self.columns.push((name.to_owned(), cells));
        self
    }
}
