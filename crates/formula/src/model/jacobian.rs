//! The Jacobian of the conserved variables by the primitive ones, as nodes of a graph.

use hllx_graph::{Graph, Id, Slope, Tape, Unsolvable};

use super::{Key, ModelError, ModelErrorKind};
use crate::limits::MAX_OPERATIONS;

/// The derivatives of the first `size` outputs of `tape` by as many of its `inputs`, row by row.
pub(super) fn jacobian(
    graph: &mut Graph,
    tape: &Tape,
    inputs: &[Id],
    size: usize,
) -> Vec<Vec<Slope>> {
    let (one, mut rows) = (graph.constant(1.0), vec![Vec::new(); size]);
    for column in 0..size {
        let unit = inputs.iter().enumerate().map(|(k, &id)| (id, (k == column).then_some(one)));
        for (row, (_, slope)) in
            rows.iter_mut().zip(graph.import_varying(tape, &Vec::from_iter(unit)))
        {
            row.push(slope);
        }
    }
    rows
}

/// Solves a system with it.
pub(super) fn solve(
    graph: &mut Graph,
    matrix: &[Vec<Slope>],
    right: &[Slope],
) -> Result<Vec<Slope>, ModelError> {
    graph.solve(matrix, right, MAX_OPERATIONS).map_err(|reason| match reason {
        Unsolvable::Singular => ModelErrorKind::Singular.in_whole(Key::Conserved),
        Unsolvable::TooLarge => ModelErrorKind::TooLarge.in_whole(Key::Conserved),
    })
}
