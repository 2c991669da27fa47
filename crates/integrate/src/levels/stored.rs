//! All levels as one list of numbers, from which a run goes on to the same bits. No rank holds it whole.
//!
//! It holds the count of updates, the amplitude and the largest sizes of the [scales](super::indicator::Scales). For each level
//! follow its steps, those until it is next regridded, how many boxes it has, the lower and the upper corner of each, and each variable in all of those.

use std::ops::Range;

use super::hierarchy::{Hierarchy, Level};
use super::snapshot::Standing;
use super::tiling::nested;
use crate::mesh::copying::Overlap;
use crate::mesh::field::Field;
use crate::mesh::index_box::IndexBox;
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::mesh::threads::Threads;
use crate::mesh::transfer::Transfer;
use crate::problem::Problem;
use crate::{Progress, SetupError};

const MISFIT: SetupError =
    SetupError::Refinement("the stored levels do not fit this grid and model");

/// Fills a line with the numbers of such a list from a place on, and returns whether it could.
pub(crate) type ReadList<'a> = &'a dyn Fn(usize, &mut [f64]) -> bool;

/// The `places` that are left to `read` of a list.
#[derive(Clone)]
pub(crate) struct Reader<'a> {
    pub(crate) read: ReadList<'a>,
    pub(crate) places: Range<usize>,
}

impl Reader<'_> {
    /// Passes over so many numbers, and returns the place of the first.
    fn skip(&mut self, count: usize) -> Result<usize, SetupError> {
        let first = (count <= self.places.len()).then_some(self.places.start).ok_or(MISFIT)?;
        self.places.start += count;
        Ok(first)
    }

    fn take(&mut self, count: usize) -> Result<Vec<f64>, SetupError> {
        let (first, mut numbers) = (self.skip(count)?, vec![0.0; count]);
        (self.read)(first, &mut numbers).then_some(numbers).ok_or(MISFIT)
    }

    fn numbers<const N: usize>(&mut self) -> Result<[f64; N], SetupError> {
        self.take(N).map(|numbers| std::array::from_fn(|k| numbers[k]))
    }

    /// Writes the variables of a `problem` into its `state`.
    fn variables(&mut self, problem: &Problem, state: &mut Field) -> Result<(), SetupError> {
        let (part, mut is_read) = (&problem.part, true);
        let overlaps = Overlap::all(part.interior(), part.held());
        for row in state.rows_mut().take(problem.system.variables().len()) {
            let start = self.skip(part.interior().count())?;
            for overlap in &overlaps {
                overlap.write(row, |first, line| is_read &= (self.read)(start + first, line));
            }
        }
        is_read.then_some(()).ok_or(MISFIT)
    }

    /// The same for the coarsest level, from the start of the list.
    pub(crate) fn base(mut self, problem: &Problem, state: &mut Field) -> Result<(), SetupError> {
        self.skip(2 + 2 * problem.system.rows() + 3 + 6)?;
        self.variables(problem, state)
    }
}

/// A stretch of the list.
enum Stretch<'a> {
    Numbers(Vec<f64>),
    Corners(&'a Region),
    /// A row of a field on a part, in the interior of that.
    Row(&'a Part, &'a [f64]),
}

impl Stretch<'_> {
    fn length(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Corners(cells) => 6 * cells.boxes().len(),
            Self::Row(part, _) => part.interior().count(),
        }
    }

    /// Appends some `places` of it to the `list` of the first rank. Collective.
    fn append(&self, places: Range<usize>, list: &mut Vec<f64>) {
        match *self {
            Self::Numbers(ref numbers) => list.extend(&numbers[places]),
            Self::Corners(cells) => {
                let indices = cells.boxes().flat_map(IndexBox::corners).flatten();
                list.extend(
                    indices.skip(places.start).take(places.len()).map(|index| index as f64),
                );
            }
            Self::Row(part, row) => {
                let runs = part.interior().runs(places).filter(|_| part.rank() == 0);
                let lines = Vec::from_iter(runs.map(|(first, run)| {
                    IndexBox::at(first).with(0, first[0]..first[0] + run.len().cast_signed())
                }));
                let wanted = Region::of(lines.iter().copied());
                let mut values = vec![0.0; wanted.count()];
                Transfer::new(part, part.held(), &wanted).copy(
                    &Threads::SOLO,
                    [&mut values[..]],
                    [row],
                );
                for line in lines {
                    let first = wanted.place(line.lower).expect("it holds its lines");
                    list.extend(&values[first..][..line.count()]);
                }
            }
        }
    }
}

impl Hierarchy {
    fn stretches(&self) -> impl Iterator<Item = Stretch<'_>> {
        let (variables, scales) = (self.base().problem.system.variables().len(), &self.scales);
        let head =
            [&[self.updates as f64, scales.amplitude], scales.largest.as_flattened()].concat();
        let levels = self.levels.iter().flat_map(move |Level { run, due, .. }| {
            let (part, rows) = (&run.problem.part, run.state.all_rows().take(variables));
            let counts =
                [run.progress.steps as f64, *due as f64, part.interior().boxes().len() as f64];
            let head = [Stretch::Numbers(counts.to_vec()), Stretch::Corners(part.interior())];
            head.into_iter().chain(rows.map(|row| Stretch::Row(part, row)))
        });
        [Stretch::Numbers(head)].into_iter().chain(levels)
    }

    /// The length of the list.
    pub(crate) fn stored_length(&self) -> usize {
        self.stretches().map(|stretch| stretch.length()).sum()
    }

    /// Some `places` of it, on the first rank.
    pub(crate) fn stored(&self, places: Range<usize>) -> Vec<f64> {
        let (mut list, mut start) = (Vec::new(), 0);
        for stretch in self.stretches() {
            let [first, end] = [places.start, places.end]
                .map(|place| place.saturating_sub(start).min(stretch.length()));
            if first < end {
                stretch.append(first..end, &mut list);
            }
            start += stretch.length();
        }
        list
    }

    /// The same for some `cells` of a `map`, which are counted in all of the finest level.
    pub(crate) fn stored_map(&self, map: usize, cells: Range<usize>) -> Vec<f64> {
        let (part, mut list) = (self.mapped(self.levels.len() - 1), Vec::new());
        Stretch::Row(&part, self.maps.row(map)).append(cells, &mut list);
        list
    }

    /// Takes up all of a `list`, at which the coarsest level had this `progress`.
    pub(super) fn read(
        &mut self,
        mut list: Reader<'_>,
        progress: Progress,
    ) -> Result<(), SetupError> {
        let [updates, amplitude] = list.numbers()?;
        (self.updates, self.scales.amplitude) = (updates as u64, amplitude);
        self.scales.largest =
            list.take(2 * self.base().problem.system.rows())?.as_chunks().0.to_vec();
        for level in 0..self.levels.len() {
            let ([steps, due, count], problem) = (list.numbers()?, &self.levels[level].run.problem);
            let corners = list.take((count as usize).saturating_mul(6))?;
            let boxes =
                IndexBox::listed(&corners).map(|own| own.intersection(problem.part.grid.all()));
            let (interior, mut part) = (Region::of(boxes), problem.part.clone());
            if level > 0 {
                let coarse = &self.levels[level - 1].run.problem.part;
                // The size of a block is no part of the format, so any whole coarse cells will do.
                let axes = coarse.axes().len();
                let blocks =
                    Region::of(interior.boxes().map(|own| own.coarsened(axes).refined(axes)));
                if list.places.len() < interior.count()
                    || interior != if level > 1 { nested(blocks, coarse, &part) } else { blocks }
                {
                    return Err(MISFIT);
                }
                part = part.of_blocks(interior, problem.periodic_axes());
            }
            self.stand(level, Standing { part, steps: steps as u64, due: due as usize }, progress)?;
            let run = &mut self.levels[level].run;
            list.variables(&run.problem, &mut run.state)?;
        }
        list.places.is_empty().then_some(()).ok_or(MISFIT)
    }
}
