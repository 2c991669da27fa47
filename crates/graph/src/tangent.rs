//! Forward differentiation at one point, and bounds on round-off.

use crate::operation::Operation;
use crate::tape::{Id, Node, Tape};

/// A tape linearised at a point. Only a [graph](crate::Graph::import_varying) differentiates loops and
/// calls: here their rates are NaN.
pub struct Tangent<'a> {
    tape: &'a Tape,
    values: Vec<f64>,
    partials: Vec<[f64; 3]>,
    slopes: Vec<f64>,
}

impl<'a> Tangent<'a> {
    /// It is at no point until it is moved.
    pub fn new(tape: &'a Tape) -> Self {
        let count = tape.nodes.len();
        let (partials, slopes) = (vec![[0.0; 3]; count], vec![0.0; count]);
        Self { tape, values: vec![0.0; count], partials, slopes }
    }

    /// Moves to the point with these `inputs`.
    pub fn move_to(&mut self, inputs: &[f64]) {
        self.tape.evaluate_nodes(inputs, &mut self.values);
        for (id, node) in self.tape.nodes.iter().enumerate() {
            if let Node::Apply(operation, operands) = *node {
                let operands = operands.map(|operand| self.values[operand]);
                self.partials[id] = partials(operation, operands, self.values[id]);
            }
        }
    }

    /// The derivatives of the outputs when input `k` changes at the rate `direction(k)`. An output
    /// that is NaN has no derivative.
    pub fn along(&mut self, direction: impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
        for (id, node) in self.tape.nodes.iter().enumerate() {
            self.slopes[id] = match *node {
                Node::Apply(_, operands) => {
                    let [a, b, c] = self.chain(id, operands);
                    a + b + c
                }
                Node::Input(index) => direction(index),
                Node::Result(..) => f64::NAN,
                _ => 0.0,
            };
        }
        let slope = |&id: &Id| if self.values[id].is_nan() { f64::NAN } else { self.slopes[id] };
        self.tape.outputs.iter().map(slope)
    }

    /// Writes the derivatives of the `n` outputs by the first `n` inputs, row by row.
    pub fn jacobian(&mut self, matrix: &mut [f64]) {
        let n = self.tape.outputs.len();
        for column in 0..n {
            for (row, slope) in self.along(|k| f64::from(k == column)).enumerate() {
                matrix[row * n + column] = slope;
            }
        }
    }

    /// First-order bounds on the outputs' errors from rounding the inputs and each operation.
    pub fn round_off(&mut self) -> impl Iterator<Item = f64> {
        for (id, node) in self.tape.nodes.iter().enumerate() {
            let own = f64::EPSILON * self.values[id].abs();
            self.slopes[id] = match *node {
                Node::Apply(_, operands) => {
                    let [a, b, c] = self.chain(id, operands).map(f64::abs);
                    own + a + b + c
                }
                Node::Input(_) => own,
                Node::Result(..) => f64::NAN,
                _ => 0.0,
            };
        }
        self.tape.outputs.iter().map(|&id| self.slopes[id])
    }

    /// The terms of the chain rule. An operand that is fixed, or that the result does not depend
    /// on, adds nothing, even if the other factor is infinite or NaN.
    #[inline]
    fn chain(&self, id: Id, operands: [Id; 3]) -> [f64; 3] {
        std::array::from_fn(|place| {
            let (partial, slope) = (self.partials[id][place], self.slopes[operands[place]]);
            if slope == 0.0 || partial == 0.0 { 0.0 } else { partial * slope }
        })
    }
}

/// The derivative of `value` by each operand. At a kink it is that of the branch taken.
fn partials(operation: Operation, [a, b, _]: [f64; 3], value: f64) -> [f64; 3] {
    use Operation::{And, Bitwise, Compare, Derivative, Not, Or, Slope, Test};
    let either = |first: bool| if first { [1.0, 0.0] } else { [0.0, 1.0] };
    let [by_a, by_b] = match operation {
        Operation::Negate => [-1.0, 0.0],
        Operation::Abs => [if a < 0.0 { -1.0 } else { 1.0 }, 0.0],
        Operation::Sqrt => [0.5 / value, 0.0],
        Operation::Add => [1.0, 1.0],
        Operation::Subtract => [1.0, -1.0],
        Operation::Multiply => [b, a],
        Operation::Divide => [1.0 / b, -value / b],
        Operation::Min | Operation::Least => either(a < b),
        Operation::Max | Operation::Greatest => either(b < a),
        Compare(_) | Test(_) | And | Or | Not | Bitwise(_) | Slope | Derivative(_) => [0.0, 0.0],
        Operation::If | Operation::Select => {
            let [then, otherwise] = either(operation.value(a, 1.0, 0.0) != 0.0);
            return [0.0, then, otherwise];
        }
        Operation::Power | Operation::Atan2 | Operation::Function(_) => {
            operation.smooth_partials([a, b], value, |operation, [a, b]| operation.value(a, b, a))
        }
    };
    [by_a, by_b, 0.0]
}
