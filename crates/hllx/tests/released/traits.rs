//! The standard traits of the public types, and the names of the crates that can be used alone.
//! The compiler checks all of it.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;

use hllx::*;

macro_rules! implement {
    ([$($bounds:tt)+]: $($type:ty),+) => {
        const _: () = {
            const fn check<T: $($bounds)+ + Debug + Send + Sync>() {}
            $(check::<$type>();)+
        };
    };
}

implement!([Sized]: Solver);
implement!([Clone]: System, SolverBuilder, Case, case::Exact<'_>, output::Snapshot<'_>,
    output::Series, formula::Formula, formula::FormulaModel, formula::FormulaModelBuilder);
implement!([Clone + PartialEq]: Grid, Boundary, Place, Waves, exact::Solution, case::Norms,
    case::Schedule, case::Checkpoints, case::SpeedCheck, output::Checkpoint<u8>, plot::Axis,
    plot::ColourMap, plot::Figure, plot::LinePlot, plot::Panel, plot::Region, plot::Series);
implement!([Copy]: VectorWidth, Side<f64, 1>, SourceStep<f64>);
implement!([Copy + PartialEq]: Speeds, Extent, Scheme, Progress, Flux, Advection, Burgers,
    ShallowWater, Euler, Mhd, GlmMhd, R13, exact::Wave, spectrum::Eigenvalue, case::Divergence,
    output::Extent);
implement!([Copy + Eq]: Probe, Limiter, Reconstruction, Integrator, Requirement, case::Bundled,
    case::SpeedFault);
implement!([Copy + Eq + Hash]: Axis, exact::WaveKind, formula::Key, output::Format);
implement!([Copy + PartialOrd]: Omega);
implement!([Default]: Scheme, Progress, Flux, Omega, Probe, Limiter, Integrator, Boundary,
    VectorWidth, Burgers, R13, case::Checkpoints);
implement!([Display]: Axis, Flux, Place, Requirement, VectorWidth, exact::WaveKind, formula::Key);
implement!([Error]: output::WriteError, output::CheckpointError, output::CheckpointFault);
implement!([Error + Clone + PartialEq]: Violation, ParameterError, FluxError, StateError,
    SetupError, RunError, exact::Error, spectrum::SpectrumError, formula::FormulaError,
    formula::ModelError, case::CaseError, case::CaseErrorKind, case::NoExact,
    output::SnapshotError, output::UnknownFormat, plot::PlotError);
implement!([Sized]: hllx_basic::Burgers, hllx_case::Case, hllx_core::Axis, hllx_euler::Euler,
    hllx_exact::Solution, hllx_flux::Flux, hllx_formula::Formula, hllx_integrate::Solver,
    hllx_mhd::Mhd, hllx_output::Format, hllx_plot::Figure, hllx_r13::R13,
    hllx_spectrum::Eigenvalue);
