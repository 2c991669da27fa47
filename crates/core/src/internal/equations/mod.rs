//! A system along one axis as graphs, which is how the scheme takes every model.

mod batch;
mod diffusive;
mod fixed;
mod rates;
mod rings;

use hllx_graph::{Mask, Node, Operation, Relation, Tape, Traced};

pub use self::diffusive::DiffusiveFlux;
pub use self::rates::Rates;
pub use self::rings::{HoopStress, RAM, Swirl};
use crate::Speeds;

/// The argument of a tape that is the speed of the cleaning waves.
pub const CLEANING_SPEED: usize = 0;

/// The equations `∂U/∂t + ∂f/∂x + B ∂W/∂x = 0`, for the conserved variables `U` and the primitive ones `W`.
///
/// The inputs and the outputs of a tape are whole states, one after another, unless stated. The methods
/// also take longer states: what follows the model's rows is the same in both sets, and has no flux.
#[derive(Clone, Debug)]
pub struct Equations {
    /// The variables, and then the fields.
    pub rows: usize,
    /// `W` from `U`.
    pub to_primitive: Tape,
    /// `U` from `W`.
    pub to_conserved: Tape,
    /// `f` from `U` and `W`.
    pub flux: Tape,
    /// The two bounds on the speeds, from `U` and `W`.
    pub speeds: Tape,
    /// The mask of the model's conditions, from `U` and `W`.
    pub admissible: Tape,
    /// [`Model::quasilinear`](crate::Model::quasilinear), from `W` and a change in it.
    pub quasilinear: Tape,
    /// What only some models have.
    pub extras: Extras,
}

/// The parts of [`Equations`] that most systems lack.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// `B` times a change, from `W` and that change.
    pub products: Option<Tape>,
    /// For a model with fields, the change in `W`, from `W` and a change in the variables of `U`.
    pub primitive_change: Option<Tape>,
    /// Each from two sides, which have `U`, `W`, `f` and the two speeds.
    pub own_fluxes: Vec<Tape>,
    /// The two `W` at a face once its cleaning waves are solved, from the two before.
    pub resolve_cleaning: Option<Tape>,
    /// [`Model::cleaning_product`](crate::Model::cleaning_product), from `W` and a change in it.
    pub cleaning_product: Option<Tape>,
    /// [`Model::weight`](crate::Model::weight), from `U` and `f`.
    pub weight: Option<Tape>,
    /// [`Model::steady_change`](crate::Model::steady_change), from `W` and one number.
    pub steady_change: Option<Tape>,
    pub diffusive_flux: Option<DiffusiveFlux>,
}

/// One state in both sets of variables. Only the parts that are used are computed.
#[derive(Clone, Debug)]
pub struct State<'a> {
    pub conserved: Vec<Traced<'a>>,
    pub primitive: Vec<Traced<'a>>,
}

impl Equations {
    pub fn conserved_state<'a>(&self, conserved: &[Traced<'a>]) -> State<'a> {
        let primitive = self.convert(&self.to_primitive, conserved);
        State { conserved: conserved.to_vec(), primitive }
    }

    pub fn primitive_state<'a>(&self, primitive: &[Traced<'a>]) -> State<'a> {
        let conserved = self.convert(&self.to_conserved, primitive);
        State { conserved, primitive: primitive.to_vec() }
    }

    pub fn flux_of<'a>(&self, state: &State<'a>) -> Vec<Traced<'a>> {
        self.apply(&self.flux, [&state.conserved, &state.primitive])
    }

    pub fn speeds_of<'a>(&self, state: &State<'a>) -> Speeds<Traced<'a>> {
        let bounds = self.apply(&self.speeds, [&state.conserved, &state.primitive]);
        Speeds { min: bounds[0], max: bounds[1] }
    }

    /// Whether a `state` meets the conditions, and its `speeds` are finite.
    pub fn admits<'a>(&self, state: &State<'a>, speeds: Speeds<Traced<'a>>) -> Mask<'a> {
        let conditions = self.apply(&self.admissible, [&state.conserved, &state.primitive])[0];
        conditions.holds() & (speeds.max - speeds.min).is_finite()
    }

    /// The components that the conditions keep from falling below 0, and let reach it.
    pub fn non_negative(&self) -> Vec<usize> {
        let conditions = Tape::record(self.rows, |_, state| {
            let state = self.conserved_state(state);
            self.apply(&self.admissible, [&state.conserved, &state.primitive])
        });
        let nodes = conditions.nodes();
        let component = |node: &Node| match *node {
            Node::Apply(Operation::Compare(Relation::AtMost), [bound, value, _]) => {
                match (&nodes[bound], &nodes[value]) {
                    (Node::Constant(0), &Node::Input(component)) => Some(component),
                    _ => None,
                }
            }
            _ => None,
        };
        nodes.iter().filter_map(component).collect()
    }

    /// Whether the equation of this `component` has no product.
    pub fn conserves(&self, component: usize) -> bool {
        self.extras.products.as_ref().is_none_or(|tape| is_zero(tape, component))
    }

    /// The mean rate at which a `conserved` state loses in this `time`, if its velocity falls at this `rate` and no
    /// other primitive variable changes. It must start with a mass and its momentum.
    pub fn kick<'a>(
        &self,
        conserved: &[Traced<'a>],
        rate: Traced<'a>,
        time: Traced<'a>,
    ) -> Vec<Traced<'a>> {
        let mut primitive = self.conserved_state(conserved).primitive;
        let before = self.primitive_state(&primitive).conserved;
        primitive[1] = primitive[1] - rate * time;
        let after = self.primitive_state(&primitive).conserved;
        before.into_iter().zip(after).map(|(before, after)| (before - after) / time).collect()
    }

    /// The outputs of a `tape` of two `states`, and zeros after them up to the length of those.
    pub fn apply<'a>(&self, tape: &Tape, states: [&[Traced<'a>]; 2]) -> Vec<Traced<'a>> {
        let recorder = states[0][0].recorder();
        let mut outputs = recorder.import(tape, &states.map(|state| &state[..self.rows]).concat());
        outputs.resize(outputs.len().max(states[0].len()), recorder.constant(0.0));
        outputs
    }

    fn convert<'a>(&self, tape: &Tape, state: &[Traced<'a>]) -> Vec<Traced<'a>> {
        [&state[0].recorder().import(tape, state), &state[self.rows..]].concat()
    }
}

/// Whether this `output` of a `tape` is the constant 0.
fn is_zero(tape: &Tape, output: usize) -> bool {
    tape.nodes()[tape.outputs()[output]].as_constant() == Some(0.0)
}
