//! The edges of a cell from the values at five centres, which have four differences between them.
//!
//! Every measure here is a ratio of those differences. So it needs no small constant, and neither a variable's unit nor
//! its zero matters.

use hllx_core::Real;
use hllx_graph::Traced;

use super::parabola::monotone;
use super::ramp::Ramp;
use super::slopes::Shape;
use crate::arithmetic::fraction;

/// The fourth difference over the least variation of three neighbours. A jump makes it infinite, and a wave of six cells
/// keeps it below 1. So does a cubic at its flat point, where WENO's weights fall to third order.
const ROUGH: Ramp = Ramp(1.0, 2.0);

/// The quartic where a variable is smooth. As that becomes rough, its edges give way to monotone ones.
pub(super) fn shape(differences: [Traced<'_>; 4]) -> Shape<Traced<'_>> {
    let ([a, b, c, d], smooth) = (differences, unlimited(differences));
    let [far_behind, behind, ahead, far_ahead] = differences.map(Traced::abs);
    let fourth = ((d - a) - (c - b) * 3.0).abs();
    let least = (far_behind + behind).min(ahead + far_ahead).min(behind + ahead);
    let limited = smooth.towards(monotone(smooth, b, c), ROUGH.of(fourth / least));
    Shape::branch(fourth.greater(least * ROUGH.0), &[limited], &[smooth])[0]
}

/// The edges of the quartic through all five (Jiang, Shu and Zhang 2013, with their linear weights). The upper one lies
/// `(−3a + 17b + 55c − 5d)/128` above the centre, and the lower is its mirror image.
pub(crate) fn unlimited<T: Real>([a, b, c, d]: [T; 4]) -> Shape<T> {
    let odd = (b + c) * (36.0 / 128.0) - (a + d) * (4.0 / 128.0);
    let even = (c - b) * (19.0 / 128.0) + (a - d) * (1.0 / 128.0);
    Shape { lower: even - odd, upper: even + odd }
}

/// The third differences over the first ones. A jump has at least 1, a kink a third, and a wave of eight cells under 0.3.
pub(crate) fn abruptness<T: Real>([a, b, c, d]: [T; 4]) -> T {
    let third = ((c - b) - (b - a)).abs() + ((d - c) - (c - b)).abs();
    fraction(third, (a.abs() + d.abs()) + (b.abs() + c.abs()))
}
