//! The finite-volume engine of hllx: grids in one to three dimensions, uniform or [refined](Refinement), for any model.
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

// Each layer imports only from the files at the top, and from the layers before it.
mod arithmetic;
mod choice;
mod error;
mod geometry;
mod integrator;
mod place;
mod progress;

mod mesh;

mod system;

mod shared;
mod sides;

mod scheme;

mod engine;

mod diffusion;

mod terms;

mod problem;

mod watch;

mod step;

mod levels;

mod solver;

#[doc(hidden)]
pub mod internal;

pub use choice::{Limiter, Reconstruction, Scheme, Splitting};
pub use error::{BoundaryFault, RunError, SetupError, StateError};
pub use geometry::Geometry;
pub use integrator::Integrator;
pub use levels::settings::Refinement;
pub use mesh::grid::{Extent, Grid};
pub use place::Place;
pub use progress::Progress;
pub use sides::boundary::{Boundary, SideValues};
pub use solver::Solver;
pub use solver::builder::SolverBuilder;
pub use system::System;
pub use system::coefficient::Coefficient;
pub use system::waves::Waves;
