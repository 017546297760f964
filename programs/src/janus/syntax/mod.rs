//! The syntax tree, and the way from text to it and back.

mod expressions;
mod lexer;
mod parser;
mod printer;
mod statements;

use std::rc::Rc;

pub use parser::{parse_file, parse_operation};
pub use printer::print_procedure;

/// The deepest nesting of expressions, and of blocks.
pub const MAX_DEPTH: u32 = 500;

pub type Name = Rc<str>;
pub type Block = Rc<[Statement]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

impl Span {
    pub const START: Self = Self { file: 0, line: 1, column: 1 };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Bool,
    Stack,
    Sized { bits: u32, signed: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Negate,
    Complement,
    Cast(Type),
    /// ⌈lg x⌉, which only the compiler writes.
    CeilLog,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Power,
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Xor,
    Both,
    Either,
}

/// Each binary operator with its symbol and its level; a higher level binds tighter.
const OPERATORS: [(Binary, &str, u8); 20] = [
    (Binary::Power, "**", 8),
    (Binary::Multiply, "*", 7),
    (Binary::Divide, "/", 7),
    (Binary::Remainder, "%", 7),
    (Binary::Add, "+", 6),
    (Binary::Subtract, "-", 6),
    (Binary::ShiftLeft, "<<", 5),
    (Binary::ShiftRight, ">>", 5),
    (Binary::Less, "<", 4),
    (Binary::LessEqual, "<=", 4),
    (Binary::Greater, ">", 4),
    (Binary::GreaterEqual, ">=", 4),
    (Binary::Equal, "=", 4),
    (Binary::Equal, "==", 4),
    (Binary::NotEqual, "!=", 4),
    (Binary::And, "&", 3),
    (Binary::Or, "|", 3),
    (Binary::Xor, "^", 3),
    (Binary::Both, "&&", 2),
    (Binary::Either, "||", 1),
];

impl Binary {
    pub fn is_ordering(self) -> bool {
        matches!(self, Self::Less | Self::LessEqual | Self::Greater | Self::GreaterEqual)
    }

    /// The comparison that says the same with its operands exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::Greater => Self::Less,
            Self::GreaterEqual => Self::LessEqual,
            other => other,
        }
    }

    /// The update that undoes `+=`, `-=` or `^=`.
    pub fn inverse(self) -> Self {
        match self {
            Self::Add => Self::Subtract,
            Self::Subtract => Self::Add,
            other => other,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    Size,
    Top,
    Empty,
    /// An array's first dimension, which only the compiler asks for.
    Length,
}

/// An expression. Two are equal if they read the same, wherever they stand.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Rc<ExprKind>,
    pub span: Span,
    depth: u32,
}

#[derive(Debug, PartialEq)]
pub enum ExprKind {
    Number(i128),
    Truth(bool),
    Nil,
    Name(Name),
    /// `array[index]`
    Index(Expr, Expr),
    /// `pointer.field`
    Field(Expr, Name),
    /// `pointer.[offset]`
    HeapWord(Expr, Expr),
    /// A stack's element so far below its top, which only the compiler asks for.
    Peek(Expr, Expr),
    Query(Query, Expr),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
    Choice(Expr, Expr, Expr),
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl ExprKind {
    pub fn at(self, span: Span) -> Expr {
        let depth = 1 + self.children().map(|child| child.depth).max().unwrap_or(0);
        Expr { kind: Rc::new(self), span, depth }
    }

    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        let children = match self {
            Self::Number(_) | Self::Truth(_) | Self::Nil | Self::Name(_) => [None; 3],
            Self::Field(a, _) | Self::Query(_, a) | Self::Unary(_, a) => [Some(a), None, None],
            Self::Index(a, b) | Self::HeapWord(a, b) | Self::Peek(a, b) | Self::Binary(_, a, b) => {
                [Some(a), Some(b), None]
            }
            Self::Choice(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        children.into_iter().flatten()
    }
}

impl Expr {
    pub fn is_place(&self) -> bool {
        use ExprKind::{Field, HeapWord, Index, Name};
        matches!(*self.kind, Name(_) | Index(..) | Field(..) | HeapWord(..))
    }

    /// The variable that a place lies in; `None` on the heap.
    pub fn root(&self) -> Option<&Name> {
        match &*self.kind {
            ExprKind::Name(name) => Some(name),
            ExprKind::Index(array, _) => array.root(),
            _ => None,
        }
    }

    /// The expressions that are evaluated to find a place.
    pub fn selectors(&self) -> Vec<Expr> {
        match &*self.kind {
            ExprKind::Index(array, index) => [array.selectors(), vec![index.clone()]].concat(),
            ExprKind::Field(..) | ExprKind::HeapWord(..) => self.kind.children().cloned().collect(),
            _ => Vec::new(),
        }
    }

    pub fn mentions(&self, name: &str) -> bool {
        match &*self.kind {
            ExprKind::Name(found) => **found == *name,
            kind => kind.children().any(|child| child.mentions(name)),
        }
    }

    pub fn depth(&self) -> u32 {
        self.depth
    }

    pub fn with(&self, op: Binary, right: &Expr) -> Expr {
        ExprKind::Binary(op, self.clone(), right.clone()).at(self.span)
    }

    pub fn with_number(&self, op: Binary, right: impl Into<i128>) -> Expr {
        self.with(op, &self.span.number(right))
    }

    pub fn apply(&self, op: Unary) -> Expr {
        ExprKind::Unary(op, self.clone()).at(self.span)
    }

    pub fn query(&self, query: Query) -> Expr {
        ExprKind::Query(query, self.clone()).at(self.span)
    }

    pub fn index(&self, index: &Expr) -> Expr {
        ExprKind::Index(self.clone(), index.clone()).at(self.span)
    }
}

impl Span {
    pub fn number(self, value: impl Into<i128>) -> Expr {
        ExprKind::Number(value.into()).at(self)
    }

    pub fn name(self, name: &Name) -> Expr {
        ExprKind::Name(name.clone()).at(self)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Initialiser {
    Value(Expr),
    List(Vec<Initialiser>),
}

impl Initialiser {
    /// The values in row order.
    pub fn flat(&self) -> Vec<Expr> {
        match self {
            Self::Value(value) => vec![value.clone()],
            Self::List(items) => items.iter().flat_map(Self::flat).collect(),
        }
    }

    /// The length of the longest list that lies `level` braces deep.
    pub fn length(&self, level: usize) -> Option<usize> {
        match (self, level) {
            (Self::Value(_), _) => None,
            (Self::List(items), 0) => Some(items.len()),
            (Self::List(items), _) => items.iter().filter_map(|item| item.length(level - 1)).max(),
        }
    }
}

/// A parameter, one of main's variables, or one end of a local's life.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub sizes: Vec<Option<Expr>>,
    pub value: Option<Initialiser>,
    pub constant: bool,
    pub input: bool,
    pub output: bool,
}

impl Declaration {
    pub fn new(name: Name, ty: Type, span: Span) -> Self {
        let (sizes, value) = (Vec::new(), None);
        Self { name, span, ty, sizes, value, constant: false, input: false, output: false }
    }
}

/// A condition, and what it means if it fails where it is asserted. `None`: it cannot fail.
#[derive(Clone, Debug)]
pub struct Test {
    pub condition: Expr,
    pub failure: Option<&'static str>,
}

/// What becomes of a local that does not end with its stated value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The program's own `delocal`: a fault.
    Declared,
    /// A fault with this message.
    Checked(&'static str),
    /// A fault, which can happen only when a log is unrolled or a procedure uncalled.
    Undone,
    /// It cannot happen.
    Certain,
    /// PyJanus forgets the difference, so here it is left behind as garbage.
    Forgiven,
}

/// The left side of `:=`.
#[derive(Clone, Debug)]
pub struct Target {
    pub place: Expr,
    pub promised_zero: bool,
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub targets: Vec<Target>,
    pub values: Vec<Expr>,
    pub promise: Option<Expr>,
}

/// The head of `iterate` or of a simple `for`.
#[derive(Clone, Debug)]
pub struct Range {
    pub counter: Name,
    pub first: Expr,
    pub step: Expr,
    pub last: Expr,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Skip,
    /// `+=`, `-=` or `^=`.
    Update(Expr, Binary, Expr),
    Swap(Expr, Expr),
    Assert(Test),
    If {
        entry: Test,
        then: Block,
        otherwise: Block,
        exit: Test,
    },
    From {
        entry: Test,
        first: Block,
        second: Block,
        exit: Test,
    },
    Iterate(Range, Block),
    Local {
        open: Rc<Declaration>,
        body: Block,
        close: Option<Rc<Declaration>>,
        ending: Ending,
    },
    Call {
        name: Name,
        arguments: Vec<Expr>,
        uncall: bool,
    },
    Push {
        value: Expr,
        stack: Expr,
        pop: bool,
    },
    Print(String),
    Printf(String, Vec<Expr>),
    Show(Vec<Expr>),
    Error(String),

    Assign(Rc<Assignment>),
    /// `&=` or `|=`.
    Mask(Expr, Binary, Expr),
    Erase(Expr),
    Scratch(Rc<Declaration>, Block),
    Branch {
        protected: bool,
        condition: Expr,
        then: Block,
        otherwise: Block,
    },
    SimpleFor(Range, Block),
    ProtectedFor {
        counter: Name,
        first: Expr,
        condition: Expr,
        step: Block,
        body: Block,
    },
    /// `while`, or the general `for` if it has a start and a step.
    While {
        start: Block,
        condition: Expr,
        step: Block,
        body: Block,
    },
    Goto(Name, Option<Expr>),
    Comefrom(Name),
    Log(Block),
    /// With the body of its `log`, if it was written without one.
    Unroll {
        body: Block,
        bare: bool,
    },
    New {
        pointer: Expr,
        words: Expr,
        delete: bool,
    },

    // What follows is written only by the compiler.
    /// Erases or logs a place that holds one of the 2^bits values from `low` up.
    Discard {
        place: Expr,
        low: i128,
        bits: u32,
    },
    /// One end of a jump that is taken when the variable holds this number.
    Jump(Expr, u64),
    PrintText(String),
    PrintNumber(Expr),
}

impl StatementKind {
    pub fn at(self, span: Span) -> Statement {
        Statement { kind: self, span }
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::If { then: a, otherwise: b, .. }
            | Self::From { first: a, second: b, .. }
            | Self::Branch { then: a, otherwise: b, .. }
            | Self::ProtectedFor { step: a, body: b, .. } => vec![a, b],
            Self::While { start, step, body, .. } => vec![start, step, body],
            Self::Iterate(_, body)
            | Self::Local { body, .. }
            | Self::Scratch(_, body)
            | Self::SimpleFor(_, body)
            | Self::Log(body)
            | Self::Unroll { body, bare: false } => vec![body],
            _ => Vec::new(),
        }
    }
}

#[derive(Debug)]
pub struct Procedure {
    pub name: Name,
    pub span: Span,
    /// For main, its variables.
    pub parameters: Vec<Declaration>,
    pub body: Block,
    /// Whether main says `output heap`.
    pub outputs_heap: bool,
}

#[derive(Debug)]
pub enum Item {
    Procedure(Procedure),
    Include(String, Span),
    Constant(Name, Span, Expr),
    Record(Name, Span, Vec<(Name, Span)>),
}
