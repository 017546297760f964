//! A small Janus of its own: a tree, its text, and a plain evaluator that shares nothing with the compiler.

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};

#[derive(Clone, Debug)]
pub struct Place(pub String, pub Vec<Expr>);

#[derive(Clone, Debug)]
pub enum Expr {
    Number(i64),
    Read(Place),
    Prefix(&'static str, Box<Expr>),
    Infix(&'static str, Box<Expr>, Box<Expr>),
    Choice(Box<[Expr; 3]>),
    Depth,
    Top,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Update(Place, &'static str, Expr),
    Swap(Place, Place),
    /// The exit test is the entry test, perhaps spelled differently.
    If(Expr, Block, Block, Expr),
    /// `iterate`, `for` or `from`, from 0 up to the bound.
    Count(&'static str, String, Expr, Block),
    Local(String, Expr, Block),
    Stack(&'static str, Place),
    Call(&'static str, usize, [Place; 2], Expr),
    Assign(Vec<(Place, Expr)>),
    Mask(Place, &'static str, Expr),
    Branch(Expr, Block, Block),
    /// At most three rounds, while the condition holds.
    While(String, Expr, Block),
    /// Jumps over the rest of the blocks as soon as a condition holds.
    Jumps(String, Vec<(Expr, Block)>),
    /// `log { block }  name := value  unroll`, then adds that to the place.
    Borrow(String, Block, Expr, Place),
}

pub type Block = Vec<Statement>;

pub const PARAMETERS: &str = "int x, int y, int k, int a[], int m[][], u8 b, i8 c, stack s";

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}", self.0)?;
        self.1.iter().try_for_each(|index| write!(f, "[{index}]"))
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Number(value) => write!(f, "{value}"),
            Self::Read(place) => place.fmt(f),
            Self::Prefix(op, operand) => write!(f, "{op} {operand}"),
            Self::Infix(op, left, right) => write!(f, "({left} {op} {right})"),
            Self::Choice(parts) => write!(f, "({} ? {} : {})", parts[0], parts[1], parts[2]),
            Self::Depth => write!(f, "size(s)"),
            Self::Top => write!(f, "(empty(s) ? 0 : top(s))"),
        }
    }
}

pub fn text(block: &[Statement]) -> String {
    block.iter().map(|statement| format!("{statement}\n")).collect()
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Update(place, op, value) | Self::Mask(place, op, value) => {
                write!(f, "{place} {op}= {value}")
            }
            Self::Swap(left, right) => write!(f, "{left} <=> {right}"),
            Self::If(entry, yes, no, exit) => {
                write!(f, "if {entry} then\n{}else\n{}fi {exit}", text(yes), text(no))
            }
            Self::Count("for", i, last, body) => {
                write!(f, "for {i} = 0 to {last} {{\n{}}}", text(body))
            }
            Self::Count("iterate", i, last, body) => {
                write!(f, "iterate int {i} = 0 to {last}\n{}end", text(body))
            }
            Self::Count(_, i, last, body) => write!(
                f,
                "local int {i} from {i} = 0 do\n{}loop {i} += 1 until {i} >= {last} delocal int {i} = {last}",
                text(body)
            ),
            Self::Local(t, value, body) => {
                write!(f, "local int {t} = {value}\n{}delocal int {t} = {value}", text(body))
            }
            Self::Stack(op, place) => write!(f, "{op}({place}, s)"),
            Self::Call(op, callee, [x, y], k) => {
                write!(f, "{op} p{callee}({x}, {y}, {k}, a, m, b, c, s)")
            }
            Self::Assign(parts) => {
                let (places, values): (Vec<_>, Vec<_>) =
                    parts.iter().map(|(p, v)| (p.to_string(), v.to_string())).unzip();
                write!(f, "({}) := ({})", places.join(", "), values.join(", "))
            }
            Self::Branch(test, yes, no) => {
                write!(f, "if {test} {{\n{}}} else {{\n{}}}", text(yes), text(no))
            }
            Self::While(i, test, body) => write!(
                f,
                "local int {i} for ; {i} < 3 && {test}; {i} += 1 {{\n{}}} erase {i}, assert 0 <= {i} <= 3 delocal int {i}",
                text(body)
            ),
            Self::Jumps(label, parts) => {
                parts.iter().try_for_each(|(test, block)| {
                    write!(f, "if {test} goto {label}\n{}", text(block))
                })?;
                write!(f, "comefrom {label}")
            }
            Self::Borrow(t, block, value, place) => write!(
                f,
                "local int {t} log {{\n{}}} {t} := {value} unroll {place} += {t} erase {t} delocal int {t}",
                text(block)
            ),
        }
    }
}

/// A variable: its first cell, its sizes, and its width and signedness.
#[derive(Clone)]
pub struct Variable(pub usize, pub Vec<usize>, pub (u32, bool));

pub type Scope = HashMap<String, Variable>;

/// `None` from any method is a fault.
pub struct Evaluator<'a> {
    pub word: u32,
    pub procedures: &'a [Block],
    pub cells: Vec<i128>,
    pub stack: Vec<i128>,
    pub reads: Vec<usize>,
}

fn wrap(value: i128, (bits, signed): (u32, bool)) -> i128 {
    let low = value.rem_euclid(1 << bits);
    if signed && low >= 1 << (bits - 1) { low - (1 << bits) } else { low }
}

impl Evaluator<'_> {
    fn cell(&mut self, Place(name, indices): &Place, scope: &Scope) -> Option<usize> {
        let Variable(start, sizes, _) = &scope[name];
        let mut offset = 0;
        for (index, &size) in indices.iter().zip(sizes) {
            offset = offset * size
                + usize::try_from(self.value(index, scope)?).ok().filter(|&at| at < size)?;
        }
        Some(start + offset)
    }

    fn value(&mut self, expr: &Expr, scope: &Scope) -> Option<i128> {
        let exact = match expr {
            Expr::Number(value) => (*value).into(),
            Expr::Read(place) => {
                let cell = self.cell(place, scope)?;
                self.reads.push(cell);
                self.cells[cell]
            }
            Expr::Prefix(op, operand) => match (*op, self.value(operand, scope)?) {
                ("!", value) => (value == 0).into(),
                ("-", value) => -value,
                ("~", value) => !value,
                (cast, value) => wrap(value, (8, cast == "(i8)")),
            },
            Expr::Infix(op, left, right) => match (*op, self.value(left, scope)?) {
                ("&&", 0) => 0,
                ("||", left) if left != 0 => 1,
                (op, left) => infix(op, left, self.value(right, scope)?)?,
            },
            Expr::Choice(parts) => {
                let arm = if self.value(&parts[0], scope)? != 0 { 1 } else { 2 };
                self.value(&parts[arm], scope)?
            }
            Expr::Depth => self.stack.len() as i128,
            Expr::Top => self.stack.last().copied().unwrap_or(0),
        };
        Some(wrap(exact, (self.word, true)))
    }

    fn holds(&mut self, test: &Expr, scope: &Scope) -> Option<bool> {
        Some(self.value(test, scope)? != 0)
    }

    fn with(&mut self, scope: &Scope, name: &str, value: i128) -> (Scope, usize) {
        let (mut inner, cell) = (scope.clone(), self.cells.len());
        self.cells.push(value);
        inner.insert(name.to_owned(), Variable(cell, Vec::new(), (self.word, true)));
        (inner, cell)
    }

    fn unread(&self, cell: usize) -> Option<usize> {
        (!self.reads.contains(&cell)).then_some(cell)
    }

    pub fn block(&mut self, block: &[Statement], scope: &Scope, backward: bool) -> Option<()> {
        let order = (0..block.len()).map(|at| if backward { block.len() - 1 - at } else { at });
        order.into_iter().try_for_each(|at| self.statement(&block[at], scope, backward))
    }

    fn statement(&mut self, statement: &Statement, scope: &Scope, backward: bool) -> Option<()> {
        self.reads.clear();
        match statement {
            Statement::Update(place, op, value) | Statement::Mask(place, op, value) => {
                let (cell, value) = (self.cell(place, scope)?, self.value(value, scope)?);
                let value = if backward && *op != "^" { -value } else { value };
                self.cells[cell] = wrap(infix(op, self.cells[cell], value)?, scope[&place.0].2);
                if matches!(statement, Statement::Update(..)) {
                    self.unread(cell)?;
                }
            }
            Statement::Swap(left, right) => {
                let (left, right) = (self.cell(left, scope)?, self.cell(right, scope)?);
                let (left, right) =
                    (self.unread(left).filter(|_| left != right)?, self.unread(right)?);
                self.cells.swap(left, right);
            }
            Statement::If(test, yes, no, _) => {
                let taken = self.holds(test, scope)?;
                self.block(if taken { yes } else { no }, scope, backward)?;
                (self.holds(test, scope)? == taken).then_some(())?;
            }
            Statement::Count(_, name, last, body) => {
                let last = self.value(last, scope)?;
                for round in 0..=last {
                    let (inner, _) =
                        self.with(scope, name, if backward { last - round } else { round });
                    self.block(body, &inner, backward)?;
                }
            }
            Statement::Local(name, value, body) => {
                let first = self.value(value, scope)?;
                let (inner, cell) = self.with(scope, name, first);
                self.block(body, &inner, backward)?;
                (self.value(value, scope)? == self.cells[cell]).then_some(())?;
            }
            Statement::Stack(op, place) => {
                let cell = self.cell(place, scope)?;
                if (*op == "push") != backward {
                    self.stack.push(std::mem::take(&mut self.cells[cell]));
                } else {
                    self.cells[cell] = self.stack.pop().filter(|_| self.cells[cell] == 0)?;
                }
            }
            Statement::Call(op, callee, places, k) => {
                let k = self.value(k, scope)?;
                let (mut inner, _) = self.with(scope, "k", k);
                for (name, place) in ["x", "y"].into_iter().zip(places) {
                    inner.insert(
                        name.into(),
                        Variable(self.cell(place, scope)?, Vec::new(), (self.word, true)),
                    );
                }
                self.block(&self.procedures[*callee], &inner, backward != (*op == "uncall"))?;
            }
            _ => self.irreversible(statement, scope)?,
        }
        Some(())
    }

    fn irreversible(&mut self, statement: &Statement, scope: &Scope) -> Option<()> {
        match statement {
            Statement::Assign(parts) => {
                let evaluate = |(place, value): &(Place, Expr)| {
                    Some((
                        self.cell(place, scope)?,
                        wrap(self.value(value, scope)?, scope[&place.0].2),
                    ))
                };
                for (cell, value) in parts.iter().map(evaluate).collect::<Option<Vec<_>>>()? {
                    self.cells[cell] = value;
                }
            }
            Statement::Branch(test, yes, no) => {
                let taken = self.holds(test, scope)?;
                self.block(if taken { yes } else { no }, scope, false)?;
            }
            Statement::While(name, test, body) => {
                let (inner, rounds) = self.with(scope, name, 0);
                while self.cells[rounds] < 3 && self.holds(test, &inner)? {
                    self.block(body, &inner, false)?;
                    self.cells[rounds] += 1;
                }
            }
            Statement::Jumps(_, parts) => {
                for (test, block) in parts {
                    if self.holds(test, scope)? {
                        break;
                    }
                    self.block(block, scope, false)?;
                }
            }
            Statement::Borrow(_, block, value, place) => {
                let before = (self.cells.clone(), self.stack.clone());
                self.block(block, scope, false)?;
                let value = self.value(value, scope)?;
                (self.cells, self.stack) = before;
                let cell = self.cell(place, scope)?;
                self.cells[cell] = wrap(self.cells[cell] + value, scope[&place.0].2);
            }
            _ => unreachable!("{statement} is reversible"),
        }
        Some(())
    }
}

fn infix(op: &str, a: i128, b: i128) -> Option<i128> {
    let floor = || Some(if b < 0 { (-a).div_euclid(-b) } else { a.checked_div_euclid(b)? });
    let count = u32::try_from(b.min(64)).ok();
    Some(match op {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => floor()?,
        "%" => a - floor()? * b,
        "**" => a.wrapping_pow(count?),
        "<<" => a << count?,
        ">>" => a >> count?,
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        "<" => (a < b).into(),
        "<=" => (a <= b).into(),
        ">" => (a > b).into(),
        ">=" => (a >= b).into(),
        "=" => (a == b).into(),
        "!=" => (a != b).into(),
        _ => (b != 0).into(),
    })
}
