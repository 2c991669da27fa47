//! Uniform grids.

use std::ops::Range;

use hllx_core::Axis;
use ndarray::Array1;

use super::index_box::{Cell, IndexBox};
use crate::{Geometry, Place, SetupError};

/// How far the two points of Gauss's rule lie from the centre of a cell, `1/√12` of its width.
pub(crate) const GAUSS_SHIFT: f64 = 0.288_675_134_594_812_9;

/// An interval cut into equal cells.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extent {
    /// Where the first cell begins.
    pub lower: f64,
    /// Where the last cell ends.
    pub upper: f64,
    /// How many cells there are.
    pub cells: usize,
}

impl Extent {
    /// The width of a cell.
    pub fn spacing(&self) -> f64 {
        (self.upper - self.lower) / self.cells as f64
    }

    /// The centres of the cells.
    pub fn centres(&self) -> Array1<f64> {
        Array1::from_shape_fn(self.cells, |cell| self.centre(cell))
    }

    /// The centre of `cell`, counted from 0.
    pub fn centre(&self, cell: usize) -> f64 {
        self.lower + (cell as f64 + 0.5) * self.spacing()
    }

    /// The point half way between the two ends.
    pub fn middle(&self) -> f64 {
        0.5 * (self.lower + self.upper)
    }

    /// How many cells the centre of `cell` lies above the middle.
    pub(crate) fn cells_from_middle(&self, cell: usize) -> f64 {
        (cell as f64 + 0.5) - 0.5 * self.cells as f64
    }

    /// The point `shift` cells above the centre of `cell`. It is measured from the middle, so that
    /// a grid symmetric about 0 has points symmetric to the last bit.
    pub(crate) fn point(&self, cell: usize, shift: f64) -> f64 {
        self.middle() + (self.cells_from_middle(cell) + shift) * self.spacing()
    }
}

/// A uniform grid in one, two or three dimensions.
///
/// A field on it has the shape `[variable, x]`, `[variable, y, x]` or `[variable, z, y, x]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub(crate) extents: Vec<Extent>,
    pub(crate) geometry: Geometry,
}

impl Grid {
    /// A grid from the interval and the number of cells along x, then y, then z.
    ///
    /// # Errors
    /// Unless there are one to three intervals, each finite, increasing and with at least one cell.
    pub fn new(axes: impl IntoIterator<Item = (Range<f64>, usize)>) -> Result<Self, SetupError> {
        let extents: Vec<_> = axes
            .into_iter()
            .map(|(range, cells)| Extent { lower: range.start, upper: range.end, cells })
            .collect();
        if !(1..=Axis::ALL.len()).contains(&extents.len()) {
            return Err(SetupError::Dimensions(extents.len()));
        }
        for (axis, extent) in Axis::ALL.into_iter().zip(&extents) {
            let (&Extent { lower, upper, cells }, spacing) = (extent, extent.spacing());
            if cells == 0 {
                return Err(SetupError::NoCells { axis });
            }
            let resolved = lower + spacing > lower && upper - spacing < upper;
            if !(spacing.is_normal() && resolved && extent.middle().is_finite()) {
                return Err(SetupError::Interval { axis, lower, upper, cells });
            }
        }
        let count = extents.iter().try_fold(1_usize, |count, e| count.checked_mul(e.cells));
        count
            .map(|_| Self { extents, geometry: Geometry::Cartesian })
            .ok_or(SetupError::OutOfMemory)
    }

    /// The extents along x, then y, then z: one for each dimension.
    pub fn extents(&self) -> &[Extent] {
        &self.extents
    }

    /// The number of cells in all.
    pub fn cells(&self) -> usize {
        self.extents.iter().map(|extent| extent.cells).product()
    }

    /// The shape of a field with this many `variables`.
    pub fn shape(&self, variables: usize) -> Vec<usize> {
        let cells = self.extents.iter().rev().map(|extent| extent.cells);
        [variables].into_iter().chain(cells).collect()
    }

    pub(crate) fn axes(&self) -> &'static [Axis] {
        &Axis::ALL[..self.extents.len()]
    }

    /// The cells along an `axis`, which it need not have.
    pub(crate) fn length(&self, axis: usize) -> usize {
        self.extents.get(axis).map_or(1, |extent| extent.cells)
    }

    /// The box of all its cells.
    pub(crate) fn all(&self) -> IndexBox {
        IndexBox::of(&[0, 1, 2].map(|axis| 0..self.length(axis)))
    }

    /// The cell that a `cell` is, if it comes round from the other end.
    pub(crate) fn wrapped(&self, cell: Cell) -> Cell {
        std::array::from_fn(|axis| cell[axis].rem_euclid(self.length(axis).cast_signed()))
    }

    /// The indices along x, y and z of a `cell` that is counted with x running fastest.
    pub(crate) fn indices(&self, cell: usize) -> [usize; 3] {
        let (x, y) = (self.length(0), self.length(1));
        [cell % x, cell / x % y, cell / x / y]
    }

    /// The centre of the cell with these `indices`, with 0 along an axis that the grid lacks.
    pub(crate) fn centre_at(&self, indices: [usize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.extents.get(axis).map_or(0.0, |e| e.point(indices[axis], 0.0)))
    }

    /// The middle of the face on the lower or the upper `end` of `axis`, in line with that cell.
    pub(crate) fn side_at(&self, indices: [usize; 3], axis: Axis, end: usize) -> [f64; 3] {
        let (mut point, extent) = (self.centre_at(indices), self.extents[axis.index()]);
        point[axis.index()] = [extent.lower, extent.upper][end];
        point
    }

    /// A `cell` that is counted with x running fastest.
    pub(crate) fn place(&self, cell: usize) -> Place {
        let cell = self.indices(cell)[..self.extents.len()].to_vec();
        let centre = self.extents.iter().zip(&cell).map(|(extent, &i)| extent.centre(i)).collect();
        Place { cell, centre }
    }
}

/// The cells of a `grid` that are in line with a `place` along each axis, and near enough to have caused a failure there.
pub fn cells_near(grid: &Grid, place: &Place) -> Vec<usize> {
    const REACH: usize = 8;
    let (mut centre, mut stride, mut shifts) = (0, 1, Vec::new());
    for ((extent, &index), &at) in grid.extents().iter().zip(&place.cell).zip(&place.centre) {
        // The place may be a cell of a finer level.
        let holder = (((at - extent.lower) / extent.spacing()) as usize).min(extent.cells - 1);
        let index = if extent.centre(index) == at { index } else { holder };
        let near = index.saturating_sub(REACH)..extent.cells.min(index + REACH + 1);
        shifts.extend(near.map(|other| (other * stride, index * stride)));
        (centre, stride) = (centre + index * stride, stride * extent.cells);
    }
    shifts.into_iter().map(|(to, from)| centre - from + to).collect()
}

/// The points of Gauss's two-point rule along each axis of a `grid`, from the centre of a cell.
pub fn gauss_shifts(grid: &Grid) -> Vec<[f64; 3]> {
    let shift = |corner: usize, axis: usize| {
        let side = if corner >> axis & 1 == 0 { -GAUSS_SHIFT } else { GAUSS_SHIFT };
        grid.extents.get(axis).map_or(0.0, |extent| side * extent.spacing())
    };
    (0..1 << grid.extents.len()).map(|corner| [0, 1, 2].map(|axis| shift(corner, axis))).collect()
}
