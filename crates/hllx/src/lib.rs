//! Sharp finite-volume solutions of any hyperbolic system from its flux and two wave speeds.
//!
//! This crate gathers the `hllx-*` crates, each of which can also be used alone. Its default `cli`
//! feature builds the `hllx` command; a library can turn that off.
//!
//! ```
//! use hllx::{Euler, Grid, Solver, System};
//!
//! // Sod's shock tube. A state is rho, vx, p.
//! let (left, right) = ([1.0, 0.0, 1.0], [0.125, 0.0, 0.1]);
//! let grid = Grid::new([(0.0..1.0, 400)])?;
//! let mut tube = Solver::builder(System::new(Euler::new(1.4)?), grid).jump(0.5, &left, &right)?;
//! tube.advance_to(0.2)?;
//!
//! let pressure = tube.variable("p").expect("a gas has a pressure");
//! let exact = hllx::exact::euler(1.4, left, right)?;
//! assert!((pressure[280] - exact.sample(1.0)[2]).abs() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Start from |
//! |---|---|
//! | run a built-in model | [`Solver`], with [`Euler`], [`Mhd`], [`GlmMhd`], [`R13`], [`ShallowWater`], [`Burgers`] or [`Advection`] |
//! | choose the method | [`Scheme`] and [`Flux`] |
//! | add a system | [`Model`], or [`formula::FormulaModel`] |
//! | call one flux on two states | [`Flux::between`] |
//! | run a case file | [`Case`], and [`run`] for all that the command does |
//! | verify another code | [`exact`] |
//! | write and draw results | [`output`] and [`plot`] |

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;

pub use hllx_basic::{Advection, Burgers, ShallowWater};
pub use hllx_case::Case;
pub use hllx_core::{
    Axis, BatchModel, Check, Model, ParameterError, Real, Requirement, Side, SourceStep, Speeds,
    VectorWidth, Violation, check_state, flux_derivative,
};
pub use hllx_euler::Euler;
pub use hllx_flux::{Flux, FluxError, Omega, Probe};
pub use hllx_integrate::*;
pub use hllx_mhd::{GlmMhd, Mhd};
pub use hllx_r13::R13;
pub use ndarray;
#[doc(inline)]
pub use {
    hllx_case as case, hllx_exact as exact, hllx_formula as formula, hllx_output as output,
    hllx_plot as plot, hllx_run as run, hllx_spectrum as spectrum,
};
