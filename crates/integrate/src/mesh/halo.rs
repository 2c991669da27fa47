//! Copies of cells that other ranks hold.

use std::ops::Range;

use super::index_box::{Cell, IndexBox};
use super::region::Region;
use super::threads::Threads;
use super::transfer::Transfer;
use crate::mesh::part::Part;

/// Some cells with a few rows of values in each. They may come from any number of ranks, so a part may be thinner than its halo.
#[derive(Debug)]
pub(crate) struct Halo {
    pub(crate) cells: Region,
    values: Vec<f64>,
    transfer: Transfer,
}

impl Halo {
    /// Room for what other ranks hold of the boxes that are `wanted` by a `part`. Collective.
    pub(super) fn new(part: &Part, wanted: impl IntoIterator<Item = IndexBox>) -> Self {
        let others = Region::of(wanted).without([part.own()]);
        let cells = Region::of(part.stored().pieces(&others).map(|(cells, _)| cells));
        Self { transfer: Transfer::new(part, part.held(), &cells), cells, values: Vec::new() }
    }

    /// That of so many `layers` around a `part` along these `axes`, which each are periodic or not. It is none if no rank needs one.
    /// Collective.
    pub(crate) fn around(
        part: &Part,
        (axes, layers): (Range<usize>, usize),
        is_periodic: [bool; 3],
    ) -> Option<Self> {
        let layers = [0, 1, 2].map(|axis| if axes.contains(&axis) { layers } else { 0 });
        let wanted = || part.grown_round([part.held().bounds()], layers, is_periodic);
        axes.clone().any(|axis| part.is_cut(axis)).then(|| Self::new(part, wanted()))
    }

    /// Fetches so many `rows` in one exchange. Each rank can `read` a row of its own, from a place on, into a line. Collective.
    pub(crate) fn fill(&mut self, rows: usize, read: impl Fn(usize, usize, &mut [f64]) + Sync) {
        // A rank that needs no cells still gives each row.
        let length = self.cells.count().max(1);
        self.values.resize(rows * length, 0.0);
        self.transfer.run(&Threads::SOLO, self.values.chunks_mut(length), read);
    }

    /// The same for the `rows` of some fields, and then for any `marks`.
    pub(crate) fn fetch<'a>(
        &mut self,
        rows: impl IntoIterator<Item = &'a [f64]>,
        marks: Option<&[u8]>,
    ) {
        let rows = Vec::from_iter(rows);
        self.fill(rows.len() + usize::from(marks.is_some()), |row, first, line| match marks {
            Some(marks) if row == rows.len() => {
                line.iter_mut().zip(&marks[first..]).for_each(|(to, &mark)| *to = mark.into());
            }
            _ => line.copy_from_slice(&rows[row][first..][..line.len()]),
        });
    }

    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.cells.count()..][..self.cells.count()]
    }

    /// A `row` of a `cell`, if it has that.
    pub(super) fn get(&self, row: usize, cell: Cell) -> Option<f64> {
        self.cells.place(cell).map(|place| self.row(row)[place])
    }
}
