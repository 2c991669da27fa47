//! How far a gas is near hydrostatic balance, and so how far that may guide the shape inside its cells.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, with_lanes};

use super::caution::Ramp;
use super::cells::Window;
use crate::block::{Row, Span, load_run};

/// The shares of its weight from which a gas is held up in part, and wholly.
const SUPPORTED: Ramp = Ramp(0.2, 0.4);

/// How far a gas counts as held up by its pressure, from 0 to 1, if that bears this `share` of its weight.
/// A gas in orbit or in free fall is not.
#[inline(always)]
pub(crate) fn support<T: Real>(share: T) -> T {
    T::select(share.greater(share.constant(0.0)), SUPPORTED.at(share), share.constant(0.0))
}

/// Beyond an outflow, gives the `differences` of a gas the `steady` changes, as far as the last two cells show
/// them in the `pressure`. Against copies of the last cell, the limiter would take its balance away.
pub(super) fn continue_outwards(
    window: &Window<'_, '_>,
    pressure: usize,
    steady: &[Row],
    differences: &mut [Row],
) {
    let across = |row: usize, face: usize| 0.5 * (steady[row][face] + steady[row][face + 1]);
    for (inner, outer) in window.outflow_faces() {
        let share = support(differences[pressure][inner] / across(pressure, inner));
        for row in [0, pressure] {
            outer.clone().for_each(|face| differences[row][face] = share * across(row, face));
        }
    }
}

/// Writes the [`support`] of each cell, from the `differences` in pressure at its two faces and
/// the `steady` changes of the cells beside those, from the `first` on. Returns whether any cell lacks some.
pub(super) fn judge(
    span: Span,
    [differences, steady]: [&Row; 2],
    first: usize,
    shares: &mut Row,
) -> bool {
    with_lanes!(span.width, zero => for point in span.vectors(zero) {
        let [behind, here, ahead] = load_run(zero, steady, point + first);
        let weights = [(behind + here) * 0.5, (here + ahead) * 0.5];
        let whole = weights[0].abs() + weights[1].abs();
        let (below, above) = (weights[0] / whole, weights[1] / whole);
        let found: [_; 2] = load_run(zero, differences, point + first);
        let borne = found[0] * below + found[1] * above;
        let share = support(borne / (weights[0] * below + weights[1] * above));
        Real::select(whole.greater(zero), share, zero.constant(1.0)).store(&mut shares[point..]);
    });
    shares[..span.points].iter().any(|&share| share < 1.0)
}

/// Moves a `balanced` edge towards the `unbalanced` one as far as its cell lacks `support`.
pub(super) fn blend(span: Span, support: &Row, unbalanced: &Row, balanced: &mut Row) {
    with_lanes!(span.width, zero => for point in span.vectors(zero) {
        let (from, to) = (zero.load(&unbalanced[point..]), zero.load(&balanced[point..]));
        let share = zero.load(&support[point..]);
        Real::select(share.less(zero.constant(1.0)), from + (to - from) * share, to).store(&mut balanced[point..]);
    });
}
