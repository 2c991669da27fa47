//! Cells that hold no fluid. A step copies them, and their faces are walls or outlets.

use std::ops::Range;

use crate::SetupError;
use crate::mesh::part::Part;
use crate::shared::Shared;

/// The cells whose centres pass a test.
pub(crate) type Region = Shared<dyn Fn([f64; 3]) -> bool + Send + Sync>;

/// The marks of solid cells. That of a fluid is 0.
const WALL: u8 = 1;
pub(crate) const OUTLET: u8 = 2;

/// The mark of each cell; empty if none in the whole grid is solid.
#[derive(Default)]
pub(crate) struct Solids(Vec<u8>);

impl Solids {
    /// The cells of two regions, of which the `outlets` prevail. Collective.
    pub(crate) fn new(
        part: &Part,
        walls: Option<&Region>,
        outlets: Option<&Region>,
    ) -> Result<Self, SetupError> {
        if walls.or(outlets).is_none() {
            return Ok(Self::default());
        }
        let mark = |cell: usize| {
            let holds = |region: Option<&Region>| {
                region.is_some_and(|region| (region.0)(part.centre(cell)))
            };
            if holds(outlets) { OUTLET } else { WALL * u8::from(holds(walls)) }
        };
        let mut cells = Vec::new();
        cells.try_reserve_exact(part.cells()).map_err(|_| SetupError::OutOfMemory)?;
        cells.extend((0..part.cells()).map(mark));
        if !part.anywhere(cells.contains(&0)) {
            return Err(SetupError::AllSolid);
        }
        Ok(Self(if part.anywhere(cells.iter().any(|&mark| mark > 0)) { cells } else { Vec::new() }))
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
