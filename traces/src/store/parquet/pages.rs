//! The bytes of Parquet pages.
//!
//! The parquet crate's column writer would hash and compress every column on its own. Codes are
//! already at hand here, so one compressed page serves all the columns that share them.

use std::io;

use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::column::page::{CompressedPage, Page};
use zstd::bulk::Compressor;
use zstd::stream::raw::CParameter;

use crate::store::coder::Cell;
use crate::varint::push_varint;

/// Compression is the writer's largest cost. Level 1 takes half as long again to save a third.
const LEVEL: i32 = -3;

pub(super) struct PageMaker {
    compressor: Compressor<'static>,
    plain: Vec<u8>,
}

/// A compressed page that several columns can hold.
#[derive(Clone)]
pub(super) struct SharedPage {
    page: Page,
    plain_bytes: usize,
}

impl From<SharedPage> for CompressedPage {
    fn from(shared: SharedPage) -> Self {
        Self::new(shared.page, shared.plain_bytes)
    }
}

impl PageMaker {
    pub fn new() -> io::Result<Self> {
        let mut compressor = Compressor::new(LEVEL)?;
        compressor.set_parameter(CParameter::MinMatch(7))?;
        compressor.include_checksum(true)?;
        Ok(Self { compressor, plain: Vec::new() })
    }

    /// A dictionary page, in the `PLAIN` encoding.
    pub fn dictionary(&mut self, cells: impl Iterator<Item = Cell>) -> io::Result<SharedPage> {
        let mut num_values = 0;
        for cell in cells {
            num_values += 1;
            match cell {
                Cell::Count(count) => self.plain.extend(count.to_le_bytes()),
                Cell::Figure(figure) => self.plain.extend(figure.to_le_bytes()),
                Cell::Text(text) => {
                    self.plain.extend((text.len() as u32).to_le_bytes());
                    self.plain.extend(text.bytes());
                }
            }
        }
        let encoding = Encoding::PLAIN;
        self.compress(|buf| Page::DictionaryPage { buf, num_values, encoding, is_sorted: false })
    }

    /// A page of dictionary codes, each below `bound`. They are packed into whole bytes, in which
    /// the compressor finds the program's loops.
    pub fn codes(&mut self, codes: &[u32], bound: usize) -> io::Result<SharedPage> {
        match bound {
            ..=1 => {
                self.plain.push(1);
                push_varint(&mut self.plain, (codes.len() as u64) << 1);
                self.plain.push(0);
            }
            2..=0x100 => self.pack::<1>(codes),
            0x101..=0x1_0000 => self.pack::<2>(codes),
            _ => self.pack::<3>(codes),
        }
        self.data_page(codes.len(), Encoding::RLE_DICTIONARY)
    }

    /// A page of `count` evenly spaced numbers, in the `DELTA_BINARY_PACKED` encoding.
    pub fn progression(&mut self, first: u64, step: u64, count: usize) -> io::Result<SharedPage> {
        const BLOCK: usize = 128;
        const MINIBLOCKS: usize = 4;
        let zigzag = |number: u64| number << 1;
        for field in [BLOCK as u64, MINIBLOCKS as u64, count as u64, zigzag(first)] {
            push_varint(&mut self.plain, field);
        }
        for _ in 0..(count - 1).div_ceil(BLOCK) {
            push_varint(&mut self.plain, zigzag(step));
            self.plain.extend([0; MINIBLOCKS]);
        }
        self.data_page(count, Encoding::DELTA_BINARY_PACKED)
    }

    /// One bit-packed run, which holds whole groups of eight.
    fn pack<const BYTES: usize>(&mut self, codes: &[u32]) {
        let groups = codes.len().div_ceil(8);
        self.plain.push(8 * BYTES as u8);
        push_varint(&mut self.plain, (groups as u64) << 1 | 1);
        let start = self.plain.len();
        self.plain.resize(start + groups * 8 * BYTES, 0);
        for (bytes, code) in self.plain[start..].as_chunks_mut::<BYTES>().0.iter_mut().zip(codes) {
            bytes.copy_from_slice(&code.to_le_bytes()[..BYTES]);
        }
    }

    fn data_page(&mut self, values: usize, encoding: Encoding) -> io::Result<SharedPage> {
        self.compress(|buf| Page::DataPage {
            buf,
            num_values: values as u32,
            encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        })
    }

    fn compress(&mut self, page: impl FnOnce(Bytes) -> Page) -> io::Result<SharedPage> {
        let mut compressed = self.compressor.compress(&self.plain)?;
        compressed.shrink_to_fit();
        let plain_bytes = self.plain.len();
        self.plain.clear();
        Ok(SharedPage { page: page(compressed.into()), plain_bytes })
    }
}
