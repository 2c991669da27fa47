//! Which bounds a scalar law with fields keeps.

use hllx_core::Axis;
use hllx_graph::Tape;
use hllx_native::Kernel;

use crate::Fringe;
use crate::block::{BLOCK_POINTS, Block, Span};
use crate::mesh::field::Field;
use crate::problem::Problem;
use crate::scheme::integral;

/// The share of the flux that is no more than round-off.
const ROUND_OFF: f64 = 1e-13;

/// The times at which a law that depends on time is examined. No period is likely to fit them all.
const TIMES: [f64; 3] = [0.0, 0.314_2, 271.828];

impl Problem {
    /// Whether a uniform `value` stays as it is in every sweep through the fields of `state`. Only
    /// such a value is a bound: traffic piles up beyond its initial density where the road narrows.
    pub(crate) fn is_steady(&self, state: &Field, value: f64) -> bool {
        let times = &TIMES[..if self.system.time_row().is_some() { TIMES.len() } else { 1 }];
        self.grid.axes().iter().all(|&axis| {
            self.system.direction(axis).swept_fields.is_empty()
                || times.iter().all(|&time| self.is_steady_along(axis, state, value, time))
        })
    }

    fn is_steady_along(&self, axis: Axis, state: &Field, value: f64, time: f64) -> bool {
        let (direction, rows, cells) =
            (self.system.direction(axis), self.system.rows(), state.view());
        let (held, equations) = (|row, cell| cells[(row, cell)], self.equations(axis));
        let fringe = Fringe::touching((&self.grid, axis), rows, false, held);
        let next = |row, cell| fringe.beside(row, cell, held)[1].unwrap_or(held(row, cell));
        let is_unsteady = Kernel::new(Tape::record(2 * rows, |_, states| {
            let [here, ahead] =
                [&states[..rows], &states[rows..]].map(|state| equations.conserved_state(state));
            let products = integral(equations, [&here.primitive, &ahead.primitive])[0];
            let [here, ahead] = [here, ahead].map(|state| equations.flux_of(&state)[0]);
            vec![(!(ahead - here + products).abs().at_most(here.abs() * ROUND_OFF)).as_number()]
        }));
        let (mut states, mut marks) = (Block::new(2 * rows), Block::new(1));
        let is_steady = (0..cells.ncols()).step_by(BLOCK_POINTS).all(|first| {
            let span = Span::new(BLOCK_POINTS.min(cells.ncols() - first), self.width);
            for (side, states) in states.chunks_mut(rows).enumerate() {
                for (row, &k) in states.iter_mut().zip(&direction.order) {
                    for (cell, to) in (first..).zip(&mut row[..span.points]) {
                        *to = match k {
                            0 => value,
                            _ if Some(k) == self.system.time_row() => time,
                            _ if side == 0 => held(k, cell),
                            _ => next(k, cell),
                        };
                    }
                }
            }
            marks.compute(
                (&is_unsteady, span),
                states.iter().map(|row| &row[..]),
                &[self.system.cleaning_speed],
            );
            !marks[0][..span.points].contains(&1.0)
        });
        !self.grid.anywhere(!is_steady)
    }
}
