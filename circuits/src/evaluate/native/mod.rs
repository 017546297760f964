//! Machine code that is generated while the program runs, for x86-64 under Unix.
//!
//! Every evaluator starts in an interpreter, and stays there on other systems and wherever the
//! system refuses executable memory.

pub(crate) mod assembler;
pub(crate) mod bitwise;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// Whether generated code, which follows the System V calling convention, can be called here.
pub(crate) const IS_CALLABLE: bool = cfg!(all(target_arch = "x86_64", unix));

/// Code that is generated only once it has been wanted often enough to repay that. Clones share it.
#[derive(Clone, Debug)]
pub(crate) struct WhenHot<T> {
    after: usize,
    shared: Arc<(AtomicUsize, OnceLock<Option<T>>)>,
}

impl<T> WhenHot<T> {
    /// The first `uses` go without it.
    pub fn after(uses: usize) -> Self {
        Self { after: uses, shared: Arc::new((AtomicUsize::new(0), OnceLock::new())) }
    }

    /// Counts a use. One thread calls `generate`, and the others go on interpreting meanwhile.
    #[inline]
    pub fn get(&self, generate: impl FnOnce() -> Option<T>) -> Option<&T> {
        let (uses, code) = &*self.shared;
        match code.get() {
            Some(code) => code.as_ref(),
            None if uses.fetch_add(1, Ordering::Relaxed) == self.after => {
                code.get_or_init(generate).as_ref()
            }
            None => None,
        }
    }
}
