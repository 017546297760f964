//! The graph of AND, XOR and multiplexer nodes, in which nothing is built twice.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::{Node, Signal};
use crate::Unit;

/// A wider product is not looked into.
const MAX_FACTORS: usize = 80;

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    unit: Unit,
    /// The longest chain of nodes that ends here.
    depth: u32,
    /// For an AND, all its factors in order.
    factors: Option<Rc<[Signal]>>,
}

/// The constructors here fold only what they can see at once; those of `simplify` look further.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    entries: Vec<Entry>,
    by_node: HashMap<Node, Signal>,
    by_factors: HashMap<Rc<[Signal]>, Signal>,
    /// The signals that enable a block.
    enables: HashSet<Signal>,
    /// What is assumed of each node at the moment, and the order in which it was assumed.
    pub(super) assumed: Vec<Option<bool>>,
    pub(super) assumptions: Vec<usize>,
    /// The unit to which new nodes belong.
    pub unit: Unit,
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self {
            entries: Vec::new(),
            by_node: HashMap::default(),
            by_factors: HashMap::default(),
            enables: HashSet::default(),
            assumed: Vec::new(),
            assumptions: Vec::new(),
            unit: Unit::default(),
        };
        graph.add(Node::False, None);
        graph
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn node(&self, node: usize) -> Node {
        self.entries[node].node
    }

    pub fn unit_of(&self, node: usize) -> Unit {
        self.entries[node].unit
    }

    pub fn depth(&self, signal: Signal) -> u32 {
        self.entries[signal.node()].depth
    }

    pub fn is_enable(&self, signal: Signal) -> bool {
        self.enables.contains(&signal)
    }

    pub fn mark_enable(&mut self, signal: Signal) {
        if signal.as_constant().is_none() {
            self.enables.insert(signal);
        }
    }

    /// The signals whose product `signal` is: itself, unless it is an AND.
    pub fn factors<'a>(&'a self, signal: &'a Signal) -> &'a [Signal] {
        match &self.entries[signal.node()].factors {
            Some(factors) if !signal.is_negated() => factors,
            _ => std::slice::from_ref(signal),
        }
    }

    /// The operands of a node, each with the enable without which it does not matter.
    pub fn guarded_operands(&self, node: usize) -> impl Iterator<Item = (Signal, Option<Signal>)> {
        let guard = |signal: Signal| self.is_enable(signal).then_some(signal);
        let guards = match self.node(node) {
            Node::And(a, b) => match (guard(a), guard(b)) {
                (Some(_), Some(_)) if self.depth(b) < self.depth(a) => [Some(b), None, None],
                (Some(_), _) => [None, Some(a), None],
                (None, b) => [b, None, None],
            },
            Node::Mux { select, .. } => [None, guard(select), guard(!select)],
            _ => [None; 3],
        };
        self.node(node).operands().zip(guards)
    }

    /// Whether `node` is one half of a Fredkin gate, whose halves can share their inputs.
    pub fn has_twin(&self, node: usize) -> bool {
        let Node::Mux { select, one, zero } = self.node(node) else { return false };
        let twin = Node::Mux { select, one: zero ^ one.is_negated(), zero: one.plain() };
        self.by_node.contains_key(&twin)
    }

    /// How many nodes and roots read each node. Those that no root needs have none.
    pub fn readers(&self, roots: impl IntoIterator<Item = Signal>) -> Vec<u32> {
        let mut readers: Vec<u32> = vec![0; self.len()];
        roots.into_iter().for_each(|root| readers[root.node()] += 1);
        for node in (0..self.len()).rev() {
            if readers[node] > 0 {
                self.node(node).operands().for_each(|operand| readers[operand.node()] += 1);
            }
        }
        readers
    }

    pub fn input(&mut self, line: usize) -> Signal {
        self.add(Node::Input(line), None)
    }

    /// Products of the same factors are one node, however they are bracketed.
    pub fn plain_and(&mut self, a: Signal, b: Signal) -> Signal {
        match (a.as_constant(), b.as_constant()) {
            (Some(false), _) | (_, Some(false)) => return Signal::ZERO,
            (Some(true), _) => return b,
            (_, Some(true)) => return a,
            _ if a == !b => return Signal::ZERO,
            _ => {}
        }
        let mut factors = [self.factors(&a), self.factors(&b)].concat();
        factors.sort_unstable();
        factors.dedup();
        if factors.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Signal::ZERO;
        }
        if let Some(known) = self.product_of(&factors) {
            return known;
        }
        let factors: Option<Rc<[Signal]>> = (factors.len() <= MAX_FACTORS).then(|| factors.into());
        let product = self.add(Node::And(a.min(b), a.max(b)), factors.clone());
        self.by_factors.extend(factors.map(|factors| (factors, product)));
        product
    }

    /// The node that is the product of exactly these factors, which must be in order.
    pub(super) fn product_of(&self, factors: &[Signal]) -> Option<Signal> {
        match *factors {
            [] => Some(Signal::ONE),
            [only] => Some(only),
            _ => self.by_factors.get(factors).copied(),
        }
    }

    pub fn plain_xor(&mut self, a: Signal, b: Signal) -> Signal {
        let inverted = a.is_negated() != b.is_negated();
        let (a, b) = (a.plain().min(b.plain()), a.plain().max(b.plain()));
        let sum = match a {
            Signal::ZERO => b,
            _ if a == b => Signal::ZERO,
            _ => self.add(Node::Xor(a, b), None),
        };
        sum ^ inverted
    }

    pub fn plain_mux(&mut self, select: Signal, one: Signal, zero: Signal) -> Signal {
        if select.is_negated() {
            return self.plain_mux(!select, zero, one);
        }
        match (one.as_constant(), zero.as_constant()) {
            _ if select == Signal::ZERO || one == zero => zero,
            _ if one == !zero => self.plain_xor(select, zero),
            (_, Some(value)) => self.plain_and(select, one ^ value) ^ value,
            (Some(value), _) => self.plain_and(!select, zero ^ value) ^ value,
            _ => {
                let inverted = zero.is_negated();
                self.add(Node::Mux { select, one: one ^ inverted, zero: zero.plain() }, None)
                    ^ inverted
            }
        }
    }

    /// A node like `node` of another graph, or of this one, on other operands.
    pub fn rebuild(&mut self, node: Node, map: impl Fn(Signal) -> Signal) -> Signal {
        match node {
            Node::False => Signal::ZERO,
            Node::Input(line) => self.input(line),
            Node::And(a, b) => self.plain_and(map(a), map(b)),
            Node::Xor(a, b) => self.xor(map(a), map(b)),
            Node::Mux { select, one, zero } => self.plain_mux(map(select), map(one), map(zero)),
        }
    }

    /// Copies what `roots` need of `other`, with `input(line)` in place of each input.
    pub fn import(
        &mut self,
        other: &Self,
        roots: &[Signal],
        mut input: impl FnMut(&mut Self, usize) -> Signal,
    ) -> Vec<Signal> {
        let mut copies: Vec<Signal> = vec![Signal::ZERO; other.len()];
        let readers = other.readers(roots.iter().copied());
        for node in (0..other.len()).filter(|&node| readers[node] > 0) {
            self.unit = other.unit_of(node);
            copies[node] = match other.node(node) {
                Node::Input(line) => input(self, line),
                gate => self.rebuild(gate, |old| copies[old.node()] ^ old.is_negated()),
            };
        }
        roots.iter().map(|root| copies[root.node()] ^ root.is_negated()).collect()
    }

    fn add(&mut self, node: Node, factors: Option<Rc<[Signal]>>) -> Signal {
        let next = Signal::new(self.len());
        let signal = *self.by_node.entry(node).or_insert(next);
        if signal == next {
            let depth = node.operands().map(|operand| self.depth(operand) + 1).max().unwrap_or(0);
            self.entries.push(Entry { node, unit: self.unit, depth, factors });
            self.assumed.push(None);
        }
        signal
    }
}
