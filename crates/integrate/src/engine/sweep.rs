//! One operator on a box of cells, a tile at a time.
//!
//! Lines along y and z run side by side in the lanes of a vector, so nothing is transposed.

use hllx_core::internal::lanes::MAX_LANES;
use ndarray::ArrayViewMut4;

use super::inspection::Fastest;
use super::operator::tile_points;
use super::safeguard::Safeguard;
use super::tile::{Sweep, Tile};
use crate::arithmetic::are_same;
use crate::mesh::index_box::IndexBox;
use crate::mesh::solids::OUTLET;
use crate::scheme::Given;
use crate::sides::ghosts::{Limit, Reach};
use crate::sides::window::for_each_run;

/// The most points of lines that share a tile.
const PACKED_POINTS: usize = 512;

/// An array for the new state, and the cells that it holds.
pub(super) type Results<'a, 'b> = Option<(IndexBox, &'a mut ArrayViewMut4<'b, f64>)>;

/// How many lines along `axis` run side by side in a box of this `width` along x.
pub(super) fn lanes(axis: usize, width: usize) -> usize {
    if axis > 0 && width >= MAX_LANES { MAX_LANES } else { 1 }
}

/// The tiles of a `region` along `axis`, for a state of so many `rows`. Those that lie side by side follow each other. Short lines along x
/// share a tile if they are to lie a `gap` apart.
fn tiles(
    region: IndexBox,
    axis: usize,
    rows: usize,
    gap: Option<usize>,
) -> impl Iterator<Item = IndexBox> {
    let (length, lanes) = (region.lengths()[axis], lanes(axis, region.lengths()[0]));
    let points = length.div_ceil(length.div_ceil(tile_points(lanes, rows) / lanes).max(1)) * lanes;
    let (cells, lanes) = (points.next_multiple_of(MAX_LANES) / lanes, lanes.cast_signed());
    let stretches =
        region.cut(move |k, at| if k == axis { at + cells.cast_signed() } else { isize::MAX });
    let fitting = gap
        .filter(|_| axis == 0)
        .map_or(1, |gap| (PACKED_POINTS.min(tile_points(1, rows)) / (length + gap)).max(1));
    let [_, height, _] = region.lengths();
    let lines =
        [height.div_ceil(height.div_ceil(fitting).max(1)), (fitting / height.max(1)).max(1)];
    let width = move |k: usize| if k == 0 { lanes } else { lines[k - 1].cast_signed() };
    let tiles = stretches.flat_map(move |lines| {
        lines.cut(move |k, at| if k == axis { isize::MAX } else { at + width(k) })
    });
    // The last lanes of a row repeat some of those before them, and so fill a vector.
    tiles.map(move |tile| tile.with(0, tile.lower[0].min(tile.upper[0] - lanes)..tile.upper[0]))
}

impl Sweep<'_> {
    /// Advances a `region`, or after repairs the tiles that they change. It keeps the fastest `waves` of each tile.
    pub(super) fn run(
        &self,
        (tile, safeguard): (&mut Tile, &mut Safeguard),
        region: IndexBox,
        mut to: Results<'_, '_>,
        mut waves: Option<&mut Vec<Fastest>>,
    ) {
        if to.is_some() {
            tile.start(self);
        }
        // The cells whose results the tile holds, if others may copy those.
        let mut held: Option<(IndexBox, Fastest)> = None;
        let copies =
            self.skips && safeguard.rounds == 0 && self.sides.ends.are_even() && !self.packs;
        let gap = self.packs.then(|| 2 * self.operator.margin());
        for (index, cells) in tiles(region, self.axis(), self.sides.system.rows(), gap).enumerate()
        {
            if safeguard.rounds > 0 && !safeguard.touches(cells) {
                continue;
            }
            let [has_solids, are_alike] = self.solids(cells);
            let fastest = if has_solids {
                held = None;
                let lines = cells
                    .cut(|k, at| if k != self.axis() && !are_alike { at + 1 } else { isize::MAX });
                lines.fold(Fastest::default(), |all, lines| {
                    all.max(self.advance_between_solids((tile, safeguard), lines, &mut to))
                })
            } else {
                let twin = held.filter(|&(twin, _)| self.are_twins(twin, cells));
                let (fastest, is_sound) = twin.map_or_else(
                    || tile.advance(self, (cells, self.reach(cells)), safeguard),
                    |(_, fastest)| (fastest, true),
                );
                held = (copies && is_sound).then_some((cells, fastest));
                to.iter_mut().for_each(|(region, to)| tile.store(self, cells, (*region, to)));
                fastest
            };
            if let Some(waves) = &mut waves {
                waves.resize(waves.len().max(index + 1), fastest);
                waves[index] = fastest;
            }
        }
    }

    /// The cells of the patch that the operator reads for these `cells`.
    fn read_for(&self, cells: IndexBox) -> IndexBox {
        cells.grown([self.axis()], self.operator.margin()).intersection(self.patch.cells)
    }

    /// Those of their first line. Only at a side does the patch end sooner than the operator reads.
    fn reach(&self, cells: IndexBox) -> Reach {
        let (axis, read) = (self.axis(), self.read_for(cells));
        let spare = [cells.lower[axis] - read.lower[axis], read.upper[axis] - cells.upper[axis]];
        let is_side = |spare: isize| spare.cast_unsigned() < self.operator.margin();
        let limits = spare.map(|spare| if is_side(spare) { Limit::Side } else { Limit::Cut });
        Reach { first: read.lower, length: read.lengths()[axis], limits }
    }

    /// Whether the operator reads any solid for some `cells`, and whether all their lines have the same.
    fn solids(&self, cells: IndexBox) -> [bool; 2] {
        let Some(solids) = self.patch.solids else { return [false, true] };
        let (axis, read) = (self.axis(), self.read_for(cells));
        let (marks, length) = (solids.from(0, read.lower), read.lengths()[axis]);
        if axis == 0 {
            let has_any = |first| {
                solids.from(0, first)[..length].iter().fold(false, |any, &mark| any | (mark > 0.0))
            };
            return [read.lines().any(has_any), false];
        }
        let (lanes, mut count, mut are_alike) = (read.count() / length, 0, true);
        for_each_run((length, solids.stride(axis), lanes), |places, _| {
            for marks in marks[places].chunks(if lanes > 1 { lanes } else { length }) {
                let solid = marks.iter().filter(|&&mark| mark > 0.0).count();
                let is_even =
                    solid == 0 || lanes == 1 || marks.iter().all(|&mark| mark == marks[0]);
                (count, are_alike) = (count + solid, are_alike && is_even);
            }
        });
        [count > 0, are_alike]
    }

    /// Whether the operator reads the same bits for two tiles.
    fn are_twins(&self, first: IndexBox, second: IndexBox) -> bool {
        let (axis, stencil) =
            (self.axis(), self.operator.stencil(self.form([Limit::Cut; 2], false)));
        let lanes = first.count() / first.lengths()[axis];
        let is_same = |(given, reach): (_, &Option<usize>)| {
            let Some((rows, row)) = self.stored(given) else {
                return !matches!(given, Given::Position(along) if along != axis);
            };
            // A term may read more of the state than the stencil does.
            let is_state = matches!(given, Given::State(_));
            let Some(reach) = is_state.then(|| self.operator.margin()).or(*reach) else {
                return true;
            };
            let [first, second] = [first, second]
                .map(|cells| cells.grown([axis], reach).intersection(self.patch.cells));
            let (length, mut is_same) = (first.lengths()[axis], true);
            let [first, second] = [first, second].map(|cells| rows.from(row, cells.lower));
            for_each_run((length, rows.stride(axis), lanes), |places, _| {
                is_same = is_same && are_same(&first[places.clone()], &second[places]);
            });
            is_same
        };
        first.range(axis) == second.range(axis)
            && self.operator.given.iter().copied().zip(&stencil.reaches).all(is_same)
    }

    /// Advances each run of fluid in some `lines` that have the same solids, and copies those.
    fn advance_between_solids(
        &self,
        (tile, safeguard): (&mut Tile, &mut Safeguard),
        lines: IndexBox,
        to: &mut Results<'_, '_>,
    ) -> Fastest {
        let (axis, whole, read) = (self.axis(), self.reach(lines), self.read_for(lines));
        let solids = self.patch.solids.expect("the patch has solids");
        let (marks, stride) = (solids.from(0, read.lower), solids.stride(axis));
        let mark = |index: isize| marks[index.abs_diff(read.lower[axis]) * stride];
        let is_solid = |index: isize| mark(index) > 0.0;
        let end = |k: usize, at: isize| match k == axis {
            true => (at..read.upper[k]).find(|&next| is_solid(next) != is_solid(at)),
            false => None,
        };
        let mut fastest = Fastest::default();
        for run in read.cut(|k, at| end(k, at).unwrap_or(isize::MAX)) {
            let cells = run.intersection(lines);
            if cells.count() == 0 {
                continue;
            } else if !is_solid(run.lower[axis]) {
                let is_whole = [run.lower == read.lower, run.upper == read.upper];
                let limits = [0, 1].map(|k| match [run.lower[axis] - 1, run.upper[axis]][k] {
                    _ if is_whole[k] => whole.limits[k],
                    beyond if mark(beyond) == f64::from(OUTLET) => Limit::Outlet,
                    _ => Limit::Solid,
                });
                let reach = Reach { first: run.lower, length: run.lengths()[axis], limits };
                fastest = fastest.max(tile.advance(self, (cells, reach), safeguard).0);
                to.iter_mut().for_each(|(held, to)| tile.store(self, cells, (*held, to)));
            } else if let Some((held, to)) = to {
                held.select(to.view_mut(), cells).assign(&self.patch.state.select(cells));
            }
        }
        fastest
    }
}
