//! The maps over time of several levels. They are kept on all of the finest grid, so that they lose nothing when a block is removed. Each
//! rank keeps those above its part of the coarsest level.

use ndarray::Array2;

use super::hierarchy::Hierarchy;
use crate::mesh::field::Field;
use crate::mesh::index_box::{Cell, IndexBox};
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::mesh::transfer::Transfer;
use crate::problem::Problem;
use crate::step::control::Run;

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

    /// The cells of a `level` whose maps this rank keeps.
    pub(crate) fn mapped(&self, level: usize) -> Part {
        self.base().problem.part.refined(level)
    }

    /// Adds what the leaves of a `level` and of the finer ones have seen, and lets them begin anew.
    pub(super) fn add_maps(&mut self, level: usize) {
        let (finest, axes) = (self.levels.len() - 1, self.base().problem.part.axes().len());
        let [count, greatest] = self.base().problem.observer.maps();
        for level in (level..self.depth()).filter(|_| count > 0) {
            let (all, times) = (self.mapped(finest).own(), finest - level);
            let leaves = self.leaves(level).within(self.mapped(level).own());
            let Run { problem, maps, .. } = &mut self.levels[level].run;
            let mut seen = Field::zeros(count, leaves.count()).expect("it is less than the maps");
            Transfer::new(&problem.part, problem.part.held(), &leaves).copy(
                &problem.threads,
                seen.rows_mut(),
                maps.all_rows(),
            );
            problem.clear_maps(maps);
            for (row, to) in self.maps.rows_mut().enumerate() {
                for (first, places) in leaves.runs(0..leaves.count()) {
                    for line in descendants(first, axes, times).lines() {
                        let cells = to[all.place(line)..].chunks_mut(1 << times);
                        for (to, &new) in cells.zip(&seen.row(row)[places.clone()]) {
                            to.iter_mut().for_each(|old| *old = merged(row < greatest, *old, new));
                        }
                    }
                }
            }
        }
    }

    /// The maps in the cells that this rank has of a `part` of any level. A cell has the greatest value, and the first time, of any within
    /// it. Collective.
    pub(crate) fn maps_on(&self, part: &Part) -> Array2<f64> {
        let (finest, axes) = (self.levels.len() - 1, part.axes().len());
        let Problem { observer, part: shared, threads, .. } = &self.base().problem;
        let ([count, greatest], all) = (observer.maps(), self.mapped(finest).own());
        let mut maps = Array2::zeros((count, part.cells()));
        if count > 0 {
            let given = shared.unite(part.held().clone()).within(self.mapped(part.level()).own());
            let rows = maps.outer_iter_mut().filter_map(|row| row.into_slice());
            Transfer::new(shared, &given, part.held()).run(threads, rows, |row, first, line| {
                for (to, place) in line.iter_mut().zip(first..) {
                    let cell = given.cell(place);
                    let seen = descendants(cell, axes, finest - part.level()).cells();
                    *to = seen
                        .map(|cell| self.maps.row(row)[all.place(cell)])
                        .reduce(|old, new| merged(row < greatest, old, new))
                        .expect("a cell has descendants");
                }
            });
        }
        maps
    }
}
