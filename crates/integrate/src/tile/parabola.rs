//! A limited parabola in each cell.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, with_lanes};

use super::slopes::minmod;
use crate::block::{Row, Span, load_run};

/// The most that the three second differences around a cell differ where a variable is smooth.
const SMOOTH_RATIO: f64 = 3.0;

/// Writes at point `i` how far the lower and the upper edge lie from the mean, for the cell in the
/// middle of the four `differences` from `i` on.
pub(super) fn edges(span: Span, differences: &[Row], [lower, upper]: [&mut [Row]; 2]) {
    with_lanes!(span.width, move zero => for k in 0..differences.len() {
        let (differences, lower, upper) = (&differences[k], &mut lower[k], &mut upper[k]);
        for point in span.vectors(zero) {
            let edges = limited(load_run(zero, differences, point));
            edges[0].store(&mut lower[point..]);
            edges[1].store(&mut upper[point..]);
        }
    });
}

/// The upper edge of the quartic with the means of five cells, less the mean of the middle one
/// (Suresh and Huynh 1997, equation 2.1).
#[inline(always)]
fn quartic_edge<T: Real>([a, b, c, d]: [T; 4]) -> T {
    (b * (11.0 / 60.0) + c * (24.0 / 60.0)) - (a * (2.0 / 60.0) + d * (3.0 / 60.0))
}

/// Where the curvature is even the edges stay as they are, so that smooth extrema keep their
/// height. Elsewhere each lies between the means on its two sides, and the parabola is monotone
/// (Colella and Woodward 1984, equation 1.10).
#[inline(always)]
fn limited<T: Real>([a, b, c, d]: [T; 4]) -> [T; 2] {
    let (fall, rise) = (quartic_edge([d, c, b, a]), quartic_edge([a, b, c, d]));
    let (behind, here, ahead) = (b - a, c - b, d - c);
    let (least, most) = (behind.min(ahead).min(here), behind.max(ahead).max(here));
    let is_smooth = most.less(least * SMOOTH_RATIO) | least.greater(most * SMOOTH_RATIO);
    let (down, up) = (minmod(fall, b), minmod(rise, c));
    [
        -T::select(is_smooth, fall, minmod(down, up * 2.0)),
        T::select(is_smooth, rise, minmod(up, down * 2.0)),
    ]
}
