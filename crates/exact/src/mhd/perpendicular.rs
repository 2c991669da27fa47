//! `Bx = 0`: two fast waves and a tangential discontinuity, found from the total pressure.

use super::plasma::Passage;
use super::problem::{Problem, Side};
use crate::numerics::root::{self, Tolerance};
use crate::pattern::Pattern;
use crate::{Wave, WaveKind};

const TOLERANCE: Tolerance = Tolerance { x: 0.1 * f64::EPSILON, value: f64::EPSILON };

pub(super) fn solve(problem: &Problem) -> Option<Pattern> {
    let [left, right] = &problem.sides;
    let mismatch = |[a, b]: [Passage; 2]| (a.push + b.push + problem.jump(1)) / problem.speed_scale;
    let halves = |passages: [Passage; 2]| {
        [(left, passages[0]), (right, passages[1])].map(|(side, passage)| {
            problem.fast_wave(side, &passage, side.direction.unwrap_or_default())
        })
    };

    let complete = [left.fast.passage(left.fast.weakest)?, right.fast.passage(right.fast.weakest)?];
    if mismatch(complete) >= 0.0 {
        let [left, right] = halves(complete).map(|mut half| {
            half.states[1] = [0.0; 7];
            half
        });
        return Some(left.join(None, right));
    }

    let passages = |level: f64| {
        let total_pressure = left.plasma.total_pressure() * level.exp();
        Some([reach(left, total_pressure)?, reach(right, total_pressure)?])
    };
    let mismatch_at = |level| passages(level).map_or(f64::NAN, mismatch);
    let level = root::increasing(mismatch_at, 0.0, 0.5, f64::NEG_INFINITY, TOLERANCE)?;
    let [left, right] = halves(passages(level)?);
    let middle = Wave::jump(WaveKind::TangentialDiscontinuity, left.last()[1]);
    Some(left.join(Some(middle), right))
}

/// The fast wave that leaves this total pressure behind it.
fn reach(side: &Side, total_pressure: f64) -> Option<Passage> {
    let excess = |strength| {
        let passage = side.fast.passage(strength);
        passage.map_or(f64::NAN, |passage| (passage.behind.total_pressure() / total_pressure).ln())
    };
    side.fast.passage(root::increasing(excess, 0.0, 0.5, side.fast.weakest, TOLERANCE)?)
}
