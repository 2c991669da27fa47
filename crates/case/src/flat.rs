//! Reading the state of a solver.

use ndarray::ArrayViewD;

/// The cells of each variable of a solver, with x running fastest. Padding may lie between them.
pub(crate) fn flat_fields(state: ArrayViewD<'_, f64>) -> Vec<&[f64]> {
    let fields = state.into_outer_iter().map(|field| field.to_slice());
    fields.collect::<Option<_>>().expect("a solver keeps each variable contiguous")
}

pub(crate) fn state_in(fields: &[&[f64]], cell: usize) -> Vec<f64> {
    fields.iter().map(|field| field[cell]).collect()
}
