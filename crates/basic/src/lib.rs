//! Three small systems: linear advection, Burgers' equation and shallow water. Each is a short
//! example of how to write a [`Model`](hllx_core::Model).
//!
//! ```
//! use hllx_basic::ShallowWater;
//! use hllx_core::Model;
//!
//! let water = ShallowWater::new(10.0)?;
//! assert_eq!(water.speeds([0.4, 1.0]).max, 3.0);
//! # Ok::<(), hllx_core::ParameterError>(())
//! ```

mod advection;
mod burgers;
mod shallow_water;

pub use advection::Advection;
pub use burgers::Burgers;
pub use shallow_water::ShallowWater;
