//! What can go wrong in setting up and running a solver.

use hllx_core::{Axis, Requirement, Violation};
use hllx_flux::FluxError;
use hllx_spectrum::SpectrumError;

use crate::place::Brief;
use crate::{Geometry, Place};

/// A single state does not suit a system.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    /// It has the wrong number of values.
    #[error("{found} values were given for {expected} variables")]
    Length {
        /// The number of variables.
        expected: usize,
        /// The number of values.
        found: usize,
    },
    /// The model does not accept it.
    #[error(transparent)]
    Inadmissible(#[from] Violation),
    /// The model has no flux in the direction asked for.
    #[error("the model has no flux along {0}")]
    Direction(Axis),
    /// The eigenvalues of its Jacobian could not be found.
    #[error("the flux Jacobian has no eigenvalues: {0}")]
    Spectrum(SpectrumError),
}

/// A grid or a solver could not be set up.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The grid has this unsupported number of dimensions.
    #[error("a grid has one, two or three dimensions, not {0}")]
    Dimensions(usize),
    /// The grid has no cells along an axis.
    #[error("the grid needs at least one cell along {axis}")]
    NoCells {
        /// The axis.
        axis: Axis,
    },
    /// An interval is reversed, not finite, or too narrow for its cells to be told apart.
    #[error(
        "{axis} from {lower:?} to {upper:?} must be finite, increasing and wide enough for {cells} cells"
    )]
    Interval {
        /// The axis.
        axis: Axis,
        /// The lower end.
        lower: f64,
        /// The upper end.
        upper: f64,
        /// The number of cells.
        cells: usize,
    },
    /// The fields cannot be allocated.
    #[error("the grid does not fit into memory")]
    OutOfMemory,
    /// The grid has an axis that the model lacks.
    #[error("the grid extends along {0}, but the model has no flux in that direction")]
    Direction(Axis),
    /// A boundary was given for an axis that the grid lacks.
    #[error("a boundary is given along {0}, but the grid has no such direction")]
    StrayBoundary(Axis),
    /// Only one end of an axis is periodic.
    #[error("along {0} either both ends are periodic or neither is")]
    HalfPeriodic(Axis),
    /// The model does not say how a wall reflects it.
    #[error("the model does not say which variables change sign at a wall normal to {0}")]
    NoWall(Axis),
    /// The state of a fixed boundary does not suit the model.
    #[error("the fixed state at an end of {0}: {1}")]
    FixedState(Axis, StateError),
    /// The model lacks the flux.
    #[error(transparent)]
    Flux(#[from] FluxError),
    /// The CFL number is out of range.
    #[error(
        "the CFL number must be above 0 and at most 1 (2 with ssprk4, as at order 5), but is {0}: \
         past that a wave outruns the stencil of a step, and the scheme is unstable"
    )]
    Cfl(f64),
    /// MUSCL or the parabola was paired with explicit Euler.
    #[error(
        "MUSCL and the parabola are unstable with the explicit Euler integrator, whose error \
         steepens every smooth wave; use hancock, heun or ssprk3, or constant reconstruction"
    )]
    MusclWithEuler,
    /// The quartic was paired with an integrator below third order.
    #[error(
        "order 5 needs the integrator ssprk4 or ssprk3: it has no predictor, and under Euler's or \
         Heun's method its smooth waves grow"
    )]
    QuarticIntegrator,
    /// The quartic was asked to take the axes one after another.
    #[error("order 5 needs an unsplit step, since Strang's splitting is of second order")]
    QuarticSplit,
    /// The limit on the step is not positive.
    #[error("the longest step must be positive, but is {0}")]
    MaxStep(f64),
    /// The worker threads could not be started.
    #[error("the threads could not be started: {0}")]
    Threads(String),
    /// The position of a jump is not finite.
    #[error("the position of the jump must be finite, but is {0}")]
    Split(f64),
    /// The state left of a jump does not suit the model.
    #[error("the left state: {0}")]
    Left(StateError),
    /// The state right of a jump does not suit the model.
    #[error("the right state: {0}")]
    Right(StateError),
    /// A field does not fit the grid and the model.
    #[error("the field has the shape {found:?}, but the model and the grid need {expected:?}")]
    Shape {
        /// The shape needed.
        expected: Vec<usize>,
        /// The shape given.
        found: Vec<usize>,
    },
    /// The model does not accept the initial state of a cell.
    #[error("the initial state at {place} is inadmissible: {violation}")]
    Inadmissible {
        /// The first such cell.
        place: Place,
        /// What is wrong there.
        violation: Violation,
    },
    /// The model has a field of this name, and no values are given for it.
    #[error("the model has a field `{0}`, which is not given")]
    MissingField(String),
    /// A field is not finite in some cell.
    #[error("at {place}, {violation}")]
    Field {
        /// The first such cell.
        place: Place,
        /// The field and its value.
        violation: Violation,
    },
    /// The model does not accept the equilibrium in a cell.
    #[error("the equilibrium at {place} is inadmissible: {violation}")]
    Equilibrium {
        /// The first such cell.
        place: Place,
        /// What is wrong there.
        violation: Violation,
    },
    /// The time to resume from is not finite.
    #[error("the time to resume from must be finite, but is {0}")]
    Time(f64),
    /// The model cannot take this addition.
    #[error("{addition} needs {needs}")]
    Addition {
        /// What was to be added.
        addition: &'static str,
        /// What it can be added to.
        needs: &'static str,
    },
    /// Manning's coefficient is negative or not finite.
    #[error("Manning's coefficient must be zero or positive, but is {0}")]
    Manning(f64),
    /// The field of Manning's coefficient is negative somewhere.
    #[error("Manning's coefficient must be zero or positive, but is {value} at {place}")]
    #[non_exhaustive]
    Roughness {
        /// The first such cell.
        place: Place,
        /// Its value there.
        value: f64,
    },
    /// A piece with a `discharge`, on the lower or the upper side of this axis, has no face beside a cell of fluid.
    #[error("the `discharge` on the {} side of {} has no open face to pass through at the start", ["lower", "upper"][usize::from(*.1)], .0)]
    ShutInlet(Axis, bool),
    /// The body of this number, from 0, whose force is wanted, touches no fluid.
    #[error("no solid cell of this body has a face beside the fluid")]
    NoBody(usize),
    /// A tracer would have the name of another variable or of a field.
    #[error("the name `{0}` already has a meaning")]
    NameTaken(String),
    /// The grid, the model or a boundary does not suit the geometry.
    #[error("{geometry} geometry needs {needs}")]
    Geometry {
        /// The geometry.
        geometry: Geometry,
        /// What is lacking.
        needs: &'static str,
    },
    /// A boundary drives a variable that the model lacks, or one variable twice.
    #[error("a boundary cannot drive `{0}`: it is no variable, or is given twice")]
    Driven(String),
    /// A piece of a side is periodic.
    #[error("along {0} only a whole side can be periodic")]
    PeriodicPiece(Axis),
    /// A driven boundary is inadmissible at the start.
    #[error(transparent)]
    Boundary(Box<BoundaryFault>),
    /// Every cell is solid.
    #[error("every cell is solid")]
    AllSolid,
    /// A magnetic field crosses the faces of solid cells.
    #[error("the field crosses the solid's faces normal to {0}, and must run along them")]
    FieldThroughSolid(Axis),
    /// The coefficient of this name is a number out of range.
    #[error("the {0} must be {1}, but is {2}")]
    Coefficient(&'static str, Requirement, f64),
    /// A wall or a diffusive flux at a side is given a value that it has no use for, or one twice.
    #[error("this boundary cannot take `{0}`: it has no such value, or is given that twice")]
    SideValue(String),
    /// The grid cannot be refined as is asked, for this reason.
    #[error("{0}")]
    Refinement(&'static str),
    /// The levels would hold more cells than fit into the memory.
    #[error(
        "the levels would hold {cells:.3e} cells with their ghosts, but the memory has room for {most:.3e}"
    )]
    #[non_exhaustive]
    TooManyCells {
        /// Those that they would hold.
        cells: usize,
        /// The most that fit.
        most: usize,
    },
    /// A diffusivity is negative or not finite in the initial state, or a wall has an impossible value.
    #[error("at {place}, {violation}")]
    Diffusion {
        /// The cell.
        place: Place,
        /// What is wrong there.
        violation: Violation,
    },
}

/// A driven boundary has an inadmissible state.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(
    "at t = {} the {} boundary is inadmissible beside {place}: {violation}",
    Brief(*time),
    [["left", "right"], ["bottom", "top"], ["back", "front"]][axis.index()][usize::from(*is_upper)]
)]
#[non_exhaustive]
pub struct BoundaryFault {
    /// The axis to which the side is normal.
    pub axis: Axis,
    /// Whether it is the upper end of that axis.
    pub is_upper: bool,
    /// The nearest cell.
    pub place: Place,
    /// The time at which it has that state.
    pub time: f64,
    /// What is wrong there.
    pub violation: Violation,
}

/// A step could not be taken. The solver keeps the state it had before that step.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// A state became inadmissible, and the safeguard was off or could not prevent it.
    #[error("in the step from t = {} the state at {place} became inadmissible: {violation}", Brief(*time))]
    Inadmissible {
        /// The time at the start of the step.
        time: f64,
        /// The cell.
        place: Place,
        /// What is wrong there.
        violation: Violation,
    },
    /// A driven boundary became inadmissible.
    #[error(transparent)]
    Boundary(Box<BoundaryFault>),
    /// The waves are so fast that the end cannot be reached.
    #[error("at t = {} the time step is {step:e}, too short ever to reach t = {}", Brief(*time), Brief(*end))]
    Stalled {
        /// The time reached.
        time: f64,
        /// The step that the waves allow.
        step: f64,
        /// The time to be reached.
        end: f64,
    },
    /// New blocks could not be made: they do not fit into the memory, or a field has no value there.
    #[error("in the step from t = {} the grid could not be refined: {cause}", Brief(*time))]
    #[non_exhaustive]
    Refinement {
        /// The time reached.
        time: f64,
        /// What went wrong.
        cause: Box<SetupError>,
    },
    /// The time to advance to is not finite, or has passed.
    #[error("cannot advance from t = {time:?} to t = {end:?}")]
    End {
        /// The time reached.
        time: f64,
        /// The time asked for.
        end: f64,
    },
}

/// An inadmissible state in a cell, counted through a part or through the whole grid.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) cell: usize,
    pub(crate) violation: Violation,
}

impl Fault {
    /// Keeps the fault in the lowest cell, so that the report does not depend on the threads.
    pub(crate) fn record(self, first: &mut Option<Self>) {
        if first.as_ref().is_none_or(|first| self.cell < first.cell) {
            *first = Some(self);
        }
    }
}

impl Geometry {
    pub(crate) fn needs(self, needs: &'static str) -> SetupError {
        SetupError::Geometry { geometry: self, needs }
    }
}
