//! The CPU: one netlist that is a whole clock cycle of the five-stage pipeline.

pub(crate) mod control;
mod cycle;
mod decoder;
pub(crate) mod eraser;
mod execute;
mod operands;
mod sequencer;
pub(crate) mod wires;

use std::sync::OnceLock;

use adiabat_circuits::generators::{self, AluOp};
use adiabat_circuits::{Adder, Gate, Meters, Netlist, NetlistError, packed};
use adiabat_isa::Architecture;

use wires::Wires;

/// The parts of the CPU that can be replaced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Units {
    /// The adder that both sequencers use for PC and BR.
    pub sequencer_adder: Netlist,
    /// The ALU, with the ports of [`generators::alu`] for [`Units::alu_ops`].
    pub alu: Netlist,
    /// One port of the register file, with the ports of [`generators::register_file`].
    pub register_file: Netlist,
}

impl Units {
    /// The built-in units around one kind of adder.
    ///
    /// An adder that erases goes into the ALU only, since the pipeline itself erases nothing.
    pub fn new(machine: &Architecture, adder: Adder) -> Result<Self, NetlistError> {
        let width = machine.word().bits() as usize;
        let adder = adder.netlist(width)?;
        let erases = adder.landauer_bits() > 0.0;
        Ok(Self {
            alu: Self::alu_around(machine, &adder)?,
            sequencer_adder: if erases { Adder::default().netlist(width)? } else { adder },
            register_file: generators::register_file(width, machine.registers())?,
        })
    }

    /// The built-in ALU around any netlist that does `b += a`.
    pub fn alu_around(machine: &Architecture, adder: &Netlist) -> Result<Netlist, NetlistError> {
        generators::alu(machine.word().bits() as usize, &Self::alu_ops(machine), adder)
    }

    /// The operations that the machine asks of its ALU.
    pub fn alu_ops(machine: &Architecture) -> Vec<AluOp> {
        control::alu_ops(machine)
    }
}

/// A gate-level CPU. It holds no state, so many runs can share one.
#[derive(Clone, Debug)]
pub struct Cpu {
    architecture: Architecture,
    netlist: Netlist,
    pub(crate) wires: Wires,
    pub(crate) forward: packed::Evaluator,
    backward: OnceLock<packed::Evaluator>,
}

impl Cpu {
    /// The CPU for `machine`, of the built-in units.
    pub fn new(machine: &Architecture) -> Result<Self, NetlistError> {
        Self::with_units(machine, &Units::new(machine, Adder::default())?)
    }

    /// The CPU for `machine`, of the given units. Only their ports are checked here.
    pub fn with_units(machine: &Architecture, units: &Units) -> Result<Self, NetlistError> {
        let (netlist, wires) = cycle::build(machine, units)?;
        Ok(Self::assemble(machine.clone(), netlist, wires))
    }

    /// The same lines under other gates: the way to see what a broken gate does.
    pub fn with_gates(&self, gates: Vec<Gate>) -> Result<Self, NetlistError> {
        let netlist = self.netlist.with_gates(gates)?;
        Ok(Self::assemble(self.architecture.clone(), netlist, self.wires.clone()))
    }

    /// The instruction set that it runs.
    pub fn architecture(&self) -> &Architecture {
        &self.architecture
    }

    /// The gates of one clock cycle.
    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// What a run counts, in the order of a trace's columns.
    pub fn meters(&self) -> &Meters {
        self.forward.meters()
    }

    /// The cycle's gates in reverse. One that erases stays as it is, so that its meter shows
    /// when a cycle cannot be undone.
    pub(crate) fn backward(&self) -> &packed::Evaluator {
        self.backward.get_or_init(|| {
            let gates = self.netlist.gates().iter().rev();
            let gates = gates.map(|gate| gate.inverse().unwrap_or_else(|| gate.clone()));
            let reversed = self.netlist.with_gates(gates.collect());
            packed::Evaluator::new(&reversed.expect("inverse gates use the same lines"))
        })
    }

    fn assemble(architecture: Architecture, netlist: Netlist, wires: Wires) -> Self {
        let forward = packed::Evaluator::new(&netlist);
        Self { architecture, netlist, wires, forward, backward: OnceLock::new() }
    }
}
