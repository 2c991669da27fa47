//! The error of a model's constructor.

/// A model's parameter lies outside its range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{name} must be {expected}, but is {value}")]
#[non_exhaustive]
pub struct ParameterError {
    /// The parameter.
    pub name: &'static str,
    /// What was given.
    pub value: f64,
    /// The range, in words.
    pub expected: &'static str,
}

impl ParameterError {
    /// Passes a finite `value` through.
    ///
    /// # Errors
    /// If it is infinite or NaN.
    pub fn finite(name: &'static str, value: f64) -> Result<f64, Self> {
        Self::require(name, value, true, "finite")
    }

    /// Passes a finite `value` through if it is `in_range`, which `expected` puts into words.
    ///
    /// # Errors
    /// If it is out of range, infinite or NaN.
    pub fn require(
        name: &'static str,
        value: f64,
        in_range: bool,
        expected: &'static str,
    ) -> Result<f64, Self> {
        if in_range && value.is_finite() { Ok(value) } else { Err(Self { name, value, expected }) }
    }
}
