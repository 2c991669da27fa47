//! Numerical fluxes for any [`Model`](hllx_core::Model): HLLXω and the solvers it grew from.
//!
//! Equation and section numbers refer to B. Schmidtmann and M. Torrilhon, *A Hybrid Riemann Solver
//! for Large Hyperbolic Systems of Conservation Laws*, arXiv:1607.05721.
//!
//! A [`Flux`] is a small value. Call it on two plain states, with no grid:
//!
//! ```
//! use hllx_core::{Model, Real, Speeds};
//! use hllx_flux::{Flux, Omega, Probe};
//!
//! #[derive(Clone)]
//! struct Acoustics;
//!
//! impl Model<2> for Acoustics {
//!     fn variables(&self) -> [&'static str; 2] {
//!         ["p", "v"]
//!     }
//!     fn flux<T: Real>(&self, [p, v]: [T; 2], _primitive: [T; 2]) -> [T; 2] {
//!         [v, p]
//!     }
//!     fn speeds<T: Real>(&self, [p, _]: [T; 2]) -> Speeds<T> {
//!         Speeds::around(p.constant(0.0), p.constant(1.0))
//!     }
//! }
//!
//! let flux = Flux::HllxOmega(Omega::new(0.5)?, Probe::Local);
//! let dt_over_dx = 0.5;
//! assert_eq!(flux.between(&Acoustics, [1.0, 0.0], [0.0, 0.0], dt_over_dx)?, [0.375, 0.5]);
//! # Ok::<(), hllx_flux::FluxError>(())
//! ```

mod dissipation;
mod error;
mod face;
mod flux;
mod matrix;
mod polynomial;

pub use error::FluxError;
pub use flux::{Flux, Omega, Probe};

/// The pieces that the engine of hllx shares with [`Flux::between`]. No stable interface.
#[doc(hidden)]
pub mod kernel {
    pub use crate::face::FixedLaw;
    pub use crate::flux::Method;
    pub use crate::matrix::{Law, Matrix, SliceSide};
    pub use crate::polynomial::{Polynomial, Weights, musta_states};
}
