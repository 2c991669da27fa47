//! What can go wrong in choosing or calling a flux.

use hllx_core::Violation;

/// A flux could not be chosen or evaluated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FluxError {
    /// ω lies outside [0, 1].
    #[error("omega must lie between 0 and 1, but is {0}")]
    Omega(f64),
    /// The model has no flux of this name.
    #[error("this model has no flux `{name}`; it has {}", available.join(", "))]
    Unavailable {
        /// What was asked for.
        name: String,
        /// Every flux that the model has.
        available: Vec<&'static str>,
    },
    /// Δt/Δx is not a positive, finite number.
    #[error("dt/dx must be positive and finite, but is {0}")]
    StepRatio(f64),
    /// The model does not accept the left state.
    #[error("the left state is inadmissible: {0}")]
    Left(Violation),
    /// The model does not accept the right state.
    #[error("the right state is inadmissible: {0}")]
    Right(Violation),
    /// The model has fields or products, so the two cells beside a face need more than one flux.
    #[error("a model with fields or products has no single flux between two states")]
    NotConservative,
    /// The flux overflowed, or met a singular state between the two given.
    #[error("the numerical flux between these states is not finite")]
    NotFinite,
}
