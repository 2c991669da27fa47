//! The Euler equations of an ideal gas, in one to three dimensions.
//!
//! Besides every generic flux, the model has two of its own:
//!
//! - `"roe"` (Roe 1981, with Harten and Hyman's entropy fix) resolves an isolated shock, contact or
//!   shear exactly. It can lose positivity in a strong rarefaction.
//! - `"hllc"` (Toro, Spruce and Speares 1994) resolves an isolated contact or shear exactly. Its
//!   outer speeds are the extremes over both states, as in the generic fluxes.
//!
//! ```
//! use hllx_core::Model;
//! use hllx_euler::Euler;
//!
//! let gas = Euler::new(1.4)?;
//! assert_eq!(gas.variables(), ["rho", "vx", "p"]);
//! assert_eq!(gas.speeds([1.4, 3.0, 1.0]).max, 4.0);
//! assert_eq!(gas.in_2d().variables(), ["rho", "vx", "vy", "p"]);
//! # Ok::<(), hllx_core::ParameterError>(())
//! ```

mod hllc;
mod model;
mod roe;
mod vectors;

pub use model::Euler;
