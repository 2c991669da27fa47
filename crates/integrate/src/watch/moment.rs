//! What is watched, and the ways to look at it.

use hllx_core::Axis;
use hllx_native::Kernel;

use crate::engine::inspection::Fastest;
use crate::mesh::block::{BLOCK_POINTS, Block, Span};
use crate::mesh::field::Field;
use crate::problem::Problem;
use crate::problem::pointwise::locate;

/// The state of a run between two steps.
#[derive(Clone, Copy)]
pub(crate) struct Moment<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) state: &'a Field,
    pub(crate) fastest: Fastest,
    pub(crate) time: f64,
    pub(crate) cfl: f64,
    pub(crate) max_step: f64,
}

/// What a measure of each cell has shown.
#[derive(Clone, Copy, Default)]
pub(super) struct Peak {
    /// Its greatest value, and the first cell that has that, counted in the whole.
    pub(super) value: f64,
    pub(super) cell: usize,
    /// In how many cells it is over 0, and over 1.
    pub(super) counts: [usize; 2],
}

impl Moment<'_> {
    /// The length of the next step. It is infinite if nothing limits that.
    pub(crate) fn step(self) -> f64 {
        let wanted = self.problem.crossing_time(self.fastest, self.cfl).min(self.max_step);
        self.problem.timetables.iter().fold(wanted, |wanted, table| table.limit(self.time, wanted))
    }

    /// Measures each fluid cell by the result of a `kernel` with these `arguments`. It reads a state and
    /// then x, y, z and t. Collective.
    pub(super) fn peak(self, kernel: &Kernel, arguments: &[f64]) -> Peak {
        let (Problem { part, solids, width, .. }, rows) = (self.problem, self.state.rows());
        let [mut coordinates, mut found] = [4, 1].map(Block::new);
        let mut peak = Peak::default();
        coordinates[3].fill(self.time);
        for first in (0..part.cells()).step_by(BLOCK_POINTS) {
            let cells = first..part.cells().min(first + BLOCK_POINTS);
            locate(part, cells.clone(), &mut coordinates);
            let state = (0..rows).map(|row| &self.state.row(row)[first..]);
            let inputs = state.chain(coordinates.iter().map(|row| &row[..]));
            found.compute((kernel, Span::new(cells.len(), *width)), inputs, arguments);
            for (cell, value) in
                cells.zip(found[0]).filter(|&(cell, value)| value > 0.0 && !solids.contains(cell))
            {
                peak.counts = [peak.counts[0] + 1, peak.counts[1] + usize::from(value > 1.0)];
                if value > peak.value {
                    (peak.value, peak.cell) = (value, cell);
                }
            }
        }
        let [value, cell] = part
            .greatest(Some([peak.value, -(part.in_whole(peak.cell) as f64)]))
            .unwrap_or_default();
        Peak { value, cell: -cell as usize, counts: peak.counts.map(|count| part.count_all(count)) }
    }

    /// The steepest jump of each variable between two fluid cells, counted in the whole. Collective.
    pub(super) fn steepest_pairs(self, rows: impl Iterator<Item = usize>) -> Vec<[usize; 2]> {
        let Problem { part, solids, .. } = self.problem;
        let pairs = part.steepest_pairs(&Vec::from_iter(rows.map(|row| self.state.row(row))));
        let are_solid = solids.among(part, pairs.as_flattened());
        let pairs = pairs.into_iter().zip(are_solid.chunks(2));
        pairs.filter_map(|(pair, solid)| (!solid.contains(&true)).then_some(pair)).collect()
    }

    /// The axis of a `pair` of cells, and the fluid cells in line with them up to so many `more` on each side. Collective.
    pub(super) fn line(self, pair: [usize; 2], more: usize) -> (Axis, Vec<usize>) {
        let Problem { part, solids, .. } = self.problem;
        let [lower, upper] = pair.map(|cell| part.whole_indices(cell));
        let (axis, stride) =
            ((0..3).position(|k| lower[k] != upper[k]).unwrap_or(0), pair[1] - pair[0]);
        let (below, above) =
            (lower[axis].min(more), (part.grid.length(axis) - upper[axis] - 1).min(more));
        let mut cells =
            Vec::from_iter((pair[0] - below * stride..=pair[1] + above * stride).step_by(stride));
        let are_solid = solids.among(part, &cells);
        cells.truncate(
            are_solid[below..].iter().position(|&is| is).map_or(cells.len(), |end| below + end),
        );
        cells.drain(..are_solid[..below].iter().rposition(|&is| is).map_or(0, |last| last + 1));
        (Axis::ALL[axis], cells)
    }
}
