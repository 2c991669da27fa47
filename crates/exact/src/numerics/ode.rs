//! Gragg's extrapolated midpoint rule, for three unknowns.

use super::extrapolate;

const ROWS: usize = 7;
const TOLERANCE: f64 = 1e-13;
const MAX_ATTEMPTS: usize = 500;

/// `dy/dt = slope(t, y)`, where the solution varies over a range of `t` of order one.
pub(crate) trait Ode {
    fn slope(&self, t: f64, y: [f64; 3]) -> [f64; 3];

    /// The size against which the error of each unknown is measured, while it is smaller.
    fn scale(&self) -> [f64; 3];
}

/// A point of a trajectory.
#[derive(Clone, Copy)]
pub(crate) struct Knot {
    pub(crate) t: f64,
    pub(crate) y: [f64; 3],
}

impl Knot {
    /// The point at `t`, which must lie within the step that [`trace`] took from here.
    pub(crate) fn advanced(self, ode: &(impl Ode + ?Sized), t: f64) -> Self {
        if t == self.t { self } else { self.step(ode, t).0 }
    }

    /// One step, and the row of the extrapolation at which it converged.
    fn step(self, ode: &(impl Ode + ?Sized), t: f64) -> (Self, Option<usize>) {
        let scale = ode.scale();
        let tolerance = std::array::from_fn(|k| TOLERANCE * (scale[k] + self.y[k].abs()));
        let moved = |change: [f64; 3]| std::array::from_fn(|k| self.y[k] + change[k]);
        let first = ode.slope(self.t, self.y);
        let mut table = [[0.0; 3]; ROWS];
        let converged = (0..ROWS).find(|&row| {
            let count = 2 * (row + 1);
            let h = (t - self.t) / count as f64;
            // Working with changes keeps the rounding of `y` out of the extrapolation.
            let (mut before, mut now) = ([0.0; 3], first.map(|slope| h * slope));
            for index in 1..count {
                let slope = ode.slope(self.t + h * index as f64, moved(now));
                (before, now) = (now, std::array::from_fn(|k| before[k] + 2.0 * h * slope[k]));
            }
            let last = ode.slope(t, moved(now));
            let smoothed = std::array::from_fn(|k| 0.5 * (before[k] + now[k] + h * last[k]));
            extrapolate(&mut table, row, |row| (row + 1) as f64, smoothed, &tolerance)
        });
        (Self { t, y: moved(table[0]) }, converged)
    }
}

/// Integrates from `start` to `end`, or until `proceed`, which sees every later knot, says no.
///
/// Returns the last knot, or `None` if the steps become too many.
pub(crate) fn trace(
    ode: &(impl Ode + ?Sized),
    start: Knot,
    end: f64,
    mut proceed: impl FnMut(Knot) -> bool,
) -> Option<Knot> {
    let mut knot = start;
    let mut length = 0.5;
    for _ in 0..MAX_ATTEMPTS {
        let remaining = end - knot.t;
        let t = if remaining.abs() <= length { end } else { knot.t + length.copysign(remaining) };
        let (next, converged) = knot.step(ode, t);
        // A corner narrower than the rounding of `t` cannot be resolved, and need not be.
        let taken = (t - knot.t).abs();
        let unresolvable = taken <= 8.0 * f64::EPSILON * t.abs();
        let Some(row) = converged.or(unresolvable.then_some(0)) else {
            length = 0.35 * taken;
            continue;
        };
        knot = next;
        if !proceed(knot) || t == end {
            return Some(knot);
        }
        length *= [8.0, 8.0, 4.0, 3.0, 2.0, 1.4, 1.0][row];
    }
    None
}
