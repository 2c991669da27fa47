//! The solution of `dU/dt = S(U, x, t) + R` at each point, on vector lanes. `S` is a source term, and the constant `R` is
//! what a transport adds meanwhile, or 0. This crate serves the other hllx crates and is no stable interface.
//!
//! The graph of `S` decides the method. A point takes the first that suits it:
//!
//! | File | Method | Suits |
//! |---|---|---|
//! | `relaxation.rs` | An exponential | Linear relaxation, at any rate |
//! | `series.rs` | A Taylor series | A slow source with costly functions, such as a cooling curve |
//! | `explicit.rs` | Dormand–Prince substeps | A mild source |
//! | `stiff.rs` | Rosenbrock substeps, which stop at each switch | Any other |

#![doc(hidden)]

mod arms;
mod attempts;
mod control;
mod equation;
mod explicit;
mod factors;
mod relaxation;
mod rosenbrock;
mod series;
mod source;
mod stiff;
mod substeps;
mod switches;

pub use equation::Interval;
pub use source::{Coupling, Source};
