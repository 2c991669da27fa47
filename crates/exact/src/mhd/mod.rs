//! Ideal magnetohydrodynamics.

mod compound;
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
use plasma::Plasma;
pub(crate) use plasma::effective_bx;
use problem::{Problem, Side};
use verify::Laws;

use crate::pattern::{Pattern, State, relative_change};
use crate::system::System;
use crate::{Error, Solution, euler};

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
        return Solution::new(system, Pattern::new(left));
    }
    solve_at_rest(gamma, bx, [left, right], solve)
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
    Solution::new(System::Mhd { gamma, bx }, pattern)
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
