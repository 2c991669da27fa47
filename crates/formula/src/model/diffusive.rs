//! A diffusive flux, cut at its derivatives into what is taken in the cells and what is taken at a face.

use std::collections::HashMap;

use hllx_core::Axis;
use hllx_core::internal::equations::DiffusiveFlux;
use hllx_graph::{Graph, Id, Node, Operation};

/// That with these `nodes` along `axis`, unless it is 0. The `inputs` number the nodes of a primitive state of so many
/// `rows`, and then x, y, z and t.
pub(super) fn cut(
    graph: &Graph,
    (axis, nodes): (Axis, &[Id]),
    (inputs, rows): (&HashMap<Id, usize>, usize),
) -> Option<DiffusiveFlux> {
    let turned: [usize; 3] = axis.exchange(&[0]);
    let derivative = |id: Id| match *graph.node(id) {
        Node::Apply(Operation::Slope, [quantity, ..]) => Some((quantity, 0)),
        Node::Apply(Operation::Derivative(along), [quantity, ..]) => {
            Some((quantity, turned[usize::from(along)]))
        }
        _ => None,
    };
    let needed = graph.needed(nodes, |id| derivative(id).is_some());
    let (mut quantities, mut at_face) = (Vec::new(), inputs.clone());
    for id in (0..graph.size()).filter(|&id| needed[id]) {
        if let Some((quantity, along)) = derivative(id) {
            at_face.insert(id, rows + 4 + 3 * quantities.len() + along);
            quantities.push(quantity);
        }
    }
    DiffusiveFlux::new(graph.tape_from(&quantities, inputs), graph.tape_from(nodes, &at_face))
}
