//! How often each net of some logic is 1, and how often it changes, over very many cycles.

mod counter;

pub use counter::NetCounter;

use crate::evaluate::sliced::steps::Step;
use crate::logic::graph::InOrder;
use crate::logic::schedule::Schedule;
use crate::logic::{Logic, Signals, Wire};
use crate::{Gate, Line};

/// A net of some [`NetLogic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Net(Wire);

impl Net {
    /// The net that always has this value.
    pub fn constant(value: bool) -> Self {
        Self(InOrder::constant(value))
    }
}

impl std::ops::Not for Net {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// Logic in the making, whose inputs are numbered as the caller likes.
#[derive(Default)]
pub struct NetLogic {
    logic: InOrder,
    inputs: Vec<usize>,
}

/// What one gate does in a cycle.
#[derive(Clone, Debug)]
pub struct GateNets {
    /// For each number of its first controls from 0 on, whether they all hold.
    pub enables: Vec<Net>,
    /// For each target, whether it changes.
    pub changes: Vec<Net>,
}

impl NetLogic {
    /// The net of an input. Each may be asked for once.
    pub fn input(&mut self, number: usize) -> Net {
        self.inputs.push(number);
        Net(self.logic.0.input(self.inputs.len() - 1))
    }

    /// `a & b`.
    pub fn and(&mut self, a: Net, b: Net) -> Net {
        Net(self.logic.all(&[a.0, b.0]))
    }

    /// `a ^ b`.
    pub fn xor(&mut self, a: Net, b: Net) -> Net {
        Net(self.logic.xor(a.0, b.0))
    }

    /// `high` if `select` is 1, and otherwise `low`.
    pub fn mux(&mut self, select: Net, low: Net, high: Net) -> Net {
        Net(self.logic.select(select.0, high.0, low.0))
    }

    /// Applies `gates` to `lines`, and tells what each does. No V gate may be enabled.
    pub fn gates(&mut self, gates: &[Gate], lines: &mut [Net]) -> Vec<GateNets> {
        let mut signals: Signals<InOrder> = Signals::new(lines.iter().map(|net| net.0).collect());
        let nets = |gate: &Gate| {
            let value = |line: Line| signals.values[line.index()];
            let mut enables = vec![Net::constant(true)];
            for control in &gate.controls {
                let holds = Net(value(control.line).negated_if(!control.positive));
                enables.push(self.and(enables[enables.len() - 1], holds));
            }
            let changes = signals.effect(&mut self.logic, gate).changes;
            GateNets { enables, changes: changes.into_iter().map(Net).collect() }
        };
        let nets = gates.iter().map(nets).collect();
        lines.iter_mut().zip(signals.values).for_each(|(line, value)| line.0 = value);
        nets
    }

    /// The plan for counting when `nets` are 1 and, if `with_changes`, when they change.
    pub fn plan(self, nets: Vec<Net>, with_changes: bool) -> NetPlan {
        let wires: Vec<Wire> = nets.into_iter().map(|net| net.0).collect();
        let schedule = Schedule::new(&self.logic.0.nodes, self.inputs.len(), &[], &wires);
        let mut is_counted: Vec<bool> = vec![false; self.logic.0.nodes.len()];
        wires.iter().for_each(|wire| is_counted[wire.node()] = true);

        // Counter 0 is for the constant 1, which gives the number of cycles.
        let mut counter_of: Vec<u32> = vec![0; is_counted.len()];
        let mut counters: u32 = 0;
        let mut counter = |node: usize| {
            is_counted[node].then(|| {
                counters += 1;
                counter_of[node] = counters;
                counters
            })
        };
        let input_counters = schedule.input_nodes.iter().map(|&node| counter(node)).collect();
        let steps = schedule.steps.iter().zip(&schedule.step_nodes);
        let steps = steps.map(|(&step, &node)| (step, counter(node))).collect();
        let place =
            |wire: &Wire| (counter_of[wire.node()], wire.is_negated() != (wire.node() == 0));
        NetPlan {
            inputs: self.inputs,
            input_counters,
            steps,
            slots: schedule.slots,
            counters: 1 + counters as usize,
            nets: wires.iter().map(place).collect(),
            with_changes,
        }
    }
}

/// Logic that is ready to be counted.
#[derive(Clone, Debug)]
pub struct NetPlan {
    inputs: Vec<usize>,
    input_counters: Vec<Option<u32>>,
    steps: Vec<(Step, Option<u32>)>,
    slots: usize,
    counters: usize,
    /// Each net's counter, and whether that counts its negation.
    nets: Vec<(u32, bool)>,
    with_changes: bool,
}

/// What a net did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NetCount {
    /// The cycles in which it was 1.
    pub ones: u64,
    /// The cycles in which it differed from the one before.
    pub changes: u64,
}

impl std::ops::AddAssign for NetCount {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        (self.ones, self.changes) = (self.ones + other.ones, self.changes + other.changes);
    }
}

/// What a [`NetCounter`] has counted.
#[derive(Clone, Debug, Default)]
pub struct NetCounts(Vec<NetCount>);

impl NetCounts {
    /// Adds the counts of other cycles.
    pub fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), NetCount::default());
        self.0.iter_mut().zip(&other.0).for_each(|(sum, &count)| *sum += count);
    }
}

impl NetPlan {
    /// The cycles of a lane at which a counter works best are a multiple of this.
    pub const CYCLES: usize = 15;

    /// The numbers of the inputs.
    pub fn inputs(&self) -> &[usize] {
        &self.inputs
    }

    /// What each net did, in the order in which the plan was given them.
    pub fn nets(&self, NetCounts(counts): &NetCounts) -> Vec<NetCount> {
        let of = |counter: u32| counts.get(counter as usize).copied().unwrap_or_default();
        let net = |&(counter, is_negated): &(u32, bool)| match of(counter) {
            count if is_negated => NetCount { ones: of(0).ones - count.ones, ..count },
            count => count,
        };
        self.nets.iter().map(net).collect()
    }
}
