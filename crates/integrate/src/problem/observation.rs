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
        let (mut maps, pass) = (Field::default(), self.observer.maps.as_ref());
        let mut scratch =
            pass.map_or(Vec::new(), |(pass, _)| self.threads.workers(|| pass.scratch()));
        maps.reshape(self.observer.maps()[0], self.part.cells())?;
        self.clear_maps(&mut maps);
        self.update_maps((state, time), &mut maps, &mut scratch);
        Ok((maps, scratch))
    }

    /// Makes some `maps` those of no state.
    pub(crate) fn clear_maps(&self, maps: &mut Field) {
        for (place, row) in maps.rows_mut().enumerate() {
            row.fill(if place < self.observer.maps()[1] { f64::NEG_INFINITY } else { f64::NAN });
        }
    }

    /// Whether each cell of a state meets the condition for the finest cells, if there is one.
    pub(crate) fn wants_finest(&self, now: (&Field, f64)) -> Option<Vec<bool>> {
        let (pass, cells) = (self.observer.finest.as_ref()?, self.part.cells());
        let (mut scratch, mut found) = (pass.scratch(), Vec::with_capacity(cells));
        for first in (0..cells).step_by(BLOCK_POINTS) {
            let cells = first..cells.min(first + BLOCK_POINTS);
            let holds = &self.observe(pass, (now, cells.clone()), [].into_iter(), &mut scratch)[0];
            found.extend(holds[..cells.len()].iter().map(|holds| holds.abs() > 0.0));
        }
        Some(found)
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

    /// Each integral over the fluid, and then each least and greatest value in it. Both of those are NaN if any value is. It takes only
    /// the cells that it `counts`. Collective.
    pub(crate) fn sums(&self, now: (&Field, f64), counts: impl Fn(usize) -> bool) -> Vec<f64> {
        let (Some((pass, count)), Self { part, solids, .. }) = (&self.observer.sums, self) else {
            return Vec::new();
        };
        let (mut scratch, mut sums) = (pass.scratch(), vec![ExactSum::default(); *count]);
        // Minus the least, the greatest, and 1 if there is a NaN.
        let mut ends = vec![[f64::NEG_INFINITY; 3]; pass.outputs() - count];
        let mut volumes = Vec::new();
        for first in (0..part.cells()).step_by(BLOCK_POINTS) {
            let cells = first..part.cells().min(first + BLOCK_POINTS);
            let found = self.observe(pass, (now, cells.clone()), [].into_iter(), &mut scratch);
            let is_counted =
                |point: &usize| !solids.contains(first + point) && counts(first + point);
            let fluid = || (0..cells.len()).filter(is_counted);
            volumes.clear();
            volumes.extend(part.volumes(cells.clone()));
            for (sum, values) in sums.iter_mut().zip(&found[..*count]) {
                fluid().for_each(|point| sum.add(values[point] * volumes[point]));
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
