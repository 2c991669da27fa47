//! The data of a problem, and how the waves on one side become states.

use super::fast::FastWaves;
use super::plasma::{Medium, Passage, Plasma, direction};
use crate::pattern::{Pattern, State};
use crate::{Wave, WaveKind};

/// Two states, left then right.
pub(super) struct Problem {
    pub(super) medium: Medium,
    pub(super) sides: [Side; 2],
    /// The sign of `Bx`.
    pub(super) polarity: f64,
    /// The size against which velocities are measured.
    pub(super) speed_scale: f64,
}

/// One initial state.
pub(super) struct Side {
    pub(super) state: State,
    pub(super) plasma: Plasma,
    /// Of the transverse field, if there is one.
    pub(super) direction: Option<[f64; 2]>,
    /// −1 on the left, +1 on the right.
    pub(super) outward: f64,
    pub(super) fast: FastWaves,
}

impl Problem {
    pub(super) fn new(gamma: f64, bx: f64, states: [State; 2]) -> Self {
        let medium = Medium { gamma, bx: bx.abs() };
        let sides = [(states[0], -1.0), (states[1], 1.0)].map(|(state, outward)| {
            let plasma = Plasma::of(&state);
            let fast = FastWaves::new(medium, plasma);
            Side { state, plasma, direction: direction([state[5], state[6]]), outward, fast }
        });
        let [left, right] = [0, 1].map(|k| medium.fast_speed(sides[k].plasma));
        let jump: f64 = (1..4).map(|k| (states[1][k] - states[0][k]).abs()).sum();
        Self { medium, sides, polarity: bx.signum(), speed_scale: left.max(right) + jump }
    }

    /// Right minus left, of the primitive variable with this index.
    pub(super) fn jump(&self, variable: usize) -> f64 {
        self.sides[1].state[variable] - self.sides[0].state[variable]
    }

    /// Adds a fast wave to the initial state of `side`, with its field `along` a unit vector.
    pub(super) fn fast_wave(&self, side: &Side, passage: &Passage, along: [f64; 2]) -> Pattern {
        let kind = if passage.is_shock { WaveKind::FastShock } else { WaveKind::FastRarefaction };
        self.extend(side, Pattern::new(side.state), kind, passage, along)
    }

    /// Adds a slow wave behind the last state of `half`.
    pub(super) fn slow_wave(
        &self,
        side: &Side,
        half: Pattern,
        passage: &Passage,
        along: [f64; 2],
    ) -> Pattern {
        let kind = if passage.is_shock { WaveKind::SlowShock } else { WaveKind::SlowRarefaction };
        self.extend(side, half, kind, passage, along)
    }

    /// Adds a wave of this `kind` behind the last state of `half`.
    pub(super) fn extend(
        &self,
        side: &Side,
        half: Pattern,
        kind: WaveKind,
        passage: &Passage,
        along: [f64; 2],
    ) -> Pattern {
        let ahead = half.last();
        let [front, back] = passage.edges.map(|edge| ahead[1] + side.outward * edge);
        let behind = passage.state(&ahead, side.outward, self.polarity, along);
        half.then(Wave::spanning(kind, front, back), behind)
    }
}

impl Passage {
    /// The full state behind a wave that runs `outward` into `ahead`.
    pub(super) fn state(
        &self,
        ahead: &State,
        outward: f64,
        polarity: f64,
        [y, z]: [f64; 2],
    ) -> State {
        let Plasma { rho, p, field } = self.behind;
        let (vx, slip) = (ahead[1] + outward * self.push, -outward * polarity * self.drift);
        [rho, vx, ahead[2] + slip * y, ahead[3] + slip * z, p, field * y, field * z]
    }
}

/// The vacuum that holds the field of `state`.
pub(super) fn evacuated(state: State) -> State {
    [0.0, 0.0, 0.0, 0.0, 0.0, state[5], state[6]]
}
