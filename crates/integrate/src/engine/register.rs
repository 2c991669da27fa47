//! What an operator has done to some cells in a step: a flux register, as in Berger and Colella (1989).

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ndarray::{Array2, ArrayView1};

use crate::mesh::index_box::{Cell, IndexBox};
use crate::mesh::region::Region;
use crate::sides::ghosts::Limit;

enum Cells {
    Box(IndexBox),
    /// Some that lie beside a solid along the axis, in order.
    BesideSolids(Vec<Cell>),
}

/// For each cell, the change in each variable by the operator along an axis, and then what has passed through its
/// lower and its upper face, as the flux times `Δt/Δx`. In a solid all are 0.
pub(crate) struct Register {
    pub(crate) axis: usize,
    cells: Cells,
    values: Staged,
}

/// The values of a step.
struct Staged {
    /// Those of the stage that runs. A tile that is redone writes them again.
    stage: Mutex<Array2<f64>>,
    step: Array2<f64>,
}

impl Staged {
    fn zeros(shape: (usize, usize)) -> Self {
        Self { stage: Mutex::new(Array2::zeros(shape)), step: Array2::zeros(shape) }
    }

    fn lock(&self) -> MutexGuard<'_, Array2<f64>> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end_stage(&mut self, before: usize, weight: f64) {
        let stage = self.stage.get_mut().unwrap_or_else(PoisonError::into_inner);
        let blend = |sum: f64, latest: f64| {
            if before > 0 { sum + latest * weight } else { latest * weight }
        };
        self.step.zip_mut_with(stage, |sum, &latest| *sum = blend(*sum, latest));
    }
}

impl Register {
    pub(crate) fn new(axis: usize, cells: IndexBox, variables: usize) -> Self {
        Self {
            axis,
            cells: Cells::Box(cells),
            values: Staged::zeros((cells.count(), 3 * variables)),
        }
    }

    /// That of some `cells` which each have a solid neighbour along `axis`.
    pub(crate) fn beside_solids(
        axis: usize,
        cells: impl Iterator<Item = Cell>,
        variables: usize,
    ) -> Self {
        let cells = Vec::from_iter(BTreeSet::from_iter(cells));
        let values = Staged::zeros((cells.len(), 3 * variables));
        Self { axis, cells: Cells::BesideSolids(cells), values }
    }

    fn place(&self, cell: Cell) -> Option<usize> {
        match &self.cells {
            Cells::Box(cells) => cells.contains(cell).then(|| cells.place(cell)),
            Cells::BesideSolids(cells) => cells.binary_search(&cell).ok(),
        }
    }

    pub(crate) fn of(&self, cell: Cell) -> ArrayView1<'_, f64> {
        self.values.step.row(self.place(cell).expect("the register has this cell"))
    }

    /// Whether it may have cells of a line with these `limits`.
    pub(super) fn concerns(&self, limits: [Limit; 2]) -> bool {
        matches!(self.cells, Cells::Box(_)) || limits.contains(&Limit::Solid)
    }

    /// Notes the `value` of each row in those of some `cells` that it has. They are all fluid.
    pub(super) fn write(&self, cells: IndexBox, value: impl Fn(usize, Cell) -> f64) {
        let write = |cell: Cell| {
            let Some(place) = self.place(cell) else { return };
            let mut stage = self.values.lock();
            stage
                .row_mut(place)
                .into_iter()
                .enumerate()
                .for_each(|(row, to)| *to = value(row, cell));
        };
        match self.cells {
            Cells::Box(own) => cells.intersection(own).cells().for_each(write),
            Cells::BesideSolids(_) => {
                let ends = [cells.lower[self.axis], cells.upper[self.axis] - 1];
                let layers =
                    ends.map(|end| cells.intersection(cells.with(self.axis, end..end + 1)));
                layers.into_iter().flat_map(IndexBox::cells).for_each(write);
            }
        }
    }
}

/// Only what has passed through the lower or the upper face of some cells, where two levels meet: the fluxes, and then any
/// [components](super::domain::Domain::noted_components) of the state there, all times `Δt/Δx`.
pub(crate) struct Interface {
    pub(crate) axis: usize,
    pub(crate) end: usize,
    cells: Arc<Region>,
    values: Staged,
}

impl Interface {
    pub(crate) fn new((axis, end): (usize, usize), cells: Arc<Region>, rows: usize) -> Self {
        Self { axis, end, values: Staged::zeros((rows, cells.count())), cells }
    }

    /// `[row, cell]` in the latest step.
    pub(crate) fn passed(&self) -> &Array2<f64> {
        &self.values.step
    }

    /// Its [placed](Region::placed) boxes that hold some of these `cells`.
    pub(crate) fn meeting(&self, cells: IndexBox) -> impl Iterator<Item = (IndexBox, usize)> {
        self.cells.meeting(cells)
    }

    /// Notes the `values` of each of some `cells` that one of those has.
    #[inline]
    pub(crate) fn write<I: Iterator<Item = f64>>(
        &self,
        (own, start): (IndexBox, usize),
        cells: IndexBox,
        values: impl Fn(Cell) -> I,
    ) {
        let cells = own.intersection(cells);
        if cells.count() > 0 {
            let (mut stage, count) = (self.values.lock(), self.cells.count());
            let stage = stage.as_slice_mut().expect("it is contiguous");
            cells.cells().for_each(|cell| {
                let first = start + own.place(cell);
                values(cell)
                    .enumerate()
                    .for_each(|(row, value)| stage[first + row * count] = value);
            });
        }
    }

    /// As [`Registers::end_stage`].
    pub(crate) fn end_stage(&mut self, before: usize, weight: f64) {
        self.values.end_stage(before, weight);
    }
}

/// All that the operators of a step fill.
#[derive(Default)]
pub(crate) struct Registers {
    pub(crate) cells: Vec<Register>,
    pub(crate) interfaces: Vec<Interface>,
}

impl Registers {
    /// Adds a stage along these `axes` that has this `weight` in the step, to any that came `before`.
    pub(super) fn end_stage(&mut self, axes: &Range<usize>, before: usize, weight: f64) {
        let cells = self.cells.iter_mut().map(|own| (own.axis, &mut own.values));
        let all = cells.chain(self.interfaces.iter_mut().map(|own| (own.axis, &mut own.values)));
        all.filter(|own| axes.contains(&own.0)).for_each(|own| own.1.end_stage(before, weight));
    }
}
