//! Cells that hold no fluid. A step copies them, and their faces are walls or outlets.

use std::ops::Range;

use crate::SetupError;
use crate::mesh::copying::{Overlap, copy_row};
use crate::mesh::part::Part;
use crate::shared::Shared;

/// The cells whose centres pass a test.
pub(crate) type Shape = Shared<dyn Fn([f64; 3]) -> bool + Send + Sync>;

/// The marks of solid cells. That of a fluid is 0.
const WALL: u8 = 1;
pub(crate) const OUTLET: u8 = 2;

/// The mark of each cell; empty if none in the whole grid is solid.
#[derive(Default)]
pub(crate) struct Solids(Vec<u8>);

impl Solids {
    /// The cells of two shapes, of which the `outlets` prevail. Collective.
    pub(crate) fn new(
        part: &Part,
        walls: Option<&Shape>,
        outlets: Option<&Shape>,
    ) -> Result<Self, SetupError> {
        let holds =
            |shape: Option<&Shape>, cell| shape.is_some_and(|own| (own.0)(part.centre(cell)));
        let count = if walls.or(outlets).is_some() { part.cells() } else { 0 };
        Self::marked((0..count).map(|cell| [holds(walls, cell), holds(outlets, cell)]))
    }

    /// Given whether each of the `cells` is solid, and whether it is an outlet.
    pub(crate) fn marked(
        cells: impl ExactSizeIterator<Item = [bool; 2]>,
    ) -> Result<Self, SetupError> {
        let mut marks = Vec::new();
        marks.try_reserve_exact(cells.len()).map_err(|_| SetupError::OutOfMemory)?;
        marks.extend(cells.map(
            |[is_solid, is_outlet]| if is_outlet { OUTLET } else { WALL * u8::from(is_solid) },
        ));
        Ok(Self(marks))
    }

    /// The same for the whole of a problem, with no marks if no cell is solid, unless it `keeps` them. Collective.
    pub(crate) fn checked(self, part: &Part, keeps: bool) -> Result<Self, SetupError> {
        if !self.is_empty() && !part.anywhere(self.0.contains(&0)) {
            return Err(SetupError::AllSolid);
        }
        let has_any = !self.is_empty() && part.anywhere(self.0.iter().any(|&mark| mark > 0));
        Ok(if has_any || keeps { self } else { Self::default() })
    }

    /// Those of so many `cells` that some `sources` hold between them, each with its overlaps.
    pub(crate) fn joined<'a>(
        cells: usize,
        sources: impl Iterator<Item = (&'a Self, &'a [Overlap])> + Clone,
    ) -> Self {
        let mut marks =
            vec![0; if sources.clone().all(|own| own.0.is_empty()) { 0 } else { cells }];
        for (source, overlaps) in sources.filter(|own| !own.0.is_empty()) {
            copy_row(overlaps, &mut marks, &source.0);
        }
        Self(if marks.iter().any(|&mark| mark > 0) { marks } else { Vec::new() })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The mark of each cell of the part, unless no cell of the grid is solid.
    pub(crate) fn marks(&self) -> Option<&[u8]> {
        (!self.is_empty()).then_some(&self.0)
    }

    pub(crate) fn mark(&self, cell: usize) -> u8 {
        self.0.get(cell).copied().unwrap_or(0)
    }

    pub(crate) fn contains(&self, cell: usize) -> bool {
        self.mark(cell) > 0
    }

    pub(crate) fn is_wall(&self, cell: usize) -> bool {
        self.mark(cell) == WALL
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
