//! What a block may change, and whether it erases, through its calls too.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::syntax::{Assignment, Block, Expr, Name, Span, Statement, StatementKind as Kind};
use super::unit::Unit;

/// The effects of a block, each with the first statement that has it.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    /// The variables that may change; `None` is the heap.
    pub writes: BTreeMap<Option<Name>, Span>,
    /// A step outside any `log` block that cannot be undone without a log.
    pub erases: Option<Span>,
    /// Whether it may make or delete a block of the heap.
    pub allocates: bool,
    /// Whether it may leave the log longer or shorter than it found it.
    pub moves_log: bool,
}

impl Effects {
    /// Effects only grow, so this changes whenever they do.
    fn extent(&self) -> (usize, [bool; 3]) {
        (self.writes.len(), [self.erases.is_some(), self.allocates, self.moves_log])
    }

    /// Takes on what a callee or an inner block does to the allocator and the log.
    fn inherit(&mut self, inner: &Self) {
        self.allocates |= inner.allocates;
        self.moves_log |= inner.moves_log;
    }
}

/// The effects of every procedure's body.
pub struct Analysis<'a> {
    unit: &'a Unit,
    procedures: Vec<Effects>,
    /// Blocks that hold others, by address, so that deep nesting is read once and not at every
    /// level. Keeping a block keeps its address its own. `None` until `procedures` is final.
    nested: Option<RefCell<HashMap<*const Statement, (Block, Effects)>>>,
}

impl<'a> Analysis<'a> {
    pub fn new(unit: &'a Unit) -> Self {
        let count = unit.procedures.len();
        let (mut callers, mut callees) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (caller, procedure) in unit.procedures.iter().enumerate() {
            each_callee(unit, &procedure.body, &mut |callee| {
                callers[callee].push(caller);
                callees[caller].push(callee);
            });
        }
        let (order, mut ranks) = (callees_first(&callees), vec![0; count]);
        order.iter().enumerate().for_each(|(rank, &at)| ranks[at] = rank);
        let mut analysis = Self { unit, procedures: vec![Effects::default(); count], nested: None };
        let mut stale: BTreeSet<usize> = (0..count).collect();
        let mut cursor = 0;
        // Going round with callees first reads each procedure once, unless there is recursion.
        while let Some(&rank) = stale.range(cursor..).next().or(stale.first()) {
            stale.remove(&rank);
            cursor = rank + 1;
            let at = order[rank];
            let new = analysis.of(&unit.procedures[at].body);
            if new.extent() != analysis.procedures[at].extent() {
                stale.extend(callers[at].iter().map(|&caller| ranks[caller]));
                analysis.procedures[at] = new;
            }
        }
        Self { nested: Some(RefCell::default()), ..analysis }
    }

    pub fn of_procedure(&self, procedure: usize) -> &Effects {
        &self.procedures[procedure]
    }

    pub fn of(&self, block: &[Statement]) -> Effects {
        let mut effects = Effects::default();
        block.iter().for_each(|statement| self.add(statement, &mut effects));
        let opened = block.iter().map(|statement| match statement.kind {
            Kind::Log(_) => 1,
            Kind::Unroll { bare: true, .. } => -1,
            _ => 0,
        });
        effects.moves_log |= opened.sum::<i64>() != 0;
        effects
    }

    fn of_nested(&self, block: &Block) -> Effects {
        let holds_others = || block.iter().any(|statement| !statement.kind.blocks().is_empty());
        let Some(nested) = self.nested.as_ref().filter(|_| holds_others()) else {
            return self.of(block);
        };
        if let Some((_, effects)) = nested.borrow().get(&block.as_ptr()) {
            return effects.clone();
        }
        let effects = self.of(block);
        nested.borrow_mut().insert(block.as_ptr(), (block.clone(), effects.clone()));
        effects
    }

    fn add(&self, Statement { kind, span }: &Statement, effects: &mut Effects) {
        let (mut writes_heap, mut erases) = (false, false);
        let written: Vec<&Expr> = match kind {
            Kind::Update(place, ..) => vec![place],
            Kind::Swap(a, b) | Kind::Push { value: a, stack: b, .. } => vec![a, b],
            Kind::Mask(place, ..) | Kind::Erase(place) | Kind::Discard { place, .. } => {
                erases = true;
                vec![place]
            }
            Kind::Assign(assignment) => {
                erases = !assignment.only_fills_zeros();
                assignment.targets.iter().map(|target| &target.place).collect()
            }
            Kind::New { pointer, .. } => {
                (writes_heap, effects.allocates) = (true, true);
                vec![pointer]
            }
            Kind::Unroll { bare: false, .. } => {
                effects.moves_log = true;
                Vec::new()
            }
            Kind::Call { name, arguments, .. } => {
                let Some(callee) = self.unit.find(name, *span) else { return };
                let inner = &self.procedures[callee];
                effects.inherit(inner);
                (writes_heap, erases) = (inner.writes.contains_key(&None), inner.erases.is_some());
                let pairs = self.unit.procedures[callee].parameters.iter().zip(arguments);
                let changed =
                    pairs.filter(|(p, _)| inner.writes.contains_key(&Some(p.name.clone())));
                changed.map(|(_, argument)| argument).collect()
            }
            Kind::Branch { protected: false, .. }
            | Kind::Scratch(..)
            | Kind::While { .. }
            | Kind::Goto(..)
            | Kind::Comefrom(_) => {
                erases = true;
                Vec::new()
            }
            _ => Vec::new(),
        };
        let roots = written.into_iter().filter(|e| e.is_place()).map(|e| e.root().cloned());
        for root in roots.chain(writes_heap.then_some(None)) {
            effects.writes.entry(root).or_insert(*span);
        }
        effects.erases = effects.erases.or(erases.then_some(*span));
        for block in kind.blocks() {
            let mut inner = self.of_nested(block);
            effects.inherit(&inner);
            if let Some(own) = declared(kind) {
                inner.writes.remove(&Some(own.clone()));
            }
            for (root, span) in inner.writes {
                effects.writes.entry(root).or_insert(span);
            }
            if !matches!(kind, Kind::Log(_) | Kind::Unroll { .. }) {
                effects.erases = effects.erases.or(inner.erases);
            }
        }
    }
}

impl Assignment {
    pub fn only_fills_zeros(&self) -> bool {
        self.targets.iter().all(|target| target.promised_zero)
    }
}

/// The variable that exists only in a statement's blocks.
fn declared(kind: &Kind) -> Option<&Name> {
    match kind {
        Kind::Iterate(range, _) | Kind::SimpleFor(range, _) => Some(&range.counter),
        Kind::Local { open, .. } | Kind::Scratch(open, _) => Some(&open.name),
        Kind::ProtectedFor { counter, .. } => Some(counter),
        _ => None,
    }
}

fn each_callee(unit: &Unit, block: &[Statement], visit: &mut impl FnMut(usize)) {
    for Statement { kind, span } in block {
        if let Kind::Call { name, .. } = kind {
            unit.find(name, *span).into_iter().for_each(&mut *visit);
        }
        kind.blocks().into_iter().for_each(|inner| each_callee(unit, inner, visit));
    }
}

/// Every procedure, each after those that it calls except along a cycle.
fn callees_first(callees: &[Vec<usize>]) -> Vec<usize> {
    fn visit(at: usize, callees: &[Vec<usize>], seen: &mut [bool], order: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[at], true) {
            callees[at].iter().for_each(|&callee| visit(callee, callees, seen, order));
            order.push(at);
        }
    }
    let (mut seen, mut order) = (vec![false; callees.len()], Vec::new());
    (0..callees.len()).for_each(|at| visit(at, callees, &mut seen, &mut order));
    order
}
