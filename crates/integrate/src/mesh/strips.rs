//! The results of a pass over a part of blocks.
//!
//! Its patches do not lie as its fields do. So each writes into an array of its own, and these are then copied into a field.

use std::ops::Range;

use ndarray::ArrayViewMut4;

use super::copying::Overlap;
use super::field::Field;
use super::index_box::IndexBox;
use super::part::Part;
use super::patch::cut_into;
use super::region::Region;
use super::threads::Threads;

pub(crate) struct Strips {
    pub(crate) region: Region,
    /// Those of each of its boxes with the part, and the places of that box.
    overlaps: Vec<(Overlap, Range<usize>)>,
}

impl Strips {
    /// Those of the blocks of a `part` with so many `layers` of its rim along each axis, which are whole lines along `axis`.
    pub(crate) fn new(part: &Part, axis: usize, layers: [usize; 3]) -> Self {
        let region = Region::in_lines(axis, part.grown(part.interior().boxes(), layers));
        let overlaps = region.placed().flat_map(|(cells, start)| {
            let overlap = move |held: (IndexBox, usize)| {
                (
                    Overlap::new(cells.intersection(held.0), (cells, 0), held),
                    start..start + cells.count(),
                )
            };
            part.held().meeting(cells).map(overlap)
        });
        Self { overlaps: overlaps.collect(), region }
    }

    /// Its boxes, cut to at most these `sides`, each with its array of so many `rows` in the `results`.
    pub(crate) fn patches<'a>(
        &'a self,
        (results, rows): (&'a mut Vec<f64>, usize),
        sides: [usize; 3],
    ) -> impl Iterator<Item = (IndexBox, ArrayViewMut4<'a, f64>)> + Send {
        results.resize(results.len().max(rows * self.region.count()), 0.0);
        let boxes = self.region.boxes().scan(&mut results[..], move |rest, cells| {
            let own = rest.split_off_mut(..rows * cells.count())?;
            Some((cells, ArrayViewMut4::from_shape(cells.shape(rows), own).ok()?))
        });
        boxes.flat_map(move |all| cut_into(all, sides))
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
