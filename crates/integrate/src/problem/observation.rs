//! Taking the [observables](super::observables) of a state.

use std::ops::Range;

use super::observables::{Pass, Scratch};
use super::pointwise::{CELLS_PER_SHARE, locate};
use crate::SetupError;
use crate::mesh::block::{BLOCK_POINTS, Block, Span};
use crate::mesh::field::{Field, row_of, row_of_mut};
use crate::mesh::sum::ExactSum;
use crate::mesh::threads::pieces;
use crate::problem::Problem;

impl Problem {
    /// The maps of a run that has had only this `state`, and the working memory of each thread.
    pub(crate) fn first_maps(
        &self,
        state: &Field,
        time: f64,
    ) -> Result<(Field, Vec<Scratch>), SetupError> {
        let Some((pass, greatest)) = &self.observer.maps else {
            return Ok((Field::zeros(0, self.part.cells())?, Vec::new()));
        };
        let (mut maps, mut scratch) = (
            Field::zeros(pass.outputs(), self.part.cells())?,
            self.threads.workers(|| pass.scratch()),
        );
        for (place, row) in maps.rows_mut().enumerate() {
            row.fill(if place < *greatest { f64::NEG_INFINITY } else { f64::NAN });
        }
        self.update_maps((state, time), &mut maps, &mut scratch);
        Ok((maps, scratch))
    }

    /// Lets the `maps` take in a state at its time.
    pub(crate) fn update_maps(
        &self,
        now: (&Field, f64),
        maps: &mut Field,
        scratch: &mut [Scratch],
    ) {
        let Some((pass, _)) = &self.observer.maps else { return };
        self.threads.share(
            scratch,
            pieces(maps.view_mut(), 1, CELLS_PER_SHARE),
            |scratch, (offset, share)| {
                for (start, mut maps) in pieces(share, 1, BLOCK_POINTS) {
                    let (cells, old) = (offset + start..offset + start + maps.ncols(), maps.view());
                    let new = self.observe(
                        pass,
                        (now, cells.clone()),
                        (0..old.nrows()).map(|row| row_of(&old, row)),
                        scratch,
                    );
                    for (row, new) in new.iter().enumerate() {
                        row_of_mut(&mut maps, row).copy_from_slice(&new[..cells.len()]);
                    }
                }
            },
        );
    }

    /// Each integral over the fluid, and then each least and greatest value in it. Both of those are NaN if any value is. Collective.
    pub(crate) fn sums(&self, now: (&Field, f64)) -> Vec<f64> {
        let (Some((pass, count)), Self { part, solids, .. }) = (&self.observer.sums, self) else {
            return Vec::new();
        };
        let (mut scratch, mut sums) = (pass.scratch(), vec![ExactSum::default(); *count]);
        // Minus the least, the greatest, and 1 if there is a NaN.
        let mut ends = vec![[f64::NEG_INFINITY; 3]; pass.outputs() - count];
        let volumes = Vec::from_iter(part.grid.relative_volumes(part.ranges()[0].clone()));
        for first in (0..part.cells()).step_by(BLOCK_POINTS) {
            let cells = first..part.cells().min(first + BLOCK_POINTS);
            let found = self.observe(pass, (now, cells.clone()), [].into_iter(), &mut scratch);
            let fluid = || (0..cells.len()).filter(|point| !solids.contains(first + point));
            for (sum, values) in sums.iter_mut().zip(&found[..*count]) {
                fluid().for_each(|point| {
                    sum.add(values[point] * volumes[(first + point) % volumes.len()])
                });
            }
            for ([least, most, has_nan], values) in ends.iter_mut().zip(&found[*count..]) {
                for value in fluid().map(|point| values[point]) {
                    (*least, *most, *has_nan) =
                        (least.max(-value), most.max(value), has_nan.max(value.is_nan().into()));
                }
            }
        }
        ExactSum::join(part, &mut sums);
        part.maximise(ends.as_flattened_mut());
        // A zero is positive, whichever rank has found it.
        let ends = ends.into_iter().flat_map(|[least, most, has_nan]| {
            if has_nan > 0.0 { [f64::NAN; 2] } else { [0.0 - least, most + 0.0] }
        });
        sums.iter().map(|sum| sum.value() * part.grid.unit_volume()).chain(ends).collect()
    }

    /// The outputs of a `pass` in at most a block of `cells`, where it has these `further` inputs.
    fn observe<'a, 'b>(
        &'a self,
        pass: &Pass,
        ((state, time), cells): ((&'a Field, f64), Range<usize>),
        further: impl Iterator<Item = &'a [f64]>,
        Scratch([positions, outputs]): &'b mut Scratch,
    ) -> &'b Block {
        if pass.reads_position {
            locate(&self.part, cells.clone(), positions);
        }
        let rows = (0..state.rows()).map(|row| &state.row(row)[cells.start..]);
        let fields = self
            .observer
            .fields
            .iter()
            .map(|field| &field.as_slice().expect("a field is contiguous")[cells.start..]);
        let inputs = rows
            .chain(positions.iter().map(|row| &row[..]))
            .chain(fields)
            .chain(further.map(|row| &row[..cells.len()]));
        outputs.compute(
            (&pass.kernel, Span::new(cells.len(), self.width)),
            inputs,
            &[self.system.cleaning_speed, time],
        );
        outputs
    }
}
