//! Why there is no exact solution.

/// Why a case has no exact solution, or none at some time.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NoExact {
    /// There is no exact Riemann solver for the model of this name.
    #[error("there is no exact Riemann solver for the model `{0}`")]
    Model(&'static str),
    /// The initial data is neither a jump nor stated to be exact.
    #[error("the initial data is neither a jump nor formulas marked `exact = true`")]
    Initial,
    /// The equations have a source term.
    #[error("the equations have a source term")]
    Source,
    /// The equations have a diffusive flux.
    #[error("the equations have diffusion")]
    Diffusion,
    /// The grid is cylindrical or spherical.
    #[error("the Riemann problem is solved only in a straight tube")]
    Curved,
    /// `Bx` differs between the two states.
    #[error("Bx jumps, so div B is not 0")]
    Divergence,
    /// A boundary alters the solution after this time.
    #[error("a boundary alters the solution after t = {:?}", *.0 as f32)]
    Boundary(f64),
    /// A formula has no finite value for this variable.
    #[error("the exact formula for {0} is not finite everywhere")]
    NotFinite(String),
    /// The exact solver failed.
    #[error("the exact solver failed: {0}")]
    Solver(#[from] hllx_exact::Error),
    /// The [compound](crate::Exact::compound) solution was asked for, and its solver failed.
    #[error("no compound solution was found: {0}")]
    Compound(hllx_exact::Error),
}
