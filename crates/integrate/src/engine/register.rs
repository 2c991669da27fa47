//! What an operator has done to some cells in a step: a flux register, as in Berger and Colella (1989).

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use ndarray::{Array2, ArrayView1};

use crate::mesh::index_box::{Cell, IndexBox};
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
    /// Those of the stage that runs. A tile that is redone writes them again.
    stage: Mutex<Array2<f64>>,
    step: Array2<f64>,
}

impl Register {
    pub(crate) fn new(axis: usize, cells: IndexBox, variables: usize) -> Self {
        Self::blank(axis, Cells::Box(cells), (cells.count(), 3 * variables))
    }

    /// That of some `cells` which each have a solid neighbour along `axis`.
    pub(crate) fn beside_solids(
        axis: usize,
        cells: impl Iterator<Item = Cell>,
        variables: usize,
    ) -> Self {
        let cells = Vec::from_iter(BTreeSet::from_iter(cells));
        let shape = (cells.len(), 3 * variables);
        Self::blank(axis, Cells::BesideSolids(cells), shape)
    }

    fn blank(axis: usize, cells: Cells, shape: (usize, usize)) -> Self {
        Self { axis, cells, stage: Mutex::new(Array2::zeros(shape)), step: Array2::zeros(shape) }
    }

    fn place(&self, cell: Cell) -> Option<usize> {
        match &self.cells {
            Cells::Box(cells) => cells.contains(cell).then(|| cells.place(cell)),
            Cells::BesideSolids(cells) => cells.binary_search(&cell).ok(),
        }
    }

    pub(crate) fn of(&self, cell: Cell) -> ArrayView1<'_, f64> {
        self.step.row(self.place(cell).expect("the register has this cell"))
    }

    /// Whether it may have cells of a line with these `limits`.
    pub(super) fn concerns(&self, limits: [Limit; 2]) -> bool {
        matches!(self.cells, Cells::Box(_)) || limits.contains(&Limit::Solid)
    }

    /// Notes the `value` of each row in those of some `cells` that it has. They are all fluid.
    pub(super) fn write(&self, cells: IndexBox, value: impl Fn(usize, Cell) -> f64) {
        let write = |cell: Cell| {
            let Some(place) = self.place(cell) else { return };
            let mut stage = self.stage.lock().unwrap_or_else(PoisonError::into_inner);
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

    /// Adds a stage that has this `weight` in the step, to any that came `before`.
    pub(super) fn end_stage(&mut self, before: usize, weight: f64) {
        let stage = self.stage.get_mut().unwrap_or_else(PoisonError::into_inner);
        let blend = |sum: f64, latest: f64| {
            if before > 0 { sum + latest * weight } else { latest * weight }
        };
        self.step.zip_mut_with(stage, |sum, &latest| *sum = blend(*sum, latest));
    }
}
