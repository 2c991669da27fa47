//! An axis of the grid of a result.

/// One axis of a uniform grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    /// The lower face of the first cell.
    pub lower: f64,
    /// The upper face of the last cell.
    pub upper: f64,
    /// The number of cells.
    pub cells: usize,
}

impl Extent {
    pub(crate) fn spacing(self) -> f64 {
        (self.upper - self.lower) / self.cells as f64
    }

    /// The solver's own expression, so that a file's coordinates match its grid to the bit.
    pub(crate) fn centre(self, cell: usize) -> f64 {
        self.lower + (cell as f64 + 0.5) * self.spacing()
    }

    pub(crate) fn centres(self) -> impl Iterator<Item = f64> {
        (0..self.cells).map(move |cell| self.centre(cell))
    }
}
