//! How a pass over a part falls into patches, and how their results reach a field.
//!
//! The patches of one box each write where they lie. Those of some blocks are *strips*, which do not lie as the fields do. So each writes
//! into an array of its thread, which is copied while it is in the cache.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use ndarray::ArrayViewMut4;

use super::copying::{Overlap, copy_row};
use super::field::{Aligned, Field};
use super::index_box::{Cell, IndexBox};
use super::part::Part;
use super::patch::patches_of;
use super::region::Region;
use super::threads::Threads;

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
    /// The cells of the rim that lie in none.
    rest: Vec<Overlap>,
}

impl Patches {
    /// Those of a `part`, with at most these `sides`. Any blocks come with so many `layers` of their rim along each axis, in lines along `axis`.
    pub(crate) fn new(part: &Part, (axis, layers): (usize, [usize; 3]), sides: [usize; 3]) -> Self {
        if !part.has_blocks() {
            return Self::OfBox(part.own(), sides);
        }
        let grown = part.grown(part.interior().boxes(), layers);
        let region = Region::in_lines(axis, grown.map(|cells| cells.intersection(part.own())));
        // A patch that lies in one box of the part can be read where it is.
        let boxes = match axis == 0 && sides[0] >= part.own().lengths()[0] {
            true => Vec::from_iter(part.held().pieces(&region).map(|(cells, _)| cells)),
            false => Vec::from_iter(region.boxes()),
        };
        let (mut patches, mut overlaps) = (Vec::new(), Vec::new());
        for cells in boxes.into_iter().flat_map(|own| own.in_pieces(sides)) {
            let (first, overlap) = (overlaps.len(), |held: (IndexBox, usize)| {
                Overlap::new(cells.intersection(held.0), (cells, 0), held)
            });
            overlaps.extend(part.held().meeting(cells).map(overlap));
            patches.push((cells, first..overlaps.len()));
        }
        let rest = part.held().without(region.boxes());
        let rest = part.held().pieces(&rest).map(|(cells, held)| Overlap::new(cells, held, held));
        Self::Strips(Strips { layers, patches, overlaps, rest: rest.collect() })
    }

    /// The cells of each.
    pub(crate) fn boxes(&self) -> Vec<IndexBox> {
        match self {
            Self::OfBox(cells, sides) => cells.in_pieces(*sides).collect(),
            Self::Strips(strips) => strips.patches.iter().map(|patch| patch.0).collect(),
        }
    }

    /// Whether those of any rank of their `part` hold a `cell`.
    pub(crate) fn hold(&self, part: &Part, cell: Cell) -> bool {
        let Self::Strips(strips) = self else { return true };
        let mut around = part.grown([IndexBox::at(part.grid.wrapped(cell))], strips.layers);
        around.any(|cells| part.interior().meeting(cells).next().is_some())
    }

    /// Lets some `workers` do a `job` for each patch, which is given its number, its cells and their array in a field. The other cells of
    /// that field take the values of the `rest`.
    pub(crate) fn share<W: Send>(
        &self,
        (threads, workers): (&Threads, &mut [(W, Aligned)]),
        (to, rest): (&mut Field, Option<&Field>),
        job: impl Fn(&mut W, usize, (IndexBox, ArrayViewMut4<'_, f64>)) + Sync,
    ) {
        let strips = match *self {
            Self::Strips(ref strips) => strips,
            Self::OfBox(cells, sides) => {
                let patches = patches_of((to, cells), sides).enumerate();
                return threads
                    .share(workers, patches, |own, (k, patch)| job(&mut own.0, k, patch));
            }
        };
        let rows = Vec::from_iter(to.rows_mut().map(Mutex::new));
        let lock = |row: usize| rows[row].lock().unwrap_or_else(PoisonError::into_inner);
        threads.share(workers, 0..strips.patches.len() + rows.len(), |(worker, array), number| {
            let Some((cells, overlaps)) = strips.patches.get(number) else {
                let row = number - strips.patches.len();
                rest.inspect(|rest| copy_row(&strips.rest, &mut lock(row), rest.row(row)));
                return;
            };
            let array = array.at_least(rows.len() * cells.count());
            let shaped = ArrayViewMut4::from_shape(cells.shape(rows.len()), &mut *array);
            job(worker, number, (*cells, shaped.expect("it has the room")));
            for (row, from) in array.chunks(cells.count()).enumerate() {
                copy_row(&strips.overlaps[overlaps.clone()], &mut lock(row), from);
            }
        });
    }
}
