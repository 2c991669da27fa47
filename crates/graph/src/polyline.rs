//! A function that is linear between its knots and constant beyond them, as look-ups in a graph.

use std::iter::once;

use crate::operation::Operation::{Greatest, Least};
use crate::recording::Traced;
use crate::tape::Table;

/// Adding this and taking it away again rounds to the nearest whole number.
const SHIFTER: f64 = 1.5 * (1_u64 << 52) as f64;

/// Knots are evenly spaced if each lies within this share of the spacing from its place, as rounded ones do. The nearest place
/// then belongs to one end of the segment.
const EVEN: f64 = 0.01;

/// Knots with their values.
#[derive(Clone, Debug)]
pub struct Polyline {
    /// The knots, between two infinite ones.
    knots: Table,
    /// The value at each of those, and the slope from it to the next.
    values: Table,
    slopes: Table,
    /// The knots, less one.
    segments: usize,
    /// The knots in a unit of length, if they are evenly spaced.
    density: Option<f64>,
}

impl Polyline {
    /// That through two or more points, whose `knots` rise.
    pub fn new(knots: &[f64], values: &[f64]) -> Self {
        let last = knots.len() - 1;
        let slope = |k: usize| (values[k + 1] - values[k]) / (knots[k + 1] - knots[k]);
        let density = last as f64 / (knots[last] - knots[0]);
        let is_in_place = |k: usize| ((knots[k] - knots[0]) * density - k as f64).abs() <= EVEN;
        let padded = |entries: &[f64], [before, after]: [f64; 2]| {
            once(before).chain(entries.iter().copied()).chain([after]).collect()
        };
        Self {
            knots: padded(knots, [f64::NEG_INFINITY, f64::INFINITY]),
            values: padded(values, [values[0], values[last]]),
            slopes: once(0.0).chain((0..last).map(slope)).chain([0.0]).collect(),
            segments: last,
            density: (0..=last).all(is_in_place).then_some(density),
        }
    }

    /// Its value at `x`, which must lie between the first knot and the last, or be NaN. At a knot it is exact.
    pub fn at<'a>(&self, x: Traced<'a>) -> Traced<'a> {
        let near = self.near(x);
        let knot = near.index(&self.knots);
        // The bounds change nothing. They show the far end of the segment to a method that must stop at each kink.
        let way = match self.density {
            Some(density) => {
                let most = x.recorder().constant((1.0 + 2.0 * EVEN) / density);
                (x - knot).with(Least, most).with(Greatest, -most)
            }
            None => x.with(Least, (near + 1.0).index(&self.knots)) - knot,
        };
        let segment = knot.at_most(x).select(near, near - 1.0);
        near.index(&self.values) + segment.index(&self.slopes) * way
    }

    /// The place of a knot at one end of the segment that holds `x`.
    fn near<'a>(&self, x: Traced<'a>) -> Traced<'a> {
        if let Some(density) = self.density {
            return ((x - self.knots[1]) * density + (SHIFTER + 1.0)) - SHIFTER;
        }
        // A bisection. Beyond the table a look-up gives NaN, which passes no comparison.
        let strides = (0..=self.segments.ilog2()).rev().map(|power| (1_u64 << power) as f64);
        strides.fold(x.recorder().constant(1.0), |below, stride| {
            (below + stride).index(&self.knots).at_most(x).select(below + stride, below)
        })
    }
}
