//! Cells that hold no fluid. A step copies them, and their faces are walls or outlets.

use std::ops::Range;

use crate::SetupError;
use crate::mesh::copying::Stored;
use crate::mesh::part::Part;
use crate::mesh::threads::Threads;
use crate::mesh::transfer::Transfer;
use crate::shared::Shared;

/// The cells whose centres pass a test.
pub(crate) type Shape = Shared<dyn Fn([f64; 3]) -> bool + Send + Sync>;

/// The marks of solid cells. That of a fluid is 0.
const WALL: u8 = 1;
pub(crate) const OUTLET: u8 = 2;

/// The mark of each cell; none if no cell of any rank is solid.
#[derive(Default)]
pub(crate) struct Solids(Option<Vec<u8>>);

impl Solids {
    /// The cells of two shapes, of which the `outlets` prevail.
    pub(crate) fn new(
        part: &Part,
        walls: Option<&Shape>,
        outlets: Option<&Shape>,
    ) -> Result<Self, SetupError> {
        let holds =
            |shape: Option<&Shape>, cell| shape.is_some_and(|own| (own.0)(part.centre(cell)));
        let cells = (0..part.cells()).map(|cell| [holds(walls, cell), holds(outlets, cell)]);
        walls.or(outlets).map_or(Ok(Self::default()), |_| Self::marked(cells))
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
        Ok(Self(Some(marks)))
    }

    /// The same for the whole of a problem, which must have some fluid. It is [trimmed](Self::trimmed) unless it `keeps` its marks.
    /// Collective.
    pub(crate) fn checked(self, part: &Part, keeps: bool) -> Result<Self, SetupError> {
        match self.marks() {
            Some(marks) if !part.anywhere(marks.contains(&0)) => Err(SetupError::AllSolid),
            _ => Ok(if keeps { self } else { self.trimmed(part) }),
        }
    }

    /// The same with no marks if no cell is solid. Collective.
    pub(crate) fn trimmed(self, part: &Part) -> Self {
        Self(self.0.filter(|marks| part.anywhere(marks.iter().any(|&mark| mark > 0))))
    }

    /// Takes the marks of a `source` in those of its so many `cells` that a `transfer` fills. Collective.
    pub(crate) fn take(&mut self, cells: usize, transfer: &mut Transfer, source: &Self) {
        let Some(from) = source.marks() else { return };
        let mut marks = Vec::from_iter((0..cells).map(|cell| f64::from(self.mark(cell))));
        transfer.run(&Threads::SOLO, [&mut marks[..]], |_, first, line| {
            u8::copy(line, &from[first..][..line.len()]);
        });
        self.0 = Some(marks.into_iter().map(|mark| mark as u8).collect());
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The mark of each cell of the part, unless no cell of the grid is solid.
    pub(crate) fn marks(&self) -> Option<&[u8]> {
        self.0.as_deref()
    }

    pub(crate) fn mark(&self, cell: usize) -> u8 {
        self.marks().and_then(|marks| marks.get(cell)).copied().unwrap_or(0)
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
