//! Ideal magnetohydrodynamics, in units where the magnetic pressure is `B²/2`.
//!
//! [`Mhd`] is the system of seven equations in one dimension, where `Bx` is a constant. [`GlmMhd`]
//! serves two and three dimensions. Besides every generic flux, both have `"hlld"` (Miyoshi and
//! Kusano 2005), which resolves an isolated contact, tangential or rotational discontinuity exactly.
//! Its outer speeds are the extremes over both states, as in the generic fluxes. The published
//! formulas have a pole where an Alfvén wave meets an outer wave; this version cuts it off, and
//! equals them wherever they amplify the transverse field less than sixteenfold.
//!
//! ```
//! use hllx_core::Model;
//! use hllx_mhd::Mhd;
//!
//! // Along a strong field the fast speed is the Alfvén speed.
//! let plasma = Mhd::new(2.0, 3.0)?;
//! assert_eq!(plasma.speeds([1.0, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0]).max, 3.0);
//! # Ok::<(), hllx_core::ParameterError>(())
//! ```

mod glm;
mod hlld;
mod plasma;
mod tube;

pub use glm::GlmMhd;
pub use tube::Mhd;
