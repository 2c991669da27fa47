//! A limited parabola in each cell.

use hllx_core::lanes::Lanes;
use hllx_core::with_lanes;

use crate::block::{Row, Span};

/// The most that the three second differences around a cell differ where a variable is smooth.
const SMOOTH_RATIO: f64 = 3.0;

/// Writes at point `i` how far the lower and the upper edge lie from the mean, for the cell in the
/// middle of the four `differences` from `i` on.
pub(super) fn edges(span: Span, differences: &[Row], [lower, upper]: [&mut [Row]; 2]) {
    with_lanes!(span.width, move zero => for k in 0..differences.len() {
        let (differences, lower, upper) = (&differences[k], &mut lower[k], &mut upper[k]);
        for point in span.vectors(zero) {
            let edges = limited(span.load_along(zero, differences, point));
            edges[0].store(&mut lower[point..]);
            edges[1].store(&mut upper[point..]);
        }
    });
}

/// Where the curvature is even the edges are those of the quartic with the means of five cells (Suresh and
/// Huynh 1997, equation 2.1), so that smooth extrema keep their height. Elsewhere each lies between the
/// means on its two sides, and the parabola is monotone (Colella and Woodward 1984, equation 1.10).
#[inline(always)]
fn limited<T: Lanes>([a, b, c, d]: [T; 4]) -> [T; 2] {
    let (behind, here, ahead) = (b - a, c - b, d - c);
    // The upper edge lies `(−2a + 11b + 24c − 3d)/60` above the mean, and the lower is its mirror image.
    let odd = (b + c) * (17.5 / 60.0) - (a + d) * (2.5 / 60.0);
    let even = here * (6.5 / 60.0) + (a - d) * (0.5 / 60.0);
    let (lower, upper) = (even - odd, even + odd);
    let (least, most) = (behind.min(ahead).min(here), behind.max(ahead).max(here));
    let is_smooth = most.at_most(least * SMOOTH_RATIO) | least.at_least(most * SMOOTH_RATIO);
    if T::all(is_smooth) {
        return [lower, upper];
    }
    let (fall, rise) = ([(-lower).min(b), (-lower).max(b)], [upper.min(c), upper.max(c)]);
    [
        T::select(is_smooth, lower, -monotone(fall, rise)),
        T::select(is_smooth, upper, monotone(rise, fall)),
    ]
}

/// The minmod of one edge's two bounds and of twice the other's. Each pair is in order.
#[inline(always)]
fn monotone<T: Lanes>(own: [T; 2], other: [T; 2]) -> T {
    let (least, most) = (own[0].min(other[0] + other[0]), own[1].max(other[1] + other[1]));
    least.max(most.min(most.constant(0.0)))
}
