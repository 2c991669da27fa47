//! Orders a tape so that each result tends to be used by the very next step.

use std::cmp::Reverse;

use crate::graph::{Id, Node};
use crate::operation::Operation;
use crate::tape::Tape;

/// What a step does with its operands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Constant(f64),
    Input(usize),
    Plain(Operation),
    /// `a + b·c`.
    AddProduct,
    /// `a − b·c`.
    SubtractProduct,
    /// `b·c − a`.
    SubtractFromProduct,
}

/// The computation of one node.
#[derive(Clone)]
pub(super) struct Step {
    pub(super) node: Id,
    pub(super) form: Form,
    pub(super) operands: Vec<Id>,
}

impl Step {
    /// Whether the operand at `place` can come from the accumulator.
    pub(super) fn accumulates(&self, place: usize) -> bool {
        use Operation::{Add, Divide, Multiply, Subtract};
        place == 0 || matches!(self.form, Form::Plain(Add | Subtract | Multiply | Divide))
    }
}

/// The steps, depth first from each output. A constant has one only if it is an output.
pub(super) fn schedule(tape: &Tape) -> Vec<Step> {
    let mut users = vec![0; tape.nodes.len()];
    let mut height = vec![0; tape.nodes.len()];
    for (id, node) in tape.nodes.iter().enumerate() {
        for &argument in node.arguments() {
            users[argument] += 1;
            height[id] = height[id].max(height[argument] + 1);
        }
    }
    tape.outputs.iter().for_each(|&id| users[id] += 1);
    let stored: Vec<bool> = (0..users.len()).map(|id| users[id] > 1 || height[id] == 0).collect();

    let mut steps = Vec::new();
    let mut done = vec![false; tape.nodes.len()];
    let mut pending: Vec<Step> = Vec::new();
    for &output in &tape.outputs {
        pending.extend((!done[output]).then(|| step(tape, output, &stored)));
        while let Some(top) = pending.last() {
            let missing = (0..top.operands.len())
                .map(|place| (place, top.operands[place]))
                .filter(|&(_, id)| !done[id] && tape.nodes[id].as_constant().is_none());
            // Last comes what can stay in the accumulator. Tall before short saves registers.
            let first = missing.min_by_key(|&(place, id)| {
                (top.accumulates(place), !stored[id], Reverse(height[id]))
            });
            if let Some((_, id)) = first {
                pending.push(step(tape, id, &stored));
            } else {
                done[top.node] = true;
                steps.extend(pending.pop());
            }
        }
    }
    steps
}

/// A sum takes in a product that has no other user and whose factors are `stored` in any case.
fn step(tape: &Tape, node: Id, stored: &[bool]) -> Step {
    let factors = |id: Id| match tape.nodes[id] {
        Node::Apply(Operation::Multiply, [b, c, _]) if !stored[id] && stored[b] && stored[c] => {
            Some([b, c])
        }
        _ => None,
    };
    let (form, operands) = match tape.nodes[node] {
        Node::Constant(bits) => (Form::Constant(f64::from_bits(bits)), Vec::new()),
        Node::Input(index) => (Form::Input(index), Vec::new()),
        Node::Apply(operation, [left, right, _]) => {
            match (operation, factors(left), factors(right)) {
                (Operation::Add, _, Some([b, c])) => (Form::AddProduct, vec![left, b, c]),
                (Operation::Add, Some([b, c]), _) => (Form::AddProduct, vec![right, b, c]),
                (Operation::Subtract, _, Some([b, c])) => (Form::SubtractProduct, vec![left, b, c]),
                (Operation::Subtract, Some([b, c]), _) => {
                    (Form::SubtractFromProduct, vec![right, b, c])
                }
                _ => (Form::Plain(operation), tape.nodes[node].arguments().to_vec()),
            }
        }
    };
    Step { node, form, operands }
}
