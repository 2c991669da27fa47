//! Limited slopes.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, with_lanes};

use crate::Limiter;
use crate::block::{Row, Span};

/// Writes at point `i` how far the lower and the upper edge lie from the mean, for the cell between
/// the `differences` at `i` and at its next neighbour.
pub(super) fn edges(span: Span, limiter: Limiter, differences: &[Row], edges: [&mut [Row]; 2]) {
    // One loop for each limiter, so that the choice is not made again at every vector.
    with_lanes!(span.width, move zero => match limiter {
        Limiter::Minmod => limit(zero, span, Limiter::Minmod, differences, edges),
        Limiter::Mc => limit(zero, span, Limiter::Mc, differences, edges),
        Limiter::VanLeer => limit(zero, span, Limiter::VanLeer, differences, edges),
        Limiter::Superbee => limit(zero, span, Limiter::Superbee, differences, edges),
        Limiter::None => limit(zero, span, Limiter::None, differences, edges),
    });
}

#[inline(always)]
fn limit<T: Lanes>(
    kind: T,
    span: Span,
    limiter: Limiter,
    differences: &[Row],
    [lower, upper]: [&mut [Row]; 2],
) {
    for ((differences, lower), upper) in differences.iter().zip(lower).zip(upper) {
        for point in span.vectors(kind) {
            let [behind, ahead] = span.load_along(kind, differences, point);
            let rise = half_slope(limiter, behind, ahead);
            (-rise).store(&mut lower[point..]);
            rise.store(&mut upper[point..]);
        }
    }
}

/// The point nearest to `value` between 0 and `bound`.
#[inline(always)]
pub(crate) fn minmod<T: Real>(value: T, bound: T) -> T {
    let zero = value.constant(0.0);
    value.max(bound.min(zero)).min(bound.max(zero))
}

/// Symmetric in the two differences and odd in both together, to the last bit.
#[inline(always)]
pub(crate) fn half_slope<T: Real>(limiter: Limiter, behind: T, ahead: T) -> T {
    let zero = behind.constant(0.0);
    let (least, most) = (behind.min(ahead), behind.max(ahead));
    // A half slope between these makes no new extremum (Sweby 1984). At least one of them is 0.
    let (floor, ceiling) = (most.min(zero), least.max(zero));
    let central = (behind + ahead) * 0.25;
    match limiter {
        Limiter::Minmod => (floor + ceiling) * 0.5,
        Limiter::Mc => central.max(floor).min(ceiling),
        Limiter::VanLeer => {
            let (smaller, larger) = (floor + ceiling, behind.abs().max(ahead.abs()));
            let share = larger / (behind.abs() + ahead.abs());
            T::select(larger.greater(zero), smaller * share, zero)
        }
        Limiter::Superbee => {
            (most * 0.5).max(zero).min(ceiling) + (least * 0.5).min(zero).max(floor)
        }
        Limiter::None => central,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limiters_have_their_textbook_values() {
        // Sweby's φ(r) at r = −1, 0, 1/4, 1, 3/2 and 4.
        let table = [
            (Limiter::Minmod, [0.0, 0.0, 0.25, 1.0, 1.0, 1.0]),
            (Limiter::Mc, [0.0, 0.0, 0.5, 1.0, 1.25, 2.0]),
            (Limiter::VanLeer, [0.0, 0.0, 0.4, 1.0, 1.2, 1.6]),
            (Limiter::Superbee, [0.0, 0.0, 0.5, 1.0, 1.5, 2.0]),
            (Limiter::None, [0.0, 0.5, 0.625, 1.0, 1.25, 2.5]),
        ];
        for (limiter, values) in table {
            for (ratio, phi) in [-1.0, 0.0, 0.25, 1.0, 1.5, 4.0].into_iter().zip(values) {
                let slope = half_slope(limiter, ratio, 1.0);
                assert!((2.0 * slope - phi).abs() < 1e-15, "{limiter:?} at {ratio}");
                assert_eq!(half_slope(limiter, -1.0, -ratio), -slope);
            }
            assert_eq!(half_slope(limiter, 0.0, 0.0), 0.0);
        }
    }
}
