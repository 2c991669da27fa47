//! What `hllx-case` needs beyond the documented interface: names that formulas share, formulas compiled together, and
//! the test that a model's two conversions invert each other. Any release may change it.

use std::ops::Range;

use hllx_graph::{Node, Tape};

use crate::Formula;

pub use crate::chain::Chain;
pub use crate::glossary::Glossary;
pub use crate::model::{
    Returned, RoundTrip, build_for_data, glossary_of, has_slow_speeds, still_variables,
};
pub use crate::syntax::{
    Indices, calls, is_built_in_function, where_indices, with_indices_written,
};
pub use crate::table::{Choice, KeyError};
pub use crate::tabulated::{columns_of, is_logarithmic};

/// Whether the `formula` uses the variable at this place.
pub fn uses_variable(formula: &Formula, variable: usize) -> bool {
    formula.tape().reads(variable)
}

/// Whether it uses any of those at these `places`.
pub fn uses_any(formula: &Formula, places: Range<usize>) -> bool {
    formula.tape().nodes().iter().any(|node| matches!(node, Node::Input(k) if places.contains(k)))
}

/// The graph of a `formula`, whose inputs are its variables.
pub fn tape_of(formula: &Formula) -> &Tape {
    formula.tape()
}
