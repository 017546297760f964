//! Evaluation of netlists: the plain loop that is the reference, and the faster evaluators that
//! are tested against it.

pub(crate) mod four_valued;
pub(crate) mod function_evaluator;
pub(crate) mod meters;
pub(crate) mod native;
pub mod nets;
pub mod packed;
mod plan;
pub(crate) mod reference;
pub mod sliced;
pub(crate) mod vector_evaluator;
