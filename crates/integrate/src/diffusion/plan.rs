//! The geometry of each patch, which no step changes.

use std::ops::Range;

use hllx_core::internal::lanes::MAX_LANES;

use super::condition::Border;
use crate::engine::domain::Domain;
use crate::mesh::field::Field;
use crate::mesh::halo::Halo;
use crate::mesh::index_box::{Cell, IndexBox, with_index};
use crate::mesh::patch::fill;
use crate::mesh::strips::Patches;

/// The values that the rows of a patch may hold together, so that they stay in the second-level cache.
const VALUES_PER_PATCH: usize = 1 << 16;

/// The longest side along x in two or three dimensions, and the shortest along any other axis.
const WIDEST: usize = 512;
const THINNEST: usize = 6;

/// Some cells in a row along x.
#[derive(Clone, Copy)]
pub(super) struct Run {
    /// The first of them, in the grid.
    pub(super) first: Cell,
    pub(super) length: usize,
    /// Its place in the patch, and in the part or in the halo.
    pub(super) place: usize,
    pub(super) from: usize,
    pub(super) is_in_halo: bool,
    pub(super) is_solid: bool,
}

/// A face that bounds the fluid.
#[derive(Clone, Copy)]
pub(super) struct BoundingFace {
    /// The places in the patch of the nearest cell and of the next. They are the same if the next holds no fluid.
    pub(super) cells: [usize; 2],
    pub(super) point: [f64; 3],
    /// The nearest cell, counted in the whole, if it is one of the patch's own.
    pub(super) own: Option<usize>,
}

pub(super) struct Plan {
    pub(super) own: IndexBox,
    /// The same with one more layer, whether or not the grid has that. Along x it has so many that each row of own cells
    /// starts on a cache line, and along the last axis two, so that each cell of the first has places for its neighbours.
    pub(super) cells: IndexBox,
    /// Those of them that the grid has.
    pub(super) read: Vec<Run>,
    /// The place of any other that comes round the x axis, after that of the own cell which it is.
    pub(super) copied: Vec<[usize; 2]>,
    /// The own cells, with the solid ones apart.
    pub(super) written: Vec<Run>,
    /// The faces of each [`Border`] that lie beside an own cell, or beside its neighbour along the border.
    pub(super) faces: Vec<Vec<BoundingFace>>,
}

/// The longest sides of a patch that keeps so many `rows` for each cell.
pub(super) fn sides(domain: Domain<'_>, rows: usize) -> [usize; 3] {
    let (lengths, cells) =
        (domain.part.own().lengths(), (VALUES_PER_PATCH / rows).max(8 * MAX_LANES));
    let even = |axis: usize, most: usize| {
        let side = lengths[axis].div_ceil(lengths[axis].div_ceil(most));
        if axis == 0 { side.next_multiple_of(MAX_LANES) } else { side }
    };
    let (x, across) = match domain.part.axes().len() {
        1 => return [even(0, cells), 1, 1],
        2 => (even(0, WIDEST.min(cells / THINNEST)), 1.0),
        _ => (even(0, WIDEST.min(cells / THINNEST) / 2), 0.5),
    };
    let across = (((cells / x) as f64).powf(across) as usize).max(THINNEST);
    [x, even(1, across), even(2, across)]
}

impl Plan {
    /// Those of some `patches`. It fills any `halo` with the solids. Collective.
    pub(super) fn all(domain: Domain<'_>, patches: &Patches, halo: &mut Option<Halo>) -> Vec<Self> {
        halo.iter_mut().for_each(|halo| halo.fetch([], domain.solids.marks()));
        patches.boxes().into_iter().map(|own| Self::new(domain, own, halo.as_ref())).collect()
    }

    /// The places from the first cell of an `inner` box to its last.
    pub(super) fn places(&self, inner: IndexBox) -> Range<usize> {
        self.cells.place(inner.lower)..self.cells.place(inner.upper.map(|end| end - 1)) + 1
    }

    /// That of some `own` cells, given a `halo` that marks the solids.
    fn new(domain: Domain<'_>, own: IndexBox, halo: Option<&Halo>) -> Self {
        let (Domain { part, solids, .. }, axes) = (domain, 0..domain.part.axes().len());
        let (cells, in_grid) = (own.grown(axes.clone(), 1), domain.around(own, axes.clone(), 1));
        let [before, width] =
            [1, own.lengths()[0] + 1].map(|cells| cells.next_multiple_of(MAX_LANES).cast_signed());
        let cells = cells
            .grown(axes.clone().last(), 1)
            .with(0, own.lower[0] - before..own.lower[0] + width);
        let mut marks = Field::default();
        if let Some(solids) = solids.marks() {
            let rows = ([solids].into_iter(), halo.map(|halo| (halo, 0)));
            fill((&mut marks, in_grid), part, rows, &mut Vec::new());
        }
        let is_solid = |cell: Cell| !solids.is_empty() && marks.row(0)[in_grid.place(cell)] > 0.0;
        let lines = |cells: IndexBox| {
            cells.cut(|axis, first| if axis == 0 { isize::MAX } else { first + 1 })
        };

        let (mut read, mut copied) = (Vec::new(), Vec::new());
        let regions = [(false, Some(part.held())), (true, halo.map(|halo| &halo.cells))];
        for (piece, shift) in part.by_period(in_grid) {
            let sources = regions.into_iter().flat_map(|(is_in_halo, region)| {
                let boxes = region.into_iter().flat_map(|own| own.meeting(piece.shifted(shift)));
                boxes.map(move |held| (is_in_halo, held))
            });
            for (is_in_halo, (source, start)) in sources {
                let (mut image, cells) =
                    (piece.shifted(shift).intersection(source), cells.shifted(shift));
                if shift[0] != 0 && own.range(0).contains(&image.lower[0]) {
                    let places = |cell: Cell| {
                        [with_index(cell, 0, cell[0] + shift[0]), cell]
                            .map(|cell| cells.place(cell))
                    };
                    copied.extend(image.cells().map(places));
                    continue;
                } else if shift[0] == 0 && image.range(0).contains(&own.lower[0]) {
                    // A few more cells cost less than stores that straddle cache lines.
                    image.lower[0] = cells.lower[0].max(source.lower[0]);
                }
                read.extend(lines(image).map(|line| Run {
                    first: part.grid.wrapped(line.lower),
                    length: line.count(),
                    place: cells.place(line.lower),
                    from: start + source.place(line.lower),
                    is_in_halo,
                    is_solid: false,
                }));
            }
        }

        let mut written = Vec::new();
        for line in lines(own) {
            let cell =
                |offset: usize| with_index(line.lower, 0, line.lower[0] + offset.cast_signed());
            written.extend(solids.runs(line.count(), |offset| is_solid(cell(offset))).map(
                |(run, is_solid)| {
                    let first = cell(run.start);
                    Run {
                        first,
                        length: run.len(),
                        place: cells.place(first),
                        from: part.held().place(first).expect("the part holds its patches"),
                        is_in_halo: false,
                        is_solid,
                    }
                },
            ));
        }

        let faces_of = |Border { axis, end, is_solid: is_of_solids }| {
            let (outward, mut near) = ([-1, 1][end], in_grid.with(axis, own.range(axis)));
            if !is_of_solids {
                let last = [own.lower[axis], own.upper[axis] - 1][end];
                near = near.with(axis, last..last + 1);
            }
            let face = |cell: Cell| {
                let [beyond, next] =
                    [outward, -outward].map(|by| with_index(cell, axis, cell[axis] + by));
                let is_bounded = if in_grid.contains(beyond) {
                    is_of_solids && is_solid(beyond)
                } else {
                    !is_of_solids
                };
                (is_bounded && !is_solid(cell)).then(|| {
                    let (indices, extent) =
                        (part.grid.wrapped(cell).map(isize::cast_unsigned), part.extents()[axis]);
                    let mut point = part.grid.side_at(indices, part.axes()[axis], end);
                    if is_of_solids {
                        point[axis] = extent.point(indices[axis], 0.5 * outward as f64);
                    }
                    let next = if in_grid.contains(next) && !is_solid(next) { next } else { cell };
                    let own = own.contains(cell).then(|| part.grid.all().place(cell));
                    BoundingFace { cells: [cell, next].map(|cell| cells.place(cell)), point, own }
                })
            };
            near.cells()
                .take_while(|_| !is_of_solids || !solids.is_empty())
                .filter_map(face)
                .collect()
        };
        Self {
            own,
            cells,
            read,
            copied,
            written,
            faces: Border::all(axes.len()).map(faces_of).collect(),
        }
    }
}
