//! The flux, the products and the wave speeds along one axis.

use hllx_core::Speeds;
use hllx_graph::{Graph, Id, Operation, Slope, Tape};

use super::ModelError;
use super::conditions::Conditions;
use super::conversion::Conversion;
use super::products::{self, along_path, with_changes};
use crate::program::Program;

/// The formulas along an axis. Those of a *direct* state take the conserved variables, or the primitive
/// ones if Newton's method has to find them first.
pub(super) struct Terms<'a> {
    pub(super) direct_flux: Tape,
    pub(super) direct_speeds: Tape,
    pub(super) direct_conditions: &'a Conditions,
    pub(super) primitive_flux: Tape,
    pub(super) primitive_products: Tape,
    pub(super) conversion: Option<&'a Conversion>,
    /// The variables and the fields.
    pub(super) rows: usize,
}

/// Programs that take a direct state, or else the inputs of the [`Kernel`](hllx_core::general::Kernel)
/// of their name.
#[derive(Clone, Debug)]
pub(super) struct Direction {
    pub(super) flux: Program,
    /// The two bounds, the lower NaN where the state is inadmissible. Both are otherwise zero if
    /// the speeds are not stated.
    pub(super) speeds: Program,
    pub(super) speeds_and_flux: Program,
    pub(super) primitive_and_speeds: Program,
    pub(super) quasilinear: Program,
    pub(super) response: Option<Program>,
    pub(super) path_products: Option<Program>,
    /// The two bounds of one state, if they are stated.
    pub(super) bounds: Option<Tape>,
    pub(super) jacobian: Jacobian,
    pub(super) odd_at_wall: Option<Vec<bool>>,
}

/// The whole matrix of the equations for the conserved variables, at one point.
#[derive(Clone, Debug)]
pub(super) enum Jacobian {
    /// That of this flux, in a conservation law with one set of variables and no fields.
    OfFlux(Tape),
    /// Its product with a vector, from a primitive state and then that vector.
    Times(Program),
}

impl Direction {
    pub(super) fn new(
        terms: &Terms<'_>,
        odd_at_wall: Option<Vec<bool>>,
    ) -> Result<Self, ModelError> {
        let (mut graph, rows, count) =
            (Graph::default(), terms.rows, terms.direct_flux.outputs().len());
        let (state, zero) = (graph.inputs(0, rows), graph.constant(0.0));
        let mut flux = graph.import(&terms.direct_flux, &state);
        flux.resize(rows, zero);
        let speeds = graph.import(&terms.direct_speeds, &state);
        let [min, max] = [Operation::Least, Operation::Greatest].map(|extreme| {
            speeds.iter().copied().reduce(|a, b| graph.apply(extreme, &[a, b])).unwrap_or(zero)
        });
        let primitive = match terms.conversion {
            Some(explicit) if !explicit.is_implicit => {
                graph.import(explicit.inverse.tape(), &state)
            }
            _ => state.clone(),
        };
        let mut finite = state[..count].to_vec();
        finite.extend(primitive.iter().filter(|id| !state.contains(id)).chain([&max, &min]));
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
            primitive_and_speeds: program(&[&primitive, &[min, max]]),
            quasilinear: Program::new(terms.quasilinear()?),
            response: (rows > count)
                .then(|| terms.response(has_products))
                .transpose()?
                .map(Program::new),
            path_products: has_products
                .then(|| Program::new(along_path(&with_changes(products, rows), rows))),
            bounds: (!speeds.is_empty()).then(|| graph.tape(&[min, max])),
            jacobian,
            odd_at_wall,
        })
    }

    /// The bounds that the formulas state for a direct `state`.
    pub(super) fn stated_speeds(&self, state: &[f64]) -> Option<Speeds> {
        let mut bounds = [0.0; 2];
        self.bounds.as_ref()?.evaluate(state, &mut bounds);
        Some(Speeds { min: bounds[0], max: bounds[1] })
    }
}

impl Terms<'_> {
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

    /// The tape of [`Kernel::Response`](hllx_core::general::Kernel::Response).
    fn response(&self, has_products: bool) -> Result<Tape, ModelError> {
        let (mut graph, rows, count) =
            (Graph::default(), self.rows, self.primitive_flux.outputs().len());
        let (own, other, change) =
            (graph.inputs(0, rows), graph.inputs(rows, rows), graph.inputs(2 * rows, count));
        let mut motion =
            self.primitive_change(&mut graph, &own, change.into_iter().map(Some).collect())?;
        motion.resize(rows, None);
        let varying: Vec<_> = own.iter().copied().zip(motion.iter().copied()).collect();
        let flux = graph.import_varying(&self.primitive_flux, &varying);
        let mut results: Vec<_> = flux.into_iter().map(|(_, slope)| slope).collect();
        results.resize(if has_products { 2 * rows } else { rows }, None);
        if has_products {
            let products = with_changes(&self.primitive_products, rows);
            for (k, [response, excess]) in
                products::response(&mut graph, &products, [&own, &other], &motion)
                    .into_iter()
                    .enumerate()
            {
                (results[k], results[rows + k]) = (graph.sum(results[k], response), excess);
            }
        }
        Ok(graph.padded_tape(&results, results.len()))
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
