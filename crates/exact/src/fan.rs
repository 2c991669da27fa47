//! The inside of a rarefaction, rebuilt from the states on either side.

use crate::mhd::{MagnetosonicFan, effective_bx};
use crate::pattern::{State, padded};
use crate::system::System;
use crate::{Wave, WaveKind};

/// A state as a function of `x/t`.
pub(crate) enum Fan {
    Burgers,
    Polytropic(PolytropicFan),
    Magnetosonic(MagnetosonicFan),
}

impl Fan {
    /// The wave with this `index`, or `None` if the system has no such fan between its two states.
    pub(crate) fn new(
        system: System,
        states: &[Vec<f64>],
        waves: &[Wave],
        index: usize,
    ) -> Option<Self> {
        let (wave, sides) = (&waves[index], [index, index + 1].map(|k| padded(&states[k])));
        // A fan runs into the denser state.
        let ahead = usize::from(sides[1][0] > sides[0][0]);
        let (head, outward) = (sides[ahead], [-1.0, 1.0][ahead]);
        let polytropic = |gamma: f64, sound: f64, pressure_index| {
            let slope = outward * (gamma - 1.0) / ((gamma + 1.0) * sound);
            let head_speed = wave.speeds[ahead];
            let fan = PolytropicFan { gamma, head, head_speed, slope, pressure_index };
            slope.is_finite().then_some(Self::Polytropic(fan))
        };
        let gas = |gamma: f64, p: usize| polytropic(gamma, (gamma * head[p] / head[0]).sqrt(), p);
        match (system, wave.kind) {
            (System::Burgers, WaveKind::Rarefaction) => Some(Self::Burgers),
            // Water is a gas with γ = 2. Its pressure slot is padding, which holds zero.
            (System::ShallowWater { gravity }, WaveKind::Rarefaction) => {
                polytropic(2.0, (gravity * head[0]).sqrt(), 2)
            }
            (System::Euler { gamma }, WaveKind::Rarefaction) => gas(gamma, 2),
            (System::Mhd { gamma, .. }, WaveKind::Rarefaction) => gas(gamma, 4),
            (System::Mhd { gamma, bx }, WaveKind::FastRarefaction | WaveKind::SlowRarefaction) => {
                let bx = effective_bx(bx, [0, waves.len()].map(|k| padded(&states[k])));
                MagnetosonicFan::new(gamma, bx, wave, sides).map(Self::Magnetosonic)
            }
            _ => None,
        }
    }

    pub(crate) fn state(&self, speed: f64) -> State {
        match self {
            Self::Magnetosonic(fan) => fan.state(speed),
            _ => self.mean([speed; 2]),
        }
    }

    /// The mean between two speeds inside the fan, which may be equal.
    pub(crate) fn mean(&self, speeds: [f64; 2]) -> State {
        match self {
            Self::Burgers => padded(&[speeds[0].midpoint(speeds[1])]),
            Self::Polytropic(fan) => fan.mean(speeds),
            Self::Magnetosonic(fan) => fan.mean(speeds),
        }
    }
}

/// A fan in which velocity and sound speed are linear in `x/t`, and density and pressure are
/// powers of the sound speed.
pub(crate) struct PolytropicFan {
    gamma: f64,
    head: State,
    head_speed: f64,
    /// The derivative by `x/t` of the sound speed over its value at the head.
    slope: f64,
    pressure_index: usize,
}

impl PolytropicFan {
    fn mean(&self, speeds: [f64; 2]) -> State {
        let offsets = speeds.map(|speed| speed - self.head_speed);
        // Rounding can put the edge of a vacuum just beyond a sound speed of zero.
        let [a, b] = offsets.map(|offset| (self.slope * offset).clamp(-1.0, 0.0));
        let (high, low) = (a.max(b), a.min(b));
        // The mean of (1 + s)^power over [low, high], in a form that holds as the two meet and as
        // γ → 1 sends the power to infinity.
        let mean_power = |power: f64| {
            let at_high = (power * high.ln_1p()).exp();
            if high == low {
                return at_high;
            }
            let drop = ((high - low) / (1.0 + high)).min(1.0);
            -at_high * ((power + 1.0) * (-drop).ln_1p()).exp_m1() / ((power + 1.0) * drop)
        };
        let density_power = 2.0 / (self.gamma - 1.0);
        let mut state = self.head;
        state[0] *= mean_power(density_power);
        state[1] += (offsets[0] + offsets[1]) / (self.gamma + 1.0);
        state[self.pressure_index] *= mean_power(density_power * self.gamma);
        state
    }
}
