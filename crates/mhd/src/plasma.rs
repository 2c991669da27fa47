//! The seven equations along x at a given `Bx`, which both models are made of.
//!
//! Schmidtmann and Torrilhon, section 7.2. The energy here leaves out `Bx²/2`.

use hllx_core::internal::sweep::{Fluid, Gravity};
use hllx_core::{Axis, ParameterError, Real, Speeds};

/// The place of the energy in a conserved state, and of the pressure in a primitive one.
pub(crate) const ENERGY: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plasma {
    pub(crate) gamma: f64,
    /// `1/(γ − 1)`, kept so that no kernel divides by it.
    energy_per_pressure: f64,
    pub(crate) gravity: Gravity,
}

impl Plasma {
    pub(crate) fn new(gamma: f64) -> Result<Self, ParameterError> {
        let gamma = ParameterError::require("gamma", gamma, gamma > 1.0, "above 1")?;
        Ok(Self { gamma, energy_per_pressure: 1.0 / (gamma - 1.0), gravity: Gravity::default() })
    }

    pub(crate) fn with_gravity(self, gravity: [f64; 3]) -> Result<Self, ParameterError> {
        Ok(Self { gravity: Gravity::new(gravity)?, ..self })
    }

    /// The same plasma with `axis` and x exchanged.
    pub(crate) fn along(self, axis: Axis) -> Self {
        Self { gravity: self.gravity.along(axis), ..self }
    }

    pub(crate) fn fluid(&self, field: [Option<usize>; 3], normal_field: f64) -> Fluid {
        Fluid::Gas { energy: ENERGY, gamma: self.gamma, field, normal_field }
    }

    pub(crate) fn has_gravity(&self) -> bool {
        self.gravity.0 != [0.0; 3]
    }

    #[inline(always)]
    pub(crate) fn primitive<T: Real>(&self, [rho, mx, my, mz, energy, by, bz]: [T; 7]) -> [T; 7] {
        let volume = rho.recip();
        let (vx, vy, vz) = (mx * volume, my * volume, mz * volume);
        let mechanical = (mx * vx + (my * vy + mz * vz) + (by * by + bz * bz)) * 0.5;
        [rho, vx, vy, vz, (energy - mechanical) * (self.gamma - 1.0), by, bz]
    }

    #[inline(always)]
    pub(crate) fn conserved<T: Real>(&self, [rho, vx, vy, vz, p, by, bz]: [T; 7]) -> [T; 7] {
        let (mx, my, mz) = (rho * vx, rho * vy, rho * vz);
        let mechanical = (mx * vx + (my * vy + mz * vz) + (by * by + bz * bz)) * 0.5;
        [rho, mx, my, mz, p * self.energy_per_pressure + mechanical, by, bz]
    }

    /// The gas pressure plus that of the transverse field.
    #[inline(always)]
    pub(crate) fn total_pressure<T: Real>([.., p, by, bz]: [T; 7]) -> T {
        p + (by * by + bz * bz) * 0.5
    }

    #[inline(always)]
    pub(crate) fn flux<T: Real>(conserved: [T; 7], primitive: [T; 7], bx: T) -> [T; 7] {
        let [_, mx, _, _, energy, ..] = conserved;
        let [_, vx, vy, vz, _, by, bz] = primitive;
        let total_pressure = Self::total_pressure(primitive);
        let (tension_y, tension_z) = (bx * by, bx * bz);
        [
            mx,
            mx * vx + total_pressure,
            mx * vy - tension_y,
            mx * vz - tension_z,
            (energy + total_pressure) * vx - (tension_y * vy + tension_z * vz),
            vx * by - bx * vy,
            vx * bz - bx * vz,
        ]
    }

    #[inline(always)]
    pub(crate) fn speeds<T: Real>(&self, [rho, vx, _, _, p, by, bz]: [T; 7], bx: T) -> Speeds<T> {
        let (thermal, transverse) = (p * self.gamma, by * by + bz * bz);
        let magnetic = bx * bx + transverse;
        // The discriminant as a sum of squares, which round-off cannot make negative.
        let root = ((thermal - magnetic).squared() + thermal * transverse * 4.0).sqrt();
        Speeds::around(vx, ((thermal + magnetic + root) * (rho.recip() * 0.5)).sqrt())
    }

    /// The equations in primitive variables: Powell et al. (1999), with `∂Bx/∂x = 0`.
    #[inline(always)]
    pub(crate) fn quasilinear<T: Real>(&self, primitive: [T; 7], change: [T; 7], bx: T) -> [T; 7] {
        let [rho, vx, _, _, p, by, bz] = primitive;
        let [d_rho, d_vx, d_vy, d_vz, d_p, d_by, d_bz] = change;
        let volume = rho.recip();
        [
            vx * d_rho + rho * d_vx,
            vx * d_vx + (d_p + (by * d_by + bz * d_bz)) * volume,
            vx * d_vy - bx * volume * d_by,
            vx * d_vz - bx * volume * d_bz,
            vx * d_p + p * self.gamma * d_vx,
            vx * d_by + (by * d_vx - bx * d_vy),
            vx * d_bz + (bz * d_vx - bx * d_vz),
        ]
    }

    /// Free fall, which is exact, of a state that starts with density, momentum and energy.
    #[inline(always)]
    pub(crate) fn fall<T: Real, const N: usize>(&self, mut state: [T; N], duration: f64) -> [T; N] {
        let mut work = [state[0]; 3];
        for k in 1..4 {
            let gain = self.gravity.0[k - 1] * duration;
            let momentum = state[k] + state[0] * gain;
            work[k - 1] = (state[k] + momentum) * (0.5 * gain);
            state[k] = momentum;
        }
        state[4] = state[4] + (work[0] + (work[1] + work[2]));
        state
    }
}
