//! Formulas that use each other's values, compiled together.

use std::cell::Cell;

use hllx_graph::{Graph, Id, Operation, Relation};
use hllx_native::{Kernel, Target};
use ndarray::{ArrayViewMut2, Axis};

use crate::Formula;

/// The points whose inputs are gathered for one run.
const BLOCK: usize = 256;

thread_local! {
    static INPUTS: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

/// Formulas in one kernel, which computes once what they share. The variables of each are some
/// inputs, and then the values of the formulas before it, as far as it has variables.
#[derive(Clone, Debug)]
pub struct Chain {
    kernel: Kernel,
}

impl Default for Chain {
    /// One without outputs.
    fn default() -> Self {
        Self::new(0, &[], &[])
    }
}

impl Chain {
    /// The `outputs` as functions of so many `inputs`, by way of the `definitions`.
    pub fn new(inputs: usize, definitions: &[Formula], outputs: &[Formula]) -> Self {
        Self::join(inputs, definitions, outputs, |_, value| value)
    }

    /// The same without definitions. Where the last input is 1, an output that is not finite is 0, also
    /// to those after it.
    pub fn finite_where_marked(inputs: usize, outputs: &[Formula]) -> Self {
        Self::join(inputs, &[], outputs, |graph, value| {
            let [zero, one, infinity] = [0.0, 1.0, f64::INFINITY].map(|at| graph.constant(at));
            let (mark, size) = (graph.input(inputs - 1), graph.apply(Operation::Abs, &[value]));
            let is_marked = graph.apply(Operation::Compare(Relation::Equal), &[mark, one]);
            let is_finite = graph.apply(Operation::Compare(Relation::Less), &[size, infinity]);
            let finite = graph.apply(Operation::Select, &[is_finite, value, zero]);
            graph.apply(Operation::Select, &[is_marked, finite, value])
        })
    }

    fn join(
        inputs: usize,
        definitions: &[Formula],
        outputs: &[Formula],
        mend: impl Fn(&mut Graph, Id) -> Id,
    ) -> Self {
        let mut graph = Graph::default();
        let mut values = graph.inputs(0, inputs);
        for formula in definitions.iter().chain(outputs) {
            let value = graph.import(formula.tape(), &values)[0];
            values.push(mend(&mut graph, value));
        }
        Self { kernel: Kernel::new(graph.tape(&values[inputs + definitions.len()..])) }
    }

    /// Writes `[output, point]`, given the inputs at each of the `points`.
    ///
    /// # Panics
    /// Unless there is a contiguous row for each output, and a point for each column.
    pub fn tabulate(
        &self,
        points: impl IntoIterator<Item: IntoIterator<Item = f64>>,
        mut outputs: ArrayViewMut2<'_, f64>,
    ) {
        let (mut points, mut rows) = (points.into_iter(), INPUTS.take());
        for mut block in outputs.axis_chunks_iter_mut(Axis(1), BLOCK) {
            let length = block.ncols();
            rows.resize(self.kernel.inputs() * length, 0.0);
            for column in 0..length {
                let inputs = points.next().expect("each column has a point").into_iter();
                let inputs = inputs.take(self.kernel.inputs()).enumerate();
                inputs.for_each(|(row, value)| rows[row * length + column] = value);
            }
            let outputs = block.outer_iter_mut();
            let outputs = outputs.map(|row| row.into_slice().expect("a row is contiguous"));
            self.kernel.run(Target::default(), rows.chunks(length), &[], outputs);
        }
        INPUTS.set(rows);
    }

    /// Writes the outputs at the one point with these `inputs`.
    pub fn evaluate(&self, inputs: impl IntoIterator<Item = f64>, outputs: &mut [f64]) {
        let mut point = INPUTS.take();
        point.clear();
        point.extend(inputs.into_iter().take(self.kernel.inputs()));
        self.kernel.run(Target::default(), point.chunks(1), &[], outputs.chunks_mut(1));
        INPUTS.set(point);
    }
}
