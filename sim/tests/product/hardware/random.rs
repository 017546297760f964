//! Seeded random programs for any machine.

use adiabat_isa::{Architecture, Cell, Instruction, Op, Operand, Program};
use fastrand::Rng;

/// Few data registers, so that nearly every instruction depends on one of the last two.
const DATA: u8 = 4;
const ADDRESS: u8 = 4;
const COUNTER: u8 = 5;
const LIMIT: u8 = 6;
const RETURN: u8 = 7;

pub struct Generator<'a> {
    machine: &'a Architecture,
    rng: Rng,
    code: Vec<Instruction>,
}

pub fn input() -> Vec<u64> {
    let mut rng = Rng::with_seed(5);
    std::iter::repeat_with(|| rng.u64(..)).take(20_000).collect()
}

fn steers(op: Op) -> bool {
    op.number() == Some(Operand::Offset)
        || matches!(op, Op::Swb | Op::Swapbr | Op::Rswb | Op::Start | Op::Finish)
}

impl<'a> Generator<'a> {
    pub fn new(machine: &'a Architecture, seed: u64) -> Self {
        Self { machine, rng: Rng::with_seed(seed), code: Vec::new() }
    }

    /// Any instructions at all: it may fault, loop, or run backward off its start.
    pub fn wild(mut self) -> Program {
        self.seed_registers();
        let ops: Vec<Op> = self.machine.ops().collect();
        for _ in 0..40 {
            let op = *self.rng.choice(&ops).unwrap();
            self.any(op, 0);
        }
        self.finish(0)
    }

    /// A loop of paired branches, calls and reverse calls, which comes to an orderly end.
    pub fn orderly(mut self, rounds: u8, erasing: bool) -> Program {
        self.push(Op::Bra, &[], 0);
        self.push(Op::Swb, &[RETURN], 0);
        self.push(Op::Neg, &[RETURN], 0);
        self.body(12, false, 0);
        self.close_branch(0);
        let entry = self.code.len();
        self.seed_registers();
        self.push(Op::Xori, &[ADDRESS], 250);
        self.push(Op::Xori, &[LIMIT], rounds.into());
        // The loop is entered with the counter at 0 and left with the limit at 0.
        self.push(Op::Neg, &[LIMIT], 0);
        let top = self.code.len();
        self.push(Op::Blz, &[COUNTER], 0);
        for _ in 0..4 {
            self.body(6, erasing, 0);
            self.call();
        }
        self.push(Op::Sub1, &[COUNTER], 0);
        self.push(Op::Add1, &[LIMIT], 0);
        self.close_branch(top);
        self.code.last_mut().unwrap().registers[0] = LIMIT;
        if self.machine.has(Op::Finish) {
            self.push(Op::Finish, &[], 0);
        }
        self.finish(entry)
    }

    /// The same loop, which goes on until its counter overflows.
    pub fn endless(self) -> Program {
        let mut program = self.orderly(1, true);
        let step = Cell::Code(Instruction::new(Op::Add1, &[LIMIT], 0));
        let at = program.cells.iter().rposition(|cell| *cell == step).unwrap();
        program.cells[at] = Cell::Code(Instruction::new(Op::Xori, &[LIMIT], 0));
        program
    }

    /// Straight through reversible code, then back through it and off its start.
    pub fn there_and_back(mut self) -> Program {
        self.seed_registers();
        self.push(Op::Xori, &[ADDRESS], 250);
        self.body(30, false, 0);
        self.push(Op::Rswb, &[RETURN], 0);
        self.finish(0)
    }

    /// Each pair of data instructions, on every way of sharing registers, `gap` apart.
    pub fn hazards(mut self, gap: usize) -> Vec<Program> {
        let shapes = [Op::Neg, Op::Add, Op::Swap, Op::Andx, Op::Beq, Op::Bgez];
        let mut variants: Vec<Instruction> = Vec::new();
        for op in shapes.into_iter().filter(|&op| self.machine.has(op)) {
            let count = op.register_count();
            for choice in 0..3u8.pow(count as u32) {
                let registers = [choice % 3, choice / 3 % 3, choice / 9];
                variants.push(Instruction::new(op, &registers[..count], 0));
            }
        }
        variants.retain(|variant| self.machine.check(variant).is_ok());
        let program = |first: &Instruction| {
            self.seed_registers();
            for second in &variants {
                self.code.push(*first);
                (0..gap).for_each(|_| self.push(Op::Add1, &[3], 0));
                self.code.push(*second);
            }
            self.finish(0)
        };
        variants.iter().map(program).collect()
    }

    fn call(&mut self) {
        let offset = 1 - self.code.len() as i64;
        let op = if self.machine.has(Op::Rbra) && self.rng.bool() { Op::Rbra } else { Op::Bra };
        self.push(op, &[], offset);
    }

    /// Instructions that leave the registers below `protected` alone.
    fn body(&mut self, length: usize, erasing: bool, protected: u8) {
        let allowed = |op: &Op| !steers(*op) && (erasing || op.row().inverse.is_some());
        let ops: Vec<Op> = self.machine.ops().filter(allowed).collect();
        for _ in 0..length {
            if protected == 0 && self.rng.usize(0..8) == 0 {
                let tests = self.machine.ops().filter(|op| steers(*op) && op.register_count() > 0);
                let tests: Vec<Op> = tests.filter(|op| op.number().is_some()).collect();
                let (start, op) = (self.code.len(), *self.rng.choice(&tests).unwrap());
                let registers = [self.rng.u8(0..2), self.rng.u8(0..2)];
                self.push(op, &registers[..op.register_count()], 0);
                let length = self.rng.usize(0..3);
                self.body(length, erasing, 2);
                self.close_branch(start);
                continue;
            }
            let (op, d) = (*self.rng.choice(&ops).unwrap(), self.rng.u8(protected..DATA));
            match op {
                Op::Exch => self.push(op, &[d, ADDRESS], 0),
                Op::Erase => self.push(op, &[d], self.machine.word().bits().into()),
                Op::Read => [Op::Read, Op::Show].into_iter().for_each(|op| self.push(op, &[d], 0)),
                _ => self.any(op, protected),
            }
        }
    }

    fn any(&mut self, op: Op, protected: u8) {
        loop {
            let roles = op.row().operands.iter().filter(|role| role.is_register());
            let lowest = |role| if role == Operand::Destination { protected } else { 0 };
            let registers: Vec<u8> = roles.map(|&role| self.rng.u8(lowest(role)..DATA)).collect();
            let number = match op.number() {
                Some(Operand::Offset) => self.rng.i128(-3..=3),
                Some(role) => self.rng.i128(self.machine.range(role)),
                None => 0,
            };
            self.push(op, &registers, number as i64);
            if self.machine.check(self.code.last().unwrap()).is_ok() {
                return;
            }
            self.code.pop();
        }
    }

    fn seed_registers(&mut self) {
        for register in 0..DATA {
            let value = self.rng.i64(1..256);
            self.push(Op::Xori, &[register], value);
            self.push(if value % 2 == 0 { Op::Neg } else { Op::Mul2 }, &[register], 0);
        }
    }

    /// Appends the partner of the branch at `start`, and points each at the other.
    fn close_branch(&mut self, start: usize) {
        let (opening, distance) = (self.code[start], (self.code.len() - start) as i64);
        self.code[start].number = distance as u64;
        self.push(opening.op, opening.named_registers(), -distance);
    }

    fn push(&mut self, op: Op, registers: &[u8], number: i64) {
        self.code.push(Instruction::new(op, registers, self.machine.word().wrap(number as u64)));
    }

    fn finish(&mut self, entry: usize) -> Program {
        let cells: Vec<Cell> = self.code.drain(..).map(Cell::Code).collect();
        let mut program = Program::new(cells);
        program.entry = entry as u64;
        program
    }
}
