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

/// The [`roughness`] at which the quartic gives way.
const ROUGH: Ramp = Ramp(1.0, 2.0);

/// The quartic where a variable is smooth. As that becomes rough, its edges give way to monotone ones.
pub(super) fn shape(differences: [Traced<'_>; 4]) -> Shape<Traced<'_>> {
    let (smooth, [fourth, least]) = (unlimited(differences), roughness(differences));
    let monotone = monotone(smooth, differences[1], differences[2]);
    let limited = smooth.towards(monotone, ROUGH.of(fourth / least));
    Shape::branch(fourth.greater(least * ROUGH.0), &[limited], &[smooth])[0]
}

/// The size of the fourth difference, and the least variation of three neighbours, by which that is to be divided. A jump
/// makes the ratio infinite, and a kink at least 1. A wave of eight cells keeps it under 0.6. It is small too at the flat
/// point of a cubic, where WENO's weights fall to third order.
pub(super) fn roughness<T: Real>(differences @ [a, b, c, d]: [T; 4]) -> [T; 2] {
    let [far_behind, behind, ahead, far_ahead] = differences.map(T::abs);
    let least = (far_behind + behind).min(ahead + far_ahead).min(behind + ahead);
    [((d - a) - (c - b) * 3.0).abs(), least]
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
