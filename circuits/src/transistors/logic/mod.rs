//! What a netlist computes, as a graph that either family can be built from.
//!
//! Constants are folded, NOT gates and uncontrolled swaps become wiring, and gates that only undo
//! others cancel: both families bring their own nets back without them.

mod fold;
mod graph;
mod node;
mod program;
mod simplify;
mod trees;
mod updates;

pub(super) use graph::Graph;
pub(super) use node::Node;
pub(super) use program::{Program, value};
pub(super) use updates::updates;

use crate::{Action, Gate, Line, Netlist, Unit};
use fold::Step;

/// A node's value or its complement, which both families get almost for nothing. It has a name of
/// its own here because a wire, among transistors, is a piece of metal.
pub(super) type Signal = crate::logic::Wire;

/// The logic of some gates. The netlist's lines are numbered first, and then the log's.
pub(super) struct Logic {
    pub graph: Graph,
    /// What enters on each line.
    pub starts: Vec<Signal>,
    /// What leaves on each line.
    pub ends: Vec<Signal>,
    /// The unit of the last gate that may change each line.
    pub units: Vec<Unit>,
}

impl Logic {
    /// The gates of `netlist`, on lines that enter as `constants` or else as inputs.
    ///
    /// Each bit that an erasing gate may change gets a line of the log, which says if it did.
    pub fn forward(netlist: &Netlist, constants: &[Option<bool>]) -> Self {
        let (steps, lines) = logged_steps(netlist);
        let log = std::iter::repeat_n(Some(false), lines - constants.len());
        Self::of(&steps, &constants.iter().copied().chain(log).collect::<Vec<_>>())
    }

    /// The same gates undone, with the help of the log.
    pub fn backward(netlist: &Netlist, constants: &[Option<bool>]) -> Self {
        let mut undoing: Vec<Step> = Vec::new();
        for Step { gate, logs } in logged_steps(netlist).0.into_iter().rev() {
            let restore = |(&line, log): (&Line, &Option<usize>)| {
                let controls = [&gate.controls[..], &[Line((*log)? as u32).high()]].concat();
                Some(Gate { controls, action: Action::Flip(line), unit: gate.unit })
            };
            let restored = gate.targets().iter().zip(&logs).filter_map(restore);
            let gates = restored.chain(gate.inverse());
            undoing.extend(gates.map(|gate| Step { gate, logs: Vec::new() }));
        }
        Self::of(&undoing, constants)
    }

    fn of(steps: &[Step], constants: &[Option<bool>]) -> Self {
        let mut graph = Graph::new();
        let start = |(line, constant): (usize, &Option<bool>)| {
            constant.map_or_else(|| graph.input(line), Signal::constant)
        };
        let starts: Vec<Signal> = constants.iter().enumerate().map(start).collect();
        let mut ends = starts.clone();
        fold::fold(&mut graph, steps, &mut ends);
        trees::grow_trees(&mut graph, &mut ends);

        let acting = || steps.iter().filter(|step| !step.gate.only_checks());
        let first = acting().next().map(|step| step.gate.unit).unwrap_or_default();
        let mut units: Vec<Unit> = vec![first; starts.len()];
        for Step { gate, logs } in acting() {
            let lines = gate.targets().iter().map(|line| line.index());
            lines.chain(logs.iter().flatten().copied()).for_each(|line| units[line] = gate.unit);
        }
        Self { graph, starts, ends, units }
    }
}

/// The gates with their lines of the log, and how many lines there are in all.
fn logged_steps(netlist: &Netlist) -> (Vec<Step>, usize) {
    let mut lines = netlist.lines().len();
    let mut step = |gate: &Gate| {
        let rows = gate.table().filter(|_| gate.landauer_bits() > 0.0).map(|table| table.rows());
        let changes = (0..).zip(rows.unwrap_or_default()).filter_map(|(x, y)| Some(x ^ (*y)?));
        let may_change: u16 = changes.fold(0, |any, change| any | change);
        let log = |bit: u32| {
            lines += usize::from(may_change >> bit & 1);
            (may_change >> bit & 1 == 1).then(|| lines - 1)
        };
        Step {
            gate: gate.clone(),
            logs: (0..u16::BITS - may_change.leading_zeros()).map(log).collect(),
        }
    };
    let steps: Vec<Step> = netlist.gates().iter().map(&mut step).collect();
    (steps, lines)
}
