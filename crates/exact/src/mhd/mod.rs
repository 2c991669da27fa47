//! Ideal magnetohydrodynamics.

mod curve;
mod fan;
mod fast;
mod hugoniot;
mod intermediate;
mod matching;
mod nested;
mod newton;
mod perpendicular;
mod planar;
mod plasma;
mod problem;
mod slow;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use fan::MagnetosonicFan;
use matching::Matching;
use planar::Planar;
use plasma::{Plasma, direction};
use problem::{Problem, Side};
use verify::Laws;

use crate::pattern::{Pattern, State, padded, relative_change};
use crate::system::System;
use crate::{Error, Solution, Wave, WaveKind, euler};

/// The relative strength below which a wave is within the error of the search.
const NOISE: f64 = 1e-11;

/// Solves ideal MHD for the states `[rho, vx, vy, vz, p, By, Bz]` and the normal field `bx`, in
/// units where the magnetic pressure is `B²/2`.
///
/// The result is the regular solution: on each side a fast wave, a rotation and a slow wave, and
/// between them a contact or a vacuum. It may hold switch-on and switch-off waves, but no
/// intermediate shock or compound wave; for those see [`Solution::compound`].
///
/// Before it is returned, the solution is checked to a relative 1e-9 against the jump conditions,
/// the entropy and Lax conditions, conservation in each fan, the order of the waves and continuity
/// at the contact.
///
/// # Errors
/// [`Error::InvalidInput`] unless all is finite, `gamma` is above 1, and densities and pressures
/// are positive. [`Error::NoConvergence`], [`Error::Unverified`] or [`Error::OutOfRange`] if the
/// data are too extreme for double precision. The work is bounded in every case.
pub fn mhd(gamma: f64, bx: f64, left: [f64; 7], right: [f64; 7]) -> Result<Solution, Error> {
    let system = System::Mhd { gamma, bx };
    system.check_problem(&left, &right)?;
    if left == right {
        return Pattern::new(left).into_solution(system);
    }
    solve_at_rest(gamma, bx, [left, right], solve)
}

/// The solution within the plane of the data, or `None` if the `regular` one lies in it already.
pub(crate) fn compound(regular: &Solution) -> Option<Result<Solution, Error>> {
    let System::Mhd { gamma, bx } = regular.system else { return None };
    // Both solutions have the same waves if the field vanishes at the contact. So the mismatch
    // there, which decides the direction of that field, is the same too.
    let middle = reversed_direction(&regular.states, &regular.waves)?;
    let data = [0, regular.waves.len()].map(|k| padded(&regular.states[k]));
    Some(solve_at_rest(gamma, bx, data, |problem| {
        let planar = Planar { matching: Matching::new(problem), middle };
        verified(problem, nested::search(&planar).map(|flanks| planar.pattern(&flanks)))
    }))
}

/// Lets `solve` work in the frame of one of the two states.
fn solve_at_rest(
    gamma: f64,
    bx: f64,
    [left, right]: [State; 2],
    solve: impl FnOnce(&Problem) -> Result<Pattern, Error>,
) -> Result<Solution, Error> {
    // The denser plasma has the slower waves, and so needs the digits that a common velocity costs.
    let observer = if left[0] >= right[0] { left } else { right };
    let at_rest = [left, right].map(|state| boosted(state, &observer, -1.0));
    let mut pattern = solve(&Problem::new(gamma, effective_bx(bx, [left, right]), at_rest))?;

    for state in pattern.states.iter_mut().filter(|state| state[0] > 0.0) {
        *state = boosted(*state, &observer, 1.0);
    }
    for wave in &mut pattern.waves {
        wave.speeds = wave.speeds.map(|speed| speed + observer[1]);
    }
    pattern.states[pattern.waves.len()] = right;
    pattern.states[0] = left;
    pattern.into_solution(System::Mhd { gamma, bx })
}

/// `bx`, or zero if the Alfvén speed is lost in the rounding of the fast speed in both states.
pub(crate) fn effective_bx(bx: f64, states: [State; 2]) -> f64 {
    let [left, right] = states.map(|state| Plasma::of(&state).total_pressure());
    let stress = left.min(right);
    if bx.abs() <= 4.0 * f64::EPSILON * stress.sqrt() { 0.0 } else { bx }
}

/// `state` with `sign` times the velocity of `observer` added.
fn boosted(mut state: State, observer: &State, sign: f64) -> State {
    (1..4).for_each(|k| state[k] += sign * observer[k]);
    state
}

fn solve(problem: &Problem) -> Result<Pattern, Error> {
    let Problem { medium, speed_scale, .. } = *problem;
    // The dispersion relation squares the stresses.
    let in_range = |side: &Side| medium.fast_speed(side.plasma).is_normal();
    let stresses = problem.sides.each_ref().map(|side| side.plasma.rho * speed_scale.powi(2));
    if !problem.sides.iter().all(in_range) || !stresses[0].min(stresses[1]).powi(2).is_normal() {
        return Err(Error::OutOfRange);
    }
    let verified = |pattern| verified(problem, pattern);
    let unsheared = problem.jump(2) == 0.0 && problem.jump(3) == 0.0;
    if unsheared && problem.sides.iter().all(|side| side.direction.is_none()) {
        return verified(Some(along_the_field(problem)?));
    }
    if medium.bx == 0.0 {
        return verified(perpendicular::solve(problem));
    }
    let matching = Matching::new(problem);
    verified(newton::search(&matching).map(|flanks| matching.pattern(&flanks)))
        .or_else(|_| verified(nested::search(&matching).map(|flanks| matching.pattern(&flanks))))
}

/// What a search found, without its null waves, if that passes the check.
fn verified(problem: &Problem, pattern: Option<Pattern>) -> Result<Pattern, Error> {
    let Problem { medium, polarity, speed_scale, .. } = *problem;
    let pattern = pattern.ok_or(Error::NoConvergence)?;
    let pattern = pattern.without_null_waves(NOISE, |a, b| strength(problem, a, b));
    let laws = Laws { gamma: medium.gamma, bx: polarity * medium.bx, speed_scale };
    laws.verify(&pattern).map(|()| pattern)
}

/// With no transverse field and no shear, the plasma is a gas. Its transverse velocity is zero in
/// the frame of the problem.
fn along_the_field(problem: &Problem) -> Result<Pattern, Error> {
    let [left, right] = [0, 1].map(|side| [0, 1, 4].map(|k| problem.sides[side].state[k]));
    let mut pattern = euler::pattern(problem.medium.gamma, left, right)?;
    pattern.states.iter_mut().for_each(|state| state.swap(2, 4));
    Ok(pattern)
}

/// The largest relative change of any variable between two states.
fn strength(problem: &Problem, a: &State, b: &State) -> f64 {
    let denser = Plasma::of(if a[0] > b[0] { a } else { b });
    let speed = problem.medium.fast_speed(denser).min(problem.speed_scale);
    let field = problem.medium.field_scale(denser);
    let thermal = [0, 4].map(|k| relative_change(a[k], b[k]));
    let kinetic = [1, 2, 3].map(|k| (a[k] - b[k]).abs() / speed);
    let magnetic = [5, 6].map(|k| (a[k] - b[k]).abs() / field);
    thermal.into_iter().chain(kinetic).chain(magnetic).fold(0.0, f64::max)
}

/// The direction of the field behind a rotation that reverses it, if the initial fields and the
/// jump in velocity all lie in the plane of that field.
pub(crate) fn reversed_direction(states: &[Vec<f64>], waves: &[Wave]) -> Option<[f64; 2]> {
    /// The angle, in radians, up to which two directions count as one.
    const ANGLE: f64 = 1e-9;
    if states[0].len() != 7 {
        return None;
    }
    let (left, right) = (&states[0], &states[waves.len()]);
    let speed = waves.iter().flat_map(|wave| wave.speeds).map(|speed| (speed - left[1]).abs());
    let speed = speed.fold(0.0, f64::max);
    let reverses = |pair: &[Vec<f64>]| {
        let Some([y, z]) = direction([pair[0][5], pair[0][6]]) else { return false };
        let in_plane =
            |a: f64, b: f64, floor: f64| (a * z - b * y).abs() <= ANGLE * (a.hypot(b) + floor);
        pair[1][5] * y + pair[1][6] * z < 0.0
            && in_plane(left[5], left[6], 0.0)
            && in_plane(right[5], right[6], 0.0)
            && in_plane(right[2] - left[2], right[3] - left[3], speed)
    };
    let mut neighbours = waves.iter().zip(states.windows(2));
    let (rotation, pair) =
        neighbours.find(|(wave, pair)| wave.kind == WaveKind::Rotation && reverses(pair))?;
    let behind = &pair[usize::from(rotation.speeds[0] < pair[0][1])];
    direction([behind[5], behind[6]])
}
