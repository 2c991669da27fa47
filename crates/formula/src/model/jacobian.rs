//! The Jacobian of the conserved variables by the primitive ones, as nodes of a graph.

use hllx_graph::{Graph, Id, Slope, SparseRow, Tape, Unsolvable};

use super::{Key, ModelError, ModelErrorKind};
use crate::limits::MAX_OPERATIONS;

/// The derivatives of the first `size` outputs of `tape` by as many of its `inputs`, row by row.
pub(super) fn jacobian(
    graph: &mut Graph,
    tape: &Tape,
    inputs: &[Id],
    size: usize,
) -> Result<Vec<Vec<Slope>>, ModelError> {
    let rows = graph.jacobian(tape, inputs, &Vec::from_iter(0..size));
    let rows = rows.ok_or_else(|| ModelErrorKind::TooLarge.in_whole(Key::Conserved))?;
    let dense = |entries: &SparseRow| {
        let mut row = vec![None; size];
        entries.iter().for_each(|&(column, entry)| row[column] = Some(entry));
        row
    };
    Ok(rows[..size].iter().map(dense).collect())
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
