//! Which bit of which word holds each line.

use crate::{Line, Lines, Netlist};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Position {
    pub word: u32,
    pub bit: u32,
}

/// Each bus starts a word of its own, so that gates along a bus line up.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    positions: Vec<Position>,
    /// The lines in each word, from bit 0 up.
    pub words: Vec<Vec<Line>>,
}

/// The value of every line, packed for one [`Evaluator`](super::Evaluator).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Words(pub(super) Vec<u64>);

/// Where some lines lie among [`Words`]. Most ports are one piece, which then needs no loop.
#[derive(Clone, Debug)]
pub struct Port {
    first: Piece,
    rest: Vec<Piece>,
}

impl Port {
    pub(super) fn pieces(self) -> impl Iterator<Item = Piece> {
        std::iter::once(self.first).chain(self.rest)
    }
}

/// Lines that are neighbours both in the port and in a word.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Piece {
    pub start: Position,
    offset: u32,
    pub mask: u64,
}

impl Layout {
    pub fn new(netlist: &Netlist) -> Self {
        let all: Vec<Line> = (0..netlist.lines().len() as u32).map(Line).collect();
        let mut is_placed: Vec<bool> = vec![false; all.len()];
        let mut words: Vec<Vec<Line>> = Vec::new();
        for group in netlist.buses().iter().map(|bus| &bus.lines).chain([&all]) {
            let is_new = |line: &Line| !std::mem::replace(&mut is_placed[line.index()], true);
            let lines: Vec<Line> = group.iter().copied().filter(is_new).collect();
            words.extend(lines.chunks(64).map(<[Line]>::to_vec));
        }
        let mut positions = vec![Position::default(); all.len()];
        for (word, lines) in (0..).zip(&words) {
            for (bit, line) in (0..).zip(lines) {
                positions[line.index()] = Position { word, bit };
            }
        }
        Self { positions, words }
    }

    pub fn position(&self, line: Line) -> Position {
        self.positions[line.index()]
    }

    pub fn port(&self, lines: &[Line]) -> Port {
        assert!(lines.len() <= 64, "a port has at most 64 lines");
        let adjacent = |&a: &Line, &b: &Line| {
            let a = self.position(a);
            self.position(b) == Position { bit: a.bit + 1, ..a }
        };
        let mut offset: u32 = 0;
        let mut pieces = lines.chunk_by(adjacent).map(|chunk| {
            let mask = u64::MAX >> (64 - chunk.len());
            let piece = Piece { start: self.position(chunk[0]), offset, mask };
            offset += chunk.len() as u32;
            piece
        });
        Port { first: pieces.next().unwrap_or_default(), rest: pieces.collect() }
    }

    pub fn pack(&self, lines: &Lines) -> Words {
        Words(self.words.iter().map(|word| lines.read(word)).collect())
    }

    pub fn unpack(&self, words: &Words) -> Lines {
        self.positions.iter().map(|at| words.0[at.word as usize] >> at.bit & 1 == 1).collect()
    }
}

impl Words {
    /// The number on a port.
    #[inline]
    pub fn read(&self, port: &Port) -> u64 {
        let bits =
            |piece: &Piece| self.0[piece.start.word as usize] >> piece.start.bit & piece.mask;
        port.rest.iter().fold(bits(&port.first), |value, piece| value | bits(piece) << piece.offset)
    }

    /// XORs the low bits of `value` into a port.
    #[inline]
    pub fn xor(&mut self, port: &Port, value: u64) {
        let mut flip = |piece: &Piece, bits: u64| {
            self.0[piece.start.word as usize] ^= (bits & piece.mask) << piece.start.bit;
        };
        flip(&port.first, value);
        port.rest.iter().for_each(|piece| flip(piece, value >> piece.offset));
    }

    /// Puts the low bits of `value` on a port.
    #[inline]
    pub fn write(&mut self, port: &Port, value: u64) {
        self.xor(port, self.read(port) ^ value);
    }

    /// Takes the values of `other`, without allocating.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }
}
