//! What a scalar law adds to a tile: the waves between two states, and the range of its data.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, Speeds, with_lanes};
use hllx_flux::kernel::Polynomial;

use super::Sweep;
use super::paths::Paths;
use crate::block::{
    ROW_LENGTH, Row, Sides, Span, fixed, fixed_mut, load, load_pair, load_run, load_speeds, store,
};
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
    let (ghosts, dt_over_dx) = (sweep.ghost_layers(), sweep.dt_over_dx);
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

/// First-order HLL on the cells of a tile and two ghost layers: face `i` lies above cell `i`.
pub(super) struct Monotone<'a> {
    pub(super) cells: &'a [f64],
    pub(super) flux: &'a Row,
    pub(super) paths: Option<&'a mut Paths>,
}

/// [`confine`] for a law with fields or products, in which the two cells of a face see different
/// fluxes. Both are limited by one factor, and then written as the `flux` between them and as the
/// `products` of `count` cells. Each cell has `bounds` of its own, from the last ghost layer on.
pub(super) fn confine_fluctuations(
    sweep: &Sweep<'_>,
    bounds: &[Row; 2],
    count: usize,
    monotone: Monotone<'_>,
    paths: Option<&mut Paths>,
    [flux, products]: [&mut Row; 2],
) {
    const NONE: &Row = &[0.0; ROW_LENGTH];
    let (mut safe_across, mut across, mut inside) = (NONE, *NONE, [NONE; 2]);
    if let Some((paths, safe)) = paths.zip(monotone.paths) {
        (safe_across, across) = (&safe.across[0], paths.across[0]);
        inside = paths.split(sweep, count + 2, (&safe.lower, 1));
    }
    let (span, dt_over_dx, cells) = (sweep.span(count + 1), sweep.dt_over_dx, monotone.cells);
    with_lanes!(span.width, zero => for face in span.vectors(zero) {
        let (safe, half) = (load_run::<_, 3>(zero, monotone.flux, face), load_run::<_, 3>(zero, safe_across, face));
        let half = [half[0] * 0.5, half[1] * 0.5, half[2] * 0.5];
        // What leaves the left cell and what enters the right one.
        let (leaving, entering) = (safe[1] + half[1], safe[1] - half[1]);
        let left = zero.load(&cells[face + 1..]) - (leaving - (safe[0] - half[0])) * dt_over_dx;
        let right = zero.load(&cells[face + 2..]) - ((safe[2] + half[2]) - entering) * dt_over_dx;
        let (sharp, half) = (zero.load(&flux[face..]), zero.load(&across[face..]) * 0.5);
        let more_leaving = (sharp + (half + zero.load(&inside[1][face..]))) - leaving;
        let more_entering = (sharp - (half + zero.load(&inside[0][face + 1..]))) - entering;
        let share = fitting(-more_leaving * dt_over_dx, left, load(zero, bounds, face))
            .min(fitting(more_entering * dt_over_dx, right, load(zero, bounds, face + 1)));
        let (leaving, entering) = (leaving + more_leaving * share, entering + more_entering * share);
        ((leaving + entering) * 0.5).store(&mut flux[face..]);
        (leaving - entering).store(&mut across[face..]);
    });
    (0..count).for_each(|cell| products[cell] = 0.5 * (across[cell] + across[cell + 1]));
}

/// The share of a `change` that one face may make in a cell whose monotone value is `value`.
#[inline(always)]
fn fitting<T: Real>(change: T, value: T, [least, most]: [T; 2]) -> T {
    let (zero, one) = (value.constant(0.0), value.constant(1.0));
    let room = T::select(change.less(zero), value - least, most - value).max(zero) * ROOM_PER_FACE;
    T::select(room.less(change.abs()), room / change.abs(), one)
}
