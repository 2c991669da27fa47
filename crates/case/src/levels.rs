//! A refined case on one of its levels, as its results need it.

use hllx_integrate::Solver;
use hllx_integrate::internal::{Part, rows, sample};
use ndarray::ArrayD;

use crate::case::{Case, leave_room};
use crate::error::CaseError;
use crate::sections::initial::Initial;

/// The same `case` with the grid and the fields of a `part` of any level. It describes results there, and cannot be run.
pub fn on_part(case: &Case, part: Part) -> Case {
    let mut moved = case.clone();
    (moved.grid, moved.fields, moved.part) =
        (part.grid().clone(), case.fields.on(part.clone()), part);
    if let Initial::Formulas(formulas) = &mut moved.initial {
        formulas.move_to(&moved.fields);
    }
    moved
}

/// The level of `output.level`, if the case gives one.
pub fn output_level(case: &Case) -> Option<usize> {
    case.output.level
}

/// The same `case` with that key at this `level`.
///
/// # Errors
/// If it has no such level.
pub fn with_output_level(case: &Case, level: usize) -> Result<Case, CaseError> {
    let (mut case, levels) = (case.clone(), case.refinement.levels());
    case.output.level = Some(level);
    if level <= levels {
        Ok(case)
    } else {
        Err(case.document.error(format!("there is no level {level}: the finest is {levels}")))
    }
}

/// The [fields](Case::fields) and the maps of a refined `solver`, where its `case` has been [moved](on_part).
///
/// # Errors
/// If they do not fit in the memory, or a field has no value there.
pub fn sampled(case: &Case, solver: &Solver) -> Result<[ArrayD<f64>; 2], CaseError> {
    let (mut primitive, maps) = sample(solver, &case.part).map_err(|error| case.locate(error))?;
    if !case.variables.are_first_rows() {
        return Ok([case.in_files(primitive.view()).into_owned(), maps]);
    }
    primitive.slice_axis_inplace(ndarray::Axis(0), (..case.variables().len()).into());
    Ok([primitive, maps])
}

/// Makes a run of the `case`, if it is refined, leave room for a result on all of a `level`.
///
/// # Errors
/// If that does not fit in the memory.
pub fn leave_room_on_level(case: &mut Case, level: usize) -> Result<(), CaseError> {
    if case.refinement.levels() == 0 {
        return Ok(());
    }
    let copied = if case.variables.are_first_rows() { 0 } else { case.variables().len() };
    let further = case.derived_variables().len()
        + case.output.observed.maps.len()
        + case.fields.names().len();
    let values =
        (rows(&case.system) + copied + further) as f64 * case.part.on_level(level).cells() as f64;
    case.sampled_bytes = case.sampled_bytes.max(values * size_of::<f64>() as f64);
    leave_room(case, 0.0, 0.0)
}
