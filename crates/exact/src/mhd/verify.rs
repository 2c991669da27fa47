//! The check of a finished solution against the conservation laws themselves.
//!
//! The search uses reduced jump conditions and eigenvectors. This file uses neither: it needs only
//! the conserved variables, their fluxes and the textbook wave speeds.

use super::fan::MagnetosonicFan;
use crate::pattern::{Pattern, State};
use crate::{Error, Wave, WaveKind};

/// The largest residual accepted, relative to the size of the terms in its condition.
const TOLERANCE: f64 = 1e-9;

/// Ideal MHD with one value of `Bx`.
pub(super) struct Laws {
    pub(super) gamma: f64,
    pub(super) bx: f64,
    /// The size against which velocities at the contact and the order of waves are measured.
    pub(super) speed_scale: f64,
}

/// Fails if any residual is above the tolerance, or NaN.
fn hold(condition: &'static str, residuals: impl IntoIterator<Item = f64>) -> Result<(), Error> {
    match residuals.into_iter().find(|residual| residual.is_nan() || *residual > TOLERANCE) {
        Some(residual) if residual.is_finite() => Err(Error::Unverified { condition, residual }),
        Some(_) => Err(Error::OutOfRange),
        None => Ok(()),
    }
}

fn total_pressure(&[.., p, by, bz]: &State) -> f64 {
    p + 0.5 * (by * by + bz * bz)
}

/// `state` as seen by an observer with this velocity.
fn seen_from(velocity: [f64; 3], state: &State) -> State {
    let mut seen = *state;
    (0..3).for_each(|k| seen[1 + k] -= velocity[k]);
    seen
}

impl Laws {
    pub(super) fn verify(&self, Pattern { states, waves }: &Pattern) -> Result<(), Error> {
        let speeds: Vec<f64> = waves.iter().flat_map(|wave| wave.speeds).collect();
        let overlaps = speeds.windows(2).map(|pair| (pair[0] - pair[1]) / self.speed_scale);
        hold("the order of the waves", overlaps)?;

        let mut vacuum_edge = None;
        for (wave, pair) in waves.iter().zip(states.windows(2)) {
            let sides = [pair[0], pair[1]];
            match wave.kind {
                WaveKind::FastRarefaction | WaveKind::SlowRarefaction => {
                    let [left, right] = self.check_fan(wave, sides)?;
                    if let Some(edge) = vacuum_edge.take() {
                        self.check_vacuum([edge, left])?;
                    }
                    vacuum_edge = (sides[1][0] == 0.0).then_some(right);
                }
                WaveKind::Rarefaction => self.check_sound_fan(wave, sides)?,
                WaveKind::Contact | WaveKind::TangentialDiscontinuity => {
                    self.check_contact(wave, sides)?;
                }
                _ => self.check_jump(wave, sides)?,
            }
        }
        Ok(())
    }

    fn conserved(&self, &[rho, vx, vy, vz, p, by, bz]: &State) -> State {
        let kinetic = 0.5 * rho * (vx * vx + vy * vy + vz * vz);
        let energy = p / (self.gamma - 1.0) + kinetic + 0.5 * (by * by + bz * bz);
        [rho, rho * vx, rho * vy, rho * vz, energy, by, bz]
    }

    /// The flux through a surface that moves at `speed`.
    fn flux(&self, state: &State, speed: f64) -> State {
        let &[_, vx, vy, vz, _, by, bz] = state;
        let (total, bx) = (total_pressure(state), self.bx);
        let work = total * vx - bx * (by * vy + bz * vz);
        let stresses = [0.0, total, -bx * by, -bx * bz, work, -bx * vy, -bx * vz];
        let conserved = self.conserved(state);
        std::array::from_fn(|k| conserved[k] * (vx - speed) + stresses[k])
    }

    /// The slow, Alfvén and fast speeds.
    fn speeds(&self, &[rho, _, _, _, p, by, bz]: &State) -> [f64; 3] {
        let (sound, alfven) = ((self.gamma * p / rho).sqrt(), self.bx.abs() / rho.sqrt());
        let transverse = by.hypot(bz) / rho.sqrt();
        let fast = 0.5 * ((sound + alfven).hypot(transverse) + (sound - alfven).hypot(transverse));
        [sound * alfven / fast, alfven, fast]
    }

    /// The size of each flux in a plasma like `state` whose velocities reach `speed`.
    fn flux_scale(&self, state: &State, speed: f64) -> State {
        let (mass, field) = (state[0] * speed, state[0].sqrt() * speed * speed);
        let momentum = mass * speed;
        let energy = speed * (momentum + state[4] / (self.gamma - 1.0));
        [mass, momentum, momentum, momentum, energy, field, field]
    }

    /// `ln(p/ρ^γ)` of `behind` minus that of `ahead`.
    fn entropy_gain(&self, ahead: &State, behind: &State) -> f64 {
        (behind[4] / ahead[4]).ln() - self.gamma * (behind[0] / ahead[0]).ln()
    }

    fn check_jump(&self, wave: &Wave, sides: [State; 2]) -> Result<(), Error> {
        let observer = [wave.speeds[0], sides[0][2], sides[0][3]];
        let [left, right] = sides.map(|state| seen_from(observer, &state));
        let [ahead, behind] = if left[1] + right[1] > 0.0 { [left, right] } else { [right, left] };
        let [before, after] = [ahead, behind].map(|state| self.speeds(&state));
        let (inflow, outflow) = (ahead[1].abs(), behind[1].abs());
        let speed = inflow + before[2].max(after[2]);

        let scale = self.flux_scale(&behind, speed);
        let [entering, leaving] = [ahead, behind].map(|state| self.flux(&state, 0.0));
        hold("the jump conditions", (0..7).map(|k| (entering[k] - leaving[k]).abs() / scale[k]))?;
        hold("the entropy condition", [-self.entropy_gain(&ahead, &behind)])?;

        // The flow crosses its own family's speed. Only an intermediate shock crosses the Alfvén
        // speed too, and it may be sonic: with an equality where it borders a fan.
        let sound = |state: &State| (self.gamma * state[4] / state[0]).sqrt();
        let descending = match wave.kind {
            WaveKind::FastShock => [[inflow, before[2]], [after[2], outflow], [outflow, after[1]]],
            WaveKind::SlowShock => [[before[1], inflow], [inflow, before[0]], [after[0], outflow]],
            WaveKind::Rotation => [[inflow, before[1]], [before[1], inflow], [outflow, after[1]]],
            WaveKind::IntermediateShock => {
                let is_fast = inflow - before[2] > after[0] - outflow;
                let family = if is_fast { [inflow, before[2]] } else { [after[0], outflow] };
                [[inflow, before[1]], [after[1], outflow], family]
            }
            _ => [[inflow, sound(&ahead)], [sound(&behind), outflow], [inflow, outflow]],
        };
        hold("Lax's condition", descending.map(|[high, low]| (low - high) / speed))
    }

    fn check_contact(&self, wave: &Wave, [left, right]: [State; 2]) -> Result<(), Error> {
        let stress = total_pressure(&left) + self.bx * self.bx;
        let mut jumps = vec![
            (left[1] - wave.speeds[0]) / self.speed_scale,
            (right[1] - wave.speeds[0]) / self.speed_scale,
            (total_pressure(&left) - total_pressure(&right)) / stress,
        ];
        if wave.kind == WaveKind::Contact {
            jumps.extend([2, 3].map(|k| (left[k] - right[k]) / self.speed_scale));
            jumps.extend([5, 6].map(|k| (left[k] - right[k]) / stress.sqrt()));
        }
        hold("continuity at the contact", jumps.into_iter().map(f64::abs))
    }

    /// Returns the states at the ends of the fan, which have a velocity even beside a vacuum.
    fn check_fan(&self, wave: &Wave, sides: [State; 2]) -> Result<[State; 2], Error> {
        let fan =
            MagnetosonicFan::new(self.gamma, self.bx, wave, sides).ok_or(Error::NoConvergence)?;
        let ends = fan.ends();
        let head = if sides[0][0] > sides[1][0] { sides[0] } else { sides[1] };
        let speed = self.speeds(&head)[2] + (wave.speeds[1] - wave.speeds[0]);
        let field = self.speeds(&head)[2] * head[0].sqrt();
        let sizes = [head[0], speed, speed, speed, field * field, field, field];
        let family = if wave.kind == WaveKind::FastRarefaction { 2 } else { 0 };
        for ((side, edge), (traced_edge, traced)) in sides.iter().zip(wave.speeds).zip(ends) {
            let defined = (0..7).filter(|k| side[0] > 0.0 || !(1..4).contains(k));
            hold(
                "continuity at a fan's edge",
                defined.map(|k| (side[k] - traced[k]).abs() / sizes[k]),
            )?;
            hold("the speed of a fan's edge", [(edge - traced_edge).abs() / speed])?;
            if side[0] > 0.0 {
                let expected = self.speeds(side)[family];
                let error = ((edge - side[1]).abs() - expected).abs() / (speed + expected);
                hold("the speed of a fan's edge", [error])?;
                hold("constant entropy in a fan", [self.entropy_gain(&head, side).abs()])?;
            }
        }

        // A self-similar solution has ∫ U d(x/t) = −[F − (x/t) U].
        let observer = [head[1], head[2], head[3]];
        let scale = self.flux_scale(&head, speed);
        let content = |state: &State| self.conserved(&seen_from(observer, state));
        let content = fan.integral(content, scale.map(|scale| 0.1 * TOLERANCE * scale));
        let [entering, leaving] =
            ends.map(|(edge, state)| self.flux(&seen_from(observer, &state), edge - head[1]));
        let imbalances = (0..7).map(|k| (content[k] + leaving[k] - entering[k]).abs() / scale[k]);
        hold("conservation in a fan", imbalances)?;
        Ok(ends.map(|(_, state)| state))
    }

    /// A fan of gas dynamics keeps the entropy and one Riemann invariant.
    fn check_sound_fan(&self, wave: &Wave, sides: [State; 2]) -> Result<(), Error> {
        let ahead = usize::from(sides[1][0] > sides[0][0]);
        let (head, tail, outward) = (sides[ahead], sides[1 - ahead], [-1.0, 1.0][ahead]);
        let sound = (self.gamma * head[4] / head[0]).sqrt();
        let change = (0.5 * (self.gamma - 1.0) * (tail[0] / head[0]).ln()).exp_m1();
        let vx = head[1] + outward * 2.0 * sound / (self.gamma - 1.0) * change;
        let edges = [head[1] + outward * sound, vx + outward * sound * (1.0 + change)];
        let errors = [wave.speeds[ahead] - edges[0], wave.speeds[1 - ahead] - edges[1]];
        hold("the speed of a fan's edge", errors.map(|error| error.abs() / self.speed_scale))?;
        if tail[0] > 0.0 {
            hold("continuity at a fan's edge", [(tail[1] - vx).abs() / self.speed_scale])?;
            hold("constant entropy in a fan", [self.entropy_gain(&head, &tail).abs()])?;
        }
        Ok(())
    }

    /// The electric field is the same at both edges of a vacuum.
    fn check_vacuum(&self, [left, right]: [State; 2]) -> Result<(), Error> {
        let field = self.bx.hypot(left[5].hypot(left[6]));
        if field == 0.0 {
            return Ok(());
        }
        let [left, right] = [left, right].map(|edge| self.flux(&edge, 0.0));
        let jumps = [5, 6].map(|k| (left[k] - right[k]).abs() / (field * self.speed_scale));
        hold("a uniform electric field in the vacuum", jumps)
    }
}
