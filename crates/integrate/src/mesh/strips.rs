//! The results of a pass over a part of blocks.
//!
//! Its patches do not lie as its fields do. So each writes into an array of its own, and these are then copied into a field.

use std::ops::Range;

use ndarray::ArrayViewMut4;

use super::copying::Overlap;
use super::field::Field;
use super::index_box::{Cell, IndexBox};
use super::part::Part;
use super::region::Region;
use super::threads::Threads;

pub(crate) struct Strips {
    pub(crate) region: Region,
    layers: [usize; 3],
    pub(crate) patches: Vec<IndexBox>,
    /// Those of each patch with the part, and the places that the cells of that patch have among all.
    overlaps: Vec<(Overlap, Range<usize>)>,
}

impl Strips {
    /// Those of the blocks of a `part` with so many `layers` of its rim along each axis. They are lines along `axis`, in patches
    /// with at most these `sides`.
    pub(crate) fn new(part: &Part, (axis, layers): (usize, [usize; 3]), sides: [usize; 3]) -> Self {
        let grown = part.grown(part.interior().boxes(), layers);
        let region = Region::in_lines(axis, grown.map(|cells| cells.intersection(part.own())));
        let cut = |own: IndexBox| own.cut(|axis, first| first + sides[axis].cast_signed());
        let (patches, mut overlaps, mut places) =
            (Vec::from_iter(region.boxes().flat_map(cut)), Vec::new(), 0..0);
        for &cells in &patches {
            places = places.end..places.end + cells.count();
            let overlap = |held: (IndexBox, usize)| {
                Overlap::new(cells.intersection(held.0), (cells, 0), held)
            };
            overlaps.extend(part.held().meeting(cells).map(|held| (overlap(held), places.clone())));
        }
        Self { region, layers, patches, overlaps }
    }

    /// Whether those of any rank of their `part` hold a `cell`.
    pub(crate) fn hold(&self, part: &Part, cell: Cell) -> bool {
        let mut around = part.grown([IndexBox::at(part.grid.wrapped(cell))], self.layers);
        around.any(|cells| part.interior().meeting(cells).next().is_some())
    }

    /// Each patch with its array of so many `rows` in the `results`.
    pub(crate) fn arrays<'a>(
        &'a self,
        results: &'a mut Vec<f64>,
        rows: usize,
    ) -> impl Iterator<Item = (IndexBox, ArrayViewMut4<'a, f64>)> + Send {
        results.resize(results.len().max(rows * self.region.count()), 0.0);
        self.patches.iter().scan(&mut results[..], move |rest, &cells| {
            let own = rest.split_off_mut(..rows * cells.count())?;
            Some((cells, ArrayViewMut4::from_shape(cells.shape(rows), own).ok()?))
        })
    }

    /// Copies those `results` into a field. Its other cells take the values of the `rest`, if that is given.
    pub(crate) fn scatter(
        &self,
        threads: &Threads,
        results: &[f64],
        to: &mut Field,
        rest: Option<&Field>,
    ) {
        let rows = to.rows();
        threads.each(to.rows_mut().enumerate(), |(row, to)| {
            rest.inspect(|rest| to.copy_from_slice(rest.row(row)));
            for (overlap, places) in &self.overlaps {
                let from = &results[rows * places.start + row * places.len()..];
                overlap.apply(to, from, <[f64]>::copy_from_slice);
            }
        });
    }
}
