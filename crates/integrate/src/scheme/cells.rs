//! What the steps of the scheme and its terms hand to each other.

use std::array;
use std::collections::HashMap;
use std::sync::Arc;

use hllx_core::internal::equations::{Equations, State};
use hllx_core::{Real, Speeds};
use hllx_flux::kernel::Method;
use hllx_graph::{Mask, Passes, Tape, Traced};
use hllx_source::{Coupling, Interval};

use super::flattening::Flattening;
use super::slopes::Shape;
use crate::Reconstruction;
use crate::sides::window::Window;
use crate::system::physics::Physics;

/// The share of its change by which a source may miss a state that only the fluxes are taken from.
const PREDICTED: f64 = 1e-3;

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
    /// A source that acts together with the transport.
    pub(crate) coupling: Option<Coupling>,
    /// One that acts in each stage instead.
    pub(crate) staged: Option<Staged>,
}

impl Discretisation {
    pub(crate) fn is_fifth_order(&self) -> bool {
        self.reconstruction == Reconstruction::Quartic
    }
}

/// How a source joins the Euler step of a stage.
#[derive(Clone)]
pub(crate) enum Staged {
    /// By these rates, which read a state and then x, y, z and t. That keeps the order of the method.
    Mild(Arc<Tape>),
    /// It is integrated over the Euler step, while the transport drives it. That keeps the limit of a stiff relaxation.
    Stiff(Coupling),
}

/// A row that the scheme may read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Given {
    /// This row of the conserved state.
    State(usize),
    /// The same at the start of the transport, with which a Runge–Kutta stage is blended.
    Start(usize),
    /// In an unsplit step, along this axis: this row of the result of the predictor, and of the partial step.
    Predicted(usize, usize),
    Partial(usize, usize),
    /// The area of the lower or the upper face, over the cell's mean area.
    Area(usize),
    /// How many cells a ghost lies beyond an outflow, negative below the grid; and 0 for any other cell.
    BeyondOutflow,
    /// The centre of the cell along this axis. A ghost has that of the cell which it stands for.
    Position(usize),
    /// −1 in a ghost in which a wall has changed the sign of this row of the state, and else 1.
    Parity(usize),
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
    /// The one argument of the equations.
    pub(crate) for_equations: T,
    pub(crate) dt_over_dx: T,
    /// The same over the weight of this axis. It is the ratio of the update, and so of every bound on that.
    pub(crate) weighted_ratio: T,
    /// The share of this Euler step in a blend with the start of the transport.
    pub(crate) share: T,
    /// 1 if no other stage follows in this step, and else 0.
    pub(crate) ends_step: T,
    /// 1 if the step has had to be halved, and else 0.
    pub(crate) is_halved: T,
    /// When the step starts, or the Euler step of a stage, and its length.
    pub(crate) span: [T; 2],
    /// When the fluxes are taken, when the step ends, and the first of these for the boundaries.
    pub(crate) times: [T; 3],
    /// The weight of each axis in an unsplit step.
    pub(crate) weights: [T; 3],
    /// Along each axis, the speed that the slowest wave of a new state should not outrun.
    pub(crate) runaway: [T; 3],
    /// Those that only terms read.
    pub(crate) for_terms: [T; 3],
}

impl<T: Copy> Step<T> {
    /// That of the equations has its [place](hllx_core::internal::equations::CLEANING_SPEED).
    pub(crate) fn arguments(self) -> [T; 20] {
        let Self {
            for_equations,
            dt_over_dx,
            weighted_ratio,
            share,
            ends_step,
            is_halved,
            span,
            ..
        } = self;
        let singles = [
            for_equations,
            dt_over_dx,
            weighted_ratio,
            share,
            ends_step,
            is_halved,
            span[0],
            span[1],
        ];
        let triples = [self.times, self.weights, self.runaway, self.for_terms];
        array::from_fn(|k| if k < 8 { singles[k] } else { triples.as_flattened()[k - 8] })
    }

    pub(crate) fn from_arguments(mut argument: impl FnMut(usize) -> T) -> Self {
        let [
            for_equations,
            dt_over_dx,
            weighted_ratio,
            share,
            ends_step,
            is_halved,
            start,
            duration,
        ] = array::from_fn(&mut argument);
        let [times, weights, runaway, for_terms] =
            array::from_fn(|triple| array::from_fn(|k| argument(8 + 3 * triple + k)));
        Self {
            for_equations,
            dt_over_dx,
            weighted_ratio,
            share,
            ends_step,
            is_halved,
            span: [start, duration],
            times,
            weights,
            runaway,
            for_terms,
        }
    }
}

/// A cell before the step. Its states have the components of the equations, and then any [`Term::field`].
pub(crate) struct Cells<'a> {
    pub(crate) passes: &'a Passes<'a>,
    pub(crate) scheme: Arc<Discretisation>,
    pub(crate) step: Step<Traced<'a>>,
    pub(crate) given: HashMap<Given, Traced<'a>>,
    /// How many rows of the state are variables, with any that the equations lack.
    pub(crate) variables: usize,
    /// The state that is updated, and so the one that any bound on the update starts from.
    pub(crate) old: State<'a>,
    /// The old conserved state with any [gain across](Self::gain_across).
    pub(crate) carried: Vec<Traced<'a>>,
    /// The state that is reconstructed. It is the carried one, which a coupled source has acted on meanwhile.
    pub(crate) mean: State<'a>,
    /// Those of the mean.
    pub(crate) speeds: Speeds<Traced<'a>>,
    /// It is there for a parabola or a quartic in a system. A scalar law has no width of fan to judge by.
    pub(crate) flattening: Option<Flattening<'a>>,
}

impl<'a> Cells<'a> {
    pub(crate) fn new(
        (passes, scheme): (&'a Passes<'a>, Arc<Discretisation>),
        step: Step<Traced<'a>>,
        given: HashMap<Given, Traced<'a>>,
        variables: usize,
    ) -> Self {
        let rows = scheme.order.iter().map(|&row| Given::State(row));
        let rows = rows.chain(scheme.terms.iter().filter_map(|term| term.field()).map(Given::Term));
        let old = Vec::from_iter(rows.map(|row| given[&row]));
        let mut carried = old.clone();
        let components = carried.iter_mut().zip(&scheme.order);
        components.for_each(|(value, &row)| *value = *value + gain_across(&given, row));
        let old = scheme.equations.conserved_state(&old);
        let (mean, speeds) = (old.clone(), scheme.equations.speeds_of(&old));
        let mut cells = Self {
            passes,
            scheme,
            step,
            given,
            variables,
            old,
            carried,
            mean,
            speeds,
            flattening: None,
        };
        cells.find_mean();
        cells
    }

    fn find_mean(&mut self) {
        let (scheme, is_carried) = (&*self.scheme, self.carried != self.old.conserved);
        let mean = match is_carried && scheme.coupling.is_some() {
            true => self.keep(&self.with_source([&self.old.conserved, &self.carried])),
            false => self.carried.clone(),
        };
        self.mean = scheme.equations.conserved_state(&mean);
        let Speeds { min, max } = scheme.equations.speeds_of(&self.mean);
        let mut kept = self.keep(&[&[min, max], &self.mean.primitive[..]].concat());
        self.mean.primitive = kept.split_off(2);
        if !is_carried {
            self.old = self.mean.clone();
        }
        self.speeds = Speeds { min: kept[0], max: kept[1] };
        let is_curved =
            scheme.reconstruction == Reconstruction::Parabolic || scheme.is_fifth_order();
        self.flattening = (is_curved && scheme.variables > 1).then(|| {
            Flattening::of(self.passes, self.speeds, self.step.dt_over_dx, scheme.is_fifth_order())
        });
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

    /// What a `row` of the state gains in half a step along the other axes. It is 0 unless they act at the same time.
    pub(crate) fn gain_across(&self, row: usize) -> Traced<'a> {
        gain_across(&self.given, row)
    }

    /// The conserved state that the fluxes belong to, when a `loss` has acted until then.
    pub(crate) fn midway(&self, loss: &[Traced<'a>]) -> Vec<Traced<'a>> {
        let states = self.carried.iter().zip(loss);
        let moved = Vec::from_iter(states.map(|(&state, &loss)| state - loss * self.half_ratio()));
        self.with_source([&self.old.conserved, &moved])
    }

    /// What the first of two conserved `states` becomes in half a step, under any coupled source and a transport that
    /// alone would take it to the second.
    pub(super) fn with_source(&self, states: [&[Traced<'a>]; 2]) -> Vec<Traced<'a>> {
        let (Discretisation { order, terms, coupling, .. }, mut end) =
            (&*self.scheme, states[1].to_vec());
        let Some(coupling) = coupling else { return end };
        // A source need not look the same in a mirror, so it acts on the cell that a ghost is the image of.
        let turned = |row: usize, value: Traced<'a>| {
            self.given.get(&Given::Parity(row)).map_or(value, |&sign| value * sign)
        };
        let [start, transported] = states.map(|state| {
            let mut rows = whole_state(&self.given);
            order.iter().zip(state).for_each(|(&row, &value)| rows[row] = value);
            terms.iter().for_each(|term| term.complete(self, &mut rows));
            Vec::from_iter(rows.into_iter().enumerate().map(|(row, value)| turned(row, value)))
        });
        let whole = interval(&self.given, self.step, [start, transported]);
        let (duration, slack) = (whole.duration * 0.5, self.constant(PREDICTED));
        let found = coupling.solve(&Interval { duration, slack, ..whole });
        let moving = order
            .iter()
            .enumerate()
            .filter(|&(_, &row)| coupling.source.moving().any(|k| k == row));
        moving.for_each(|(k, &row)| end[k] = turned(row, found[row]));
        end
    }
}

/// Every row of the state that is `given`.
pub(crate) fn whole_state<'a>(given: &HashMap<Given, Traced<'a>>) -> Vec<Traced<'a>> {
    (0..).map_while(|row| given.get(&Given::State(row)).copied()).collect()
}

/// A `step`, in which a transport takes one whole state to another.
pub(crate) fn interval<'a>(
    given: &HashMap<Given, Traced<'a>>,
    Step { span: [time, duration], .. }: Step<Traced<'a>>,
    [start, transported]: [Vec<Traced<'a>>; 2],
) -> Interval<'a> {
    let zero = time.constant(0.0);
    let position =
        array::from_fn(|axis| given.get(&Given::Position(axis)).copied().unwrap_or(zero));
    Interval { start, transported, position, time, duration, slack: zero }
}

fn gain_across<'a>(given: &HashMap<Given, Traced<'a>>, row: usize) -> Traced<'a> {
    let old = given[&Given::State(row)];
    let swept = (0..3).filter_map(|axis| given.get(&Given::Predicted(axis, row)));
    swept.fold(old.constant(0.0), |sum, &swept| sum + (swept - old)) * 0.5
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

impl<'a> Faces<'a> {
    /// The upper of two `corrections` to the faces of the cell, less the lower. A face that is demoted takes none.
    pub(crate) fn net_unless_demoted(&self, corrections: [Traced<'a>; 2]) -> Traced<'a> {
        let ([lower, upper], zero) = (corrections, corrections[0].constant(0.0));
        self.is_demoted.at(1).select(zero, upper) - self.is_demoted.select(zero, lower)
    }
}

/// A cell after the step.
pub(crate) struct Update<'a> {
    /// Every row of its conserved state.
    pub(crate) state: Vec<Traced<'a>>,
    /// For each variable, what an Euler step of `Δt` adds to it, and its flux through the lower face.
    pub(crate) change: Vec<Traced<'a>>,
    pub(crate) fluxes: Vec<Traced<'a>>,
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

    /// Writes the `row` of this `name` for each cell of a `window`.
    fn load(&self, name: &str, window: &Window<'_>, row: &mut [f64]) {}

    /// How many cells beyond the window it reads for that.
    fn reach_of_load(&self) -> usize {
        0
    }

    /// One of those rows that is reconstructed with the variables.
    fn field(&self) -> Option<&'static str> {
        None
    }

    /// Whether cells whose variables are all 0 stay so, whatever their fields are. They can then be skipped.
    fn keeps_vacuum(&self) -> bool {
        false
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

    /// Writes those rows of a whole conserved `state` within the cell that the equations lack, for a coupled source.
    fn complete<'a>(&self, cells: &Cells<'a>, state: &mut [Traced<'a>]) {}

    /// Changes the primitive `sides` of a face, which come from these `edges`.
    fn sides<'a>(&self, cells: &Cells<'a>, edges: &Edges<'a>, sides: &mut [Vec<Traced<'a>>; 2]) {}

    /// Widens the `speeds` on the left of a face between these `states`.
    fn speeds<'a>(&self, states: &[State<'a>; 2], speeds: &mut Speeds<Traced<'a>>) {}

    /// Changes the `flux` of the Riemann solver, from nothing but itself.
    fn solved<'a>(&self, flux: &mut [Traced<'a>]) {}

    /// Adds to the integral of the `products` along the straight path between two primitive states, for the correction of
    /// fifth order. Its [`loss`](Self::loss) must hold the same from each edge of the cell to its centre.
    fn path<'a>(&self, ends: [&[Traced<'a>]; 2], products: &mut [Traced<'a>]) {}

    /// Whether the lower face must go without that correction, if it ever must.
    fn bars_correction<'a>(&self, cells: &Cells<'a>) -> Option<Mask<'a>> {
        None
    }

    /// Changes the flux that the Riemann solver or the safeguard has found.
    fn flux<'a>(&self, cells: &Cells<'a>, faces: &mut Faces<'a>) {}

    /// Adds to the `loss` of the cell, which starts as its net outflow, and which `Δt/Δx` multiplies.
    fn loss<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {}

    /// Changes the new state.
    fn update<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, update: &mut Update<'a>) {}
}
