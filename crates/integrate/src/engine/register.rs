//! What an operator has done to some cells in a step: a flux register, as in Berger and Colella (1989).

use std::sync::{Mutex, PoisonError};

use ndarray::{Array2, ArrayView1};

use crate::mesh::index_box::{Cell, IndexBox};

/// For each cell, the change in each variable by the operator along an axis, and then what has passed through its
/// lower and its upper face, as the flux times `Δt/Δx`. In a solid all are 0.
pub(crate) struct Register {
    pub(crate) axis: usize,
    pub(crate) cells: IndexBox,
    /// Those of the stage that runs. A tile that is redone writes them again.
    stage: Mutex<Array2<f64>>,
    step: Array2<f64>,
}

impl Register {
    pub(crate) fn new(axis: usize, cells: IndexBox, variables: usize) -> Self {
        let step = Array2::zeros((cells.count(), 3 * variables));
        Self { axis, cells, stage: Mutex::new(step.clone()), step }
    }

    pub(crate) fn of(&self, cell: Cell) -> ArrayView1<'_, f64> {
        self.step.row(self.cells.place(cell))
    }

    /// Notes the `value` of each row in those of some `cells` that it has.
    pub(super) fn write(&self, cells: IndexBox, value: impl Fn(usize, Cell) -> f64) {
        for cell in cells.intersection(self.cells).cells() {
            let mut stage = self.stage.lock().unwrap_or_else(PoisonError::into_inner);
            let rows = stage.row_mut(self.cells.place(cell)).into_iter();
            rows.enumerate().for_each(|(row, to)| *to = value(row, cell));
        }
    }

    /// Adds a stage that has this `share` in its blend with the start, to any that came `before`.
    pub(super) fn end_stage(&mut self, before: usize, share: f64) {
        let stage = self.stage.get_mut().unwrap_or_else(PoisonError::into_inner);
        let blend =
            |sum: f64, latest: f64| if before > 0 { (sum + latest) * share } else { latest };
        self.step.zip_mut_with(stage, |sum, &latest| *sum = blend(*sum, latest));
    }
}
