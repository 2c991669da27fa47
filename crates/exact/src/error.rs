//! Why there is no answer.

/// Why a problem was not solved, or a solution not evaluated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument lies outside its range.
    #[error("{name} must be {expected}, but is {value}")]
    #[non_exhaustive]
    InvalidInput {
        /// The argument, such as `gamma` or `left.rho`.
        name: String,
        /// What was given.
        value: f64,
        /// The range, in words.
        expected: &'static str,
    },
    /// The data are valid, but the computation overflows or underflows.
    #[error("the solution lies outside the range of double precision")]
    OutOfRange,
    /// The search for the middle states reached its limit of work, or of precision.
    #[error("the search for the states between the waves did not converge")]
    NoConvergence,
    /// The best MHD solution found failed the solver's own check.
    #[error("the best solution found violates {condition} by a relative {residual:.1e}")]
    #[non_exhaustive]
    Unverified {
        /// The condition that does not hold, in words.
        condition: &'static str,
        /// By how much, relative to the size of its terms.
        residual: f64,
    },
}

/// Accepts a finite `value` that is `in_range`, which `expected` puts into words.
pub(crate) fn require(
    name: impl std::fmt::Display,
    value: f64,
    in_range: bool,
    expected: &'static str,
) -> Result<(), Error> {
    if in_range && value.is_finite() {
        Ok(())
    } else {
        Err(Error::InvalidInput { name: name.to_string(), value, expected })
    }
}
