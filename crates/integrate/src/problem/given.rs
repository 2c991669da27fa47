//! The values of a model's fields, which lie in the rows after its variables.

use hllx_core::Requirement;
use hllx_core::internal::general::FieldSource;
use ndarray::{ArcArray, IxDyn};

use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::mesh::solids::Solids;
use crate::{SetupError, System};

/// The value of each cell, by the name of the field.
pub type Given = Vec<(String, ArcArray<f64, IxDyn>)>;

/// A state whose variables and time are 0, with the `given` fields and those that follow from position.
pub(crate) fn blank_state(
    system: &System,
    part: &Part,
    given: &Given,
    solids: &Solids,
) -> Result<Field, SetupError> {
    let (mut state, first) = (Field::zeros(system.rows(), part.cells())?, system.variables().len());
    let mut rows = state.view_mut();
    let mut rows = rows.slice_axis_mut(ndarray::Axis(0), (first..).into());
    if system.fields.iter().any(|field| field.source == FieldSource::Position) {
        let mut fields = vec![0.0; system.fields.len()];
        for (cell, mut column) in rows.columns_mut().into_iter().enumerate() {
            system.place(part.centre(cell), &mut fields);
            column.assign(&ndarray::aview1(&fields));
        }
    }
    for (field, mut row) in system.fields.iter().zip(rows.outer_iter_mut()) {
        if field.source == FieldSource::Given {
            let named = given.iter().rfind(|(name, _)| *name == field.name);
            let (_, values) = named.ok_or_else(|| SetupError::MissingField(field.name.clone()))?;
            let expected = part.shape(1).split_off(1);
            if values.shape() != expected {
                return Err(SetupError::Shape { expected, found: values.shape().to_vec() });
            }
            row.iter_mut().zip(values).for_each(|(to, &from)| *to = from);
        }
        for (cell, value) in row.iter_mut().enumerate() {
            if solids.contains(cell) && !value.is_finite() {
                *value = 0.0;
            }
            let finite = Requirement::Finite.check(&field.name, *value);
            finite.map_err(|violation| SetupError::Field { place: part.place(cell), violation })?;
        }
    }
    let roughness = system.roughness_row().map_or(&[][..], |row| state.row(row));
    match (0..roughness.len()).find(|&cell| roughness[cell] < 0.0 && !solids.contains(cell)) {
        Some(cell) => {
            Err(SetupError::Roughness { place: part.place(cell), value: roughness[cell] })
        }
        None => Ok(state),
    }
}
