//! What hllx needs to know about a system of conservation laws, `∂U/∂t + ∂f(U)/∂x = 0`.
//!
//! A [`Model`] gives a flux and two bounds on its wave speeds, and no eigenvectors. It is written
//! once, for one point and the x direction, over a [`Real`]; the same text then runs on plain
//! numbers, on vector lanes and on derivatives. A system whose size is known only at run time is a
//! [`BatchModel`].
//!
//! ```
//! use hllx_core::{Model, Real, Side, Speeds};
//!
//! /// Traffic whose speed falls as its density rises.
//! #[derive(Clone)]
//! struct Traffic;
//!
//! impl Model<1> for Traffic {
//!     fn variables(&self) -> [&'static str; 1] {
//!         ["density"]
//!     }
//!
//!     fn flux<T: Real>(&self, [density]: [T; 1], _primitive: [T; 1]) -> [T; 1] {
//!         [density - density * density]
//!     }
//!
//!     fn speeds<T: Real>(&self, [density]: [T; 1]) -> Speeds<T> {
//!         let speed = density * -2.0 + 1.0;
//!         Speeds { min: speed, max: speed }
//!     }
//! }
//!
//! assert_eq!(Side::new(&Traffic, [0.25]).flux, [0.1875]);
//! assert_eq!(hllx_core::flux_derivative(&Traffic, [0.25], [1.0]), [0.5]);
//! ```

mod admissibility;
mod axis;
mod batch;
mod dual;
#[doc(hidden)]
pub mod internal;
mod jacobian;
mod model;
mod parameter;
mod real;
mod state_check;

pub use admissibility::{Check, Requirement, Violation};
pub use axis::Axis;
pub use batch::BatchModel;
pub use internal::lanes::VectorWidth;
pub use jacobian::flux_derivative;
pub use model::{Model, Side, SourceStep, Speeds};
pub use parameter::ParameterError;
pub use real::Real;
pub use state_check::check_state;
