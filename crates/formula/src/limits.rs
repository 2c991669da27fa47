//! The greatest sizes of a formula and of a model. [`Formula`](crate::Formula) and
//! [`FormulaModel`](crate::FormulaModel) publish and describe them.

pub(crate) const MAX_LENGTH: usize = 10_000;
pub(crate) const MAX_NESTING: usize = 64;
pub(crate) const MAX_VARIABLES: usize = 2000;
pub(crate) const MAX_FIELDS: usize = 200;
pub(crate) const MAX_OPERATIONS: usize = 500_000;

/// The numbers, names and operators that are read once sums and families are written out. Terms that vanish or repeat
/// add no operation, so that limit alone would not bound the time.
pub(crate) const MAX_TOKENS: usize = 10_000_000;

/// The members that one key may declare, or one formula use in turn; the indices of each; and the size of an index.
pub(crate) const MAX_MEMBERS: usize = 100_000;
pub(crate) const MAX_INDICES: usize = 4;
pub(crate) const MAX_INDEX: i64 = 1_000_000;
