//! CSV: a plain table for any tool, with the description in a JSON file beside it.

use std::fs::File;
use std::io::{self, Read, Take};
use std::path::{Path, PathBuf};

use csv::{ByteRecord, ReaderBuilder};

use super::PendingFile;
use super::about::{self, About};
use super::coder::Cell;
use super::columns::{CYCLE, Column};
use super::decoder::{Decoder, ENDS_EARLY, Field, Flaw};
use super::text::{MAX_ROW_BYTES, Syntax, last_line};
use crate::TraceError;

pub(super) struct Csv;

impl Syntax for Csv {
    const ROW_START: &str = "";
    const ROW_END: &str = ",running\n";

    fn opening(columns: &[Column]) -> String {
        let names: Vec<&str> = columns.iter().map(|column| column.name.as_str()).collect();
        format!("{CYCLE},{},status\n", names.join(","))
    }

    fn cell(_: &str, cell: &Cell) -> io::Result<String> {
        Ok(match cell {
            Cell::Count(count) => format!(",{count}"),
            Cell::Figure(figure) => format!(",{figure:?}"),
            Cell::Text(text) => format!(",{}", inert(text)),
        })
    }

    fn closing(about: &About) -> io::Result<String> {
        let status = about.ending.status.name();
        Ok(if about.rows() == 0 { String::new() } else { format!(",{status}\n") })
    }
}

/// Text on one line, quoted where CSV needs it, that no spreadsheet takes for a formula.
fn inert(text: &str) -> String {
    let mut text = text.replace(char::is_control, " ");
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        text.insert(0, '\'');
    }
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

fn description_path(path: &Path) -> PathBuf {
    path.with_added_extension("json")
}

pub(super) fn write_description(path: &Path, about: &About) -> Result<(), TraceError> {
    let path = description_path(path);
    let json =
        serde_json::to_vec(about).map_err(|error| TraceError::writing(&path)(error.into()))?;
    PendingFile::write_whole(&path, &json)
}

fn read_description(path: &Path) -> Result<About, Flaw> {
    let path = description_path(path);
    let mut json = Vec::new();
    let read =
        File::open(&path).and_then(|file| file.take(about::MAX_BYTES).read_to_end(&mut json));
    read.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => format!(
            "a CSV trace needs its description, and {} is missing: keep the two files together, \
             or write .parquet or .ron, which hold their own",
            path.display()
        ),
        _ => format!("cannot read its description, {}: {error}", path.display()),
    })?;
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&json);
    About::from_json(json).map_err(|cause| format!("{}: {cause}", path.display()).into())
}

struct CsvDecoder {
    table: csv::Reader<Take<File>>,
    names: ByteRecord,
    record: ByteRecord,
}

pub(super) fn open(path: &Path, file: File) -> Result<(About, Box<dyn Decoder>), Flaw> {
    let last_line = last_line(&file, MAX_ROW_BYTES)?;
    let table = ReaderBuilder::new().has_headers(false).flexible(true).from_reader(file.take(0));
    let mut decoder = CsvDecoder { table, names: ByteRecord::new(), record: ByteRecord::new() };
    if !decoder.advance()? || decoder.record.get(0) != Some(CYCLE.as_bytes()) {
        let cause = "this is not a trace: it must be UTF-8, separated by commas, and start with \
                     the column `cycle`";
        return Err(Flaw::Content(Some(1), cause.to_owned()));
    }
    decoder.names = decoder.record.clone();

    let about = read_description(path)?;
    let last_cell = last_line.rsplit(|&byte| byte == b',').next().unwrap_or_default();
    let expected = if about.rows() == 0 { "status" } else { about.ending.status.name() };
    if String::from_utf8_lossy(last_cell).trim_matches('"') != expected {
        return Err(format!(
            "it is truncated or edited: its last line does not end in `{expected}`"
        )
        .into());
    }
    Ok((about, Box::new(decoder)))
}

impl CsvDecoder {
    fn advance(&mut self) -> Result<bool, Flaw> {
        self.table.get_mut().set_limit(MAX_ROW_BYTES);
        let found = self.table.read_byte_record(&mut self.record).map_err(io::Error::from)?;
        if self.table.get_ref().limit() == 0 {
            return Err(self.flaw(format!("a row may have at most {MAX_ROW_BYTES} bytes")));
        }
        Ok(found)
    }

    fn flaw(&self, cause: String) -> Flaw {
        Flaw::Content(self.record.position().map(csv::Position::line), cause)
    }
}

impl Decoder for CsvDecoder {
    fn read(&mut self, skip: u64, rows: usize, fields: &mut [Field]) -> Result<(), Flaw> {
        let place = |field: &Field| {
            let place = self.names.iter().position(|name| name == field.name.as_bytes());
            place.ok_or_else(|| Flaw::Content(Some(1), format!("`{}` is missing", field.name)))
        };
        let places = fields.iter().map(place).collect::<Result<Vec<_>, _>>()?;
        for row in 0..skip + rows as u64 {
            if !self.advance()? {
                return Err(ENDS_EARLY.into());
            }
            let (cells, names) = (self.record.len(), self.names.len());
            if cells != names {
                return Err(self.flaw(format!("this row has {cells} cells, not {names}")));
            }
            for (field, &place) in fields.iter_mut().zip(&places) {
                if row >= skip && field.wants_more() {
                    let text = self.record[place].trim_ascii();
                    field.push_text(text).map_err(|cause| self.flaw(cause))?;
                }
            }
        }
        Ok(())
    }

    fn is_at_end(&mut self) -> Result<bool, Flaw> {
        Ok(!self.advance()?)
    }
}
