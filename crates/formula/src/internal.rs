//! What `hllx-case` needs beyond the documented interface: formulas compiled together, and the test
//! that a model's two conversions invert each other. Any release may change it.

use crate::Formula;

pub use crate::chain::Chain;
pub use crate::model::{Returned, RoundTrip, build_for_data};

/// Whether the `formula` uses the variable at this place.
pub fn uses_variable(formula: &Formula, variable: usize) -> bool {
    formula.tape().reads(variable)
}
