//! Formulas, and hyperbolic systems defined by formulas.
//!
//! A [`Formula`] is a function of a few named variables, such as initial data. A [`FormulaModel`]
//! is a [`BatchModel`](hllx_core::BatchModel) whose flux, products, speeds and source are formulas, compiled
//! together into vector machine code. The language is described in `docs/formulas.md`.
//!
//! ```
//! use hllx_core::{Axis, BatchModel};
//! use hllx_formula::{Formula, FormulaModel};
//!
//! let depth = Formula::new("if(x^2 < r^2, 4, 1)", &["x"], &[("r", 0.5)])?;
//! assert_eq!(depth.evaluate(&[0.25]), 4.0);
//!
//! let water = FormulaModel::builder(["h", "hu"])
//!     .parameter("g", 9.81)
//!     .define("u", "hu/h")
//!     .define("c", "sqrt(g*h)")
//!     .flux(Axis::X, ["hu", "hu*u + g*h^2/2"])
//!     .speeds(Axis::X, ["u - c", "u + c"])
//!     .positive(["h"])
//!     .build()?;
//! assert_eq!(water.flux_derivative(Axis::X, &[1.0, 0.0], &[1.0, 0.0]), [0.0, 9.81]);
//! assert!(water.check_state(Axis::X, &[-1.0, 0.0]).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chain;
mod definitions;
mod error;
mod family;
mod formula;
mod glossary;
#[doc(hidden)]
pub mod internal;
mod limits;
mod model;
mod noise;
mod program;
mod scope;
mod syntax;
mod table;
mod tabulated;

pub use error::{FormulaError, FormulaErrorKind};
pub use formula::Formula;
pub use model::{FormulaModel, FormulaModelBuilder, Key, ModelError, ModelErrorKind};
pub use tabulated::{Tabulated, TabulatedError};
