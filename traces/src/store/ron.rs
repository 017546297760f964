//! RON: one document, with a row on each line and the description on the last.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, Visitor};

use super::about::{self, About, FORMAT_VERSION, check_version};
use super::coder::Cell;
use super::columns::{Column, parse_count};
use super::decoder::{Decoder, ENDS_EARLY, Field, Flaw};
use super::text::{MAX_ROW_BYTES, Syntax, last_line};

const BEFORE_VERSION: &str = "Trace(version: ";
const AFTER_ROWS: &str = "], about: ";

pub(super) struct Ron;

impl Syntax for Ron {
    const ROW_START: &str = "(cycle: ";
    const ROW_END: &str = "),\n";

    fn opening(_: &[Column]) -> String {
        format!("{BEFORE_VERSION}{FORMAT_VERSION}, rows: [\n")
    }

    fn cell(column: &str, cell: &Cell) -> io::Result<String> {
        let value = match cell {
            Cell::Count(count) => count.to_string(),
            Cell::Figure(figure) => format!("{figure:?}"),
            Cell::Text(text) => ron::to_string(text).map_err(io::Error::other)?,
        };
        Ok(format!(", {column}: {value}"))
    }

    fn closing(about: &About) -> io::Result<String> {
        let row_end = if about.rows() == 0 { "" } else { Self::ROW_END };
        let about = ron::to_string(about).map_err(io::Error::other)?;
        Ok(format!("{row_end}{AFTER_ROWS}{about})\n"))
    }
}

struct RonDecoder {
    file: BufReader<File>,
    line: Vec<u8>,
    line_number: u64,
}

pub(super) fn open(file: File) -> Result<(About, Box<dyn Decoder>), Flaw> {
    let last_line = last_line(&file, about::MAX_BYTES)?;
    let mut decoder = RonDecoder { file: BufReader::new(file), line: Vec::new(), line_number: 0 };
    let first_line = decoder.advance()?;
    let first_line = first_line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(first_line);
    let version = first_line.strip_prefix(BEFORE_VERSION.as_bytes());
    let version = version.and_then(|rest| parse_count(rest.split(|&byte| byte == b',').next()?));
    let foreign = || format!("this is not a trace: it must start with `{BEFORE_VERSION}N`");
    version.ok_or_else(foreign).and_then(check_version).map_err(|cause| decoder.flaw(cause))?;

    let about = last_line.trim_ascii_start().strip_prefix(AFTER_ROWS.as_bytes());
    let about = about.and_then(|rest| rest.strip_suffix(b")"));
    let about =
        about.ok_or("it is truncated or edited: its last line is not the trace's description")?;
    let about: About = ron::de::from_bytes(about)
        .map_err(|error| format!("its description is truncated or damaged: {}", error.code))?;
    check_version(about.version.into())?;
    about.check()?;
    Ok((about, Box::new(decoder)))
}

impl RonDecoder {
    /// The next line that is not blank, cut short if it is too long for a row.
    fn advance(&mut self) -> io::Result<&[u8]> {
        loop {
            self.line.clear();
            self.line_number += 1;
            let length = (&mut self.file).take(MAX_ROW_BYTES).read_until(b'\n', &mut self.line)?;
            if length == 0 || !self.line.trim_ascii().is_empty() {
                return Ok(self.line.trim_ascii());
            }
        }
    }

    fn flaw(&self, cause: String) -> Flaw {
        Flaw::Content(Some(self.line_number), cause)
    }
}

impl Decoder for RonDecoder {
    fn read(&mut self, skip: u64, rows: usize, fields: &mut [Field]) -> Result<(), Flaw> {
        for row in 0..skip + rows as u64 {
            let line = self.advance()?;
            if line.is_empty() || line.starts_with(AFTER_ROWS.as_bytes()) {
                return Err(ENDS_EARLY.into());
            }
            if row >= skip {
                let seed = Row { fields: &mut *fields, number: (row - skip) as usize };
                let line = line.strip_suffix(b",").unwrap_or(line);
                let parsed = ron::Options::default().from_bytes_seed(line, seed);
                parsed.map_err(|error| self.flaw(error.code.to_string()))?;
            }
        }
        Ok(())
    }

    fn is_at_end(&mut self) -> Result<bool, Flaw> {
        Ok(self.advance()?.starts_with(AFTER_ROWS.as_bytes()))
    }
}

/// Appends one row to the fields, which hold `number` rows so far.
struct Row<'a> {
    fields: &'a mut [Field],
    number: usize,
}

impl<'de> DeserializeSeed<'de> for Row<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_struct("", &[], self)
    }
}

impl<'de> Visitor<'de> for Row<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a row")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut cells: A) -> Result<(), A::Error> {
        while let Some(name) = cells.next_key::<&str>()? {
            match self.fields.iter_mut().find(|field| field.name == name && field.wants_more()) {
                None => drop(cells.next_value::<IgnoredAny>()?),
                Some(field) if field.is_stage => {
                    let text: String = cells.next_value()?;
                    field.push_text(text.as_bytes()).map_err(A::Error::custom)?;
                }
                Some(field) => field.values.push(cells.next_value()?),
            }
        }
        let expected = |field: &Field| if field.first_only { 1 } else { self.number + 1 };
        match self.fields.iter().find(|field| field.values.len() != expected(field)) {
            Some(field) => Err(A::Error::custom(format!("a row needs one `{}`", field.name))),
            None => Ok(()),
        }
    }
}
