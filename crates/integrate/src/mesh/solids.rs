//! Cells that hold no fluid. A step copies them, and their faces are walls.

use std::ops::Range;

use crate::SetupError;
use crate::mesh::part::Part;

/// Whether each cell is solid; empty if none in the whole grid is.
#[derive(Default)]
pub(crate) struct Solids(Vec<bool>);

impl Solids {
    pub(crate) fn new(
        part: &Part,
        is_solid: impl Fn([f64; 3]) -> bool,
    ) -> Result<Self, SetupError> {
        let mut cells = Vec::new();
        cells.try_reserve_exact(part.cells()).map_err(|_| SetupError::OutOfMemory)?;
        cells.extend((0..part.cells()).map(|cell| is_solid(part.centre(cell))));
        if !part.anywhere(cells.contains(&false)) {
            return Err(SetupError::AllSolid);
        }
        Ok(Self(if part.anywhere(cells.contains(&true)) { cells } else { Vec::new() }))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether each cell of the part is solid, unless no cell of the grid is.
    pub(crate) fn marks(&self) -> Option<&[bool]> {
        (!self.is_empty()).then_some(&self.0)
    }

    pub(crate) fn contains(&self, cell: usize) -> bool {
        self.0.get(cell) == Some(&true)
    }

    /// Whether each of some `cells`, which are counted in the whole grid, is solid. Collective.
    pub(crate) fn among(&self, part: &Part, cells: &[usize]) -> Vec<bool> {
        let marks = part.collect(1, cells, |_, cell| f64::from(self.contains(cell)));
        marks.iter().map(|&mark| mark > 0.0).collect()
    }

    /// Cuts `count` cells into runs of one kind, given whether each `is_solid`. A run comes with its kind.
    pub(crate) fn runs(
        &self,
        count: usize,
        is_solid: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = (Range<usize>, bool)> {
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = Some(end).filter(|&start| start < count)?;
            let (kind, searched) =
                (is_solid(start), if self.is_empty() { 0..0 } else { start..count });
            end = searched.into_iter().find(|&index| is_solid(index) != kind).unwrap_or(count);
            Some((start..end, kind))
        })
    }
}
