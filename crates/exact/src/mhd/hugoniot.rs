//! The jump conditions, reduced to the plane of pressure and transverse field.
//!
//! With `[·]` for behind minus ahead, `P = p + B²/2` and `η = 1 − ρ_ahead/ρ_behind`, the energy
//! condition gives `η = [p]/(E + [p])`, where `E = γp_ahead + (γ − 1)([p]/2 + [B]²/4)`. The modulus
//! `M = ρ_ahead (shock speed)²` is `[P]/η` by normal momentum and `Bx²[B]/([B] − ηB_behind)` by
//! transverse momentum and induction. Equating the two gives the Hugoniot curve,
//!
//! `[P] ([B]E − [p]B_ahead) = Bx² [p][B]`.

use super::plasma::{Medium, Passage, Plasma};

/// The shocks that can run into one state.
#[derive(Clone, Copy)]
pub(super) struct Hugoniot {
    pub(super) medium: Medium,
    pub(super) ahead: Plasma,
}

impl Hugoniot {
    /// `E`, for a `rise` in pressure and a `gain` in field.
    pub(super) fn stiffness(self, rise: f64, gain: f64) -> f64 {
        let gamma = self.medium.gamma;
        gamma * self.ahead.p + (gamma - 1.0) * (0.5 * rise + 0.25 * gain * gain)
    }

    /// `[P]`.
    pub(super) fn total_rise(self, rise: f64, gain: f64) -> f64 {
        rise + gain * (self.ahead.field + 0.5 * gain)
    }

    /// The shock at a point of the curve, given its modulus.
    pub(super) fn passage(self, rise: f64, gain: f64, modulus: f64) -> Passage {
        let Plasma { rho, p, field } = self.ahead;
        let stiffness = self.stiffness(rise, gain);
        let speed = (modulus / rho).sqrt();
        Passage {
            is_shock: true,
            behind: Plasma { rho: rho + rho * rise / stiffness, p: p + rise, field: field + gain },
            push: speed * rise / (stiffness + rise),
            drift: self.medium.bx * gain / (rho * speed),
            edges: [speed; 2],
        }
    }
}

/// The larger root of `a x² + b x + c` for `a > 0` and `c ≤ 0`, without cancellation.
pub(super) fn larger_root(a: f64, b: f64, c: f64) -> f64 {
    let root = (b * b - 4.0 * a * c).sqrt();
    if b > 0.0 { -2.0 * c / (b + root) } else { (root - b) / (2.0 * a) }
}
