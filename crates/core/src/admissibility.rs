//! Which states a model accepts, and the report on one that it does not.

use std::fmt;

use crate::{Model, Side};

/// Receives the conditions that a state must meet. See [`Model::admissibility`].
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
}

impl fmt::Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Finite => "finite",
            Self::Positive => "positive",
            Self::NonNegative => "zero or positive",
            Self::Solvable => "a state for which Newton's method finds primitive variables",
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
            Self::NonNegative => value >= 0.0,
            Self::Solvable => true,
        };
        if met { Ok(()) } else { Err(Violation::new(variable, value, self)) }
    }
}

struct FirstViolation(Result<(), Violation>);

impl FirstViolation {
    fn note(&mut self, requirement: Requirement, name: &str, value: f64) {
        if self.0.is_ok() {
            self.0 = requirement.check(name, value);
        }
    }
}

impl Check<f64> for FirstViolation {
    fn positive(&mut self, name: &'static str, value: f64) {
        self.note(Requirement::Positive, name, value);
    }

    fn non_negative(&mut self, name: &'static str, value: f64) {
        self.note(Requirement::NonNegative, name, value);
    }
}

/// Tests that a conserved state is finite, meets the model's conditions and has finite wave speeds.
///
/// # Errors
/// The first condition that fails.
pub fn check_state<M: Model<N>, const N: usize>(
    model: &M,
    conserved: [f64; N],
) -> Result<(), Violation> {
    for (name, value) in model.conserved_variables().into_iter().zip(conserved) {
        Requirement::Finite.check(name, value)?;
    }
    let side = Side::new(model, conserved);
    let mut first = FirstViolation(Ok(()));
    model.admissibility(side.primitive, &mut first);
    first.0?;
    side.speeds.check()
}
