//! What a scalar law adds to a tile: the waves between two states, and the range of its data.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, Speeds, with_lanes};
use hllx_flux::kernel::Polynomial;

use super::Sweep;
use crate::block::{Row, Sides, Span, fixed, fixed_mut, load_pair, load_run, load_speeds, store};
use crate::scalar::Inflection;

/// The share of a cell's room that each of its two faces may use, with a margin for round-off.
const ROOM_PER_FACE: f64 = 0.499;

/// `speeds`, widened by those of the `inflections` that lie between the two `states`. It keeps the
/// mark of an inadmissible state.
#[inline(always)]
fn widened<T: Real>(
    mut speeds: Speeds<T>,
    states: [T; 2],
    inflections: &[Inflection],
) -> Speeds<T> {
    let (least, most) = (states[0].min(states[1]), states[0].max(states[1]));
    for inflection in inflections {
        let (state, speed) = (least.constant(inflection.state), least.constant(inflection.speed));
        let is_between = least.at_most(state) & state.at_most(most);
        speeds.min = T::select(is_between & speed.less(speeds.min), speed, speeds.min);
        speeds.max = T::select(is_between & speed.greater(speeds.max), speed, speeds.max);
    }
    speeds
}

/// Makes the speeds on the `left` of each face cover every wave on the way to the `right`.
pub(super) fn widen(span: Span, inflections: &[Inflection], left: &mut Sides, right: &Sides) {
    let (states, speeds) = (&left.conserved[0], fixed_mut(&mut left.speeds));
    with_lanes!(span.width, move zero => for face in span.vectors(zero) {
        let states = load_pair(zero, states, &right.conserved[0], face);
        let Speeds { min, max } = widened(load_speeds(zero, speeds, face), states, inflections);
        store([min, max], speeds, face);
    });
}

/// Limits the `flux` through `faces` faces so that no cell leaves `range`.
///
/// First-order HLL keeps the range. Each face may depart from it by as much as fits into the room
/// that it leaves the two cells: Zalesak's (1979) limiter, with the bounds of the whole problem as in
/// Xu (2014), so that extrema within them are not clipped.
pub(super) fn confine(
    sweep: &Sweep<'_>,
    [least, most]: [f64; 2],
    faces: usize,
    cells: &mut Sides,
    flux: &mut Row,
    monotone: &mut Row,
) {
    let (ghosts, dt_over_dx) = (sweep.scheme.ghost_layers(), sweep.dt_over_dx);
    let (span, wide) = (sweep.span(faces), sweep.span(faces + ghosts));
    sweep.passes().evaluate(sweep.span(faces + ghosts + 1), None, cells);
    let (states, physical, speeds) = (&cells.conserved[0], &cells.flux[0], fixed(&cells.speeds));
    with_lanes!(span.width, zero => {
        for face in wide.vectors(zero) {
            let pair = load_run(zero, states, face);
            let fan = load_speeds(zero, speeds, face).union(load_speeds(zero, speeds, face + 1));
            let weights = Polynomial::Hll.weights(widened(fan, pair, sweep.inflections), dt_over_dx);
            weights.linear_part(pair, load_run(zero, physical, face)).store(&mut monotone[face..]);
        }
        for face in span.vectors(zero) {
            let [behind, here, ahead] = load_run(zero, monotone, face + ghosts - 2);
            let [left, right] = load_run(zero, states, face + ghosts - 1);
            let left = left - (here - behind) * dt_over_dx;
            let right = right - (ahead - here) * dt_over_dx;
            let rightward = (left - least).min(-right + most).max(zero) * (ROOM_PER_FACE / dt_over_dx);
            let leftward = (right - least).min(-left + most).max(zero) * (ROOM_PER_FACE / dt_over_dx);
            let (sharp, floor, ceiling) = (zero.load(&flux[face..]), here - leftward, here + rightward);
            // A flux that is NaN stays so, for the safeguard to find.
            let raised = Real::select(sharp.less(floor), floor, sharp);
            Real::select(sharp.greater(ceiling), ceiling, raised).store(&mut flux[face..]);
        }
    });
}
