//! Initial data as cell averages of the conserved variables.

use hllx_core::Violation;
use ndarray::{ArrayViewD, ArrayViewMut1, aview1};

use crate::error::Fault;
use crate::field::Field;
use crate::pointwise::CELLS_PER_SHARE;
use crate::problem::Problem;
use crate::team::pieces;
use crate::{Extent, SetupError};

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

    /// Lets `write` change the state of each cell of `field`, with a workspace for each thread.
    pub(crate) fn overwrite<W: Send>(
        &self,
        field: &mut Field,
        workspace: impl Fn() -> W,
        write: impl Fn(&mut W, usize, ArrayViewMut1<'_, f64>) -> Result<(), Violation> + Sync,
    ) -> Result<(), SetupError> {
        let mut workers = self.team.workers(|| (workspace(), None));
        let shares = pieces(field.view_mut(), 1, CELLS_PER_SHARE);
        self.team.share(&mut workers, shares, |(workspace, fault), (first, mut share)| {
            for (cell, column) in (first..).zip(share.columns_mut()) {
                if let Err(violation) = write(workspace, cell, column) {
                    return Fault { cell, violation }.record(fault);
                }
            }
        });
        let first =
            workers.into_iter().filter_map(|(_, fault)| fault).min_by_key(|fault| fault.cell);
        first.map_or(Ok(()), |fault| Err(self.inadmissible(fault)))
    }

    /// A field of the states that `state_of` writes, given the indices of a cell.
    fn fill(
        &self,
        state_of: impl Fn([usize; 3], &mut [f64]) -> Result<(), Violation> + Sync,
    ) -> Result<Field, SetupError> {
        let variables = self.system.variables().len();
        let mut field = Field::zeros(variables, self.grid.cells())?;
        let workspace = || vec![0.0; variables];
        self.overwrite(&mut field, workspace, |state, cell, mut column| {
            state_of(self.grid.indices(cell), state).map(|()| column.assign(&aview1(state)))
        })?;
        Ok(field)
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

    pub(crate) fn convert(&self, primitive: &ArrayViewD<'_, f64>) -> Result<Field, SetupError> {
        self.check_shape(primitive.shape())?;
        let dimensions = self.grid.axes().len();
        self.fill(|indices, state| {
            let mut index = [0; 4];
            (0..dimensions).for_each(|axis| index[dimensions - axis] = indices[axis]);
            for (variable, value) in state.iter_mut().enumerate() {
                index[0] = variable;
                *value = primitive[&index[..=dimensions]];
            }
            self.system.conserve(state)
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
