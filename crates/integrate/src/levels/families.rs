//! Which fine cells a coarse one holds, and their mean.

use crate::mesh::copying::Overlap;
use crate::mesh::index_box::{Cell, IndexBox, with_index};
use crate::mesh::part::Part;
use crate::mesh::region::Region;

/// The place of a cell that a part lacks.
pub(super) const ABSENT: usize = usize::MAX;

/// The children of a cell, with x running fastest. There are two for each axis of the grid, and the rest mean nothing.
pub(super) type Children<T> = [T; 8];

/// The cell that is this `child` of a `parent` in a grid of so many `axes`.
#[inline]
pub(super) fn child_of(parent: Cell, child: usize, axes: usize) -> Cell {
    std::array::from_fn(|k| {
        if k < axes { 2 * parent[k] + (child >> k & 1).cast_signed() } else { parent[k] }
    })
}

/// The mean of the `values` of the children, of which those in the upper half along x have this `share` of the volume.
///
/// Opposite corners are added first, so that the sum has every mirror symmetry of the cell.
#[inline(always)]
pub(super) fn mean(axes: usize, share: f64, value: impl Fn(usize) -> f64) -> f64 {
    let pair = |child: usize| value(child) + value((1 << axes) - 1 - child);
    match axes {
        1 if share != 0.5 => value(0) + (value(1) - value(0)) * share,
        2 if share != 0.5 => {
            let [lower, upper] = [0, 1].map(|x| 0.5 * (value(x) + value(x + 2)));
            lower + (upper - lower) * share
        }
        1 => 0.5 * pair(0),
        2 => 0.25 * (pair(0) + pair(1)),
        _ => 0.125 * ((pair(0) + pair(1)) + (pair(2) + pair(3))),
    }
}

/// The places in a field of the cells of a box.
#[derive(Default)]
pub(super) struct Places {
    cells: IndexBox,
    places: Vec<usize>,
    overlaps: Vec<Overlap>,
}

impl Places {
    /// Finds those of some `cells` in a `part`. They come round every axis.
    pub(super) fn find(&mut self, part: &Part, cells: IndexBox) {
        self.overlaps.clear();
        part.overlaps(part.held(), cells, &mut self.overlaps);
        self.number(cells);
    }

    /// The same in a `region`, round which they do not come.
    pub(super) fn find_in(&mut self, region: &Region, cells: IndexBox) {
        let overlap =
            |own: (IndexBox, usize)| Overlap::new(own.0.intersection(cells), own, (cells, 0));
        self.overlaps.clear();
        self.overlaps.extend(region.meeting(cells).map(overlap));
        self.number(cells);
    }

    fn number(&mut self, cells: IndexBox) {
        self.cells = cells;
        self.places.clear();
        self.places.resize(cells.count(), ABSENT);
        for overlap in &self.overlaps {
            overlap.write(&mut self.places, |first, line| {
                line.iter_mut().zip(first..).for_each(|(to, place)| *to = place);
            });
        }
    }

    #[inline]
    pub(super) fn of(&self, cell: Cell) -> usize {
        self.places[self.cells.place(cell)]
    }

    /// Those of the children of a `parent` in a grid of so many `axes`.
    #[inline]
    pub(super) fn children(&self, parent: Cell, axes: usize) -> Children<usize> {
        let first = self.cells.place(child_of(parent, 0, axes));
        let [width, height, _] = self.cells.lengths();
        let place = |k: usize| first + (k & 1) + ((k >> 1 & 1) + (k >> 2) * height) * width;
        std::array::from_fn(|k| if k < 1 << axes { self.places[place(k)] } else { ABSENT })
    }

    /// That of the neighbour of a `cell` at the lower or the upper `end` of `axis`.
    #[inline]
    pub(super) fn beside(&self, cell: Cell, axis: usize, end: usize) -> usize {
        self.of(with_index(cell, axis, cell[axis] + [-1, 1][end]))
    }
}
