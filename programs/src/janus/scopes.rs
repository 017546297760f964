//! Where each variable lives between statements, as the compiler records it for a debugger.

use std::collections::BTreeMap;

use adiabat_isa::Instruction;

use super::backend::{Home, Reg};
use super::syntax::Type;

/// A variable, whose registers are given as `R`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Named<R> {
    pub name: String,
    pub ty: Type,
    pub site: Site<R>,
    /// The variable that was declared before it and is still in scope.
    pub outer: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Site<R> {
    Constant(u64),
    Held(R),
    /// In memory. Each level has its size, and the logarithm of the distance between neighbours.
    Stored {
        start: Sum<R>,
        levels: Vec<[Sum<R>; 2]>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sum<R> {
    pub constant: u64,
    pub terms: Vec<R>,
}

/// An address between two statements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pause {
    /// The innermost variable in scope.
    pub scope: Option<usize>,
    /// Takes back the work that was done early, and does it again.
    pub undo: Vec<Instruction>,
    pub redo: Vec<Instruction>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Scopes {
    pub names: Vec<Named<Home>>,
    pub pauses: BTreeMap<u64, Pause>,
}

impl Scopes {
    /// Adds a routine's variables, and gives the position of the first.
    pub fn add_names(&mut self, names: &[Named<Reg>], home: impl Fn(Reg) -> Home) -> usize {
        let first = self.names.len();
        let sum = |sum: &Sum<Reg>| Sum {
            constant: sum.constant,
            terms: sum.terms.iter().map(|&term| home(term)).collect(),
        };
        self.names.extend(names.iter().map(|Named { name, ty, site, outer }| {
            let site = match site {
                Site::Constant(bits) => Site::Constant(*bits),
                Site::Held(register) => Site::Held(home(*register)),
                Site::Stored { start, levels } => {
                    let levels = levels.iter().map(|level| level.each_ref().map(sum)).collect();
                    Site::Stored { start: sum(start), levels }
                }
            };
            Named { name: name.clone(), ty: *ty, site, outer: outer.map(|at| first + at) }
        }));
        first
    }
}
