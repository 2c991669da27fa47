//! How the nodes of a model depend on the time and on derivatives. A product must be linear in `d(…)`.

use hllx_graph::Operation::{self, Add, Divide, If, Multiply, Negate, Subtract};
use hllx_graph::{Graph, Id, Node};

use super::ModelErrorKind;

/// How a node depends on `d(…)`.
#[derive(Clone, Copy, PartialEq)]
enum Degree {
    Zero,
    Free,
    Linear,
    /// It comes with the reason.
    Other(&'static str),
}

const FREE_TERM: &str = "a term has none; move it to `source`";

/// What is known of the nodes so far.
pub(super) struct Dependence {
    /// The input that is the time.
    time: usize,
    nodes: Vec<Facts>,
}

#[derive(Clone, Copy)]
struct Facts {
    degree: Degree,
    has_time: bool,
    /// Whether it has a derivative along a named axis.
    has_derivative: bool,
    /// The most derivatives of either kind that stand inside each other.
    order: u8,
}

impl Dependence {
    pub(super) fn new(time: usize) -> Self {
        Self { time, nodes: Vec::new() }
    }

    /// Takes in the nodes that the `graph` has gained.
    pub(super) fn follow(&mut self, graph: &Graph) {
        for node in (self.nodes.len()..graph.size()).map(|id| graph.node(id)) {
            let has_time = node.operands().iter().any(|&id| self.has_time(id));
            let degree = match *node {
                Node::Apply(operation, ids) => {
                    degree(operation, ids.map(|id| self.nodes[id].degree))
                }
                _ if node.as_constant() == Some(0.0) => Degree::Zero,
                _ => Degree::Free,
            };
            let operands = node.operands().iter().map(|&id| self.nodes[id]);
            let is_derivative = matches!(node, Node::Apply(Operation::Derivative(_), _));
            let adds_order = is_derivative || matches!(node, Node::Apply(Operation::Slope, _));
            let order = operands.clone().map(|operand| operand.order).max().unwrap_or(0);
            let facts = Facts {
                degree,
                has_time: has_time || *node == Node::Input(self.time),
                has_derivative: is_derivative
                    || operands.into_iter().any(|operand| operand.has_derivative),
                order: order.saturating_add(adds_order.into()),
            };
            self.nodes.push(facts);
        }
    }

    pub(super) fn has_time(&self, id: Id) -> bool {
        self.nodes[id].has_time
    }

    pub(super) fn has_derivative(&self, id: Id) -> bool {
        self.nodes[id].has_derivative
    }

    pub(super) fn has_second_derivative(&self, id: Id) -> bool {
        self.nodes[id].order > 1
    }

    pub(super) fn has_slope(&self, id: Id) -> bool {
        !matches!(self.nodes[id].degree, Degree::Zero | Degree::Free)
    }

    /// Tests that a node is 0 or linear in its `d(…)`.
    pub(super) fn check_linear(&self, id: Id) -> Result<(), ModelErrorKind> {
        match self.nodes[id].degree {
            Degree::Zero | Degree::Linear => Ok(()),
            Degree::Free => Err(ModelErrorKind::NotLinear(FREE_TERM)),
            Degree::Other(reason) => Err(ModelErrorKind::NotLinear(reason)),
        }
    }
}

fn degree(operation: Operation, operands: [Degree; 3]) -> Degree {
    use Degree::{Free, Linear, Other, Zero};
    if let Some(other) = operands.into_iter().find(|degree| matches!(degree, Other(_))) {
        return other;
    }
    match (operation, operands) {
        (Operation::Slope, [Linear, ..]) => Other("one stands inside another"),
        (Operation::Slope, _) => Linear,
        (Multiply, [Zero, Free, _] | [Free, Zero, _]) | (Divide, [Zero, Free, _]) => Zero,
        (Negate | Add | Subtract, [Zero, Zero, _]) => Zero,
        _ if !operands.contains(&Linear) => Free,
        (Add | Subtract, [Free, ..] | [_, Free, _]) => Other(FREE_TERM),
        (Multiply, [Linear, Linear, _]) => Other("two of them are multiplied"),
        (Divide, [_, Linear, _]) => Other("one stands in a divisor"),
        (If, [Linear, ..]) => Other("one stands in a condition"),
        (If, [_, Free, _] | [.., Free]) => Other(FREE_TERM),
        (Negate | Add | Subtract | Multiply | Divide | If, _) => Linear,
        _ => Other("one stands in a function, a power or a comparison"),
    }
}
