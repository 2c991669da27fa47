//! Boxes of cells.

use std::array;
use std::ops::Range;

use ndarray::{ArrayBase, Axis, Ix4, RawData};

/// The indices of a cell along x, y and z in the whole grid. On a periodic axis they may pass either end.
pub(crate) type Cell = [isize; 3];

/// The cells from `lower` up to, but without, `upper`. They are stored with x running fastest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct IndexBox {
    pub(crate) lower: Cell,
    pub(crate) upper: Cell,
}

impl IndexBox {
    pub(crate) fn of(ranges: &[Range<usize>; 3]) -> Self {
        Self {
            lower: ranges.each_ref().map(|range| range.start.cast_signed()),
            upper: ranges.each_ref().map(|range| range.end.cast_signed()),
        }
    }

    /// That between a lower and an upper corner.
    pub(crate) fn between([lower, upper]: [Cell; 2]) -> Self {
        Self { lower, upper }
    }

    pub(crate) fn corners(self) -> [Cell; 2] {
        [self.lower, self.upper]
    }

    /// Those whose [corners](Self::corners) follow each other in a `list`.
    pub(crate) fn listed(list: &[f64]) -> impl Iterator<Item = Self> {
        let boxes = list.as_chunks::<3>().0.as_chunks::<2>().0.iter();
        boxes.map(|own| Self::between(own.map(|corner| corner.map(|index| index as isize))))
    }

    /// That of one `cell`.
    pub(crate) fn at(cell: Cell) -> Self {
        Self { lower: cell, upper: cell.map(|index| index + 1) }
    }

    /// The cells that its own become if so many `axes` are halved.
    pub(crate) fn refined(self, axes: usize) -> Self {
        (0..axes).fold(self, |fine, k| fine.with(k, 2 * self.lower[k]..2 * self.upper[k]))
    }

    /// The fewest cells that become at least its own.
    pub(crate) fn coarsened(self, axes: usize) -> Self {
        (0..axes)
            .fold(self, |coarse, k| coarse.with(k, self.lower[k] >> 1..(self.upper[k] + 1) >> 1))
    }

    pub(crate) fn range(self, axis: usize) -> Range<isize> {
        self.lower[axis]..self.upper[axis]
    }

    /// The same box with another `range` along `axis`.
    pub(crate) fn with(mut self, axis: usize, range: Range<isize>) -> Self {
        (self.lower[axis], self.upper[axis]) = (range.start, range.end);
        self
    }

    pub(crate) fn lengths(self) -> [usize; 3] {
        array::from_fn(|axis| self.range(axis).len())
    }

    pub(crate) fn count(self) -> usize {
        self.lengths().iter().product()
    }

    pub(crate) fn contains(self, cell: Cell) -> bool {
        (0..3).all(|axis| self.range(axis).contains(&cell[axis]))
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        Self {
            lower: array::from_fn(|axis| self.lower[axis].max(other.lower[axis])),
            upper: array::from_fn(|axis| self.upper[axis].min(other.upper[axis])),
        }
    }

    /// The least box that holds both.
    pub(crate) fn hull(self, other: Self) -> Self {
        Self {
            lower: array::from_fn(|axis| self.lower[axis].min(other.lower[axis])),
            upper: array::from_fn(|axis| self.upper[axis].max(other.upper[axis])),
        }
    }

    /// With so many more `layers` at both ends of these `axes`.
    pub(crate) fn grown(self, axes: impl IntoIterator<Item = usize>, layers: usize) -> Self {
        let layers = layers.cast_signed();
        axes.into_iter().fold(self, |grown, axis| {
            grown.with(axis, self.lower[axis] - layers..self.upper[axis] + layers)
        })
    }

    pub(crate) fn shifted(self, shift: Cell) -> Self {
        let moved = |corner: Cell| array::from_fn(|axis| corner[axis] + shift[axis]);
        Self { lower: moved(self.lower), upper: moved(self.upper) }
    }

    /// Its pieces, with x running fastest. That which starts at an index along an axis has the given `end` there.
    pub(crate) fn cut(
        self,
        end: impl Fn(usize, isize) -> isize + Copy,
    ) -> impl Iterator<Item = Self> {
        let from = move |lower: Cell| Self {
            lower,
            upper: array::from_fn(|axis| end(axis, lower[axis]).min(self.upper[axis])),
        };
        std::iter::successors((self.count() > 0).then(|| from(self.lower)), move |last| {
            let axis = (0..3).find(|&axis| last.upper[axis] < self.upper[axis])?;
            let mut lower = last.lower;
            lower[..axis].copy_from_slice(&self.lower[..axis]);
            lower[axis] = last.upper[axis];
            Some(from(lower))
        })
    }

    /// The same with at most these `sides`.
    pub(crate) fn in_pieces(self, sides: [usize; 3]) -> impl Iterator<Item = Self> {
        self.cut(move |axis, first| first + sides[axis].cast_signed())
    }

    /// Its pieces around an `inner` box, with those at the edges and the corners.
    pub(crate) fn without(self, inner: Self) -> impl Iterator<Item = Self> {
        let end = move |axis: usize, index: isize| {
            let ends = [inner.lower[axis], inner.upper[axis]];
            ends.into_iter().find(|&end| end > index).unwrap_or(isize::MAX)
        };
        self.cut(end).filter(move |&piece| piece != inner)
    }

    /// The same as ranges, if it lies in a grid.
    pub(crate) fn ranges(self) -> [Range<usize>; 3] {
        array::from_fn(|axis| self.lower[axis].cast_unsigned()..self.upper[axis].cast_unsigned())
    }

    /// Its cells, with x running fastest.
    #[inline]
    pub(crate) fn cells(self) -> impl Iterator<Item = Cell> {
        self.lines().flat_map(move |first| self.range(0).map(move |x| with_index(first, 0, x)))
    }

    /// The first cell of each of its lines along x.
    #[inline]
    pub(crate) fn lines(self) -> impl Iterator<Item = Cell> {
        self.range(2).flat_map(move |z| self.range(1).map(move |y| [self.lower[0], y, z]))
    }

    /// How far apart neighbours along `axis` are stored.
    pub(crate) fn stride(self, axis: usize) -> usize {
        self.lengths()[..axis].iter().product()
    }

    /// Where a `cell` is stored.
    #[inline]
    pub(crate) fn place(self, cell: Cell) -> usize {
        let [x, y, z] = array::from_fn(|axis| (cell[axis] - self.lower[axis]).cast_unsigned());
        let [width, height, _] = self.lengths();
        (z * height + y) * width + x
    }

    /// The inverse of [`place`](Self::place).
    pub(crate) fn cell(self, place: usize) -> Cell {
        let [width, height, _] = self.lengths();
        let offsets = [place % width, place / width % height, place / width / height];
        array::from_fn(|axis| self.lower[axis] + offsets[axis].cast_signed())
    }

    /// That of so many `rows` of values in its cells: `[row, z, y, x]`.
    pub(crate) fn shape(self, rows: usize) -> Ix4 {
        let [x, y, z] = self.lengths();
        Ix4(rows, z, y, x)
    }

    /// What an `array` of that shape holds of an `inner` box.
    pub(crate) fn select<S: RawData>(
        self,
        mut array: ArrayBase<S, Ix4>,
        inner: Self,
    ) -> ArrayBase<S, Ix4> {
        for axis in (0..3).filter(|&axis| inner.range(axis) != self.range(axis)) {
            let range = inner.lower[axis] - self.lower[axis]..inner.upper[axis] - self.lower[axis];
            array.slice_axis_inplace(Axis(3 - axis), range.into());
        }
        array
    }
}

/// The `cell` with another `index` along `axis`.
pub(crate) fn with_index(mut cell: Cell, axis: usize, index: isize) -> Cell {
    cell[axis] = index;
    cell
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_around_a_box_hold_each_other_cell_once() {
        let inner = IndexBox::of(&[2..5, 0..1, 7..9]);
        for axes in [0..0, 0..1, 1..3, 0..3] {
            let outer = inner.grown(axes.clone(), 2);
            let pieces: Vec<_> = outer.without(inner).chain([inner]).collect();
            let cells = pieces.iter().flat_map(|piece| piece.cells());
            let mut places: Vec<_> = cells.map(|cell| outer.place(cell)).collect();
            places.sort_unstable();
            assert_eq!(pieces.len(), 3_usize.pow(axes.len() as u32));
            assert_eq!(places, Vec::from_iter(0..outer.count()));
            assert!(outer.cells().eq(places.iter().map(|&place| outer.cell(place))));
        }
    }
}
