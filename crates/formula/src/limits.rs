//! The greatest sizes of a formula and of a model. [`Formula`](crate::Formula) and
//! [`FormulaModel`](crate::FormulaModel) publish and describe them.

pub(crate) const MAX_LENGTH: usize = 10_000;
pub(crate) const MAX_NESTING: usize = 64;
pub(crate) const MAX_VARIABLES: usize = 200;
pub(crate) const MAX_OPERATIONS: usize = 250_000;
