//! Evaluation and forward differentiation at one point.

use std::cell::RefCell;

use crate::graph::{Id, Node};
use crate::operation::Operation;

/// Tapes up to this long keep their values on the stack.
const SHORT: usize = 32;

thread_local! {
    static VALUES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// Nodes in an order of evaluation, all of which some output needs.
#[derive(Clone, Debug)]
pub(crate) struct Tape {
    pub(crate) nodes: Vec<Node>,
    pub(crate) outputs: Vec<Id>,
    // The nodes again, by kind, which spares evaluation a costly jump at each of them.
    constants: Vec<(Id, f64)>,
    inputs: Vec<(Id, usize)>,
    operations: Vec<(Id, Operation, [Id; 3])>,
}

impl Tape {
    pub(crate) fn new(nodes: Vec<Node>, outputs: Vec<Id>) -> Self {
        let (mut constants, mut inputs, mut operations) = (Vec::new(), Vec::new(), Vec::new());
        for (id, &node) in nodes.iter().enumerate() {
            match node {
                Node::Constant(bits) => constants.push((id, f64::from_bits(bits))),
                Node::Input(index) => inputs.push((id, index)),
                Node::Apply(operation, arguments) => operations.push((id, operation, arguments)),
            }
        }
        Self { nodes, outputs, constants, inputs, operations }
    }

    /// Writes the outputs at `inputs`.
    #[inline]
    pub(crate) fn evaluate(&self, inputs: &[f64], outputs: &mut [f64]) {
        self.with_values(|values| {
            self.fill(inputs, values);
            self.write(values, outputs);
        });
    }

    /// Replaces the inputs by the outputs.
    pub(crate) fn overwrite(&self, state: &mut [f64]) {
        self.with_values(|values| {
            self.fill(state, values);
            self.write(values, state);
        });
    }

    #[inline]
    fn with_values(&self, run: impl FnOnce(&mut [f64])) {
        if self.nodes.len() <= SHORT {
            run(&mut [0.0; SHORT]);
        } else {
            VALUES.with_borrow_mut(|values| {
                values.resize(values.len().max(self.nodes.len()), 0.0);
                run(values);
            });
        }
    }

    #[inline]
    fn write(&self, values: &[f64], outputs: &mut [f64]) {
        outputs.iter_mut().zip(&self.outputs).for_each(|(output, &id)| *output = values[id]);
    }

    fn fill(&self, inputs: &[f64], values: &mut [f64]) {
        self.constants.iter().for_each(|&(id, value)| values[id] = value);
        self.inputs.iter().for_each(|&(id, index)| values[id] = inputs[index]);
        for &(id, operation, [a, b, c]) in &self.operations {
            values[id] = operation.value(values[a], values[b], values[c]);
        }
    }
}

/// A tape linearised at a point.
pub(crate) struct Tangent<'a> {
    tape: &'a Tape,
    values: Vec<f64>,
    partials: Vec<[f64; 3]>,
    slopes: Vec<f64>,
}

impl<'a> Tangent<'a> {
    pub(crate) fn new(tape: &'a Tape) -> Self {
        let zeros = vec![0.0; tape.nodes.len()];
        Self { tape, partials: vec![[0.0; 3]; zeros.len()], values: zeros.clone(), slopes: zeros }
    }

    pub(crate) fn move_to(&mut self, inputs: &[f64]) {
        self.tape.fill(inputs, &mut self.values);
        for &(id, operation, arguments) in &self.tape.operations {
            let arguments = arguments.map(|argument| self.values[argument]);
            self.partials[id] = operation.partials(arguments, self.values[id]);
        }
    }

    /// The derivatives of the outputs when input `k` changes at the rate `direction(k)`. An output
    /// that is NaN has no derivative.
    pub(crate) fn along(&mut self, direction: impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
        self.tape.inputs.iter().for_each(|&(id, index)| self.slopes[id] = direction(index));
        for &(id, _, arguments) in &self.tape.operations {
            let [a, b, c] = self.chain(id, arguments);
            self.slopes[id] = a + b + c;
        }
        let slope = |&id: &Id| if self.values[id].is_nan() { f64::NAN } else { self.slopes[id] };
        self.tape.outputs.iter().map(slope)
    }

    /// Writes the derivatives of the `n` outputs by the first `n` inputs, row by row.
    pub(crate) fn jacobian(&mut self, matrix: &mut [f64]) {
        let n = self.tape.outputs.len();
        for column in 0..n {
            for (row, slope) in self.along(|k| f64::from(k == column)).enumerate() {
                matrix[row * n + column] = slope;
            }
        }
    }

    /// First-order bounds on the outputs' errors from rounding the inputs and each operation.
    pub(crate) fn round_off(&mut self) -> impl Iterator<Item = f64> {
        let own = |value: f64| f64::EPSILON * value.abs();
        self.tape.inputs.iter().for_each(|&(id, _)| self.slopes[id] = own(self.values[id]));
        for &(id, _, arguments) in &self.tape.operations {
            let [a, b, c] = self.chain(id, arguments).map(f64::abs);
            self.slopes[id] = own(self.values[id]) + a + b + c;
        }
        self.tape.outputs.iter().map(|&id| self.slopes[id])
    }

    /// The terms of the chain rule. An argument that is fixed, or that the result does not depend
    /// on, adds nothing, even if the other factor is infinite or NaN.
    #[inline]
    fn chain(&self, id: Id, arguments: [Id; 3]) -> [f64; 3] {
        std::array::from_fn(|place| {
            let (partial, slope) = (self.partials[id][place], self.slopes[arguments[place]]);
            if slope == 0.0 || partial == 0.0 { 0.0 } else { partial * slope }
        })
    }
}
