//! The quantities that fast and slow waves act on.
//!
//! Those waves keep the direction of the transverse field, and by symmetry it is enough to know the
//! ones that run to the right with `Bx ≥ 0`.

use crate::pattern::State;

/// The constants of a problem.
#[derive(Clone, Copy)]
pub(super) struct Medium {
    pub(super) gamma: f64,
    /// `|Bx|`.
    pub(super) bx: f64,
}

/// A state without its velocity and the direction of its field.
#[derive(Clone, Copy)]
pub(super) struct Plasma {
    pub(super) rho: f64,
    pub(super) p: f64,
    /// The magnitude of the transverse field.
    pub(super) field: f64,
}

impl Plasma {
    pub(super) fn of(state: &State) -> Self {
        Self { rho: state[0], p: state[4], field: state[5].hypot(state[6]) }
    }

    pub(super) fn total_pressure(self) -> f64 {
        self.p + 0.5 * self.field * self.field
    }
}

/// The unit vector along `[y, z]`, unless that is zero.
pub(super) fn direction([y, z]: [f64; 2]) -> Option<[f64; 2]> {
    let length = y.hypot(z);
    (length > 0.0).then(|| [y / length, z / length])
}

/// The fast root of the dispersion relation. The slow one is `ρc_s² = γp Bx²/modulus`.
pub(super) struct FastMode {
    /// `ρc_f²`.
    pub(super) modulus: f64,
    /// `1 − c_a²/c_f²`, which is `d ln ρ/d ln B` in a fast wave.
    pub(super) compressibility: f64,
}

impl Medium {
    /// Computed without cancellation, because weak fields decide how waves switch on and off.
    pub(super) fn fast_mode(self, p: f64, field: f64) -> FastMode {
        let (normal, transverse) = (self.bx * self.bx, field * field);
        let surplus = self.gamma * p + transverse - normal;
        let root = (surplus * surplus + 4.0 * normal * transverse).sqrt();
        let above_alfven = if surplus >= 0.0 {
            0.5 * (surplus + root)
        } else {
            2.0 * normal * transverse / (root - surplus)
        };
        let modulus = normal + above_alfven;
        FastMode { modulus, compressibility: above_alfven / modulus }
    }

    pub(super) fn fast_speed(self, plasma: Plasma) -> f64 {
        (self.fast_mode(plasma.p, plasma.field).modulus / plasma.rho).sqrt()
    }

    /// A field whose pressure is comparable to all the stresses in `plasma`.
    pub(super) fn field_scale(self, plasma: Plasma) -> f64 {
        (plasma.total_pressure() + self.bx * self.bx).sqrt()
    }
}

/// The effect of one fast or slow wave, in the frame of the plasma ahead of it.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub(super) is_shock: bool,
    pub(super) behind: Plasma,
    /// The velocity gained in the direction of travel.
    pub(super) push: f64,
    /// The velocity gained against the direction of the transverse field, `∫ Bx dB/ρc`.
    pub(super) drift: f64,
    /// The speeds of the leading and the trailing edge.
    pub(super) edges: [f64; 2],
}

/// `bx`, or zero if the Alfvén speed is lost in the rounding of the fast speed in both states.
pub(crate) fn effective_bx(bx: f64, states: [State; 2]) -> f64 {
    let [left, right] = states.map(|state| Plasma::of(&state).total_pressure());
    let stress = left.min(right);
    if bx.abs() <= 4.0 * f64::EPSILON * stress.sqrt() { 0.0 } else { bx }
}
