//! What both waveform formats share: the tree of scopes, and the digits of each value.

use std::array::from_fn;
use std::collections::HashSet;
use std::io;
use std::sync::LazyLock;

use super::changes::{Change, Changes};
use crate::PendingFile;

/// The scope that holds everything.
const TOP: &str = "adiabat";
/// Viewers want a unit, so a cycle is drawn as a nanosecond whatever the clock.
pub(super) const ABOUT: &str =
    concat!("adiabat ", env!("CARGO_PKG_VERSION"), ", waveform 1; 1 ns stands for one cycle");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Bits(usize),
    /// Given as the bits of an `f64`.
    Real,
}

pub(super) struct Variable {
    scopes: Vec<String>,
    name: String,
    kind: Kind,
}

impl Variable {
    /// Names may come from a user's netlist, so whatever a format could take for syntax is replaced.
    pub fn new(path: &str, kind: Kind) -> Self {
        let plain = |part: &str| match part {
            "" => "_".to_owned(),
            _ => format!("{part:.200}").replace(|c: char| !c.is_ascii_alphanumeric(), "_"),
        };
        let mut scopes: Vec<String> = [TOP].into_iter().chain(path.split('.')).map(plain).collect();
        let name = scopes.pop().unwrap_or_default();
        Self { scopes, name, kind }
    }
}

/// A file format. Variables are numbered in the order declared.
pub(super) trait Encoder: Send {
    fn enter(&mut self, scope: &str) -> io::Result<()>;
    fn leave(&mut self) -> io::Result<()>;
    fn declare(&mut self, name: &str, kind: Kind) -> io::Result<()>;
    fn end_declarations(&mut self) -> io::Result<()>;
    fn time(&mut self, time: u64) -> io::Result<()>;
    /// `digits` are `0`, `1` or `x`, one for each bit and the highest first.
    fn bits(&mut self, variable: usize, digits: &[u8]) -> io::Result<()>;
    fn real(&mut self, variable: usize, value: f64) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<PendingFile>;
}

struct Track {
    declared: usize,
    kind: Kind,
}

/// The digits of every byte, the highest first.
static DIGITS: LazyLock<[[u8; 8]; 256]> =
    LazyLock::new(|| from_fn(|byte| from_fn(|at| b'0' + (byte >> (7 - at) & 1) as u8)));

pub(super) struct Dump {
    encoder: Box<dyn Encoder>,
    tracks: Vec<Track>,
    digits: Vec<[u8; 8]>,
}

impl Dump {
    pub fn start(
        encoder: io::Result<impl Encoder + 'static>,
        variables: Vec<Variable>,
    ) -> io::Result<Self> {
        let mut encoder = Box::new(encoder?);
        let track = |variable: &Variable| Track { declared: 0, kind: variable.kind };
        let mut tracks: Vec<Track> = variables.iter().map(track).collect();
        let mut order: Vec<usize> = (0..variables.len()).collect();
        order.sort_by_key(|&at| &variables[at].scopes);
        let (mut open, mut taken): (&[String], _) = (&[], HashSet::new());
        for (declared, &at) in order.iter().enumerate() {
            let Variable { scopes, name, kind } = &variables[at];
            let shared = open.iter().zip(scopes).take_while(|(a, b)| a == b).count();
            open[shared..].iter().try_for_each(|_| encoder.leave())?;
            scopes[shared..].iter().try_for_each(|scope| encoder.enter(scope))?;
            open = scopes;
            let is_new = taken.insert((scopes, name));
            let unique = if is_new { name.clone() } else { format!("{name}__{declared}") };
            encoder.declare(&unique, *kind)?;
            tracks[at].declared = declared;
        }
        open.iter().try_for_each(|_| encoder.leave())?;
        encoder.end_declarations()?;
        Ok(Self { encoder, tracks, digits: Vec::new() })
    }

    /// Writes the changes, and leaves none.
    pub fn write(&mut self, changes: &mut Changes) -> io::Result<()> {
        let mut rest = &changes.words[..];
        for change in changes.list.drain(..) {
            match change {
                Change::Time(time) => self.encoder.time(time)?,
                Change::Value { variable, words } => {
                    self.value(variable, rest.split_off(..words).unwrap_or_default())?;
                }
            }
        }
        changes.words.clear();
        Ok(())
    }

    fn value(&mut self, variable: usize, words: &[u64]) -> io::Result<()> {
        let Track { declared, kind } = self.tracks[variable];
        let Kind::Bits(width) = kind else {
            return self.encoder.real(declared, f64::from_bits(words[0]));
        };
        let digits = |byte: usize| match words.get(byte / 8) {
            Some(word) => DIGITS[usize::from(word.to_le_bytes()[byte % 8])],
            None => [b'x'; 8],
        };
        self.digits.clear();
        self.digits.extend((0..width.div_ceil(8)).rev().map(digits));
        let digits = self.digits.as_flattened();
        self.encoder.bits(declared, &digits[digits.len() - width..])
    }

    pub fn finish(self) -> io::Result<PendingFile> {
        self.encoder.finish()
    }
}
