//! Single cycles, in compressed pages, of which as many are kept as there is room for.
//!
//! A page has two parts. Its *flow*, the fetches, erasures and calls, follows the program and
//! packs into a few bits a branch. Its *toggles* follow the data and take about a byte a cycle.

use std::collections::{BTreeMap, VecDeque};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::MAX_BYTES;
use super::calls::Call;
use crate::varint::push_varint;
use crate::{Batch, Header, Slot};

pub(super) const PAGE_CYCLES: usize = 1 << 13;
/// The first pages that erase are kept whole, so that a rare erasure can always be looked at.
const FAVOURED_ERASING_PAGES: u32 = 32;
/// What a page's number and quotes add to it in the document.
const ENTRY_BYTES: usize = 24;

/// Compresses bytes into text.
pub(super) fn pack(bytes: &[u8]) -> String {
    pack_at(6, bytes)
}

fn pack_at(level: u8, bytes: &[u8]) -> String {
    BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(bytes, level))
}

/// The lower, the longer a page is kept. Reversing its number's bits spreads the kept ones evenly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_ordinary: bool,
    reversed_number: u64,
}

/// Pages by rank. Once one has been dropped, none of a later rank is taken.
#[derive(Debug, Default)]
struct Shelf {
    pages: BTreeMap<Rank, String>,
    bytes: usize,
    dropped: Option<Rank>,
}

impl Shelf {
    fn offer(&mut self, rank: Rank, page: impl FnOnce() -> String) {
        if self.dropped.is_some_and(|dropped| rank > dropped) {
            return;
        }
        let page = page();
        self.bytes += page.len() + ENTRY_BYTES;
        self.pages.insert(rank, page);
        while self.bytes > MAX_BYTES
            && let Some((rank, page)) = self.pages.pop_last()
        {
            self.bytes -= page.len() + ENTRY_BYTES;
            self.dropped = Some(rank);
        }
    }

    /// The first pages that fit in `room`, which is reduced by their size.
    fn take(&self, room: &mut usize) -> Kept<'_> {
        let fitting = self.pages.iter().map_while(|(rank, page)| {
            *room = room.checked_sub(page.len() + ENTRY_BYTES)?;
            Some((rank.reversed_number.reverse_bits(), page.as_str()))
        });
        fitting.collect()
    }
}

/// Pages by number.
pub(super) type Kept<'a> = BTreeMap<u64, &'a str>;

#[derive(Debug, Default)]
pub(super) struct Pages {
    flows: Shelf,
    toggles: Shelf,
    closed: u64,
    erasing_pages: u32,
    /// The open page, with the history of its fetches in front.
    fetched: Vec<Slot>,
    history: usize,
    /// The fetch before the first of those.
    ahead: Slot,
    open_toggles: Vec<Vec<u64>>,
    open_erasures: Vec<Vec<u64>>,
    /// The calls that ended in the open page or after it, in the order of their ends.
    calls: VecDeque<Call>,
}

impl Pages {
    /// Takes the next cycles, with the counts of each column and the calls that they end.
    pub fn add(
        &mut self,
        header: &Header,
        batch: &Batch,
        toggles: &[Vec<u64>],
        erasures: &[Vec<u64>],
        calls: Vec<Call>,
    ) {
        self.calls.extend(calls);
        if self.fetched.is_empty() {
            self.history = batch.history();
            self.fetched.extend(&batch.fetched[..self.history]);
            self.open_toggles.resize(toggles.len(), Vec::new());
            self.open_erasures.resize(erasures.len(), Vec::new());
        }
        let mut start = 0;
        while start < batch.len() {
            if self.open_cycles() == PAGE_CYCLES {
                self.close(header, false);
            }
            let end = batch.len().min(start + PAGE_CYCLES - self.open_cycles());
            self.fetched.extend(&batch.held_by(0)[start..end]);
            let open = self.open_toggles.iter_mut().chain(&mut self.open_erasures);
            for (open, counts) in open.zip(toggles.iter().chain(erasures)) {
                open.extend(&counts[start..end]);
            }
            start = end;
        }
    }

    pub fn finish(&mut self, header: &Header, calls: Vec<Call>) {
        self.calls.extend(calls);
        if self.open_cycles() > 0 {
            self.close(header, true);
        }
    }

    /// The flows and the toggles that fit in `room` bytes. Flows have the first claim to most of it.
    pub fn within(&self, room: usize) -> (Kept<'_>, Kept<'_>) {
        let reserved = self.toggles.bytes.min(room / 4);
        let mut room = room - reserved;
        let flows = self.flows.take(&mut room);
        let mut toggles = self.toggles.take(&mut (room + reserved));
        toggles.retain(|number, _| flows.contains_key(number));
        (flows, toggles)
    }

    fn open_cycles(&self) -> usize {
        self.fetched.len().saturating_sub(self.history)
    }

    fn close(&mut self, header: &Header, is_last: bool) {
        let erases = self.open_erasures.iter().flatten().any(|&count| count > 0);
        self.erasing_pages = self.erasing_pages.saturating_add(erases.into());
        let is_favoured = erases && self.erasing_pages <= FAVOURED_ERASING_PAGES;
        let is_ordinary = !(self.closed == 0 || is_last || is_favoured);
        let rank = Rank { is_ordinary, reversed_number: self.closed.reverse_bits() };
        let first = self.closed * PAGE_CYCLES as u64;
        let ended =
            self.calls.partition_point(|call| is_last || call.to < first + PAGE_CYCLES as u64);
        let calls: Vec<Call> = self.calls.drain(..ended).collect();
        self.flows.offer(rank, || {
            let keys = keys(header, self.ahead, &self.fetched).into_iter();
            let steps = keys.clone().zip([0].into_iter().chain(keys)).map(|(key, last)| key - last);
            let erasures = self.open_erasures.iter().flatten().copied();
            pack(&varints(steps.map(zigzag).chain(erasures).chain(Call::numbers(&calls, first))))
        });
        // Noise gains nothing from a longer search.
        self.toggles
            .offer(rank, || pack_at(2, &varints(self.open_toggles.iter().flatten().copied())));
        self.ahead = self.fetched[self.open_cycles() - 1];
        self.fetched.drain(..self.open_cycles());
        self.open_toggles.iter_mut().chain(&mut self.open_erasures).for_each(Vec::clear);
        self.closed += 1;
    }
}

/// Each fetch's key, and below it a bit for each of its three registers that is forwarded to it.
fn keys(header: &Header, mut ahead: Slot, fetched: &[Slot]) -> Vec<i64> {
    let mut known: foldhash::HashMap<(Slot, Slot), i64> = Default::default();
    let key = |(slot, ahead): (Slot, Slot)| {
        let forwarded = header.pipeline.forwarded(&header.source, slot, ahead);
        let instruction = slot.address().and_then(|address| header.source.instruction(address));
        let named = instruction.into_iter().flat_map(|found| &found.registers);
        let bits = (0..3).zip(named).map(|(at, named)| i64::from(forwarded.contains(named)) << at);
        (slot.to_key() as i64) << 3 | bits.sum::<i64>()
    };
    let pairs = fetched.iter().map(|&slot| (slot, std::mem::replace(&mut ahead, slot)));
    pairs.map(|pair| *known.entry(pair).or_insert_with(|| key(pair))).collect()
}

/// Makes small numbers of both signs small.
pub(super) fn zigzag(number: i64) -> u64 {
    (number << 1 ^ number >> 63) as u64
}

pub(super) fn varints(numbers: impl Iterator<Item = u64>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(2 * PAGE_CYCLES);
    numbers.for_each(|number| push_varint(&mut bytes, number));
    bytes
}
