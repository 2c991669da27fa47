//! A table that formulas read at a time, and the step that follows it.

use std::sync::Arc;

use hllx_graph::{Tangent, Tape};

/// Within a step a table may leave its chord by this share of its size there, or of its whole range if that is less.
const TOLERANCE: f64 = 1e-3;

/// A row that lies within this share of the time has been reached.
const ROUND_OFF: f64 = 1e-12;

/// The rows of a table, and its argument as a function of time.
#[derive(Clone, Debug)]
pub struct Timetable {
    columns: Arc<[Vec<f64>; 2]>,
    argument: Tape,
    range: f64,
}

impl Timetable {
    /// That with these `columns`, of which the first rises. The one input of its `argument` is the time.
    pub fn new(columns: Arc<[Vec<f64>; 2]>, argument: Tape) -> Self {
        let values = || columns[1].iter().copied();
        let range = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
        Self { columns, argument, range }
    }

    /// The `wanted` step from this `time`, or a shorter one that ends on a row, if the table would bend within it.
    ///
    /// A step samples what drives it only at a few times, which is exact for a straight line. Trying twice as many rows
    /// each time keeps the work in proportion to the rows that are passed.
    pub(crate) fn limit(&self, time: f64, wanted: f64) -> f64 {
        let ([x, y], mut start, mut tangent) =
            (&*self.columns, [0.0], Tangent::new(&self.argument));
        self.argument.evaluate(&[time], &mut start);
        tangent.move_to(&[time]);
        let ([start], pace) = (start, tangent.along(|_| 1.0).next().unwrap_or(0.0));
        if !(pace.is_normal() && start.is_finite()) {
            return wanted;
        }
        let reached = start + pace * (ROUND_OFF * time.abs());
        let passed = x.partition_point(|&x| if pace > 0.0 { x <= reached } else { x < reached });
        // The rows ahead, each as its delay and its value.
        let ahead = |k: usize| {
            let row = if pace > 0.0 { passed + k } else { passed.checked_sub(k + 1)? };
            Some(((x.get(row)? - start) / pace, y[row])).filter(|&(delay, _)| delay < wanted)
        };
        let first = self.value(start);
        let is_straight = |rows: usize, (length, last): (f64, f64)| {
            let within = (0..rows).map_while(ahead);
            let (bend, size) =
                within.fold((0.0, first.abs().max(last.abs())), |(bend, size), (delay, value)| {
                    let chord = first + (last - first) * (delay / length);
                    (f64::max(bend, (value - chord).abs()), size.max(value.abs()))
                });
            bend <= TOLERANCE * size.min(self.range)
        };
        let Some((mut accepted, _)) = ahead(0) else { return wanted };
        let mut rows = 1;
        while let Some(end) = ahead(rows) {
            if !is_straight(rows, end) {
                return accepted;
            }
            (accepted, rows) = (end.0, 2 * rows);
        }
        if is_straight(rows, (wanted, self.value(start + pace * wanted))) {
            wanted
        } else {
            accepted
        }
    }

    fn value(&self, argument: f64) -> f64 {
        let [x, y] = &*self.columns;
        let above = x.partition_point(|&x| x <= argument).clamp(1, x.len() - 1);
        let share = ((argument - x[above - 1]) / (x[above] - x[above - 1])).clamp(0.0, 1.0);
        y[above - 1] + (y[above] - y[above - 1]) * share
    }
}
