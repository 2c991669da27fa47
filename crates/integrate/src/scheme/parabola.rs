//! A limited parabola in a cell, from the four differences between the five cells around it.

use hllx_core::Real;

use super::slopes::Shape;

/// The most that the three second differences around a cell differ where a variable is smooth.
const SMOOTH_RATIO: f64 = 3.0;

/// The edges of the quartic with the means of those cells (Suresh and Huynh 1997, equation 2.1). The upper
/// one lies `(−2a + 11b + 24c − 3d)/60` above the mean, and the lower is its mirror image.
pub(super) fn unlimited<T: Real>([a, b, c, d]: [T; 4]) -> Shape<T> {
    let odd = (b + c) * (17.5 / 60.0) - (a + d) * (2.5 / 60.0);
    let even = (c - b) * (6.5 / 60.0) + (a - d) * (0.5 / 60.0);
    Shape { lower: even - odd, upper: even + odd }
}

/// Whether the curvature is even. Such a cell is not limited, so that smooth extrema keep their height.
pub(crate) fn is_smooth<T: Real>([a, b, c, d]: [T; 4]) -> T::Mask {
    let (behind, here, ahead) = (b - a, c - b, d - c);
    let (least, most) = (behind.min(ahead).min(here), behind.max(ahead).max(here));
    most.at_most(least * SMOOTH_RATIO) | least.at_least(most * SMOOTH_RATIO)
}

/// The nearest `shape` whose edges lie between the means on their two sides, and whose parabola is monotone
/// (Colella and Woodward 1984, equation 1.10).
pub(super) fn monotone<T: Real>(shape: Shape<T>, behind: T, ahead: T) -> Shape<T> {
    let fall = [(-shape.lower).min(behind), (-shape.lower).max(behind)];
    let rise = [shape.upper.min(ahead), shape.upper.max(ahead)];
    // The minmod of one edge's two bounds and of twice the other's.
    let limited = |own: [T; 2], other: [T; 2]| {
        let (least, most) = (own[0].min(other[0] * 2.0), own[1].max(other[1] * 2.0));
        least.max(most.min(most.constant(0.0)))
    };
    Shape { lower: -limited(fall, rise), upper: limited(rise, fall) }
}
