//! How the residual at a face responds to the state on one side: the matrices `A` and `E` of a
//! [standing wave](super::standing).
//!
//! `E` is measured twice, with and without the terms in the change of a field, and the smaller counts. So it is 0 both
//! for a bed, as in `h d(b)`, and for the derivative of a flux, as in `d(K u)`.

use std::sync::Arc;

use hllx_core::internal::equations::{CLEANING_SPEED, Equations, State};
use hllx_graph::{Callback, Graph, Traced};
use hllx_native::{Kernel, Target};

use super::paths;
use crate::arithmetic::minmod;

/// Each column records the model's formulas again. Beyond so many nodes in all, one kernel is run for each instead.
const MOST_RECORDED: usize = 1_000_000;

/// The points of a path at which a column takes the products or their derivative.
const PATH_POINTS: usize = 15;

/// A matrix as `[column][row]`.
pub(super) type Matrix<'a> = Vec<Vec<Traced<'a>>>;

/// `A` and `E` for so many `variables`, from three primitive `states`: that of this side, that of the other, and one
/// with the variables of this side in the fields of the other.
pub(super) fn matrices<'a>(
    equations: &Equations,
    variables: usize,
    states: [&[Traced<'a>]; 3],
) -> [Matrix<'a>; 2] {
    let (recorder, rows) = (states[0][0].recorder(), equations.rows);
    let products = equations.extras.products.as_ref().map_or(0, |tape| tape.nodes().len());
    if variables * (equations.flux.nodes().len() + PATH_POINTS * products) <= MOST_RECORDED {
        let unit = |column: usize| {
            Vec::from_iter((0..rows).map(|k| recorder.constant(f64::from(k == column))))
        };
        let columns = (0..variables).map(|k| column(equations, states, &unit(k)));
        let (responses, excesses) = columns.map(|[response, excess]| (response, excess)).unzip();
        return [responses, excesses];
    }

    let mut graph = Graph::without_zeros();
    let inputs = graph.inputs(0, 3 * rows + variables);
    let outputs = graph.record(|recorder| {
        let mut inputs = recorder.each(inputs);
        inputs.resize(4 * rows, recorder.constant(0.0));
        let [own, other, crossed, unit] = std::array::from_fn(|k| &inputs[k * rows..][..rows]);
        let found = column(equations, [own, other, crossed], unit);
        Vec::from_iter(found.iter().flat_map(|column| &column[..variables]).map(|entry| entry.id()))
    });
    let kernel = Kernel::new(graph.tape(&outputs));
    let operands = [&states.concat()[..], &[recorder.argument(CLEANING_SPEED)]].concat();
    let entries =
        recorder.call(Arc::new(ByColumns { kernel: kernel.clone(), variables }), &operands);
    [0, variables].map(|first| {
        let entry = |column: &[Traced<'a>], k| {
            kernel.tape().as_constant(k).map_or(column[k], |value| recorder.constant(value))
        };
        entries
            .chunks(2 * variables)
            .map(|column| (first..first + variables).map(|k| entry(column, k)).collect())
            .collect()
    })
}

/// The products of `A` and of `E` with a `unit` change in the conserved variables.
fn column<'a>(
    equations: &Equations,
    [own, other, crossed]: [&[Traced<'a>]; 3],
    unit: &[Traced<'a>],
) -> [Vec<Traced<'a>>; 2] {
    let (recorder, rows, extras) = (own[0].recorder(), equations.rows, &equations.extras);
    let zeros = vec![recorder.constant(0.0); rows];
    let change = extras.primitive_change.as_ref().expect("a model with fields has it");
    let motion = equations.apply(change, [own, unit]);
    let State { conserved, .. } = equations.primitive_state(own);
    let rates = [recorder.rates(&equations.to_conserved, own, &motion), motion.clone()].concat();
    let mut response = recorder.rates(&equations.flux, &[&conserved, own].concat(), &rates);
    let Some(products) = &extras.products else { return [response, zeros] };

    // The path grows longer, and it bends. The two are apart, since a derivative has a branch where its
    // direction is 0.
    let longer = |start| {
        paths::mean([start, own], |_, state, _| equations.apply(products, [state, &motion]))
    };
    let bent = |start| {
        paths::mean([start, own], |progress, state, change| {
            let rates = recorder.rates(
                products,
                &[state, change].concat(),
                &[&motion[..], &zeros].concat(),
            );
            rates.into_iter().map(|rate| rate * progress).collect()
        })
    };
    let ([on_path, on_way, in_own], [bent_path, bent_way]) =
        ([other, crossed, own].map(longer), [other, crossed].map(bent));
    let mut excess = zeros.clone();
    for (k, response) in response.iter_mut().enumerate() {
        *response = *response + (on_path[k] + bent_path[k]);
        if in_own[k] != on_way[k] {
            let without = in_own[k] - on_way[k];
            excess[k] = minmod(without - bent_way[k], without);
        }
    }
    [response, excess]
}

/// From the three states and the cleaning speed to each [`column`] in turn.
struct ByColumns {
    kernel: Kernel,
    variables: usize,
}

impl Callback for ByColumns {
    fn results(&self) -> usize {
        2 * self.variables.pow(2)
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        let ((states, speed), unit) = (
            operands.split_at(operands.len() - points),
            [0.0, 1.0].map(|value| vec![value; points]),
        );
        for (column, results) in results.chunks_mut(2 * self.variables * points).enumerate() {
            let unit = (0..self.variables).map(|k| &unit[usize::from(k == column)][..]);
            self.kernel.run(
                Target::default(),
                states.chunks(points).chain(unit),
                speed,
                results.chunks_mut(points),
            );
        }
    }
}
