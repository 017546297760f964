//! What CSV and RON share: a line of text for each row.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::ops::Range;

use rayon::prelude::*;

use super::about::About;
use super::coder::{Cell, Layout};
use super::columns::Column;
use super::writer::Encoder;
use super::{PendingFile, Rows};
use crate::SourceMap;

/// The longest row that a reader accepts.
pub(super) const MAX_ROW_BYTES: u64 = 1 << 20;

/// How a text format spells a table.
pub(super) trait Syntax: Send + Sync + 'static {
    /// What comes before a row's cycle number.
    const ROW_START: &str;
    /// What ends every row but the last.
    const ROW_END: &str;

    fn opening(columns: &[Column]) -> String;
    /// A cell, with the separator before it.
    fn cell(column: &str, cell: &Cell) -> io::Result<String>;
    /// The end of the last row, if there is one, and of the file.
    fn closing(about: &About) -> io::Result<String>;
}

pub(super) struct TextEncoder<S> {
    file: PendingFile,
    columns: Vec<Spellings>,
    /// The codes of the rows in hand, by coder.
    codes: Vec<Vec<u32>>,
    blocks: Vec<Vec<u8>>,
    started: bool,
    syntax: PhantomData<S>,
}

/// The text of each code of one column.
#[derive(Clone, Default)]
struct Spellings {
    text: Vec<u8>,
    places: Vec<Range<usize>>,
}

impl<S: Syntax> TextEncoder<S> {
    const BLOCK_ROWS: usize = 512;
    const BLOCKS_AT_ONCE: usize = 16;

    pub fn start(mut file: PendingFile, columns: &[Column]) -> io::Result<Box<dyn Encoder>> {
        file.write_all(S::opening(columns).as_bytes())?;
        let columns = vec![Spellings::default(); columns.len()];
        let blocks = vec![Vec::new(); Self::BLOCKS_AT_ONCE];
        Ok(Box::new(Self {
            file,
            columns,
            codes: Vec::new(),
            blocks,
            started: false,
            syntax: PhantomData,
        }))
    }

    fn spell_new_codes(&mut self, layout: &Layout, source: &SourceMap) -> io::Result<()> {
        self.columns.par_iter_mut().enumerate().try_for_each(|(at, column)| {
            for cell in layout.cells(at, column.places.len(), source) {
                let start = column.text.len();
                column.text.extend(S::cell(&layout.columns[at].0.name, &cell)?.bytes());
                column.places.push(start..column.text.len());
            }
            Ok(())
        })
    }
}

impl<S: Syntax> Encoder for TextEncoder<S> {
    fn write(&mut self, layout: &mut Layout, rows: Rows, source: &SourceMap) -> io::Result<()> {
        self.codes.resize(layout.coders.len(), Vec::new());
        let coders = layout.coders.par_iter_mut().zip(&mut self.codes);
        coders.for_each(|(coder, codes)| coder.encode(rows, codes));
        self.spell_new_codes(layout, source)?;
        let codes = layout.columns.iter().map(|(_, coder)| self.codes[*coder].as_slice());
        let columns: Vec<_> = self.columns.iter().zip(codes).collect();

        for first in (0..rows.len()).step_by(Self::BLOCK_ROWS * Self::BLOCKS_AT_ONCE) {
            self.blocks.par_iter_mut().enumerate().for_each(|(block, text)| {
                text.clear();
                for row in (first + block * Self::BLOCK_ROWS..rows.len()).take(Self::BLOCK_ROWS) {
                    // A row is ended by the next, as the last one ends differently.
                    if self.started || row > 0 {
                        text.extend_from_slice(S::ROW_END.as_bytes());
                    }
                    text.extend_from_slice(S::ROW_START.as_bytes());
                    text.extend_from_slice(itoa::Buffer::new().format(rows.cycle(row)).as_bytes());
                    for (column, codes) in &columns {
                        let place = column.places[codes[row] as usize].clone();
                        text.extend_from_slice(&column.text[place]);
                    }
                }
            });
            self.blocks.iter().try_for_each(|text| self.file.write_all(text))?;
        }
        self.started = true;
        Ok(())
    }

    fn end_group(&mut self, _: &Layout, _: &SourceMap) -> io::Result<()> {
        self.columns.fill(Spellings::default());
        Ok(())
    }

    fn finish(mut self: Box<Self>, about: &About) -> io::Result<PendingFile> {
        self.file.write_all(S::closing(about)?.as_bytes())?;
        Ok(self.file)
    }
}

/// The last line of `file` that is not blank, or its last `limit` bytes if it is longer.
pub(super) fn last_line(mut file: &File, limit: u64) -> io::Result<Vec<u8>> {
    let (length, mut wanted) = (file.metadata()?.len(), 1 << 12);
    loop {
        let mut tail = Vec::new();
        file.seek(SeekFrom::Start(length.saturating_sub(wanted)))?;
        file.take(wanted).read_to_end(&mut tail)?;
        let text = tail.trim_ascii_end();
        let start = text.iter().rposition(|byte| b"\r\n".contains(byte));
        if start.is_some() || wanted >= length.min(limit) {
            file.rewind()?;
            return Ok(text[start.map_or(0, |at| at + 1)..].to_vec());
        }
        wanted *= 4;
    }
}
