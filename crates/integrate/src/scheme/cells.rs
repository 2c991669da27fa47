//! What the steps of the scheme and its terms hand to each other.

use std::collections::HashMap;
use std::sync::Arc;

use hllx_core::Speeds;
use hllx_core::equations::{Equations, State};
use hllx_flux::kernel::Method;
use hllx_graph::{Mask, Passes, Traced};

use super::choice::Reconstruction;
use super::flattening::Flattening;
use super::slopes::Shape;
use crate::patch::Patch;
use crate::physics::Physics;

/// A system along one axis, and the choices that decide how it is advanced.
pub(crate) struct Discretisation {
    pub(crate) equations: Arc<Equations>,
    pub(crate) physics: Arc<dyn Physics>,
    /// Component `k` of the equations is the row `order[k]` of a state.
    pub(crate) order: Vec<usize>,
    /// How many of the components are variables. The others are fields.
    pub(crate) variables: usize,
    /// The components in which the waves feel a jump in a field.
    pub(crate) swept_fields: Vec<usize>,
    /// Whether the speeds of two states enclose those between them.
    pub(crate) is_convex: bool,
    pub(crate) method: Method,
    pub(crate) reconstruction: Reconstruction,
    /// Whether a predictor looks half a step ahead. If not, this is a stage of a Runge–Kutta method.
    pub(crate) is_one_step: bool,
    pub(crate) terms: Vec<Box<dyn Term>>,
}

/// A row of a patch that the scheme may read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Given {
    /// This row of the conserved state.
    State(usize),
    /// The same at the start of the sweep, with which a Runge–Kutta stage is blended.
    Start(usize),
    /// The area of the lower or the upper face, over the cell's mean area.
    Area(usize),
    /// How many cells a ghost lies beyond an outflow, negative below the grid; and 0 for any other cell.
    BeyondOutflow,
    /// 1 at a face that the safeguard has demoted to first-order HLL.
    Demoted,
    /// The least or the greatest flux of this component that the safeguard allows at a face.
    FluxLimit(usize, usize),
    /// One of the [`Term::rows`].
    Term(&'static str),
}

/// The numbers that change from step to step, and so are arguments of the compiled scheme.
#[derive(Clone, Copy, Default)]
pub(crate) struct Step<T> {
    pub(crate) cleaning_speed: T,
    pub(crate) dt_over_dx: T,
    /// The share of this Euler step in a blend with the start of the sweep.
    pub(crate) share: T,
    /// The factor on the cleaning potential of the result.
    pub(crate) damping: T,
    /// When the fluxes are taken, when the step ends, and the first of these for the boundaries.
    pub(crate) times: [T; 3],
    /// The range that a scalar law must keep.
    pub(crate) range: [T; 2],
    /// Along each axis, the speed that the slowest wave of a new state should not outrun.
    pub(crate) runaway: [T; 3],
}

impl<T: Copy> Step<T> {
    /// The cleaning speed has its [place](hllx_core::equations::CLEANING_SPEED).
    pub(crate) fn arguments(self) -> [T; 12] {
        let Self { times: [a, b, c], range: [d, e], runaway: [f, g, h], .. } = self;
        [self.cleaning_speed, self.dt_over_dx, self.share, self.damping, a, b, c, d, e, f, g, h]
    }

    pub(crate) fn from_arguments(argument: impl FnMut(usize) -> T) -> Self {
        let [cleaning_speed, dt_over_dx, share, damping, a, b, c, d, e, f, g, h] =
            std::array::from_fn(argument);
        let (times, range, runaway) = ([a, b, c], [d, e], [f, g, h]);
        Self { cleaning_speed, dt_over_dx, share, damping, times, range, runaway }
    }
}

/// A cell before the step. Its states have the components of the equations, and then any [`Term::field`].
pub(crate) struct Cells<'a> {
    pub(crate) passes: &'a Passes<'a>,
    pub(crate) scheme: Arc<Discretisation>,
    pub(crate) step: Step<Traced<'a>>,
    pub(crate) given: HashMap<Given, Traced<'a>>,
    pub(crate) mean: State<'a>,
    /// Those of the mean.
    pub(crate) speeds: Speeds<Traced<'a>>,
    /// It is there for a parabola in a system. A scalar law has no width of fan to judge by.
    pub(crate) flattening: Option<Flattening<'a>>,
}

impl<'a> Cells<'a> {
    /// The model has so many `variables`.
    pub(crate) fn new(
        (passes, scheme): (&'a Passes<'a>, Arc<Discretisation>),
        step: Step<Traced<'a>>,
        given: HashMap<Given, Traced<'a>>,
        variables: usize,
    ) -> Self {
        let rows = scheme.order.iter().map(|&row| Given::State(row));
        let rows = rows.chain(scheme.terms.iter().filter_map(|term| term.field()).map(Given::Term));
        let mut mean =
            scheme.equations.conserved_state(&Vec::from_iter(rows.map(|row| given[&row])));
        let Speeds { min, max } = scheme.equations.speeds_of(&mean);
        let mut kept = passes.keep(&[&[min, max], &mean.primitive[..]].concat());
        mean.primitive = kept.split_off(2);
        let speeds = Speeds { min: kept[0], max: kept[1] };
        let flattens = scheme.reconstruction == Reconstruction::Parabolic && variables > 1;
        let flattening = flattens.then(|| Flattening::of(passes, speeds, step.dt_over_dx));
        Self { passes, scheme, step, given, mean, speeds, flattening }
    }

    pub(crate) fn constant(&self, value: f64) -> Traced<'a> {
        self.passes.recorder().constant(value)
    }

    pub(crate) fn keep(&self, values: &[Traced<'a>]) -> Vec<Traced<'a>> {
        self.passes.keep(values)
    }

    /// Keeps several `lists` in one pass.
    pub(crate) fn keep_all<'b>(&self, lists: impl IntoIterator<Item = &'b mut Vec<Traced<'a>>>)
    where
        'a: 'b,
    {
        let lists: Vec<_> = lists.into_iter().collect();
        let all: Vec<_> = lists.iter().flat_map(|list| list.iter().copied()).collect();
        lists.into_iter().flatten().zip(self.keep(&all)).for_each(|(value, kept)| *value = kept);
    }

    /// `Δt/2Δx` if the scheme looks half a step ahead, and else 0.
    pub(crate) fn half_ratio(&self) -> Traced<'a> {
        self.step.dt_over_dx * if self.scheme.is_one_step { 0.5 } else { 0.0 }
    }

    /// Those of the lower and the upper face, over the cell's mean area.
    pub(crate) fn areas(&self) -> [Traced<'a>; 2] {
        [0, 1].map(|end| self.given[&Given::Area(end)])
    }

    /// The conserved state after a `loss` has acted for this `ratio` of a time to the length of the cell.
    pub(crate) fn after(&self, loss: &[Traced<'a>], ratio: Traced<'a>) -> Vec<Traced<'a>> {
        self.mean.conserved.iter().zip(loss).map(|(&state, &loss)| state - loss * ratio).collect()
    }
}

/// The primitive states at the lower and the upper edge of a cell.
pub(crate) type Edges<'a> = [Vec<Traced<'a>>; 2];

/// The lower face of a cell. Each pair of primitive states is for its left and its right.
pub(crate) struct Faces<'a> {
    /// Those of the cell, whatever the safeguard makes of the face.
    pub(crate) edges: Edges<'a>,
    /// The edges that meet here.
    pub(crate) reconstructed: [Vec<Traced<'a>>; 2],
    /// What the terms have left of those for the Riemann solver.
    pub(crate) sides: [Vec<Traced<'a>>; 2],
    pub(crate) flux: Vec<Traced<'a>>,
    /// The integral of the products across the face, of which each of its cells takes half.
    pub(crate) across: Vec<Traced<'a>>,
    /// Whether the left side was admissible, and whether both were.
    pub(crate) is_sound: [Mask<'a>; 2],
    pub(crate) is_demoted: Mask<'a>,
}

/// A cell after the step.
pub(crate) struct Update<'a> {
    /// Every row of its conserved state.
    pub(crate) state: Vec<Traced<'a>>,
    /// Whether the safeguard should redo its faces, although it may be admissible.
    pub(crate) is_suspect: Mask<'a>,
}

/// Some `values` so many cells ahead.
pub(crate) fn all_at<'a>(values: &[Traced<'a>], shift: isize) -> Vec<Traced<'a>> {
    Traced::all_at(values, shift)
}

/// Something that is added to the equations. Each method is one place in the scheme, in the order of a step,
/// and by default changes nothing there. A case pays only for what its terms record.
#[expect(unused_variables, reason = "the names document the methods")]
pub(crate) trait Term: Send + Sync {
    /// The names of the rows that it reads as [`Given::Term`].
    fn rows(&self) -> &'static [&'static str] {
        &[]
    }

    /// Writes the `row` of this `name` for each cell of a `patch`.
    fn load(&self, name: &str, patch: &Patch<'_>, row: &mut [f64]) {}

    /// One of those rows that is reconstructed with the variables.
    fn field(&self) -> Option<&'static str> {
        None
    }

    /// Changes the limited `shapes` of the primitive variables, which have these `differences` at a face.
    fn shapes<'a>(
        &self,
        cells: &Cells<'a>,
        differences: &[Traced<'a>],
        shapes: &mut [Shape<Traced<'a>>],
    ) {
    }

    /// Advances the primitive state at the `centre` of the cell by half a step.
    fn centre<'a>(&self, cells: &Cells<'a>, centre: &mut [Traced<'a>]) {}

    /// Adds to the `rates` of the predictor, which are its matrix times a `change`.
    fn transport<'a>(&self, change: &[Traced<'a>], rates: &mut [Traced<'a>]) {}

    /// Changes the `edges` that have been predicted from these `shapes`.
    fn edges<'a>(&self, cells: &Cells<'a>, shapes: &[Shape<Traced<'a>>], edges: &mut Edges<'a>) {}

    /// Changes the primitive `sides` of a face, which come from these `edges`.
    fn sides<'a>(&self, cells: &Cells<'a>, edges: &Edges<'a>, sides: &mut [Vec<Traced<'a>>; 2]) {}

    /// Widens the `speeds` on the left of a face between these `states`.
    fn speeds<'a>(&self, states: &[State<'a>; 2], speeds: &mut Speeds<Traced<'a>>) {}

    /// Changes the flux that the Riemann solver or the safeguard has found.
    fn flux<'a>(&self, cells: &Cells<'a>, faces: &mut Faces<'a>) {}

    /// Adds to the `loss` of the cell, which starts as its net outflow, and which `Δt/Δx` multiplies.
    fn loss<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {}

    /// Changes the new state.
    fn update<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, update: &mut Update<'a>) {}
}
