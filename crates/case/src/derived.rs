//! The values of the columns that follow the variables in a result.

use std::iter::repeat;

use hllx_core::internal::general::Set;
use hllx_integrate::SetupError;
use hllx_integrate::internal::convert;
use ndarray::{Array2, ArrayD, ArrayView1, ArrayView2, ArrayViewD, Axis};

use crate::case::Case;
use crate::error::{CaseError, Result};
use crate::sections::fields::SOLID;

impl Case {
    /// The columns that follow the [`variables`](Self::variables) in a result: those of
    /// `output.derived`, the maps of `output.greatest` and `output.first_time`, and then `solid` if the grid has solid cells.
    pub fn derived_variables(&self) -> Vec<String> {
        let solid = self.fields.has_solid().then(|| SOLID.to_owned());
        self.output
            .derived
            .names
            .iter()
            .chain(&self.output.observed.maps)
            .cloned()
            .chain(solid)
            .collect()
    }

    /// The [`derived_variables`](Self::derived_variables) of these [`fields`](Self::fields) at `time`,
    /// in the shape of the grid. Outside solid cells a value may be NaN or infinite. The maps belong to a whole run, and are
    /// NaN here: `Job::derived_fields` has them.
    ///
    /// # Errors
    /// If `fields` has not the shape of the variables on the grid, or a table of `[fields]` cannot be read.
    pub fn derived_fields(
        &self,
        fields: ArrayViewD<'_, f64>,
        time: f64,
    ) -> Result<ArrayD<f64>, CaseError> {
        let expected = self.part.shape(self.variables().len());
        if fields.shape() != expected {
            let found = fields.shape().to_vec();
            return Err(self.document.error(SetupError::Shape { expected, found }));
        }
        let cells = (0..self.part.cells()).map(|cell| self.part.in_whole(cell));
        let places = cells.map(|cell| (self.centre_in_files(cell), self.fields.in_cell(cell)));
        let derived = self.derive(places, fields, time)?;
        let shape = self.part.shape(derived.nrows());
        Ok(derived.into_shape_with_order(shape).expect("the rows are contiguous"))
    }

    /// The derived variables as `[variable, place]`, for the `states` at these points and in these fields.
    pub(crate) fn derive(
        &self,
        places: impl ExactSizeIterator<Item = ([f64; 3], impl Iterator<Item = f64> + Clone)>,
        states: ArrayViewD<'_, f64>,
        time: f64,
    ) -> Result<Array2<f64>> {
        let mut derived = Array2::zeros((self.derived_variables().len(), places.len()));
        if derived.is_empty() {
            return Ok(derived);
        }
        self.fields.values()?;
        let (values, rest) = derived.view_mut().split_at(Axis(0), self.output.derived.names.len());
        let (mut maps, mut marks) = rest.split_at(Axis(0), self.output.observed.maps.len());
        maps.fill(f64::NAN);
        let (mut marks, dimensions) = (marks.iter_mut(), self.grid.extents().len());
        let inputs = places.zip(states.lanes(Axis(0))).map(|((point, fields), state)| {
            // The field that marks solid cells is the last.
            if let Some(mark) = marks.next() {
                *mark = f64::from(fields.clone().last() == Some(1.0));
            }
            let conserved = match self.output.derived.reads_conserved {
                true => self.conserved_at(point, &state.to_vec(), fields.clone()),
                false => Vec::new(),
            };
            let conserved =
                conserved.into_iter().chain(repeat(0.0)).take(self.system.variables().len());
            let place = point.into_iter().take(dimensions).chain([time]);
            state.into_iter().copied().chain(conserved).chain(place).chain(fields)
        });
        self.output.derived.chain.tabulate(inputs, values);
        Ok(derived)
    }

    /// The conserved state of one in the variables of files, at a `point` and in these `fields`.
    fn conserved_at(
        &self,
        point: [f64; 3],
        state: &[f64],
        fields: impl Iterator<Item = f64> + Clone,
    ) -> Vec<f64> {
        let state = self.with_fields_at(point, fields, self.variables.for_solver(state));
        let mut state = state.expect("the state has every variable");
        convert(&self.system, Set::Conserved, &mut state);
        state
    }

    /// The centre of a `cell`, to the bit as results give it.
    pub(crate) fn centre_in_files(&self, cell: usize) -> [f64; 3] {
        let (indices, extents) = (self.part.whole_indices(cell), self.grid.extents());
        [0, 1, 2].map(|axis| extents.get(axis).map_or(0.0, |extent| extent.centre(indices[axis])))
    }
}

/// [`Case::derived_fields`] for a `profile` of the variables at the points `x` of a grid in one dimension.
///
/// # Errors
/// If a table of `[fields]` cannot be read.
pub fn derived_profile(
    case: &Case,
    x: ArrayView1<'_, f64>,
    profile: ArrayView2<'_, f64>,
    time: f64,
) -> Result<Array2<f64>, CaseError> {
    let points = x.iter().map(|&x| [x, 0.0, 0.0]);
    let places = points.map(|at| (at, case.fields.at(at)));
    case.derive(places, profile.into_dyn(), time)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solid_cells_are_the_last_column_and_hold_no_nan() {
        let settings = ["grid.cells=4", "grid.solid=x < 0", "output.derived.a=1/(x-x)"];
        let case = Case::load("sod", &[&settings[..], &["grid.x=[-1,1]"]].concat()).unwrap();
        let mut solver = case.solver(None).unwrap();
        assert_eq!(case.derived_variables(), ["a", "solid"]);
        let derived = case.derived_fields(case.fields(&mut solver).view(), 0.0).unwrap();
        let expected = [0.0, 0.0, f64::INFINITY, f64::INFINITY, 1.0, 1.0, 0.0, 0.0];
        assert_eq!(derived.as_slice().unwrap(), expected);
    }
}
