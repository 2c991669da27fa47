//! Initial data as cell averages of the conserved variables.

use hllx_core::Violation;
use hllx_core::internal::general::Set;
use ndarray::{ArrayViewD, ArrayViewMut1, aview1};

use crate::error::Fault;
use crate::mesh::field::Field;
use crate::mesh::threads::pieces;
use crate::problem::Problem;
use crate::problem::pointwise::CELLS_PER_SHARE;
use crate::problem::samples::{Data, Rule, Samples};
use crate::terms::equilibrium::Equilibrium;
use crate::{Extent, SetupError, StateError};

impl Problem {
    pub(crate) fn check_shape(&self, found: &[usize]) -> Result<(), SetupError> {
        let expected = self.part.shape(self.system.variables().len());
        if found == expected {
            Ok(())
        } else {
            Err(SetupError::Shape { expected, found: found.to_vec() })
        }
    }

    pub(crate) fn inadmissible(&self, Fault { cell, violation }: Fault) -> SetupError {
        SetupError::Inadmissible { place: self.part.grid.place(cell), violation }
    }

    /// The same for one in the equilibrium.
    pub(crate) fn unsteady(&self, Fault { cell, violation }: Fault) -> SetupError {
        SetupError::Equilibrium { place: self.part.grid.place(cell), violation }
    }

    /// Lets `write` change the state of each cell of `field`, with a workspace for each thread. A
    /// solid cell in which it fails is left to [`fill_solids`](Self::fill_solids).
    pub(crate) fn overwrite<W: Send>(
        &self,
        field: &mut Field,
        workspace: impl Fn() -> W,
        write: impl Fn(&mut W, usize, ArrayViewMut1<'_, f64>) -> Result<(), Violation> + Sync,
    ) -> Result<(), SetupError> {
        let mut workers = self.threads.workers(|| (workspace(), None));
        let shares = pieces(field.view_mut(), 1, CELLS_PER_SHARE);
        self.threads.share(&mut workers, shares, |(workspace, fault), (first, mut share)| {
            for (cell, mut column) in (first..).zip(share.columns_mut()) {
                match write(workspace, cell, column.view_mut()) {
                    Ok(()) => {}
                    Err(_) if self.solids.contains(cell) => column[0] = f64::NAN,
                    Err(violation) => return Fault { cell, violation }.record(fault),
                }
            }
        });
        let first =
            workers.into_iter().filter_map(|(_, fault)| fault).min_by_key(|fault| fault.cell);
        first.map_or(Ok(()), |fault| {
            Err(self.inadmissible(Fault { cell: self.part.in_whole(fault.cell), ..fault }))
        })
    }

    /// Lets `state_of` write the variables of each cell of `field`, given its fields, with a workspace
    /// for each thread.
    fn fill<W: Send>(
        &self,
        field: &mut Field,
        workspace: impl Fn() -> W,
        state_of: impl Fn(&mut W, usize, &mut [f64]) -> Result<(), Violation> + Sync,
    ) -> Result<(), SetupError> {
        let workspace = || (workspace(), vec![0.0; self.system.rows()]);
        self.overwrite(field, workspace, |(workspace, state), cell, mut column| {
            state.iter_mut().zip(&column).for_each(|(to, &from)| *to = from);
            state_of(workspace, cell, state).map(|()| column.assign(&aview1(state)))
        })
    }

    pub(crate) fn jump(
        &self,
        split: f64,
        sides: [&[f64]; 2],
        field: &mut Field,
    ) -> Result<(), SetupError> {
        if !split.is_finite() {
            return Err(SetupError::Split(split));
        }
        let (system, count) = (&self.system, self.system.variables().len());
        for (side, blame) in sides.into_iter().zip([SetupError::Left, SetupError::Right]) {
            if !system.has_fields() {
                system.to_conserved(side).map_err(blame)?;
            } else if side.len() != count {
                return Err(blame(StateError::Length { expected: count, found: side.len() }));
            }
        }
        let x = &self.part.extents()[0];
        let spare = || vec![0.0; system.rows()];
        self.fill(field, spare, |other, cell, state| {
            let [cell, ..] = self.part.indices(cell);
            let beyond_centre = cut(x, split, cell);
            // A state need suit only the fields of the cells that it reaches.
            let reaching = [usize::from(beyond_centre == -0.5), usize::from(beyond_centre < 0.5)];
            other.copy_from_slice(state);
            for (state, side) in [&mut *state, &mut *other].into_iter().zip(reaching) {
                state[..count].copy_from_slice(sides[side]);
                system.conserve(Set::Primitive, state)?;
            }
            let beyond_centre = self.part.grid.by_volume(cell, beyond_centre);
            for (left, right) in state[..count].iter_mut().zip(other) {
                *left = (0.5 + beyond_centre) * *left + (0.5 - beyond_centre) * *right;
            }
            Ok(())
        })
    }

    pub(crate) fn sample_centres(
        &self,
        data: Data<'_>,
        field: &mut Field,
    ) -> Result<(), SetupError> {
        let variables = self.system.variables().len();
        let samples = || Samples::new(data, (&self.part, variables), Rule::Midpoint, None);
        self.fill(field, samples, |samples, cell, state| {
            state[..variables].copy_from_slice(samples.at(cell, 0));
            self.system.conserve(data.set, state)
        })
    }

    pub(crate) fn convert(
        &self,
        primitive: &ArrayViewD<'_, f64>,
        field: &mut Field,
    ) -> Result<(), SetupError> {
        self.check_shape(primitive.shape())?;
        let dimensions = self.part.axes().len();
        let index = || [0; 4];
        self.fill(field, index, |index, cell, state| {
            let indices = self.part.indices(cell);
            (0..dimensions).for_each(|axis| {
                index[dimensions - axis] = indices[axis] - self.part.ranges()[axis].start
            });
            for (variable, value) in state[..primitive.shape()[0]].iter_mut().enumerate() {
                index[0] = variable;
                *value = primitive[&index[..=dimensions]];
            }
            self.system.conserve(Set::Primitive, state)
        })
    }

    /// Gives each solid cell whose state is inadmissible that of the first fluid cell, so that every
    /// result is finite.
    pub(crate) fn fill_solids(&self, state: &mut Field) {
        let marks = self.solids.marks().unwrap_or_default();
        let fluid = marks.iter().position(|&mark| mark == 0);
        let Some(fluid) = self.part.first(fluid) else { return };
        let stand_in = self.part.states(state, &[fluid]).into_flat();
        let mut state = state.view_mut();
        for (mut column, _) in state.columns_mut().into_iter().zip(marks).filter(|c| *c.1 > 0) {
            if self.system.admitted(Set::Conserved, &column.to_vec()).is_err() {
                column.assign(&stand_in);
            }
        }
    }

    /// Makes the averages of `steady` the equilibrium, in the fields of `blank`.
    pub(crate) fn keep(&mut self, steady: Data<'_>, blank: &Field) -> Result<(), SetupError> {
        let mut state = Field::zeros(self.system.rows(), self.part.cells())?;
        state.view_mut().assign(&blank.view());
        let fastest = self.average(steady, None, &mut state).and_then(|()| {
            self.fill_solids(&mut state);
            let fastest = self.visit(None).run(&mut self.visitors(), None, &mut state);
            fastest.map_err(|fault| self.inadmissible(fault))
        });
        let fastest = fastest.map_err(|error| match error {
            SetupError::Inadmissible { place, violation } => {
                SetupError::Equilibrium { place, violation }
            }
            other => other,
        })?;
        self.equilibrium = Some(Equilibrium { state, fastest });
        Ok(())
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
