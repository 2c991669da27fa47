//! All levels as one list of numbers, from which a run goes on to the same bits.
//!
//! It holds the count of updates, the amplitude and the largest sizes of the [scales](super::indicator::Scales). For each level
//! follow its steps, those until it is next regridded, how many boxes it has, the lower and the upper corner of each, and each variable in all of those.

use super::hierarchy::Hierarchy;
use super::tiling::nested;
use crate::mesh::blocks::RIM;
use crate::mesh::copying::{Overlap, copy_row};
use crate::mesh::index_box::IndexBox;
use crate::mesh::region::Region;
use crate::{Progress, RunError, SetupError};

const MISFIT: SetupError =
    SetupError::Refinement("the stored levels do not fit this grid and model");

/// What is left to read of such a list.
pub(crate) struct Reader<'a>(pub(crate) &'a [f64]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [f64], SetupError> {
        self.0.split_off(..count).ok_or(MISFIT)
    }

    /// Tests that nothing is left.
    pub(super) fn finish(self) -> Result<(), SetupError> {
        self.0.is_empty().then_some(()).ok_or(MISFIT)
    }

    fn numbers<const N: usize>(&mut self) -> Result<[f64; N], SetupError> {
        self.take(N).map(|numbers| std::array::from_fn(|k| numbers[k]))
    }

    /// The variables of the coarsest level of a model with so many `rows` and `variables`, on so many `cells`.
    pub(crate) fn base(
        mut self,
        rows: usize,
        variables: usize,
        cells: usize,
    ) -> Result<&'a [f64], SetupError> {
        self.take(2 + 2 * rows + 3 + 6)?;
        self.take(variables * cells)
    }
}

impl Hierarchy {
    /// The list, without the maps.
    pub(crate) fn store(&self) -> Vec<f64> {
        let variables = self.base().problem.system.variables().len();
        let mut list = Vec::with_capacity(
            self.levels.iter().map(|own| 256 + variables * own.run.problem.part.cells()).sum(),
        );
        list.extend(
            [self.updates as f64, self.scales.amplitude]
                .iter()
                .chain(self.scales.largest.as_flattened()),
        );
        for level in &self.levels {
            let (run, interior) = (&level.run, level.interior());
            list.extend([
                run.progress.steps as f64,
                level.due as f64,
                interior.boxes().len() as f64,
            ]);
            list.extend(
                interior
                    .boxes()
                    .flat_map(|own| [own.lower, own.upper])
                    .flatten()
                    .map(|index| index as f64),
            );
            let overlaps = Overlap::all(run.problem.part.held(), interior);
            for row in run.state.all_rows().take(variables) {
                let start = list.len();
                list.resize(start + interior.count(), 0.0);
                copy_row(&overlaps, &mut list[start..], row);
            }
        }
        list
    }

    /// Goes back to a `stored` list, at which the coarsest level had this `progress`.
    pub(super) fn restore(&mut self, stored: &[f64], progress: Progress) -> Result<(), RunError> {
        self.read(&mut Reader(stored), progress).map_err(|cause| self.base().refusal(cause))
    }

    /// The same from the start of a `list`.
    pub(super) fn read(
        &mut self,
        list: &mut Reader<'_>,
        progress: Progress,
    ) -> Result<(), SetupError> {
        let system = &self.base().problem.system;
        let ([updates, amplitude], rows, variables) =
            (list.numbers()?, system.rows(), system.variables().len());
        (self.updates, self.scales.amplitude) = (updates as u64, amplitude);
        self.scales.largest = list.take(2 * rows)?.as_chunks().0.to_vec();
        self.base_mut().progress = progress;
        for level in 0..self.levels.len() {
            let [steps, due, count] = list.numbers()?;
            let corners = list
                .take((count as usize).saturating_mul(6))?
                .as_chunks::<3>()
                .0
                .as_chunks::<2>()
                .0;
            let boxes = corners
                .iter()
                .map(|corners| corners.map(|corner| corner.map(|index| index as isize)));
            let (problem, boxes) = (
                &self.levels[level].run.problem,
                boxes.map(|[lower, upper]| IndexBox { lower, upper }),
            );
            let interior = Region::of(boxes.map(|own| own.intersection(problem.part.grid.all())));
            if level > 0 {
                let coarse = &self.levels[level - 1].run.problem.part;
                // The size of a block is no part of the format, so any whole coarse cells will do.
                let axes = coarse.axes().len();
                let blocks =
                    Region::of(interior.boxes().map(|own| own.coarsened(axes).refined(axes)));
                if list.0.len() < interior.count()
                    || interior
                        != if level > 1 { nested(blocks, coarse, &problem.part) } else { blocks }
                {
                    return Err(MISFIT);
                }
                self.move_to(
                    level,
                    problem.part.of_blocks(interior, RIM, problem.periodic_axes()),
                )?;
            }
            let own = &mut self.levels[level];
            let (part, run) = (own.run.problem.part.clone(), &mut own.run);
            let overlaps = Overlap::all(part.interior(), part.held());
            for row in run.state.rows_mut().take(variables) {
                copy_row(&overlaps, row, list.take(part.interior().count())?);
            }
            run.problem.set_time(&mut run.state, progress.time);
            run.problem.clear_maps(&mut run.maps);
            (own.passed, own.uncorrected) = Default::default();
            (run.progress.steps, run.progress.reached_range, own.due) =
                (steps as u64, progress.reached_range, due as usize);
            run.problem
                .scalar
                .iter_mut()
                .zip(progress.reached_range)
                .for_each(|(law, reached)| law.reached = reached);
        }
        Ok(())
    }
}
