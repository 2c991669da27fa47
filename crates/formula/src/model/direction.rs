//! The flux, the products and the wave speeds along one axis.

use std::sync::Arc;

use hllx_core::internal::equations::{DiffusiveFlux, Equations, Extras};
use hllx_core::{Axis, Speeds};
use hllx_graph::{Graph, Id, Node, Operation, Recorder, Slope, Tape, Traced};

use super::conditions::Conditions;
use super::conversion::Conversion;
use super::matrix::Jacobian;
use super::speeds::Bounds;
use super::{Key, ModelError, ModelErrorKind};
use crate::program::Program;

/// The formulas along an axis. Those of a *direct* state take the conserved variables, or the primitive
/// ones if Newton's method has to find them first.
pub(super) struct Terms<'a> {
    pub(super) direct_flux: Tape,
    pub(super) direct_speeds: Tape,
    pub(super) direct_conditions: &'a Conditions,
    /// The flux, the speeds and the conditions, of a conserved state and then the same primitive one.
    pub(super) of_both: [Tape; 3],
    pub(super) primitive_flux: Tape,
    pub(super) primitive_products: Tape,
    pub(super) diffusive_flux: Option<DiffusiveFlux>,
    pub(super) conversion: Option<&'a Conversion>,
    /// The variables and the fields.
    pub(super) rows: usize,
}

/// The programs take a direct state.
#[derive(Clone, Debug)]
pub(super) struct Direction {
    pub(super) flux: Program,
    /// The two bounds, the lower NaN where the state is inadmissible.
    pub(super) speeds: Program,
    pub(super) speeds_and_flux: Program,
    pub(super) equations: Arc<Equations>,
    /// The two bounds of one state.
    bounds: Tape,
    /// Whether formulas give those, and whether each point has to find eigenvalues instead.
    pub(super) has_speeds: bool,
    pub(super) is_slow: bool,
    pub(super) jacobian: Jacobian,
    pub(super) odd_at_wall: Option<Vec<bool>>,
}

impl Direction {
    pub(super) fn new(
        terms: &Terms<'_>,
        axis: Axis,
        odd_at_wall: Option<Vec<bool>>,
    ) -> Result<Self, ModelError> {
        let (mut graph, rows, count) =
            (Graph::default(), terms.rows, terms.direct_flux.outputs().len());
        let (state, zero) = (graph.inputs(0, rows), graph.constant(0.0));
        let mut flux = graph.import(&terms.direct_flux, &state);
        flux.resize(rows, zero);
        let primitive = match terms.conversion {
            Some(explicit) if !explicit.is_implicit => {
                graph.import(explicit.inverse.tape(), &state)
            }
            _ => state.clone(),
        };
        let (quasilinear, has_speeds) =
            (terms.quasilinear()?, !terms.direct_speeds.outputs().is_empty());
        let needed = || ModelErrorKind::SpeedsNeeded.in_whole(Key::Speeds(axis));
        let derived =
            (!has_speeds).then(|| Bounds::of(&quasilinear, count, rows).ok_or_else(needed));
        let derived = derived.transpose()?;
        let [min, max] = graph.record(|recorder| {
            let [state, primitive] = [&state, &primitive].map(|ids| recorder.each(ids.clone()));
            bounds(recorder, (&terms.direct_speeds, &state), derived.as_ref(), &primitive)
                .map(Traced::id)
        });
        let mut finite = state[..count].to_vec();
        let is_derived = |&&id: &&Id| !matches!(graph.node(id), Node::Input(_));
        finite.extend(primitive.iter().filter(is_derived).chain([&max, &min]));
        let guarded = graph.record(|recorder| {
            let finite = recorder.all(finite.iter().map(|&id| recorder.traced(id).is_finite()));
            let admissible = finite & terms.direct_conditions.hold(recorder, &recorder.each(state));
            admissible.select(recorder.traced(min), recorder.constant(f64::NAN)).id()
        });
        let program = |outputs: &[&[Id]]| Program::new(graph.tape(&outputs.concat()));

        let products = &terms.primitive_products;
        let has_products = (0..count).any(|k| products.as_constant(k).is_none());
        let jacobian = if has_products || terms.conversion.is_some() || rows > count {
            Jacobian::Times(Program::new(terms.matrix()?))
        } else {
            Jacobian::OfFlux(terms.direct_flux.clone())
        };
        Ok(Self {
            flux: program(&[&flux]),
            speeds: program(&[&[guarded, max]]),
            speeds_and_flux: program(&[&[guarded, max], &flux]),
            equations: Arc::new(terms.equations(has_products, quasilinear, derived.as_ref())?),
            bounds: graph.tape(&[min, max]),
            has_speeds,
            is_slow: derived.is_some_and(|bounds| bounds.is_slow),
            jacobian,
            odd_at_wall,
        })
    }

    /// The bounds of a direct `state`.
    pub(super) fn speeds_of(&self, state: &[f64]) -> Speeds {
        let mut bounds = [0.0; 2];
        self.bounds.evaluate(state, &mut bounds);
        Speeds { min: bounds[0], max: bounds[1] }
    }
}

/// The least and the greatest of the speeds that are `stated` as a function of some `inputs`, or NaN if one is. Failing
/// those, the bounds that are `derived` from the `primitive` state.
fn bounds<'a>(
    recorder: &'a Recorder,
    (stated, inputs): (&Tape, &[Traced<'a>]),
    derived: Option<&Bounds>,
    primitive: &[Traced<'a>],
) -> [Traced<'a>; 2] {
    if let Some(derived) = derived {
        let found = recorder.import(&derived.tape, primitive);
        return [found[0], found[1]];
    }
    let speeds = recorder.import(stated, inputs);
    let extreme = |operation| speeds[1..].iter().fold(speeds[0], |a, &b| a.with(operation, b));
    [Operation::Least, Operation::Greatest].map(extreme)
}

/// The `products` as a function of a state of so many `rows` and then of a change in it.
fn with_changes(products: &Tape, rows: usize) -> Tape {
    let mut graph = Graph::default();
    let varying: Vec<_> =
        (0..rows).map(|k| (graph.input(k), Some(graph.input(rows + k)))).collect();
    let values: Vec<_> =
        graph.import_varying(products, &varying).iter().map(|dual| dual.0).collect();
    graph.tape(&values)
}

impl Terms<'_> {
    fn equations(
        &self,
        has_products: bool,
        quasilinear: Tape,
        derived: Option<&Bounds>,
    ) -> Result<Equations, ModelError> {
        let (rows, count) = (self.rows, self.primitive_flux.outputs().len());
        let [flux, speeds, conditions] = &self.of_both;
        let [to_primitive, to_conserved] = match self.conversion {
            Some(sets) => [&sets.inverse, &sets.forward].map(|program| program.tape().clone()),
            None => [(); 2].map(|()| Tape::record(rows, |_, state| state.to_vec())),
        };
        let speeds = Tape::record(2 * rows, |recorder, state| {
            bounds(recorder, (speeds, state), derived, &state[rows..]).to_vec()
        });
        let conditions =
            Conditions { values: conditions.clone(), ..self.direct_conditions.clone() };
        let primitive_change = || {
            let mut graph = Graph::default();
            let (state, change) = (graph.inputs(0, rows), graph.inputs(rows, count));
            let change = change.into_iter().map(Some).collect();
            let change = self.primitive_change(&mut graph, &state, change)?;
            Ok(graph.padded_tape(&change, rows))
        };
        Ok(Equations {
            rows,
            to_primitive,
            to_conserved,
            flux: flux.clone(),
            speeds,
            admissible: Tape::record(2 * rows, |recorder, state| {
                vec![conditions.hold(recorder, state).as_number()]
            }),
            quasilinear,
            extras: Extras {
                products: has_products.then(|| with_changes(&self.primitive_products, rows)),
                primitive_change: (rows > count).then(primitive_change).transpose()?,
                diffusive_flux: self.diffusive_flux.clone(),
                ..Extras::default()
            },
        })
    }

    /// `(∂W/∂U)(∂f/∂W + B)` at a primitive state, times a change in it and in the fields.
    fn quasilinear(&self) -> Result<Tape, ModelError> {
        let mut graph = Graph::default();
        let (state, change) = (graph.inputs(0, self.rows), graph.inputs(self.rows, self.rows));
        let rates = self.transport(&mut graph, &state, change.into_iter().map(Some).collect());
        let rates = self.primitive_change(&mut graph, &state, rates)?;
        let tape = graph.padded_tape(&rates, self.rows);
        Ok(if self.conversion.is_some() { tape.shortened(2 * self.rows) } else { tape })
    }

    /// `(∂f/∂W + B)(∂W/∂U)` at a primitive state, times a change in the conserved variables.
    fn matrix(&self) -> Result<Tape, ModelError> {
        let (mut graph, count) = (Graph::default(), self.primitive_flux.outputs().len());
        let (state, change) = (graph.inputs(0, self.rows), graph.inputs(self.rows, count));
        let change =
            self.primitive_change(&mut graph, &state, change.into_iter().map(Some).collect())?;
        let rates = self.transport(&mut graph, &state, change);
        Ok(graph.padded_tape(&rates, self.rows))
    }

    /// `∂f/∂W + B` at a primitive `state`, times a `change` in its first rows.
    fn transport(&self, graph: &mut Graph, state: &[Id], mut change: Vec<Slope>) -> Vec<Slope> {
        change.resize(self.rows, None);
        let varying: Vec<_> = state.iter().copied().zip(change).collect();
        let flux = graph.import_varying(&self.primitive_flux, &varying);
        let products = graph.import_varying(&self.primitive_products, &varying);
        let terms = flux.into_iter().zip(products);
        terms
            .map(|((_, slope), (product, _))| graph.sum(slope, graph.unless_zero(product)))
            .collect()
    }

    fn primitive_change(
        &self,
        graph: &mut Graph,
        state: &[Id],
        change: Vec<Slope>,
    ) -> Result<Vec<Slope>, ModelError> {
        match self.conversion {
            Some(conversion) => conversion.primitive_change(graph, state, &change),
            None => Ok(change),
        }
    }
}
