//! What `hllx-run`, the command and the Python package need of a case beyond its documented
//! interface. Any release may change it.

use std::path::Path;

use hllx_integrate::{Reconstruction, SetupError};
use ndarray::{ArrayD, ArrayViewD, Slice};

use crate::case::Case;
use crate::file_kind::is_named_as_raster;
use crate::norms::{Norms, at_centres};
use hllx_integrate::internal::Part;

pub use crate::case::{deserialize_any_size, leave_room};
pub use crate::check::check_speeds_of;
pub use crate::derived::derived_profile;
pub use crate::document::{Label, Setting};
pub use crate::history::{Gauges, history_columns, history_row, place_gauges, total_rows};
pub use crate::levels::{leave_room_on_level, on_part, output_level, sampled, with_output_level};
pub use crate::load::{case_from_setting, load_on, load_with, shared_among};
pub use crate::maps::{continued_maps, insert_maps, places_of_maps, restore_maps};
pub use crate::pairs::Pairs;
pub use crate::raster::NoData;
pub use crate::setup::{builder_with, fields_and_maps, origin_of};

/// What this process holds of the grid: all, unless the case is [shared](shared_among). A solver and the fields of a
/// result have its shape.
pub fn part(case: &Case) -> &Part {
    &case.part
}

/// The name of the bundled case, or that of the file without its extension.
pub fn case_name(case: &Case) -> &str {
    &case.name
}

/// The case file, if the case is read from one.
pub fn case_path(case: &Case) -> Option<&Path> {
    case.path.as_deref()
}

/// The tables and rasters of the fields, and the files of `[tables]`.
pub fn field_paths(case: &Case) -> impl Iterator<Item = &Path> {
    case.fields
        .tables()
        .map(|table| &*table.path)
        .chain(case.tables.paths.iter().map(|path| &**path))
}

/// In words, a table or an array that fixes the number of cells, if there is one.
pub fn fixing_table(case: &Case) -> Option<&'static str> {
    let of_fields = case.fields.tables().find(|table| !is_named_as_raster(&table.path));
    let of_fields = of_fields.map(|_| "a table in `fields`");
    let array =
        (case.fields.has_array() || case.initial.arrays().next().is_some()).then_some("an array");
    case.table_path().map(|_| "`initial.file`").or(of_fields).or(array)
}

/// What the user may not expect, though it is no fault: variables that a boundary sets to 0, and cells
/// without a bed. Collective.
pub fn notes(case: &Case) -> Vec<String> {
    let omissions = case.sides.iter().flatten().flat_map(|side| &side.notes);
    omissions.cloned().chain(case.fields.note(case.has_outlets)).collect()
}

/// Whether the last of the [`derived_variables`](Case::derived_variables) marks solid cells.
pub fn has_solid(case: &Case) -> bool {
    case.fields.has_solid()
}

/// [`Norms::between`] for two runs of a `case`. At fifth order the `fine` one is taken at the centres of the `coarse` cells,
/// unless that would read solid cells.
pub fn distances(case: &Case, [coarse, fine]: [ArrayViewD<'_, f64>; 2]) -> Option<Vec<Norms>> {
    if case.scheme.reconstruction == Reconstruction::Quartic && !has_solid(case) {
        let fine = at_centres(fine, coarse.shape());
        Norms::between(case.variables(), coarse, fine.view())
    } else {
        Norms::between(case.variables(), coarse, fine)
    }
}

/// The three tags in which GeoTIFF states the projection of the grid. They are empty if it has none.
pub fn projection(case: &Case) -> (&[u16], &[f64], &str) {
    case.projection.as_ref().map_or((&[], &[], ""), |own| (&own.keys, &own.numbers, &own.text))
}

/// The code that EPSG has for that, if it has one.
pub fn projection_code(case: &Case) -> Option<u16> {
    case.projection.as_ref()?.code()
}

/// The values of the fields that come from tables or arrays, which a checkpoint must hold.
pub fn tabulated_fields(case: &Case) -> Vec<ArrayViewD<'_, f64>> {
    case.fields.tabulated()
}

/// The shape of so many `rows` of those, which a refined case may hold on a finer level.
pub fn tabulated_shape(case: &Case, rows: usize) -> Vec<usize> {
    case.fields.of_tables().shape(rows)
}

/// How many there are, whether or not they have been read.
pub fn tabulated_count(case: &Case) -> usize {
    case.fields.tabulated_count()
}

/// Takes the [`tabulated_fields`] off the end of a `stored` array, in which they
/// follow so many `rows`. Then no table is read.
///
/// # Errors
/// If the array has not the shape that this calls for.
pub fn restore_fields(
    case: &Case,
    stored: &mut ArrayD<f64>,
    rows: usize,
) -> Result<(), SetupError> {
    let expected = tabulated_shape(case, rows + case.fields.tabulated_count());
    if stored.shape() != expected {
        return Err(SetupError::Shape { expected, found: stored.shape().to_vec() });
    }
    case.fields.restore(&stored.slice_axis(ndarray::Axis(0), Slice::from(rows..)));
    stored.slice_axis_inplace(ndarray::Axis(0), Slice::from(..rows));
    Ok(())
}
