//! How fast diffusion acts at a face.
//!
//! With the flux `−D ∂U/∂x`, a mode decays at up to `4ρ(D)/Δx²`. The matrix `D` falls into blocks that act on each other
//! only one way, and its eigenvalues are theirs. For a fluid each is one entry: a viscosity or a thermal diffusivity. In
//! a larger block their sum is `tr D` and that of their squares `tr D²`, and neither depends on the units of the variables.

use std::collections::BTreeMap;

use hllx_core::Real;
use hllx_graph::{Id, Node, Operation, Recorder, SparseRow, Tape, Traced, irreducible_blocks};

/// A negative diffusivity below this share of the greatest is round-off.
pub(super) const ROUND_OFF: f64 = 1e-8;

/// The entries of each row that are not known to be 0, by their columns.
pub(super) type Matrix<'a> = Vec<BTreeMap<usize, Traced<'a>>>;

/// The derivatives of the outputs of a `tape` at these `inputs`, by those that are its `columns`, unless there are millions.
pub(super) fn jacobian<'a>(
    tape: &Tape,
    inputs: &[Traced<'a>],
    columns: &[usize],
) -> Option<Matrix<'a>> {
    let (recorder, ids) =
        (inputs[0].recorder(), Vec::from_iter(inputs.iter().map(|input| input.id())));
    let rows = recorder.in_graph(|graph| graph.jacobian(tape, &ids, columns))?;
    let traced = |(column, id): (usize, Id)| (column, recorder.traced(id));
    Some(rows.into_iter().map(|row| row.into_iter().map(traced).collect()).collect())
}

/// Those of some `results` by some `values` that they have been computed from.
pub(super) fn derivatives_by<'a>(
    results: &[Traced<'a>],
    values: &[Traced<'a>],
) -> Option<Matrix<'a>> {
    let (recorder, mut leaves) = (values[0].recorder(), values.to_vec());
    let tape = recorder.in_graph(|graph| {
        let inputs = (0..graph.size()).filter(|&id| matches!(graph.node(id), Node::Input(_)));
        leaves.extend(
            inputs
                .filter(|&id| values.iter().all(|value| value.id() != id))
                .map(|id| recorder.traced(id)),
        );
        let numbers = leaves.iter().map(|leaf| leaf.id()).zip(0..).collect();
        graph.tape_from(&Vec::from_iter(results.iter().map(|result| result.id())), &numbers)
    });
    jacobian(&tape, &leaves, &Vec::from_iter(0..values.len()))
}

pub(super) fn product<'a>(left: &Matrix<'a>, right: &Matrix<'a>) -> Matrix<'a> {
    let row = |row: &BTreeMap<usize, Traced<'a>>| {
        let mut sums = BTreeMap::new();
        for (&inner, &factor) in row {
            for (&column, &entry) in &right[inner] {
                let sum = sums.entry(column).or_insert(factor.constant(0.0));
                *sum = *sum + factor * entry;
            }
        }
        sums
    };
    left.iter().map(row).collect()
}

/// For some square `matrices` times a `factor`: a bound above their eigenvalues, and a number that is negative only if one
/// of those is.
pub(super) fn bounds<'a>(
    recorder: &'a Recorder,
    matrices: &[Matrix<'a>],
    factor: f64,
) -> [Traced<'a>; 2] {
    let zero = recorder.constant(0.0);
    let (mut greatest, mut least) = (Vec::new(), Vec::new());
    for matrix in matrices {
        let pattern = |row: &BTreeMap<usize, Traced<'a>>| {
            SparseRow::from_iter(row.iter().map(|(&column, entry)| (column, entry.id())))
        };
        for block in irreducible_blocks(&Vec::from_iter(matrix.iter().map(pattern))) {
            let entry = |i: usize, j: usize| matrix[i].get(&j).copied().unwrap_or(zero);
            let trace = block.iter().fold(zero, |sum, &k| sum + entry(k, k)) * factor;
            if block.len() == 1 {
                greatest.push(trace);
                least.push(trace);
                continue;
            }
            let pairs = block.iter().flat_map(|&i| matrix[i].keys().map(move |&j| (i, j)));
            let terms = Vec::from_iter(pairs.map(|(i, j)| entry(i, j) * entry(j, i)));
            let root = |term: fn(Traced<'a>) -> Traced<'a>| {
                zero.max(terms.iter().fold(zero, |sum, &value| sum + term(value))).sqrt()
                    * factor.abs()
            };
            greatest.push(root(Traced::abs));
            // The squares of numbers that are not negative add up to no more than the square of their sum.
            least.push(trace - root(|term| term));
        }
    }
    [(greatest, Operation::Max), (least, Operation::Min)].map(|(mut all, operation)| {
        all.sort_by_key(|value| value.id());
        all.dedup();
        all.into_iter()
            .filter(|&value| value != zero)
            .reduce(|a, b| a.with(operation, b))
            .unwrap_or(zero)
    })
}
