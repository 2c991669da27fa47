//! The maps over time of several levels. They are kept on all of the finest grid, so that they lose nothing when a block is removed.

use ndarray::Array2;

use super::hierarchy::Hierarchy;
use crate::mesh::index_box::{Cell, IndexBox};
use crate::mesh::part::Part;
use crate::mesh::region::Region;

/// The greater of two values, or NaN if either is; or else the earlier of two times, of which NaN is the latest.
fn merged(is_greatest: bool, old: f64, new: f64) -> f64 {
    match is_greatest {
        true if new > old || new.is_nan() => new,
        true => old,
        false => old.min(new),
    }
}

/// The cells that a `cell` becomes if so many `axes` are halved so many `times`.
fn descendants(cell: Cell, axes: usize, times: usize) -> IndexBox {
    (0..times).fold(IndexBox::at(cell), |cells, _| cells.refined(axes))
}

impl Hierarchy {
    /// The cells of a `level` that no finer ones cover.
    pub(crate) fn leaves(&self, level: usize) -> Region {
        let axes = self.base().problem.part.axes().len();
        let finer = self.levels.get(level + 1).into_iter().flat_map(|own| own.interior().boxes());
        self.levels[level].interior().without(finer.map(|own| own.coarsened(axes)))
    }

    /// Adds what the leaves of a `level` and of the finer ones have seen, and lets them begin anew.
    pub(super) fn add_maps(&mut self, level: usize) {
        let (finest, axes) = (self.levels.len() - 1, self.base().problem.part.axes().len());
        let ([count, greatest], all) =
            (self.base().problem.observer.maps(), self.levels[finest].run.problem.part.grid.all());
        for level in (level..self.depth()).filter(|_| count > 0) {
            let (leaves, run) = (self.leaves(level), &mut self.levels[level].run);
            let times = finest - level;
            for (row, to) in self.maps.rows_mut().enumerate() {
                for (cells, (own, start)) in run.problem.part.held().pieces(&leaves) {
                    for first in cells.lines() {
                        let seen =
                            &run.maps.row(row)[start + own.place(first)..][..cells.lengths()[0]];
                        for line in descendants(first, axes, times).lines() {
                            for (to, &new) in to[all.place(line)..].chunks_mut(1 << times).zip(seen)
                            {
                                to.iter_mut()
                                    .for_each(|old| *old = merged(row < greatest, *old, new));
                            }
                        }
                    }
                }
            }
            run.problem.clear_maps(&mut run.maps);
        }
    }

    /// The maps on a `part` of any level. A cell has the greatest value, and the first time, of any within it.
    pub(crate) fn maps_on(&self, part: &Part) -> Array2<f64> {
        let (finest, axes) = (self.levels.len() - 1, part.axes().len());
        let ([count, greatest], all) =
            (self.base().problem.observer.maps(), self.levels[finest].run.problem.part.grid.all());
        let mut maps = Array2::zeros((count, part.cells()));
        for (row, mut to) in maps.outer_iter_mut().enumerate() {
            for (to, cell) in to.iter_mut().zip(part.held().boxes().flat_map(IndexBox::cells)) {
                let seen = descendants(cell, axes, finest - part.level())
                    .cells()
                    .map(|cell| self.maps.row(row)[all.place(cell)]);
                *to = seen
                    .reduce(|old, new| merged(row < greatest, old, new))
                    .expect("a cell has descendants");
            }
        }
        maps
    }
}
