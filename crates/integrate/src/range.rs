//! Which bounds a scalar law with fields keeps.

use hllx_core::Axis;

use crate::Fringe;
use crate::block::{Block, Sides, Span, TILE_CELLS};
use crate::field::Field;
use crate::problem::Problem;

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
        let (held, mut sides) = (|row, cell| cells[(row, cell)], [rows; 2].map(Sides::new));
        let fringe = Fringe::touching((&self.grid, axis), rows, false, held);
        let next = |row, cell| fringe.beside(row, cell, held)[1].unwrap_or(held(row, cell));
        let (mut ends, mut products) = (Block::new(2 * rows), Block::new(rows));
        let is_steady = (0..cells.ncols()).step_by(TILE_CELLS).all(|first| {
            let span = Span::new(TILE_CELLS.min(cells.ncols() - first), self.width);
            for (side, (sides, ends)) in sides.iter_mut().zip(ends.chunks_mut(rows)).enumerate() {
                for (row, &k) in sides.conserved.iter_mut().zip(&direction.order) {
                    for (cell, to) in (first..).zip(&mut row[..span.points]) {
                        *to = match k {
                            0 => value,
                            _ if Some(k) == self.system.time_row() => time,
                            _ if side == 0 => held(k, cell),
                            _ => next(k, cell),
                        };
                    }
                }
                direction.passes.evaluate(span, None, sides);
                direction.passes.to_primitive(span, &sides.conserved, ends, None);
            }
            if direction.has_path_products {
                direction.passes.path_products(span, &ends, &mut products);
            }
            (0..span.points).all(|point| {
                let [here, ahead] = sides.each_ref().map(|sides| sides.flux[0][point]);
                (ahead - here + products[0][point]).abs() <= ROUND_OFF * here.abs()
            })
        });
        !self.grid.anywhere(!is_steady)
    }
}
