//! The finite-volume engine of hllx: uniform grids in one to three dimensions, for any model.
//!
//! It is vectorised and threaded, and gives the same bits at every vector width and thread count.
//!
//! ```
//! use hllx_euler::Euler;
//! use hllx_integrate::{Grid, Solver, System};
//!
//! let grid = Grid::new([(0.0..1.0, 400)])?;
//! let mut sod = Solver::builder(System::new(Euler::new(1.4)?), grid)
//!     .jump(0.5, &[1.0, 0.0, 1.0], &[0.125, 0.0, 0.1])?;
//! sod.advance_to(0.2)?;
//!
//! let pressure = sod.variable("p").expect("a gas has a pressure");
//! assert!((pressure[280] - 0.30313).abs() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod additions;
mod averages;
mod block;
mod boundary;
mod builder;
mod cleaning;
mod driven;
mod ends;
mod engine;
mod equilibrium;
mod error;
mod geometry;
mod ghosts;
mod given;
mod grid;
mod growth;
mod initial;
mod mesh;
mod net_flux;
mod outlook;
mod pairs;
mod passive;
mod physics;
mod pointwise;
mod problem;
mod range;
mod samples;
mod scalar;
mod scheme;
mod solids;
mod solver;
mod source;
mod splitting;
mod steepest;
mod stepping;
mod stiffness;
mod sum;
mod system;
mod team;
mod terms;
mod walls;
mod watch;
mod window;

pub use boundary::Boundary;
pub use builder::SolverBuilder;
pub use error::{BoundaryFault, RunError, SetupError, StateError};
pub use geometry::Geometry;
pub use grid::{Extent, Grid, Place};
pub use scheme::{Integrator, Limiter, Reconstruction, Scheme, Splitting};
pub use solver::{Progress, Solver};
pub use system::{System, Waves};
#[doc(hidden)]
pub use {
    mesh::{fringe::Fringe, ranks::Ranks},
    sum::ExactSum,
};
