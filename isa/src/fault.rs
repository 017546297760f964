//! The ways in which a program can go wrong while it runs.

use crate::{Memory, Op};

/// Why an instruction could not be carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultKind {
    /// The PC left the code.
    #[error("fetch outside the code: address {0} holds no instruction")]
    FetchOutsideCode(u64),
    /// `EXCH` named an instruction's address.
    #[error("EXCH on code: address {0} holds an instruction")]
    ExchangeOnCode(u64),
    /// `ERASE` met a value that is too large.
    #[error("broken promise: ERASE was promised a value below 2^{bits} and met {value}")]
    BrokenPromise {
        /// The bits promised.
        bits: u64,
        /// The unsigned value met.
        value: u64,
    },
    /// An instruction that destroys information was reached with DIR = -1.
    #[error("{} is irreversible and cannot run backward", .0.row().mnemonic)]
    IrreversibleBackward(Op),
    /// `READ` went past either end of the input.
    #[error("READ found no input word left")]
    InputExhausted,
    /// The program touched too much memory.
    #[error("out of simulated memory: the limit is {} words", Memory::MAX_WORDS)]
    OutOfMemory,
}
