//! Initial data as cell averages of the conserved variables.

use hllx_core::Violation;
use ndarray::ArrayViewD;

use crate::error::Fault;
use crate::field::Field;
use crate::pointwise::CELLS_PER_SHARE;
use crate::splitting::Problem;
use crate::team::pieces;
use crate::{Extent, SetupError};

/// How far the two points of Gauss's rule lie from the centre of a cell, `1/√12` of its width.
const GAUSS_SHIFT: f64 = 0.288_675_134_594_812_9;

impl Problem {
    pub(crate) fn check_shape(&self, found: &[usize]) -> Result<(), SetupError> {
        let expected = self.grid.shape(self.system.variables().len());
        if found == expected {
            Ok(())
        } else {
            Err(SetupError::Shape { expected, found: found.to_vec() })
        }
    }

    pub(crate) fn inadmissible(&self, Fault { cell, violation }: Fault) -> SetupError {
        SetupError::Inadmissible { place: self.grid.place(cell), violation }
    }

    /// A field of the states that `state_of` writes, given the indices of a cell, at the start of
    /// a buffer with room for one state more than there are dimensions.
    fn fill(
        &self,
        state_of: impl Fn([usize; 3], &mut [f64]) -> Result<(), Violation> + Sync,
    ) -> Result<Field, SetupError> {
        let variables = self.system.variables().len();
        let mut field = Field::zeros(variables, self.grid.cells())?;
        let room = variables * (self.grid.axes().len() + 1);
        let mut workers = self.team.workers(|| (vec![0.0; room], None));
        let shares = pieces(field.view_mut(), 1, CELLS_PER_SHARE);
        self.team.share(&mut workers, shares, |(states, fault), (first, mut share)| {
            for (cell, mut column) in (first..).zip(share.columns_mut()) {
                if let Err(violation) = state_of(self.grid.indices(cell), states) {
                    return Fault { cell, violation }.record(fault);
                }
                column.iter_mut().zip(&*states).for_each(|(to, &from)| *to = from);
            }
        });
        let first =
            workers.into_iter().filter_map(|(_, fault)| fault).min_by_key(|fault| fault.cell);
        first.map_or(Ok(field), |fault| Err(self.inadmissible(fault)))
    }

    pub(crate) fn jump(
        &self,
        split: f64,
        left: &[f64],
        right: &[f64],
    ) -> Result<Field, SetupError> {
        if !split.is_finite() {
            return Err(SetupError::Split(split));
        }
        let left = self.system.to_conserved(left).map_err(SetupError::Left)?;
        let right = self.system.to_conserved(right).map_err(SetupError::Right)?;
        let x = &self.grid.extents()[0];
        self.fill(|[cell, ..], state| {
            let beyond_centre = cut(x, split, cell);
            for ((value, left), right) in state.iter_mut().zip(&left).zip(&right) {
                *value = (0.5 + beyond_centre) * left + (0.5 - beyond_centre) * right;
            }
            Ok(())
        })
    }

    pub(crate) fn average(
        &self,
        primitive_at: &(dyn Fn([f64; 3], &mut [f64]) + Sync),
    ) -> Result<Field, SetupError> {
        let dimensions = self.grid.axes().len();
        self.fill(|indices, states| self.mean(primitive_at, indices, [0.0; 3], dimensions, states))
    }

    /// Writes at the start of `states` the mean over a cell's first `axes`, at `point` in the others.
    /// Nested means of pairs keep a constant exact and a symmetry whole.
    fn mean(
        &self,
        primitive_at: &dyn Fn([f64; 3], &mut [f64]),
        indices: [usize; 3],
        mut point: [f64; 3],
        axes: usize,
        states: &mut [f64],
    ) -> Result<(), Violation> {
        let variables = self.system.variables().len();
        let Some(axis) = axes.checked_sub(1) else {
            let state = &mut states[..variables];
            state.fill(0.0);
            primitive_at(point, state);
            return self.system.conserve(state);
        };
        for (shift, place) in [(-GAUSS_SHIFT, 0), (GAUSS_SHIFT, variables)] {
            point[axis] = self.grid.extents()[axis].point(indices[axis], shift);
            self.mean(primitive_at, indices, point, axis, &mut states[place..])?;
        }
        let (first, second) = states.split_at_mut(variables);
        first.iter_mut().zip(second).for_each(|(first, second)| *first = 0.5 * (*first + *second));
        Ok(())
    }

    pub(crate) fn convert(&self, primitive: &ArrayViewD<'_, f64>) -> Result<Field, SetupError> {
        self.check_shape(primitive.shape())?;
        let (variables, dimensions) = (self.system.variables().len(), self.grid.axes().len());
        self.fill(|indices, state| {
            let mut index = [0; 4];
            (0..dimensions).for_each(|axis| index[dimensions - axis] = indices[axis]);
            for (variable, value) in state[..variables].iter_mut().enumerate() {
                index[0] = variable;
                *value = primitive[&index[..=dimensions]];
            }
            self.system.conserve(&mut state[..variables])
        })
    }
}

/// How far above the centre of `cell` the `split` cuts it, in cells, from −½ to ½. A cut within
/// round-off of a face lies on that face.
fn cut(x: &Extent, split: f64, cell: usize) -> f64 {
    let beyond_centre = (split - x.middle()) / x.spacing() - x.cells_from_middle(cell);
    let round_off = 8.0 * f64::EPSILON * x.lower.abs().max(x.upper.abs()) / x.spacing();
    if beyond_centre.abs() + round_off < 0.5 {
        beyond_centre
    } else {
        0.5_f64.copysign(beyond_centre)
    }
}
