//! Case files of hllx: a model, a grid, initial data, a scheme and an end time, in TOML.
//!
//! A [`Case`] comes from a [bundled](Bundled) name, a file or text, with any key overridden. It
//! sets up a solver and knows the [`Exact`] solution, if there is one. `docs/case-files.md`
//! describes every key.
//!
//! ```
//! use hllx_case::Case;
//!
//! let case = Case::load("sod", &["grid.cells=400", "scheme.flux=hllc"])?;
//! let mut solver = case.solver(None)?;
//! solver.advance_to(case.end_time())?;
//!
//! let errors = case.exact()?.errors(&mut solver)?;
//! assert_eq!(errors[0].variable, "rho");
//! assert!(errors[0].l1 < 2e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bundled;
mod case;
mod check;
mod choices;
mod derived;
mod diagnosis;
mod divergence;
mod document;
mod encoding;
mod error;
mod exact;
mod file_kind;
mod flat;
mod history;
#[doc(hidden)]
pub mod internal;
mod levels;
mod load;
mod maps;
mod memory;
mod model;
mod names;
mod no_exact;
mod norms;
mod pairs;
mod raster;
mod round_trip;
mod sections;
mod setup;
mod shore;
mod table;

pub use bundled::Bundled;
pub use case::Case;
pub use check::{SpeedCheck, SpeedFault};
pub use choices::{Choice, choices};
pub use divergence::Divergence;
pub use error::{CaseError, CaseErrorKind};
pub use exact::Exact;
pub use no_exact::NoExact;
pub use norms::Norms;
pub use sections::schedule::{Checkpoints, Schedule};
