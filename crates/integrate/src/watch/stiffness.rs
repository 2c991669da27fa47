//! Noticing a source term that is too stiff for the front it drives.
//!
//! The scheme spreads a front over a few cells. If the source takes those mixed states to one side or
//! the other faster than a wave crosses a cell, the grid sets the speed of the front, and not the
//! equations (LeVeque and Yee 1990). A stiff source that pulls all states one way does no such harm.

use hllx_core::SourceStep;
use ndarray::{ArrayView2, Axis};

use crate::Place;
use crate::mesh::block::{Block, Span};
use crate::mesh::field::Field;
use crate::mesh::field::row_of;
use crate::place::Brief;
use crate::problem::Problem;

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

/// The states between two neighbouring cells.
struct Front<'a> {
    problem: &'a Problem,
    /// `[variable, side]`
    sides: ArrayView2<'a, f64>,
    largest: &'a [f64],
    /// That of the lower cell.
    place: Place,
    time: f64,
}

impl Front<'_> {
    fn is_too_stiff(&self, step: f64) -> bool {
        let once = self.widening(step);
        once > TORN || (once > STRAINED && self.widening(2.0 * step) > STILL_WIDENING * once)
    }

    /// The most that the source widens one part in `duration`, against an even share of the whole.
    /// The two outer parts are left out: beside an empty cell any source is steep.
    fn widening(&self, duration: f64) -> f64 {
        let Problem { system, width, .. } = self.problem;
        let (mut states, mut positions) = (Block::new(self.sides.nrows()), Block::new(3));
        let sides = |variable: usize| [0, 1].map(|side| self.sides[(variable, side)]);
        for (variable, row) in states.iter_mut().enumerate() {
            let [left, right] = sides(variable);
            for (point, value) in row.iter_mut().enumerate() {
                *value = left + (right - left) * (point.min(PARTS) as f64 / PARTS as f64);
            }
        }
        positions.iter_mut().zip(&self.place.centre).for_each(|(row, &x)| row.fill(x));
        let step = SourceStep::new([0, 1, 2].map(|axis| &positions[axis]), self.time, duration);
        let span = Span::new(PARTS + 1, *width);
        system.apply_source(span, &mut states, &step);

        let widenings = states.iter().enumerate().map(|(variable, row)| {
            let (row, [left, right]) = (&row[..=PARTS], sides(variable));
            let gaps = row.windows(2).map(|pair| (pair[1] - pair[0]).abs());
            let widest = gaps.clone().take(PARTS - 1).skip(1).fold(0.0, f64::max);
            let whole = (right - left).abs().max(gaps.sum()).max(SLIGHT * self.largest[variable]);
            if whole > 0.0 { widest * PARTS as f64 / whole } else { 0.0 }
        });
        widenings.fold(0.0, f64::max)
    }
}

/// What to say if the source is too stiff, for steps of length `step`, at the steepest jump of any
/// variable. Collective.
pub(crate) fn warning(
    problem: &Problem,
    state: &Field,
    largest: &[f64],
    time: f64,
    step: f64,
) -> Option<String> {
    let (Problem { part, solids, .. }, rows) = (problem, state.view());
    let pairs = part.steepest_pairs(&Vec::from_iter((0..rows.nrows()).map(|k| row_of(&rows, k))));
    let (states, are_solid) =
        (part.states(state, pairs.as_flattened()), solids.among(part, pairs.as_flattened()));
    let fronts = pairs.iter().zip(states.axis_chunks_iter(Axis(1), 2)).zip(are_solid.chunks(2));
    let mut fronts =
        fronts.filter(|(_, solid)| !solid.contains(&true)).map(|((cells, sides), _)| Front {
            problem,
            sides,
            largest,
            place: part.grid.place(cells[0]),
            time,
        });
    let front = fronts.find(|front| front.is_too_stiff(step))?;
    let mut factors = (1..=MAX_HALVINGS).map(|halvings| 2_f64.powi(halvings));
    let remedy = match factors.find(|factor| front.widening(step / factor) <= RESOLVED) {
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
