//! Uniform grids.

use std::fmt;
use std::ops::Range;

use hllx_core::Axis;
use ndarray::Array1;

use crate::mesh::partition::Partition;
use crate::{Geometry, SetupError};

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
    /// The indices along x, y and z of the cells that this process holds.
    pub(crate) part: [Range<usize>; 3],
    pub(crate) partition: Option<Partition>,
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
        let part = [0, 1, 2].map(|axis| 0..extents.get(axis).map_or(1, |extent| extent.cells));
        count
            .map(|_| Self { extents, geometry: Geometry::Cartesian, part, partition: None })
            .ok_or(SetupError::OutOfMemory)
    }

    /// The extents along x, then y, then z: one for each dimension.
    pub fn extents(&self) -> &[Extent] {
        &self.extents
    }

    /// The number of cells in all.
    pub fn cells(&self) -> usize {
        self.part.iter().map(Range::len).product()
    }

    /// The shape of a field with this many `variables`.
    pub fn shape(&self, variables: usize) -> Vec<usize> {
        let cells = self.part[..self.extents.len()].iter().rev().map(Range::len);
        [variables].into_iter().chain(cells).collect()
    }

    pub(crate) fn axes(&self) -> &'static [Axis] {
        &Axis::ALL[..self.extents.len()]
    }

    /// The cells of a line along `axis`.
    pub(crate) fn count(&self, axis: Axis) -> usize {
        self.part[axis.index()].len()
    }

    /// How far apart neighbours along `axis` lie in a field.
    pub(crate) fn stride(&self, axis: Axis) -> usize {
        self.part[..axis.index()].iter().map(Range::len).product()
    }

    /// The first cell of each line along `axis`.
    pub(crate) fn lines(&self, axis: Axis) -> impl Iterator<Item = usize> + use<> {
        let stride = self.stride(axis);
        let sheets = (0..self.cells()).step_by(stride * self.count(axis));
        sheets.flat_map(move |first| first..first + stride)
    }

    /// The cells beside the lower or the upper `end` of `axis`.
    pub(crate) fn beside(&self, axis: Axis, end: usize) -> impl Iterator<Item = usize> + use<> {
        let part = &self.part[axis.index()];
        let is_there = [part.start == 0, part.end == self.length(axis.index())][end];
        let across = end * (part.len() - 1) * self.stride(axis);
        self.lines(axis).take_while(move |_| is_there).map(move |first| first + across)
    }

    /// The middle of the face on the lower or the upper `end` of `axis`, in line with `cell`.
    pub(crate) fn side(&self, cell: usize, axis: Axis, end: usize) -> [f64; 3] {
        self.side_at(self.indices(cell), axis, end)
    }

    /// The same for the cell with these `indices`.
    pub(crate) fn side_at(&self, indices: [usize; 3], axis: Axis, end: usize) -> [f64; 3] {
        let (mut point, extent) = (self.centre_at(indices), self.extents[axis.index()]);
        point[axis.index()] = [extent.lower, extent.upper][end];
        point
    }

    /// The indices along x, y and z, in the whole grid, of a cell counted with x running fastest.
    #[doc(hidden)]
    pub fn indices(&self, mut cell: usize) -> [usize; 3] {
        let mut indices = [0; 3];
        for (index, part) in indices.iter_mut().zip(&self.part[..self.extents.len()]) {
            (*index, cell) = (part.start + cell % part.len(), cell / part.len());
        }
        indices
    }

    /// The centre of a cell, with 0 along an axis that the grid lacks.
    #[doc(hidden)]
    pub fn centre(&self, cell: usize) -> [f64; 3] {
        self.centre_at(self.indices(cell))
    }

    /// That of the cell with these `indices`.
    pub(crate) fn centre_at(&self, indices: [usize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.extents.get(axis).map_or(0.0, |e| e.point(indices[axis], 0.0)))
    }

    /// At most `count` cells from all over the grid.
    #[doc(hidden)]
    pub fn spread(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let cells = self.cells();
        // Multiples of the golden ratio spread evenly without lining up with the rows of the grid.
        let golden =
            move |k: usize| ((k as f64 * 0.618_033_988_749_895).fract() * cells as f64) as usize;
        (0..count.min(cells)).map(move |k| if count < cells { golden(k) } else { k })
    }

    /// The points of Gauss's two-point rule along each axis, from the centre of a cell.
    #[doc(hidden)]
    pub fn gauss_shifts(&self) -> Vec<[f64; 3]> {
        let shift = |corner: usize, axis: usize| {
            let side = if corner >> axis & 1 == 0 { -GAUSS_SHIFT } else { GAUSS_SHIFT };
            self.extents.get(axis).map_or(0.0, |extent| side * extent.spacing())
        };
        (0..1 << self.extents.len())
            .map(|corner| [0, 1, 2].map(|axis| shift(corner, axis)))
            .collect()
    }

    /// A cell that is counted with x running fastest.
    #[doc(hidden)]
    pub fn place(&self, cell: usize) -> Place {
        let cell = self.indices(cell)[..self.extents.len()].to_vec();
        let centre = self.extents.iter().zip(&cell).map(|(extent, &i)| extent.centre(i)).collect();
        Place { cell, centre }
    }
}

/// A cell, as errors name it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// Its index along x, then y, then z, from 0.
    pub cell: Vec<usize>,
    /// The coordinates of its centre.
    pub centre: Vec<f64>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = Axis::ALL.iter().zip(&self.centre);
        let centre: Vec<_> = named.map(|(axis, &at)| format!("{axis} = {}", Brief(at))).collect();
        let cell: Vec<_> = self.cell.iter().map(usize::to_string).collect();
        write!(f, "{} (cell {})", centre.join(", "), cell.join(", "))
    }
}

/// A number for a message, without the digits of its round-off.
pub(crate) struct Brief(pub(crate) f64);

impl fmt::Display for Brief {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", format!("{:.9e}", self.0).parse().unwrap_or(self.0))
    }
}
