//! Which states a model accepts, and the report on one that it does not.

use std::fmt;

/// Receives the conditions that a state must meet. See [`Model::admissibility`](crate::Model::admissibility).
pub trait Check<T> {
    /// `value`, which messages call `name`, must be above zero.
    fn positive(&mut self, name: &'static str, value: T);

    /// `value`, which messages call `name`, must not be below zero.
    fn non_negative(&mut self, name: &'static str, value: T);
}

/// A condition on one quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Requirement {
    /// Neither infinite nor NaN.
    Finite,
    /// Above zero.
    Positive,
    /// Zero or above.
    NonNegative,
    /// Primitive variables can be found for a conserved state. No number alone fails this.
    Solvable,
    /// A source term can be followed through a step. No number alone fails this.
    Integrable,
    /// Exactly zero.
    Zero,
}

impl fmt::Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Finite => "finite",
            Self::Positive => "positive",
            Self::Zero => "zero",
            Self::NonNegative => "zero or positive",
            Self::Solvable => "a state for which Newton's method finds primitive variables",
            Self::Integrable => {
                "defined and bounded along its way, and neither jump nor oscillate hundreds of \
                 times in a step"
            }
        })
    }
}

/// Why a state is inadmissible.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{variable} = {value:?}, but must be {requirement}")]
#[non_exhaustive]
pub struct Violation {
    /// The quantity at fault.
    pub variable: String,
    /// Its value.
    pub value: f64,
    /// The condition it fails.
    pub requirement: Requirement,
}

impl Violation {
    /// The report that the `value` of `variable` fails `requirement`.
    pub fn new(variable: &str, value: f64, requirement: Requirement) -> Self {
        Self { variable: variable.to_owned(), value, requirement }
    }
}

impl Requirement {
    /// Tests the `value` of `variable`.
    ///
    /// # Errors
    /// If the value fails this condition.
    #[inline]
    pub fn check(self, variable: &str, value: f64) -> Result<(), Violation> {
        let met = match self {
            Self::Finite => value.is_finite(),
            Self::Positive => value > 0.0,
            Self::Zero => value == 0.0,
            Self::NonNegative => value >= 0.0,
            Self::Solvable | Self::Integrable => true,
        };
        if met { Ok(()) } else { Err(Violation::new(variable, value, self)) }
    }
}
