//! How a pass over a part falls into patches, and how their results reach a field.
//!
//! The patches of one box each write where they lie. Those of some blocks are *strips*, which do not lie as the fields do. So each writes
//! into an array of its thread, which is copied while it is in the cache.

use std::ops::{Deref, Range};
use std::sync::{Mutex, MutexGuard};

use ndarray::ArrayViewMut4;

use super::copying::{Overlap, copy_row};
use super::field::{Aligned, Field};
use super::index_box::{Cell, IndexBox};
use super::part::Part;
use super::patch::patches_of;
use super::region::Region;
use super::threads::{Threads, lock};

pub(crate) enum Patches {
    /// A box, and the longest sides of its patches.
    OfBox(IndexBox, [usize; 3]),
    Strips(Strips),
}

pub(crate) struct Strips {
    layers: [usize; 3],
    /// Each with the places of its overlaps with the part.
    patches: Vec<(IndexBox, Range<usize>)>,
    overlaps: Vec<Overlap>,
    /// The fewest cells between two that lie in line.
    gap: usize,
}

/// The rows of a field that several threads read and write.
pub(crate) struct Locked<'a>(Vec<Mutex<&'a mut [f64]>>);

impl<'a> Locked<'a> {
    fn row(&self, row: usize) -> MutexGuard<'_, &'a mut [f64]> {
        lock(&self.0[row])
    }

    /// Each is locked until it is dropped.
    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = impl Deref<Target: AsRef<[f64]>>> {
        (0..self.0.len()).map(|row| self.row(row))
    }
}

/// What a thread has of one patch.
pub(crate) struct Share<'a, 'b> {
    pub(crate) number: usize,
    pub(crate) cells: IndexBox,
    /// For its results. Unless it is a strip, this is where they lie in the field.
    pub(crate) array: ArrayViewMut4<'a, f64>,
    /// That field, if it is a strip.
    pub(crate) field: Option<&'a Locked<'b>>,
}

impl Patches {
    /// Those of a `part`, with at most these `sides`. Any blocks come with so many `layers` of their rim along each axis, in lines along `axis`.
    pub(crate) fn new(part: &Part, (axis, layers): (usize, [usize; 3]), sides: [usize; 3]) -> Self {
        if !part.has_blocks() {
            return Self::OfBox(part.own(), sides);
        }
        let grown = part.grown(part.interior().boxes(), layers);
        let region = Region::in_lines(axis, grown.map(|cells| cells.intersection(part.own())));
        let (mut patches, mut overlaps) = (Vec::new(), Vec::new());
        let mut boxes = Vec::from_iter(region.boxes().flat_map(|own| own.in_pieces(sides)));
        let last = part.axes().len() - 1;
        if axis == last {
            // Each thread then has much the same cells as in the other sweeps.
            boxes.sort_by_key(|own| own.lower[last] + own.upper[last]);
        }
        for cells in boxes {
            let (first, overlap) = (overlaps.len(), |held: (IndexBox, usize)| {
                Overlap::new(cells.intersection(held.0), (cells, 0), held)
            });
            overlaps.extend(part.held().meeting(cells).map(overlap));
            patches.push((cells, first..overlaps.len()));
        }
        Self::Strips(Strips { layers, patches, overlaps, gap: gap(part, &region, axis) })
    }

    /// The cells of each.
    pub(crate) fn boxes(&self) -> Vec<IndexBox> {
        match self {
            Self::OfBox(cells, sides) => cells.in_pieces(*sides).collect(),
            Self::Strips(strips) => strips.patches.iter().map(|patch| patch.0).collect(),
        }
    }

    /// Whether none reads the cells of another, if each spans its lines and reads so many `layers` more.
    pub(crate) fn are_apart(&self, layers: usize) -> bool {
        !matches!(self, Self::Strips(strips) if strips.gap < layers)
    }

    /// Whether those of any rank of their `part` hold a `cell`.
    pub(crate) fn hold(&self, part: &Part, cell: Cell) -> bool {
        let Self::Strips(strips) = self else { return true };
        let mut around = part.grown([IndexBox::at(part.grid.wrapped(cell))], strips.layers);
        around.any(|cells| part.interior().meeting(cells).next().is_some())
    }

    /// Lets some `workers` do a `job` for each patch of a field. Strips leave out some of the rim, so their field is first made a copy of any `rest`.
    pub(crate) fn share<W: Send>(
        &self,
        (threads, workers): (&Threads, &mut [(W, Aligned)]),
        (to, rest): (&mut Field, Option<&Field>),
        job: impl Fn(&mut W, Share<'_, '_>) + Sync,
    ) {
        let strips = match *self {
            Self::Strips(ref strips) => strips,
            Self::OfBox(cells, sides) => {
                let patches = patches_of((to, cells), sides).enumerate();
                return threads.share(workers, patches, |(worker, _), (number, (cells, array))| {
                    job(worker, Share { number, cells, array, field: None });
                });
            }
        };
        if let Some(rest) = rest {
            threads.write_rows(to.rows_mut(), rest.row(0).len(), |row, cells, to| {
                to[cells.clone()].copy_from_slice(&rest.row(row)[cells]);
            });
        }
        let (rows, field) = (to.rows(), &Locked(to.rows_mut().map(Mutex::new).collect()));
        threads.share_by_place(workers, strips.patches.len(), |(worker, array), number| {
            let (cells, ref overlaps) = strips.patches[number];
            let results = array.at_least(rows * cells.count());
            let array = ArrayViewMut4::from_shape(cells.shape(rows), &mut *results);
            job(
                worker,
                Share { number, cells, array: array.expect("it has the room"), field: Some(field) },
            );
            for (row, from) in results.chunks(cells.count()).enumerate() {
                copy_row(&strips.overlaps[overlaps.clone()], &mut field.row(row), from);
            }
        });
    }
}

/// The fewest cells between two boxes of a `region` that lie in line along `axis`, which may come round.
fn gap(part: &Part, region: &Region, axis: usize) -> usize {
    let (boxes, length) = (Vec::from_iter(region.boxes()), part.grid.all().upper[axis]);
    let lines = boxes.chunk_by(|a, b| a.with(axis, 0..0) == b.with(axis, 0..0));
    let gaps = lines.filter(|line| line.len() > 1).flat_map(|line| {
        let round = part.is_periodic()[axis].then(|| line[0].lower[axis] + length);
        let starts = line[1..].iter().map(|next| next.lower[axis]).chain(round);
        line.iter().zip(starts).map(|(own, next)| next.abs_diff(own.upper[axis]))
    });
    gaps.min().unwrap_or(usize::MAX)
}
