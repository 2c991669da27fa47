//! Non-conservative products: the test that they are linear in `d(…)`, and their integral along a path.

use hllx_core::general::PATH_RULE;
use hllx_graph::Operation::{self, Add, Divide, Greatest, If, Least, Multiply, Negate, Subtract};
use hllx_graph::{Graph, Id, Node, Slope, Tape};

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

/// The integral of `products`, which take [changes](with_changes), along the straight path between two
/// states of so many `rows`. Those are the inputs of the new tape (Dal Maso, LeFloch and Murat 1995).
pub(super) fn along_path(products: &Tape, rows: usize) -> Tape {
    let mut graph = Graph::default();
    let (from, to) = (graph.inputs(0, rows), graph.inputs(rows, rows));
    let sums = integral(&mut graph, [&from, &to], |graph, _, state, change| {
        evaluate(graph, products, state, change)
    });
    graph.padded_tape(&sums, rows)
}

/// The part that the products have in each result of a
/// [`Kernel::Response`](hllx_core::general::Kernel::Response), when the `own` state has this `motion`.
pub(super) fn response(
    graph: &mut Graph,
    products: &Tape,
    [own, other]: [&[Id]; 2],
    motion: &[Slope],
) -> Vec<[Slope; 2]> {
    let count = products.outputs().len();
    let (moved, crossed): (Vec<_>, _) = (
        motion.iter().map(|&slope| graph.or_zero(slope)).collect(),
        [&own[..count], &other[count..]].concat(),
    );
    // The two parts of the change are apart, since a derivative has a branch where its direction is 0.
    let longer = |graph: &mut Graph, start: &[Id]| {
        integral(graph, [start, own], |graph, _, state, _| evaluate(graph, products, state, &moved))
    };
    let bent = |graph: &mut Graph, start: &[Id]| {
        integral(graph, [start, own], |graph, progress, state, change| {
            let moving = state.iter().zip(motion).map(|(&id, &slope)| (id, slope));
            let inputs: Vec<_> = moving.chain(change.iter().map(|&id| (id, None))).collect();
            let (progress, duals) =
                (graph.constant(progress), graph.import_varying(products, &inputs));
            duals.into_iter().map(|(_, slope)| graph.scaled(slope, progress)).collect()
        })
    };
    let [on_path, on_way, in_own] = [other, &crossed, own].map(|start| longer(graph, start));
    let [bent_on_path, bent_on_way] = [other, &crossed].map(|start| bent(graph, start));
    let row = |k: usize| {
        let without = graph.difference(in_own[k], on_way[k]).filter(|_| in_own[k] != on_way[k]);
        let excess = without.and_then(|without| {
            let (with, zero) =
                (graph.difference(Some(without), bent_on_way[k])?, graph.constant(0.0));
            let [floor, ceiling] = [Least, Greatest].map(|end| graph.apply(end, &[without, zero]));
            let raised = graph.apply(Greatest, &[with, floor]);
            Some(graph.apply(Least, &[raised, ceiling]))
        });
        [graph.sum(on_path[k], bent_on_path[k]), excess]
    };
    (0..count).map(row).collect()
}

fn evaluate(graph: &mut Graph, products: &Tape, state: &[Id], change: &[Id]) -> Vec<Slope> {
    let values = graph.import(products, &[state, change].concat());
    values.into_iter().map(|value| graph.unless_zero(value)).collect()
}

/// The integral along a straight path of a function of the share of the way, the state there, and the
/// change over the whole path.
fn integral(
    graph: &mut Graph,
    [from, to]: [&[Id]; 2],
    integrand: impl Fn(&mut Graph, f64, &[Id], &[Id]) -> Vec<Slope>,
) -> Vec<Slope> {
    let (half, mut sums) = (graph.constant(0.5), Vec::new());
    for (shift, weight) in PATH_RULE {
        let (distance, weight) = (graph.constant(shift), graph.constant(weight));
        let point = |(&from, &to): (&Id, &Id)| {
            if from == to {
                return (from, graph.constant(0.0));
            }
            let (sum, change) = (graph.apply(Add, &[from, to]), graph.apply(Subtract, &[to, from]));
            let middle = graph.apply(Multiply, &[sum, half]);
            let offset = graph.apply(Multiply, &[change, distance]);
            (if shift == 0.0 { middle } else { graph.apply(Add, &[middle, offset]) }, change)
        };
        let (state, change): (Vec<_>, Vec<_>) = from.iter().zip(to).map(point).unzip();
        let values = integrand(graph, 0.5 + shift, &state, &change);
        sums.resize(values.len(), None);
        for (sum, value) in sums.iter_mut().zip(values) {
            let term = graph.scaled(value, weight);
            *sum = graph.sum(*sum, term);
        }
    }
    sums
}
