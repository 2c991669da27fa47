//! The exact solution of a case, and the error of a run.

mod solution;
pub(crate) mod tube;

pub use solution::Exact;
