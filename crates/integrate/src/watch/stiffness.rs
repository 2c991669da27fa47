//! Noticing a source term that is too stiff for the front it drives.
//!
//! The scheme spreads a front over a few cells. If the source takes those mixed states to one side or
//! the other faster than a wave crosses a cell, the grid sets the speed of the front, and not the
//! equations (LeVeque and Yee 1990). A stiff source that pulls all states one way does no such harm.

use ndarray::{Array2, ArrayView2, Axis};

use super::moment::Moment;
use crate::Place;
use crate::place::Brief;

/// The equal parts into which the way between two neighbouring cells is cut.
const PARTS: usize = 16;

/// A source that widens one part so many times has torn the front apart.
const TORN: f64 = 6.0;

/// LeVeque and Yee's front locks to the grid at a widening of 2 in a step, and is 2 % too fast at
/// 1.4. Relaxation to a curved equilibrium can widen a part as much, but no further in a second step.
const STRAINED: f64 = 1.55;
const STILL_WIDENING: f64 = 1.4;

/// At this widening that front is within 0.5 % of its speed.
const RESOLVED: f64 = 1.25;

/// A jump below this share of a variable's largest value is measured as if it were this large: the
/// front then spans several cells.
const SLIGHT: f64 = 0.25;

/// How often the step is halved in search of one that resolves the source.
const MAX_HALVINGS: i32 = 60;

/// The states between two cells.
pub(super) struct Front<'a> {
    pub(super) now: Moment<'a>,
    /// `[variable, side]`
    pub(super) sides: ArrayView2<'a, f64>,
    /// That of a cell beside it.
    pub(super) place: Place,
}

impl Front<'_> {
    /// Its states, as `[variable, point]` from one side to the other, when the sources have acted for a `duration`.
    pub(super) fn after(&self, duration: f64) -> Array2<f64> {
        let (Moment { problem, time, .. }, sides) = (self.now, self.sides);
        let mut states = Array2::from_shape_fn((sides.nrows(), PARTS + 1), |(k, point)| {
            sides[(k, 0)] + (sides[(k, 1)] - sides[(k, 0)]) * (point as f64 / PARTS as f64)
        });
        let position =
            |_| std::array::from_fn(|axis| self.place.centre.get(axis).copied().unwrap_or(0.0));
        if duration > 0.0 {
            problem.try_sources(
                &problem.sources.stated,
                states.view_mut(),
                position,
                [time, duration],
            );
        }
        states
    }

    fn is_too_stiff(&self, step: f64, largest: &[f64]) -> bool {
        let once = self.widening(step, largest);
        once > TORN
            || (once > STRAINED && self.widening(2.0 * step, largest) > STILL_WIDENING * once)
    }

    /// The most that the source widens one part in `duration`, against an even share of the whole.
    /// The two outer parts are left out: beside an empty cell any source is steep.
    fn widening(&self, duration: f64, largest: &[f64]) -> f64 {
        let states = self.after(duration);
        let widenings = states.outer_iter().enumerate().map(|(variable, row)| {
            let (row, [left, right]) =
                (row.to_vec(), [0, 1].map(|side| self.sides[(variable, side)]));
            let gaps = row.windows(2).map(|pair| (pair[1] - pair[0]).abs());
            let widest = gaps.clone().take(PARTS - 1).skip(1).fold(0.0, f64::max);
            let whole = (right - left).abs().max(gaps.sum()).max(SLIGHT * largest[variable]);
            if whole > 0.0 { widest * PARTS as f64 / whole } else { 0.0 }
        });
        widenings.fold(0.0, f64::max)
    }
}

/// What to say if the source is too stiff at the steepest jump of any variable, which lie between these `pairs` of cells.
/// Collective.
pub(super) fn warning(now: Moment<'_>, pairs: &[[usize; 2]]) -> Option<String> {
    let (Moment { problem, state, time, .. }, part) = (now, &now.problem.part);
    let (step, largest) = (problem.crossing_time(now.fastest, now.cfl), &part.largest(state));
    let states = part.states(state, pairs.as_flattened());
    let fronts = pairs.iter().zip(states.axis_chunks_iter(Axis(1), 2));
    let mut fronts =
        fronts.map(|(cells, sides)| Front { now, sides, place: part.grid.place(cells[0]) });
    let front = fronts.find(|front| step.is_finite() && front.is_too_stiff(step, largest))?;
    let mut factors = (1..=MAX_HALVINGS).map(|halvings| 2_f64.powi(halvings));
    let remedy = match factors.find(|factor| front.widening(step / factor, largest) <= RESOLVED) {
        Some(factor) => format!(
            "a step of {:.1e} would do, on cells {factor} times finer (a shorter step alone does \
             not help)",
            step / factor
        ),
        None => "no step resolves it".to_owned(),
    };
    Some(format!(
        "at t = {} the source is too stiff for the front at {}: it takes the states inside to \
         either side faster than a wave crosses a cell, so the front may move at a wrong speed; \
         {remedy}",
        Brief(time),
        front.place
    ))
}
