//! Turns rows into dictionary codes.
//!
//! A column takes few distinct values, and many columns depend on the same count. So each count is
//! numbered once, and only its distinct values are ever priced, formatted or stored.

use std::ops::Range;

use super::Rows;
use super::columns::{Column, Content, columns, slot_text};
use crate::energy::Tariff;
use crate::{Batch, Header, Slot, SourceMap};

/// What decides a column's value in a row.
#[derive(Clone, Debug, PartialEq)]
enum Key {
    Span,
    /// The address, doubled, and 1 more if Execute holds that instruction.
    Pc,
    Stage(usize),
    Count(Vec<usize>),
    /// The bits of a figure that depends on several counts.
    Figure(Tariff),
}

/// Numbers the distinct keys of some columns in order of appearance.
pub(super) struct Coder {
    key: Key,
    /// The key of each code.
    keys: Vec<u64>,
    /// The code of each small key. The last entry has none, and stands for all further keys.
    small: Vec<u32>,
    large: foldhash::HashMap<u64, u32>,
}

impl Coder {
    const SMALL_KEYS: u64 = 1 << 18;
    const UNSEEN: u32 = u32::MAX;
    /// So many keys stay in the first-level cache between being made and being looked up.
    const TILE_ROWS: usize = 2048;

    fn new(key: Key) -> Self {
        Self { key, keys: Vec::new(), small: vec![Self::UNSEEN], large: Default::default() }
    }

    /// The number of codes given out.
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Sets `codes` to the code of each row.
    pub fn encode(&mut self, rows: Rows, codes: &mut Vec<u32>) {
        codes.resize(rows.len(), 0);
        let (mut keys, mut narrow) = (Vec::new(), Vec::new());
        for (tile, codes) in codes.chunks_mut(Self::TILE_ROWS).enumerate() {
            let start = tile * Self::TILE_ROWS;
            let each = start..start + codes.len();
            if self
                .key
                .narrow(rows, each.clone(), &mut narrow)
                .is_some_and(|it| look_up_all(&self.small, it, codes))
            {
                continue;
            }
            self.key.of(rows, each, &mut keys);
            let mut done = 0;
            while done < keys.len() {
                done += look_up(&self.small, &keys[done..], &mut codes[done..]);
                if let Some(&key) = keys.get(done) {
                    codes[done] = self.look_further(key);
                    done += 1;
                }
            }
        }
    }

    fn look_further(&mut self, key: u64) -> u32 {
        let code = if key < Self::SMALL_KEYS {
            self.small.resize(self.small.len().max(key as usize + 2), Self::UNSEEN);
            &mut self.small[key as usize]
        } else {
            self.large.entry(key).or_insert(Self::UNSEEN)
        };
        if *code == Self::UNSEEN {
            *code = self.keys.len() as u32;
            self.keys.push(key);
        }
        *code
    }
}

/// Codes keys up to the first that `table` lacks, and gives their number.
fn look_up(table: &[u32], keys: &[u64], codes: &mut [u32]) -> usize {
    for (done, (code, &key)) in codes.iter_mut().zip(keys).enumerate() {
        match usize::try_from(key).ok().and_then(|key| table.get(key)) {
            Some(&known) if known != Coder::UNSEEN => *code = known,
            _ => return done,
        }
    }
    keys.len()
}

/// Codes all keys without a branch, and gives whether `table` had every one.
fn look_up_all(table: &[u32], keys: &[u32], codes: &mut [u32]) -> bool {
    let Some(last) = table.len().checked_sub(1) else { return false };
    codes.iter_mut().zip(keys).for_each(|(code, &key)| *code = table[last.min(key as usize)]);
    codes.iter().fold(0, |any, code| any | code) != Coder::UNSEEN
}

impl Key {
    /// The keys of the common kinds, in half the bytes. `u32::MAX` stands for one that needs more
    /// work.
    fn narrow<'a>(
        &self,
        rows: Rows<'a>,
        each: Range<usize>,
        keys: &'a mut Vec<u32>,
    ) -> Option<&'a [u32]> {
        let Rows::Cycles(batch) = rows else { return None };
        keys.clear();
        match self {
            Self::Pc => {
                let key = |slot: &Slot| slot.address().map_or(u32::MAX, |address| address << 1 | 1);
                keys.extend(batch.executed()[each].iter().map(key));
            }
            Self::Stage(stage) => {
                keys.extend(batch.held_by(*stage)[each].iter().map(|it| it.to_key() as u32))
            }
            Self::Count(meters) => {
                let column = |meter: usize| Some(&batch.meters().nth(meter)?[each.clone()]);
                if let [only] = meters[..] {
                    return column(only);
                }
                keys.resize(each.len(), 0);
                for &meter in meters {
                    // Counts of 2^24 and more are rare, and the sum of the others cannot overflow.
                    let (column, mut any) = (column(meter).filter(|_| meters.len() < 1 << 8)?, 0);
                    for (sum, &count) in keys.iter_mut().zip(column) {
                        (*sum, any) = (sum.wrapping_add(count), any | count);
                    }
                    if any >= 1 << 24 {
                        return None;
                    }
                }
            }
            Self::Span | Self::Figure(_) => return None,
        }
        Some(keys)
    }

    fn of(&self, rows: Rows, each: Range<usize>, keys: &mut Vec<u64>) {
        keys.clear();
        match (self, rows) {
            (Self::Span, _) => keys.extend(each.map(|row| rows.span(row))),
            (Self::Pc, Rows::Cycles(batch)) => {
                let key = |(row, slot): (usize, &Slot)| match slot.address() {
                    Some(address) => u64::from(address) << 1 | 1,
                    None => u64::from(batch.pc(row)) << 1,
                };
                keys.extend(each.clone().zip(&batch.executed()[each]).map(key));
            }
            (Self::Pc, Rows::Sums(sums)) => {
                keys.extend(sums[each].iter().map(|s| u64::from(s.pc) << 1))
            }
            (Self::Stage(stage), Rows::Cycles(batch)) => {
                keys.extend(batch.held_by(*stage)[each].iter().map(|slot| slot.to_key()));
            }
            (Self::Stage(_), Rows::Sums(_)) => keys.resize(each.len(), Slot::EMPTY.to_key()),
            (Self::Count(meters), _) => rows.count(meters, each, keys),
            (Self::Figure(tariff), _) => rows.price(tariff, each, keys),
        }
    }
}

/// One value of a column.
#[derive(Clone, Debug)]
pub(super) enum Cell {
    Count(u64),
    Figure(f64),
    Text(String),
}

/// The columns of a group of rows, and the coders that they share.
pub(super) struct Layout {
    /// Each column, with the position of its coder.
    pub columns: Vec<(Column, usize)>,
    pub coders: Vec<Coder>,
    erasing: bool,
    rows: usize,
}

impl Layout {
    /// Bounds on a group, which keep memory flat.
    const MAX_ROWS: usize = 100 * Batch::CYCLES;
    const MAX_CODES: usize = 1 << 18;

    /// A layout for `rows` and, as long as it [takes](Layout::takes) them, the rows that follow.
    pub fn new(header: &Header, rows: Rows) -> Self {
        let (summed, erasing) = (matches!(rows, Rows::Sums(_)), erases(rows));
        // While nothing is erased, a figure usually depends on one count and can share its codes.
        let [toggles, erasures, _] = header.meter_counts();
        let counts = |meter: &usize| erasing || !(toggles..toggles + erasures).contains(meter);
        let mut layout = Self { columns: Vec::new(), coders: Vec::new(), erasing, rows: 0 };
        for mut column in columns(header, summed) {
            let key = match &mut column.content {
                Content::Span => Key::Span,
                Content::Pc | Content::Line | Content::Instruction => Key::Pc,
                Content::Stage(stage) => Key::Stage(*stage),
                Content::Count(meters) => {
                    Key::Count(meters.iter().copied().filter(counts).collect())
                }
                Content::Priced(tariff) => {
                    tariff.terms.retain(|(_, meters)| meters.iter().any(counts));
                    match tariff.terms.as_slice() {
                        [] if !summed => Key::Count(Vec::new()),
                        [(_, meters)] if !summed => Key::Count(meters.clone()),
                        _ => Key::Figure(tariff.clone()),
                    }
                }
            };
            let coder = layout.coders.iter().position(|known| known.key == key);
            let coder = coder.unwrap_or_else(|| {
                layout.coders.push(Coder::new(key));
                layout.coders.len() - 1
            });
            layout.columns.push((column, coder));
        }
        layout
    }

    /// Takes `rows` into this group, unless they need a new one.
    pub fn takes(&mut self, rows: Rows) -> bool {
        self.rows += rows.len();
        let codes: usize = self.coders.iter().map(Coder::len).sum();
        self.rows < Self::MAX_ROWS && codes < Self::MAX_CODES && (self.erasing || !erases(rows))
    }

    /// The values of one column's codes, from the code `first` on.
    pub fn cells(&self, at: usize, first: usize, source: &SourceMap) -> impl Iterator<Item = Cell> {
        let (column, coder) = &self.columns[at];
        let coder = &self.coders[*coder];
        coder.keys[first..].iter().map(move |&key| {
            let instruction = || source.instruction((key >> 1) as u32);
            match (&column.content, &coder.key) {
                (Content::Span | Content::Count(_), _) => Cell::Count(key),
                (Content::Pc, _) => Cell::Count(key >> 1),
                (Content::Line, _) => Cell::Count(instruction().map_or(0, |at| at.line.into())),
                (Content::Instruction, _) => {
                    let executing = instruction().filter(|_| key & 1 == 1);
                    Cell::Text(executing.map(|at| at.text.clone()).unwrap_or_default())
                }
                (Content::Stage(_), _) => Cell::Text(slot_text(Slot::from_key(key), source)),
                (Content::Priced(_), Key::Figure(_)) => Cell::Figure(f64::from_bits(key)),
                (Content::Priced(tariff), _) => Cell::Figure(tariff.apply(1, [key].into_iter())),
            }
        })
    }
}

fn erases(rows: Rows) -> bool {
    let any = |column: &Vec<u32>| column.iter().fold(0, |any, count| any | count) != 0;
    match rows {
        Rows::Cycles(batch) => batch.erasures.iter().any(any),
        Rows::Sums(_) => true,
    }
}
