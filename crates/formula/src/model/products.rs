//! Non-conservative products: the test that they are linear in `d(…)`, and their form as a matrix.

use hllx_graph::Operation::{self, Add, Divide, If, Multiply, Negate, Subtract};
use hllx_graph::{Graph, Node, Tape};

use super::ModelErrorKind;

/// How a node depends on `d(…)`.
#[derive(Clone, Copy, PartialEq)]
enum Degree {
    Zero,
    Free,
    Linear,
}

const FREE_TERM: &str = "a term has none; move it to `source`";

/// Tests that the one output of `tape` is 0 or linear in its `d(…)`.
pub(super) fn check_linear(tape: &Tape) -> Result<(), ModelErrorKind> {
    use Degree::{Free, Linear, Zero};
    let mut degrees = Vec::with_capacity(tape.nodes().len());
    for node in tape.nodes() {
        let &Node::Apply(operation, ids) = node else {
            degrees.push(if node.as_constant() == Some(0.0) { Zero } else { Free });
            continue;
        };
        let arguments: [Degree; 3] = ids.map(|id| degrees[id]);
        let degree = match (operation, arguments) {
            (Operation::Slope, [Linear, ..]) => Err("one stands inside another"),
            (Operation::Slope, _) => Ok(Linear),
            _ if !arguments.contains(&Linear) => Ok(Free),
            (Add | Subtract, [Free, ..] | [_, Free, _]) => Err(FREE_TERM),
            (Multiply, [Linear, Linear, _]) => Err("two of them are multiplied"),
            (Divide, [_, Linear, _]) => Err("one stands in a divisor"),
            (If, [Linear, ..]) => Err("one stands in a condition"),
            (If, [_, Free, _] | [.., Free]) => Err(FREE_TERM),
            (Negate | Add | Subtract | Multiply | Divide | If, _) => Ok(Linear),
            _ => Err("one stands in a function, a power or a comparison"),
        };
        degrees.push(degree.map_err(ModelErrorKind::NotLinear)?);
    }
    if degrees[tape.outputs()[0]] == Free {
        Err(ModelErrorKind::NotLinear(FREE_TERM))
    } else {
        Ok(())
    }
}

/// The products as a function of a state of so many `rows` and then of a change in it.
pub(super) fn with_changes(products: &Tape, rows: usize) -> Tape {
    let mut graph = Graph::default();
    let varying: Vec<_> =
        (0..rows).map(|k| (graph.input(k), Some(graph.input(rows + k)))).collect();
    let values: Vec<_> =
        graph.import_varying(products, &varying).iter().map(|dual| dual.0).collect();
    graph.tape(&values)
}
