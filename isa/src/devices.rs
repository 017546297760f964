//! What lies outside the processor: memory, input and output.

use crate::{Architecture, Cell, Console, FaultKind, Memory, Program};

/// The ports through which instructions reach the devices.
pub trait Ports {
    /// Stores `value` at `address` and gives what was there.
    fn exchange(&mut self, address: u64, value: u64) -> Result<u64, FaultKind>;
    /// Gives the next input word, or backward takes the last one back and gives it again.
    fn read(&mut self, backward: bool) -> Result<u64, FaultKind>;
    /// Takes the word of `SHOW`.
    fn show(&mut self, value: u64);
    /// Takes the word of `EMIT`.
    fn emit(&mut self, value: u64);
}

/// One use of the memory port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exchange {
    /// The word's address.
    pub address: u64,
    /// What it holds now.
    pub stored: u64,
    /// What it held before.
    pub loaded: u64,
}

/// The devices of one run.
#[derive(Clone, Debug, PartialEq)]
pub struct Devices {
    /// The data memory.
    pub memory: Memory,
    /// The output.
    pub console: Console,
    is_code: Vec<bool>,
    input: Vec<u64>,
    words_read: usize,
}

impl Devices {
    /// Memory that holds the program's data, and `input` ready for `READ`.
    pub fn new(machine: &Architecture, program: &Program, mut input: Vec<u64>) -> Self {
        let word = machine.word();
        let mut memory = Memory::default();
        for (address, cell) in (0..).zip(program.cells.iter().take(Program::MAX_CELLS)) {
            if let Cell::Data(value) = *cell {
                memory.exchange(address, word.wrap(value)).expect("a program fits in memory");
            }
        }
        input.iter_mut().for_each(|value| *value = word.wrap(*value));
        let is_code = program.cells.iter().map(|cell| matches!(cell, Cell::Code(_))).collect();
        Self { memory, console: Console::new(word), is_code, input, words_read: 0 }
    }

    /// How many input words have not been read.
    pub fn unread(&self) -> usize {
        self.input.len() - self.words_read
    }

    /// These devices' ports, with every memory exchange shown to `watcher`.
    pub fn watched(&mut self, watcher: impl FnMut(Exchange)) -> impl Ports {
        Watched(self, watcher)
    }
}

impl Ports for Devices {
    #[inline]
    fn exchange(&mut self, address: u64, value: u64) -> Result<u64, FaultKind> {
        if usize::try_from(address).is_ok_and(|at| self.is_code.get(at) == Some(&true)) {
            return Err(FaultKind::ExchangeOnCode(address));
        }
        self.memory.exchange(address, value)
    }

    fn read(&mut self, backward: bool) -> Result<u64, FaultKind> {
        let at = self.words_read.wrapping_sub(backward.into());
        let value = *self.input.get(at).ok_or(FaultKind::InputExhausted)?;
        self.words_read = at + usize::from(!backward);
        Ok(value)
    }

    fn show(&mut self, value: u64) {
        self.console.show(value);
    }

    fn emit(&mut self, value: u64) {
        self.console.emit(value);
    }
}

struct Watched<'a, W>(&'a mut Devices, W);

impl<W: FnMut(Exchange)> Ports for Watched<'_, W> {
    #[inline]
    fn exchange(&mut self, address: u64, stored: u64) -> Result<u64, FaultKind> {
        let loaded = self.0.exchange(address, stored)?;
        self.1(Exchange { address, stored, loaded });
        Ok(loaded)
    }

    fn read(&mut self, backward: bool) -> Result<u64, FaultKind> {
        self.0.read(backward)
    }

    fn show(&mut self, value: u64) {
        self.0.show(value);
    }

    fn emit(&mut self, value: u64) {
        self.0.emit(value);
    }
}
