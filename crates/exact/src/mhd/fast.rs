//! Fast waves, as one family from the switch-off fan to the strongest shock.

use super::curve::IntegralCurve;
use super::hugoniot::{Hugoniot, larger_root};
use super::plasma::{Medium, Passage, Plasma};
use crate::numerics::ode::{Knot, Ode, trace};
use crate::numerics::root::{self, Tolerance};

/// The fast waves that can run into one state.
///
/// A negative strength is a fan that multiplies the transverse field by `exp(strength)`, and a
/// positive one is a shock. That parameter survives a field of zero: the fan is then a sound wave,
/// which ends where the sound speed has fallen to the Alfvén speed.
#[derive(Clone, Copy)]
pub(super) struct FastWaves {
    medium: Medium,
    ahead: Plasma,
    head_speed: f64,
    /// The strength at which the fan is complete to rounding: the field is switched off or, if
    /// `Bx = 0`, the plasma is gone.
    pub(super) weakest: f64,
}

impl FastWaves {
    pub(super) const HEAD: Knot = Knot { t: 0.0, y: [0.0; 3] };

    pub(super) fn new(medium: Medium, ahead: Plasma) -> Self {
        let rounding = 0.1 * f64::EPSILON;
        let weakest = if medium.bx == 0.0 {
            2.0 * rounding.ln() / (medium.gamma - 1.0).min(1.0)
        } else {
            rounding.ln() + 2.0 * (medium.bx / medium.field_scale(ahead)).ln()
        };
        Self { medium, ahead, head_speed: medium.fast_speed(ahead), weakest }
    }

    pub(super) fn passage(&self, strength: f64) -> Option<Passage> {
        let Plasma { p, field, .. } = self.ahead;
        // The linear term continues the fan. The others make the strength about proportional to
        // the gain in field in a switch-on shock, and in a cold plasma.
        let linear = self.medium.fast_mode(p, field).compressibility;
        let magnetic = field * field + self.medium.bx.powi(2);
        let rise = self.medium.gamma * p * strength * (linear + 0.5 * strength)
            + 0.1 * magnetic * strength.powi(3);
        if strength > 0.0 && rise > 0.0 { self.shock(rise) } else { self.fan(strength.min(0.0)) }
    }

    fn fan(&self, strength: f64) -> Option<Passage> {
        let tail = trace(self, Self::HEAD, strength.max(self.weakest), |_| true)?;
        let (behind, speed) = self.plasma_and_speed(tail);
        let [_, push, drift] = tail.y;
        let edges = [self.head_speed, push + speed];
        Some(Passage { is_shock: false, behind, push, drift, edges })
    }

    /// The shock with a given `rise` in pressure, which unlike the field grows along the whole curve.
    fn shock(&self, rise: f64) -> Option<Passage> {
        let hugoniot = Hugoniot { medium: self.medium, ahead: self.ahead };
        let (field, normal) = (self.ahead.field, self.medium.bx.powi(2));
        let least = hugoniot.stiffness(rise, 0.0);
        let gain = if rise * field > 0.0 {
            // The curve is E = [p](B/[B] + Bx²/[P]). The left side grows with [B] and the right
            // side falls, so there is one root, and bounding each side brackets it.
            let most = (rise * field + normal * (0.5 * rise).sqrt()) / least;
            let smallest = rise * field / hugoniot.stiffness(rise, most);
            let mismatch = |log_fraction: f64| {
                let gain = most * log_fraction.exp();
                let demand = rise * (field / gain + normal / hugoniot.total_rise(rise, gain));
                (hugoniot.stiffness(rise, gain) / demand).ln()
            };
            let tolerance = Tolerance { x: f64::EPSILON, value: f64::EPSILON };
            most * root::between(mismatch, [(smallest / most).ln(), 0.0], tolerance)?.exp()
        } else if least < normal {
            // A switch-on shock: E[P] = Bx²[p] is a quadratic in [B]².
            let quarter = 0.25 * (self.medium.gamma - 1.0);
            larger_root(0.5 * quarter, 0.5 * least + quarter * rise, (least - normal) * rise).sqrt()
        } else {
            0.0
        };
        let modulus =
            hugoniot.total_rise(rise, gain) / rise * (hugoniot.stiffness(rise, gain) + rise);
        Some(hugoniot.passage(rise, gain, modulus))
    }

    /// The fast speed for `Bx = 0`, in a form that does not underflow on the way to a vacuum.
    fn perpendicular_speed(&self, log_compression: f64) -> f64 {
        let (Plasma { rho, p, field }, gamma) = (self.ahead, self.medium.gamma);
        let thermal = gamma * p * ((gamma - 1.0) * log_compression).exp();
        ((thermal + field * field * log_compression.exp()) / rho).sqrt()
    }

    fn plasma(&self, strength: f64, log_compression: f64) -> Plasma {
        Plasma {
            rho: self.ahead.rho * log_compression.exp(),
            p: self.ahead.p * (self.medium.gamma * log_compression).exp(),
            field: self.ahead.field * strength.exp(),
        }
    }
}

/// The variable is the strength, and the first unknown is `ln(ρ/ρ_ahead)`.
impl Ode for FastWaves {
    fn slope(&self, strength: f64, [log_compression, ..]: [f64; 3]) -> [f64; 3] {
        if self.medium.bx == 0.0 {
            return [1.0, self.perpendicular_speed(strength), 0.0];
        }
        let Plasma { rho, p, field } = self.plasma(strength, log_compression);
        let mode = self.medium.fast_mode(p, field);
        let speed = (mode.modulus / rho).sqrt();
        let drift = self.medium.bx * field * speed / mode.modulus;
        [mode.compressibility, speed * mode.compressibility, drift]
    }

    fn scale(&self) -> [f64; 3] {
        [1.0, self.head_speed, self.head_speed]
    }
}

impl IntegralCurve for FastWaves {
    fn plasma_and_speed(&self, knot: Knot) -> (Plasma, f64) {
        let mut plasma = self.plasma(knot.t, knot.y[0]);
        if knot.t <= self.weakest {
            plasma.field = 0.0;
        }
        if self.medium.bx == 0.0 {
            (plasma, self.perpendicular_speed(knot.t))
        } else {
            (plasma, self.medium.fast_speed(plasma))
        }
    }
}
