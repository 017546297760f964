//! The inner loop: gates on vectors, with toggles summed by carry-save adders.
//!
//! Everything is inlined into the caller, which decides the instruction set. For that reason
//! there are no closures here: they would be compiled without it.

#![allow(unsafe_code)]

use super::Slice;
use super::compile::{BANK_CHUNK, Code, Counter, Kind, LOW_PLANES, MAX_BANK, Op, TableGate, Walk};
use super::vector::Vector;
use crate::Table;
use crate::plan::{MAX_DEPTH, MAX_RUN};

/// What a control's line is XORed with, by whether the control is negative.
static POLARITY: [Slice; 2] = [Slice::ZERO, Slice::ONES];

/// Runs `code` and gives the lanes with a violation. Meter m counts in `planes[m * stride..]`.
#[inline(always)]
pub(super) fn evaluate<V: Vector, const METERED: bool>(
    code: &Code,
    lines: &mut [Slice],
    planes: &mut [Slice],
    stride: usize,
) -> Slice {
    assert_eq!(lines.len(), code.line_count, "one slice is needed for each line");
    let lines = Cursor { at: lines.as_mut_ptr(), stride: 0 };
    let mut meters = Planes::<METERED> { planes, stride };
    let mut enables = [Slice::ONES; MAX_DEPTH + 1];
    let mut violations = V::load(&Slice::ZERO);
    let mut bank =
        Bank { active: [(Slice::ZERO, lines); MAX_BANK], changes: [Slice::ZERO; MAX_RUN] };
    let mut next: usize = 0;
    while let Some(op) = code.ops.get(next) {
        next += 1;
        let fixed = &code.stream[op.fixed.start as usize..op.fixed.end as usize];
        let enable: V = lines.all(V::load(&enables[usize::from(op.depth)]), fixed);
        if enable.is_zero() {
            next += if op.kind == Kind::Enter { op.len as usize } else { 0 };
            continue;
        }
        let (mut target, [first, second]) = (lines.walk(op.target), op.others);
        match op.kind {
            Kind::Enter => enables[usize::from(op.depth) + 1] = enable.store(),
            Kind::Bank => {
                let members = &code.ops[next..next + op.len as usize];
                if let Some(changes) = bank.exchange(members, &code.stream, enable, lines) {
                    meters.run::<V>(&members[1], changes);
                    next += members.len();
                }
            }
            Kind::Not => meters.run(op, Flips { enable, target, controls: [] }),
            Kind::Xor => meters.run(op, Flips { enable, target, controls: [lines.control(first)] }),
            Kind::And => {
                let controls = [lines.control(first), lines.control(second)];
                meters.run(op, Flips { enable, target, controls });
            }
            Kind::XorChain => {
                meters.run(op, Chain::new(Flips { enable, target, controls: [] }, lines, first));
            }
            Kind::AndChain => {
                let flips = Flips { enable, target, controls: [lines.control(second)] };
                meters.run(op, Chain::new(flips, lines, first));
            }
            Kind::Swap => meters.run(op, Swaps { enable, a: target, b: lines.walk(first) }),
            Kind::Check => {
                let mut any = V::load(&Slice::ZERO);
                for _ in 0..op.len {
                    any = any.or(target.read());
                    target.advance();
                }
                violations = violations.or(any.and(enable));
            }
            Kind::Loose => {
                let stream = &code.stream[op.target.line as usize..];
                meters.run(op, Loose { enable, lines, stream });
            }
            Kind::Table => {
                let gate = &code.tables[op.target.line as usize];
                violations = violations.or(table(gate, op.counter, enable, lines, &mut meters));
            }
        }
    }
    violations.store()
}

/// A position among the lines.
///
/// Reads and writes skip the bounds check, which would cost as much as the gate. They are in
/// bounds because every line that `Code` names is a line of its validated netlist, and
/// `evaluate` has checked that there is a slice for each.
#[derive(Clone, Copy)]
struct Cursor {
    at: *mut Slice,
    stride: isize,
}

impl Cursor {
    #[inline(always)]
    fn line(self, line: u32) -> Self {
        Self { at: self.at.wrapping_add(line as usize), stride: 0 }
    }

    #[inline(always)]
    fn walk(self, walk: Walk) -> Self {
        Self { stride: walk.stride.into(), ..self.line(walk.line) }
    }

    #[inline(always)]
    fn control<V: Vector>(self, walk: Walk) -> (Self, V) {
        (self.walk(walk), V::load(&POLARITY[usize::from(walk.negative)]))
    }

    /// The lanes of `enable` in which all the encoded controls hold.
    #[inline(always)]
    fn all<V: Vector>(self, mut enable: V, controls: &[u32]) -> V {
        for &control in controls {
            let polarity = V::load(&POLARITY[control as usize & 1]);
            enable = enable.and(self.line(control >> 1).read::<V>().xor(polarity));
        }
        enable
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.at = self.at.wrapping_offset(self.stride);
    }

    #[inline(always)]
    fn read<V: Vector>(self) -> V {
        // SAFETY: in bounds, as the type's comment says.
        V::load(unsafe { &*self.at })
    }

    #[inline(always)]
    fn write<V: Vector>(self, value: V) {
        // SAFETY: in bounds, and `evaluate` holds the only reference to the lines.
        unsafe { *self.at = value.store() }
    }

    #[inline(always)]
    fn flip<V: Vector>(self, lanes: V) -> V {
        let value = self.read::<V>().xor(lanes);
        self.write(value);
        value
    }
}

/// The gates of one operation.
trait Gates<V> {
    /// Applies the next gate, and gives the lanes that it changed.
    fn apply(&mut self) -> V;
}

struct Flips<V, const CONTROLS: usize> {
    enable: V,
    target: Cursor,
    controls: [(Cursor, V); CONTROLS],
}

impl<V: Vector, const CONTROLS: usize> Flips<V, CONTROLS> {
    #[inline(always)]
    fn next_enabled(&mut self) -> V {
        let mut lanes = self.enable;
        for (line, polarity) in &mut self.controls {
            lanes = lanes.and(line.read::<V>().xor(*polarity));
            line.advance();
        }
        lanes
    }
}

impl<V: Vector, const CONTROLS: usize> Gates<V> for Flips<V, CONTROLS> {
    #[inline(always)]
    fn apply(&mut self) -> V {
        let lanes = self.next_enabled();
        self.target.flip(lanes);
        self.target.advance();
        lanes
    }
}

/// Flips with one more control, the previous target, which stays in a register.
struct Chain<V, const CONTROLS: usize> {
    flips: Flips<V, CONTROLS>,
    previous: V,
    polarity: V,
}

impl<V: Vector, const CONTROLS: usize> Chain<V, CONTROLS> {
    #[inline(always)]
    fn new(flips: Flips<V, CONTROLS>, lines: Cursor, link: Walk) -> Self {
        let (line, polarity) = lines.control(link);
        Self { flips, previous: line.read(), polarity }
    }
}

impl<V: Vector, const CONTROLS: usize> Gates<V> for Chain<V, CONTROLS> {
    #[inline(always)]
    fn apply(&mut self) -> V {
        let lanes = self.flips.next_enabled().and(self.previous.xor(self.polarity));
        self.previous = self.flips.target.flip(lanes);
        self.flips.target.advance();
        lanes
    }
}

struct Swaps<V> {
    enable: V,
    a: Cursor,
    b: Cursor,
}

impl<V: Vector> Gates<V> for Swaps<V> {
    #[inline(always)]
    fn apply(&mut self) -> V {
        let (a, b): (V, V) = (self.a.read(), self.b.read());
        let lanes = a.xor(b).and(self.enable);
        self.a.write(a.xor(lanes));
        self.b.write(b.xor(lanes));
        self.a.advance();
        self.b.advance();
        lanes
    }
}

/// Room for the work of a [`Kind::Bank`].
struct Bank {
    /// The registers that some lane selects, each with those lanes.
    active: [(Slice, Cursor); MAX_BANK],
    changes: [Slice; MAX_RUN],
}

impl Bank {
    /// Does the registers' side of every swap and gives the bus's side, unless a lane selects two.
    #[inline(always)]
    fn exchange<V: Vector>(
        &mut self,
        members: &[Op],
        stream: &[u32],
        enable: V,
        lines: Cursor,
    ) -> Option<Changes<'_>> {
        let zero = V::load(&Slice::ZERO);
        let (mut seen, mut twice, mut count) = (zero, zero, 0);
        for [enter, swap] in members.as_chunks().0 {
            let select = lines.all(enable, &stream[enter.fixed.start as usize..][..1]);
            twice = twice.or(seen.and(select));
            seen = seen.or(select);
            self.active[count] = (select.store(), lines.walk(swap.target));
            count += usize::from(!select.is_zero());
        }
        if !twice.is_zero() {
            return None;
        }
        let (bus, width) = (lines.walk(members[1].others[0]), members[1].len as usize);
        let chunks = self.changes[..width].as_chunks_mut::<BANK_CHUNK>().0;
        for (first, changes) in (0..).step_by(BANK_CHUNK).zip(chunks) {
            let (mut held, mut changed) = ([zero; BANK_CHUNK], [zero; BANK_CHUNK]);
            for (bit, held) in (first..).zip(&mut held) {
                *held = bus.line(bit).read();
            }
            for (select, register) in &self.active[..count] {
                let (select, chunk) = (V::load(select), register.line(first));
                for bit in 0..BANK_CHUNK {
                    let line = chunk.line(bit as u32);
                    let lanes = line.read::<V>().xor(held[bit]).and(select);
                    line.flip(lanes);
                    changed[bit] = changed[bit].or(lanes);
                }
            }
            for bit in 0..BANK_CHUNK {
                changes[bit] = changed[bit].store();
            }
        }
        Some(Changes { target: bus, changes: &self.changes, next: 0 })
    }
}

struct Changes<'a> {
    target: Cursor,
    changes: &'a [Slice; MAX_RUN],
    next: usize,
}

impl<V: Vector> Gates<V> for Changes<'_> {
    #[inline(always)]
    fn apply(&mut self) -> V {
        let lanes = V::load(&self.changes[self.next % MAX_RUN]);
        self.next += 1;
        self.target.flip(lanes);
        self.target.advance();
        lanes
    }
}

struct Loose<'a, V> {
    enable: V,
    lines: Cursor,
    stream: &'a [u32],
}

impl<V: Vector> Gates<V> for Loose<'_, V> {
    #[inline(always)]
    fn apply(&mut self) -> V {
        let (target, count) = (self.stream[0], self.stream[1] as usize);
        let (controls, rest) = self.stream[2..].split_at(count);
        let lanes = self.lines.all(self.enable, controls);
        self.lines.line(target).flip(lanes);
        self.stream = rest;
        lanes
    }
}

#[inline(always)]
fn table<V: Vector, const METERED: bool>(
    gate: &TableGate,
    toggles: Counter,
    enable: V,
    lines: Cursor,
    meters: &mut Planes<'_, METERED>,
) -> V {
    let mut violations = V::load(&Slice::ZERO);
    let mut changed = [violations; Table::MAX_LINES];
    for &(input, change) in &gate.changes {
        let mut lanes = enable;
        for (bit, line) in gate.lines.iter().enumerate() {
            let polarity = V::load(&POLARITY[usize::from(!input >> bit & 1)]);
            lanes = lanes.and(lines.line(line.0).read::<V>().xor(polarity));
        }
        let Some(mut change) = change else {
            violations = violations.or(lanes);
            continue;
        };
        while change != 0 {
            let bit = change.trailing_zeros() as usize;
            changed[bit] = changed[bit].or(lanes);
            change &= change - 1;
        }
    }
    for (line, &lanes) in gate.lines.iter().zip(&changed) {
        lines.line(line.0).flip(lanes);
        meters.carry_into(toggles, 0, lanes);
    }
    if let Some(erasures) = gate.erasures {
        meters.carry_into(erasures, 0, enable);
    }
    violations
}

/// Every meter's count in every lane, one slice for each binary digit.
struct Planes<'a, const METERED: bool> {
    planes: &'a mut [Slice],
    stride: usize,
}

impl<const METERED: bool> Planes<'_, METERED> {
    /// Applies the gates of `op` and counts the changes (the Harley-Seal method).
    #[inline(always)]
    fn run<V: Vector>(&mut self, op: &Op, mut gates: impl Gates<V>) {
        if !METERED {
            for _ in 0..op.len {
                gates.apply();
            }
            return;
        }
        let first_plane = usize::from(op.counter.first_plane);
        let start = op.counter.meter as usize * self.stride + first_plane;
        let low = &mut self.planes[start..start + LOW_PLANES];
        let (mut ones, mut twos) = (V::load(&low[0]), V::load(&low[1]));
        let (mut fours, mut eights) = (V::load(&low[2]), V::load(&low[3]));
        let (mut sixteens, mut thirty_twos) = (V::load(&low[4]), V::load(&low[5]));
        // A run is too short to overflow the low planes twice, so its carries can be ORed.
        let mut overflow = V::load(&Slice::ZERO);
        let mut left = op.len;
        while left > 0 {
            let mut carry = V::load(&Slice::ZERO);
            if left >= 8 {
                let first = add_four(&mut gates, &mut ones, &mut twos);
                let second = add_four(&mut gates, &mut ones, &mut twos);
                carry = full_add(&mut fours, first, second);
                left -= 8;
            } else {
                for _ in 0..std::mem::take(&mut left) {
                    let two = half_add(&mut ones, gates.apply());
                    carry = carry.or(half_add(&mut fours, half_add(&mut twos, two)));
                }
            }
            let carry = half_add(&mut sixteens, half_add(&mut eights, carry));
            overflow = overflow.or(half_add(&mut thirty_twos, carry));
        }
        (low[0], low[1], low[2]) = (ones.store(), twos.store(), fours.store());
        (low[3], low[4], low[5]) = (eights.store(), sixteens.store(), thirty_twos.store());
        self.carry_into(op.counter, first_plane + LOW_PLANES, overflow);
    }

    /// Adds `carry` at the weight of `plane`.
    #[inline(always)]
    fn carry_into<V: Vector>(&mut self, counter: Counter, plane: usize, mut carry: V) {
        if METERED {
            let start = counter.meter as usize * self.stride;
            for plane in plane..usize::from(counter.planes) {
                let slot = &mut self.planes[start + plane];
                let mut digit = V::load(slot);
                carry = half_add(&mut digit, carry);
                *slot = digit.store();
            }
        }
    }
}

/// Applies four gates, adds their changes, and gives the carry of weight four.
#[inline(always)]
fn add_four<V: Vector>(gates: &mut impl Gates<V>, ones: &mut V, twos: &mut V) -> V {
    let first = full_add(ones, gates.apply(), gates.apply());
    let second = full_add(ones, gates.apply(), gates.apply());
    full_add(twos, first, second)
}

#[inline(always)]
fn full_add<V: Vector>(sum: &mut V, a: V, b: V) -> V {
    let odd = a.xor(b);
    let carry = a.and(b).or(odd.and(*sum));
    *sum = sum.xor(odd);
    carry
}

#[inline(always)]
fn half_add<V: Vector>(sum: &mut V, a: V) -> V {
    let carry = sum.and(a);
    *sum = sum.xor(a);
    carry
}
