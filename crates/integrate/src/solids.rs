//! Cells that hold no fluid. A step copies them, and their faces are walls.

use std::ops::Range;

use hllx_core::general::Set;

use crate::boundary::Shared;
use crate::field::Field;
use crate::problem::Problem;
use crate::{Grid, SetupError};

/// The points that are solid.
pub(crate) type Region = Shared<dyn Fn([f64; 3]) -> bool + Send + Sync>;

/// Whether each cell is solid; empty if none is.
#[derive(Default)]
pub(crate) struct Solids(Vec<bool>);

impl Solids {
    pub(crate) fn new(grid: &Grid, region: &Region) -> Result<Self, SetupError> {
        let mut cells = Vec::new();
        cells.try_reserve_exact(grid.cells()).map_err(|_| SetupError::OutOfMemory)?;
        cells.extend((0..grid.cells()).map(|cell| (region.0)(grid.centre(cell))));
        if !cells.contains(&false) {
            return Err(SetupError::AllSolid);
        }
        Ok(Self(if cells.contains(&true) { cells } else { Vec::new() }))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn contains(&self, cell: usize) -> bool {
        self.0.get(cell) == Some(&true)
    }

    /// Cuts `count` cells that lie `stride` apart, from `first` on, into runs of one kind. Each comes
    /// with whether it is solid.
    pub(crate) fn runs(
        &self,
        first: usize,
        stride: usize,
        count: usize,
    ) -> impl Iterator<Item = (Range<usize>, bool)> {
        let (is_solid, mut end) = (move |index: usize| self.contains(first + index * stride), 0);
        std::iter::from_fn(move || {
            let (start, kind) = (end, is_solid(end));
            let searched = if self.is_empty() { 0..0 } else { start..count };
            end = searched.into_iter().find(|&index| is_solid(index) != kind).unwrap_or(count);
            (start < count).then_some((start..end, kind))
        })
    }
}

impl Problem {
    /// Gives each solid cell whose state is inadmissible that of the first fluid cell, so that every
    /// result is finite.
    pub(crate) fn fill_solids(&self, state: &mut Field) {
        let Some(fluid) = self.solids.0.iter().position(|is_solid| !is_solid) else { return };
        let mut state = state.view_mut();
        let stand_in = state.column(fluid).to_owned();
        for (mut column, _) in state.columns_mut().into_iter().zip(&self.solids.0).filter(|c| *c.1)
        {
            if self.system.admitted(Set::Conserved, &column.to_vec()).is_err() {
                column.assign(&stand_in);
            }
        }
    }
}
