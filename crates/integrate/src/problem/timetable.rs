//! A table that formulas read at a time, and the step that follows it.

use std::sync::Arc;

use hllx_graph::{Tangent, Tape};

/// Within a step a table may leave its chord by this share of its size there, or of its whole range if that is less.
const TOLERANCE: f64 = 1e-3;

/// A row that lies within this share of the time has been reached.
const ROUND_OFF: f64 = 1e-12;

/// Those of a bisection that finds a time to round-off.
const HALVINGS: usize = 100;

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
        let ([x, y], mut tangent, slack) =
            (&*self.columns, Tangent::new(&self.argument), ROUND_OFF * time.abs());
        tangent.move_to(&[time + slack]);
        let (reached, pace) =
            (self.argument_at(time + slack), tangent.along(|_| 1.0).next().unwrap_or(0.0));
        if !(pace.is_normal() && reached.is_finite()) {
            return wanted;
        }
        let start = reached - pace * slack;
        let wanted = self.before_restart((time, slack), [start, pace], wanted);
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

    /// The `wanted` step, or one that ends where the argument leaves the line of this `start` and `pace` by half the table, as `mod`
    /// makes it. Other rows lie ahead from there on.
    fn before_restart(
        &self,
        (time, slack): (f64, f64),
        [start, pace]: [f64; 2],
        wanted: f64,
    ) -> f64 {
        let span = self.columns[0][self.columns[0].len() - 1] - self.columns[0][0];
        let has_left = |delay: f64| {
            (self.argument_at(time + delay) - (start + pace * delay)).abs() > 0.5 * span
        };
        let halved = |[early, late]: [f64; 2], _| {
            let middle = 0.5 * (early + late);
            if has_left(middle) { [early, middle] } else { [middle, late] }
        };
        // Further on, round-off alone would take it off the line.
        match wanted.min(span / (pace.abs() * ROUND_OFF)) {
            far if far > slack && has_left(far) => (0..HALVINGS).fold([slack, far], halved)[1],
            _ => wanted,
        }
    }

    fn argument_at(&self, time: f64) -> f64 {
        let mut argument = [0.0];
        self.argument.evaluate(&[time], &mut argument);
        argument[0]
    }

    fn value(&self, argument: f64) -> f64 {
        let [x, y] = &*self.columns;
        let above = x.partition_point(|&x| x <= argument).clamp(1, x.len() - 1);
        let share = ((argument - x[above - 1]) / (x[above] - x[above - 1])).clamp(0.0, 1.0);
        y[above - 1] + (y[above] - y[above - 1]) * share
    }
}
