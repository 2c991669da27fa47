//! The exact solution of a case, and the error of a run.

mod solution;
mod tube;

pub use solution::Exact;
