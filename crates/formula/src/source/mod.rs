//! Integration of `dU/dt = S(U, x, y, z, t)` at each point, with error control.
//!
//! All points try explicit steps on vector lanes. Those that do not get through start again,
//! one at a time, with a method for stiff equations.

mod explicit;
mod rosenbrock;
mod step_size;
mod stiff;

use hllx_core::{SourceStep, VectorWidth};
use hllx_graph::{Graph, Id, Tape};
use ndarray::ArrayViewMut2;

use crate::program::Program;

#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// The variables whose source is not zero.
    moving: Vec<usize>,
    /// The source of each moving variable. The inputs are the moving variables, the others, x, y, z
    /// and t.
    rates: Tape,
    /// The variable that is each input of `rates`.
    order: Vec<usize>,
    explicit_step: Program,
}

impl Source {
    /// The source with the components `rates`, over the variables and then x, y, z and t. `None` if
    /// all are zero.
    pub(crate) fn new(graph: &Graph, rates: &[Id]) -> Option<Self> {
        let (moving, fixed): (Vec<usize>, Vec<usize>) =
            (0..rates.len()).partition(|&k| graph.as_constant(rates[k]) != Some(0.0));
        if moving.is_empty() {
            return None;
        }
        let order = [&moving[..], &fixed].concat();
        let mut reordered = Graph::default();
        let mut inputs: Vec<Id> = (0..order.len() + 4).map(|k| reordered.input(k)).collect();
        order.iter().enumerate().for_each(|(place, &k)| inputs[k] = reordered.input(place));
        let rates: Vec<Id> = moving.iter().map(|&k| rates[k]).collect();
        let rates = reordered.import(&graph.tape(&rates), &inputs);
        let rates = reordered.tape(&rates);
        let explicit_step = explicit::compile(&rates, order.len());
        Some(Self { moving, rates, order, explicit_step })
    }

    /// Points that are not finite are left as they are.
    pub(crate) fn advance(
        &self,
        mut states: ArrayViewMut2<'_, f64>,
        step: &SourceStep<&[f64]>,
        width: VectorWidth,
    ) {
        if step.duration == 0.0 {
            return;
        }
        let mut solver = None;
        let (moving, order) = (&self.moving, &self.order);
        explicit::advance(
            &self.explicit_step,
            moving,
            order,
            &mut states,
            step,
            width,
            |states, point| {
                let mut state = states.column_mut(point);
                if !state.iter().all(|value| value.is_finite()) {
                    return;
                }
                let solver = solver.get_or_insert_with(|| stiff::Solver::new(&self.rates, step));
                let variables = self.order.iter().map(|&k| state[k]);
                let position = step.position.map(|coordinates| coordinates[point]);
                let end = solver.solve(variables.chain(position));
                for (place, &k) in self.moving.iter().enumerate() {
                    state[k] = end.map_or(f64::NAN, |end| end[place]);
                }
            },
        );
    }
}
