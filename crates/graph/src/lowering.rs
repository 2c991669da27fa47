//! A tape in the few operations that a vector processor has.

use std::sync::Arc;

use crate::elementary::{floor, pow};
use crate::function::Form;
use crate::graph::Graph;
use crate::operation::{Operation, Relation};
use crate::recording::{Mask, Recorder, Traced};
use crate::tape::{Node, Routine, Shared, Tape};

impl Tape {
    /// A tape with the same bits and no [`Operation`] beyond `Bitwise`. The index of each look-up is a
    /// whole number, and is the length of the table where there is no entry.
    pub fn lowered(&self) -> Self {
        let mut graph = Graph::default();
        let outputs: Vec<_> = graph.record(|recorder| {
            let mut values = Vec::with_capacity(self.nodes.len());
            for node in &self.nodes {
                values.push(self.lower(node, recorder, &values));
            }
            self.outputs.iter().map(|&id| values[id].id()).collect()
        });
        graph.tape(&outputs)
    }

    /// Roughly how many nodes that has, with those of its loops.
    pub fn lowered_size(&self) -> usize {
        self.nodes.iter().map(Node::lowered_size).sum()
    }

    fn lower<'a>(&self, node: &Node, recorder: &'a Recorder, values: &[Traced<'a>]) -> Traced<'a> {
        let (operation, ids) = match node.renumbered(|id| values[id].id()) {
            Node::Apply(operation, ids) => (operation, ids),
            Node::Invoke(Routine::Loop(body), ids) => {
                let lowered = Routine::Loop(Shared(Arc::new(body.lowered())));
                return recorder.node(|graph| graph.add(Node::Invoke(lowered, ids)));
            }
            Node::Lookup(table, index) => {
                let [start, end] = [0, table.len() - 1].map(|at| recorder.constant(at as f64));
                let index = floor(recorder.traced(index));
                return (start.at_most(index) & index.less(end)).select(index, end).index(&table);
            }
            other => return recorder.node(|graph| graph.add(other)),
        };
        let [a, b, c] = ids.map(|id| recorder.traced(id));
        let [zero, one, nan] = [0.0, 1.0, f64::NAN].map(|value| recorder.constant(value));
        let choose = |[holds, fails]: [Mask<'a>; 2], then, otherwise| {
            holds.select(then, fails.select(otherwise, nan))
        };
        match operation {
            Operation::Least => a.is_number().select(a.with(Operation::Min, b), a),
            Operation::Greatest => a.is_number().select(a.with(Operation::Max, b), a),
            Operation::Test(relation) => choose(outcomes(relation, a, b), one, zero),
            Operation::If => match self.nodes[node.operands()[0]] {
                Node::Apply(Operation::Test(relation), [left, right, _]) => {
                    choose(outcomes(relation, values[left], values[right]), b, c)
                }
                _ => choose([a.equal(zero), a.is_number()], c, b),
            },
            Operation::Slope | Operation::Derivative(_) => zero,
            Operation::Power => pow(a, b),
            Operation::Atan2 => a.pointwise(b, libm::atan2),
            Operation::Function(function) => match function.form() {
                Form::Vector(function) => function(a),
                Form::Scalar(function) => a.pointwise(a, move |x, _| function(x)),
            },
            _ => recorder.apply(operation, &[a, b, c]),
        }
    }
}

/// Where a relation holds and where it fails. With a NaN it does neither.
fn outcomes<'a>(relation: Relation, a: Traced<'a>, b: Traced<'a>) -> [Mask<'a>; 2] {
    match relation {
        Relation::Less => [a.less(b), b.at_most(a)],
        Relation::AtMost => [a.at_most(b), b.less(a)],
        Relation::Equal => [a.equal(b), a.less(b) | b.less(a)],
    }
}

impl Node {
    /// Roughly how many nodes it is lowered to.
    pub(crate) fn lowered_size(&self) -> usize {
        match self {
            Self::Apply(Operation::Power, _) => 125,
            Self::Apply(Operation::Function(_), _) => 60,
            Self::Lookup(..) => 15,
            Self::Invoke(Routine::Loop(body), _) => body.lowered_size(),
            _ => 1,
        }
    }
}
