//! Runs a [case](hllx_case::Case) of hllx: results, checkpoints, comparisons and orders of
//! convergence. The `hllx` command and the Python package are fronts over this crate, which
//! `docs/command.md` describes.
//!
//! | Command | Here | Gives |
//! |---|---|---|
//! | `run`, `resume` | [`Job`] | [`Report`] |
//! | `exact` | [`exact`] | [`ExactReport`] |
//! | `compare` | [`compare`] | [`Comparison`] |
//! | `converge` | [`converge`] | [`Convergence`] |
//! | `check` | [`check`] | [`CheckReport`] |
//!
//! Each result serialises as the object that `--json` prints. Nothing here prints or catches
//! signals: an observer is told of each [`Event`], and may stop the work.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use hllx_case::Case;
//! use hllx_run::{Event, Job, Options};
//!
//! let case = Case::load("sod", &["grid.cells=400"])?;
//! let mut job = Job::new(case, &Options::default())?;
//! let report = job.run(|event| {
//!     if let Event::Warning(warning) = event {
//!         eprintln!("{warning}");
//!     }
//!     ControlFlow::Continue(())
//! })?;
//!
//! let errors = report.summary.errors.expect("Sod's tube has an exact solution");
//! assert!(errors[0].l1 < 2e-3);
//! assert_eq!(job.fields().shape(), [3, 400]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod error;
mod event;
mod exact;
mod frame;
mod held;
mod history;
#[doc(hidden)]
pub mod internal;
mod job;
mod json;
mod options;
mod pictures;
mod ranks;
mod results;
mod sampled;
mod stream;
mod study;
mod text;
mod yardstick;

pub use check::{CheckReport, check};
pub use error::{Error, Saved};
pub use event::Event;
pub use exact::{ExactReport, exact};
pub use job::{Job, Report, Summary};
pub use options::Options;
pub use pictures::PlotStyle;
pub use study::{
    Comparison, Convergence, Entry, Level, Measurement, Orders, Reference, compare, converge,
};
