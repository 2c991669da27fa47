//! Exact Riemann solvers for gas dynamics, MHD, shallow water and scalar laws.
//!
//! [`euler()`], [`mhd()`], [`shallow_water()`], [`burgers`] and [`advection`] take the primitive
//! states on either side of a jump at `x = 0`. Each returns a [`Solution`], which lists the waves
//! and the constant states between them, and gives point values and cell averages. For coplanar MHD
//! data such as Brio and Wu's, [`Solution::compound`] is the one that schemes converge to.
//!
//! ```
//! use hllx_exact::{WaveKind, euler};
//! use ndarray::Array1;
//!
//! // Sod's shock tube: rho, vx, p.
//! let sod = euler(1.4, [1.0, 0.0, 1.0], [0.125, 0.0, 0.1])?;
//! assert_eq!(sod.waves()[2].kind, WaveKind::Shock);
//! assert!((sod.sample(0.5)[2] - 0.30313).abs() < 1e-5);
//!
//! let edges = Array1::linspace(-0.5, 0.5, 101);
//! let averages = sod.cell_averages(edges.view(), 0.2)?;
//! let mass = 0.01 * averages.row(0).sum();
//! assert!((mass - 0.5625).abs() < 1e-14);
//! # Ok::<(), hllx_exact::Error>(())
//! ```

mod error;
mod euler;
mod fan;
mod mhd;
mod modified_equation;
mod numerics;
mod pattern;
mod record;
mod sampler;
mod scalar;
mod shallow_water;
mod solution;
mod system;
mod wave;

pub use error::Error;
pub use euler::euler;
pub use mhd::mhd;
pub use modified_equation::modified_equation;
pub use scalar::{advection, burgers};
pub use shallow_water::shallow_water;
pub use solution::Solution;
pub use wave::{Wave, WaveKind};
