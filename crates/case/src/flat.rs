//! Reading the state of a solver.

use hllx_integrate::internal::Part;
use ndarray::ArrayViewD;

/// The cells of each variable of a solver, with x running fastest. Padding may lie between them.
pub(crate) fn flat_fields(state: ArrayViewD<'_, f64>) -> Vec<&[f64]> {
    let fields = state.into_outer_iter().map(|field| field.to_slice());
    fields.collect::<Option<_>>().expect("a solver keeps each variable contiguous")
}

/// The state in each of some `cells`, of which the `fields` on this `part` may hold none. Collective.
pub(crate) fn states_in(part: &Part, fields: &[&[f64]], cells: &[usize]) -> Vec<Vec<f64>> {
    let states = part.collect(fields.len(), cells, |row, cell| fields[row][cell]);
    states.columns().into_iter().map(|state| state.to_vec()).collect()
}
