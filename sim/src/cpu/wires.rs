//! The lines that carry the CPU's state from one cycle to the next.

use adiabat_circuits::{Builder, Control, Line};
use adiabat_isa::{Architecture, Field, Layout};

use super::control::{Signal, control_word};

/// The CPU's state. Every other line of the netlist is an ancilla.
#[derive(Clone, Debug)]
pub(crate) struct Wires {
    pub registers: Vec<Vec<Line>>,
    /// Drives Fetch.
    pub head: Sequencer,
    /// Repeats the head's walk three cycles later, and drives Un-fetch.
    pub tail: Sequencer,
    /// Set once a halting instruction has been read; it turns Fetch off.
    pub halted: Line,
    /// The word that the program store has just delivered.
    pub fetched: Vec<Line>,
    pub read: Stage,
    pub execute: Stage,
    pub write: Stage,
    /// The operands of the instruction in Execute.
    pub operands: Vec<Vec<Line>>,
    /// Operands on their way: Write empties these latches, then Read fills them.
    pub transit: Vec<Vec<Line>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sequencer {
    pub pc: Vec<Line>,
    pub br: Vec<Line>,
    pub backward: Line,
}

/// An instruction word and its control signals.
#[derive(Clone, Debug)]
pub(crate) struct Stage {
    /// A 1 that marks the slot as occupied, then the encoded instruction.
    pub word: Vec<Line>,
    pub control: Vec<Line>,
    signals: Vec<Signal>,
    layout: Layout,
}

/// The operand latches' names, which are also the ALU's.
pub(crate) const LATCHES: [&str; 3] = ["a", "b", "c"];

impl Wires {
    pub fn declare(builder: &mut Builder, machine: &Architecture) -> Self {
        let width = machine.word().bits() as usize;
        let latch_count = machine.ops().map(|op| op.register_count()).max().unwrap_or(0).max(2);
        let latches = |builder: &mut Builder, place: &str| -> Vec<Vec<Line>> {
            let names = LATCHES[..latch_count].iter();
            names.map(|name| builder.bus(&format!("{place}.{name}"), width)).collect()
        };
        let sequencer = |builder: &mut Builder, name: &str| Sequencer {
            pc: builder.bus(&format!("{name}.pc"), width),
            br: builder.bus(&format!("{name}.br"), width),
            backward: builder.line(&format!("{name}.backward")),
        };
        let register = |number: usize| builder.bus(&format!("r{number}"), width);
        Self {
            registers: (0..machine.registers()).map(register).collect(),
            head: sequencer(builder, "head"),
            tail: sequencer(builder, "tail"),
            halted: builder.line("halted"),
            fetched: builder.bus("fetch.word", machine.layout().width + 1),
            read: Stage::declare(builder, machine, "read."),
            execute: Stage::declare(builder, machine, "execute."),
            write: Stage::declare(builder, machine, "write."),
            operands: latches(builder, "execute"),
            transit: latches(builder, "transit"),
        }
    }
}

impl Stage {
    pub fn declare(builder: &mut Builder, machine: &Architecture, prefix: &str) -> Self {
        let (signals, layout) = (control_word(machine), machine.layout());
        let word = builder.bus(&format!("{prefix}word"), layout.width + 1);
        let control = builder.bus(&format!("{prefix}control"), signals.len());
        for (signal, &line) in signals.iter().zip(&control) {
            builder.name_bus(format!("{prefix}control.{}", signal.name()), &[line]);
        }
        Self { word, control, signals, layout }
    }

    /// The signals with their lines.
    pub fn signals(&self) -> impl Iterator<Item = (Signal, Line)> + '_ {
        self.signals.iter().copied().zip(self.control.iter().copied())
    }

    /// A signal's line, unless the machine has no use for it.
    pub fn line(&self, signal: Signal) -> Option<Line> {
        self.signals().find(|&(known, _)| known == signal).map(|(_, line)| line)
    }

    /// A control that holds when the signal is set, unless the machine has no use for it.
    pub fn on(&self, signal: Signal) -> Option<Control> {
        self.line(signal).map(Line::high)
    }

    pub fn present(&self) -> Control {
        self.always(Signal::Present)
    }

    pub fn second(&self) -> Control {
        self.always(Signal::Second)
    }

    pub fn backward(&self) -> Control {
        self.always(Signal::Backward)
    }

    pub fn twice(&self) -> Control {
        self.always(Signal::Twice)
    }

    /// Holds for the first of two fetches.
    pub fn first_of_two(&self) -> [Control; 2] {
        [self.twice(), !self.second()]
    }

    /// The register field with this number.
    pub fn register(&self, operand: usize) -> &[Line] {
        self.field(self.layout.registers[operand])
    }

    pub fn number(&self) -> &[Line] {
        self.field(self.layout.number)
    }

    fn field(&self, field: Field) -> &[Line] {
        &self.word[1 + field.start..][..field.width]
    }

    fn always(&self, signal: Signal) -> Control {
        self.on(signal).expect("every control word has this signal")
    }
}

/// Controls that hold when `enable` does and every line of `bus` is 0.
pub(crate) fn all_zero(enable: &[Control], bus: &[Line]) -> Vec<Control> {
    enable.iter().copied().chain(bus.iter().map(|line| line.low())).collect()
}
