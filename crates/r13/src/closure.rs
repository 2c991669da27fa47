//! The moments beyond Grad's thirteen, for Maxwell molecules (Struchtrup and Torrilhon 2003).
//!
//! ```text
//! m_ijk = −2 μθ ∂⟨i(σ_jk⟩/p)      + (4/3) q⟨i σ_jk⟩/p
//! R_ij  = −(24/5) μθ ∂⟨i(q_j⟩/p)  + (20/7) σ_k⟨i σ_j⟩k/ρ + (64/25) q⟨i q_j⟩/p
//! Δ     = −12 μθ div(q/p)         + 5 σ:σ/ρ + (56/5) q²/p
//! ```

use hllx_core::Real;

use crate::moments::{
    ENTRIES, Symmetric, Vector, apply, deviator, dot, join, rows, scaled, split, sum,
};

/// The factors on `−μθ` times a derivative, in `m`, `R` and `Δ`.
pub(crate) const IN_M: f64 = 2.0;
pub(crate) const IN_R: f64 = 24.0 / 5.0;
pub(crate) const IN_DELTA: f64 = 12.0;

/// A primitive state, in the terms of kinetic theory.
#[derive(Clone, Copy)]
pub(crate) struct Gas<T> {
    pub(crate) rho: T,
    pub(crate) v: Vector<T>,
    pub(crate) p: T,
    pub(crate) theta: T,
    pub(crate) sigma: Symmetric<T>,
    pub(crate) q: Vector<T>,
}

impl<T: Real> Gas<T> {
    pub(crate) fn of(primitive: [T; 13]) -> Self {
        let (rho, v, pressure, q) = split(primitive);
        let (p, sigma) = deviator(pressure);
        Self { rho, v, p, theta: p * rho.recip(), sigma, q }
    }
}

/// `μθ` times the gradients of `σ/p` and `q/p`.
#[derive(Clone, Copy)]
pub(crate) struct Gradients<T> {
    pub(crate) of_sigma: Symmetric<Vector<T>>,
    pub(crate) of_q: Vector<Vector<T>>,
}

impl<T: Real> Gradients<T> {
    pub(crate) fn of(gas: Gas<T>, viscosity: T, gradient: impl Fn(T) -> Vector<T>) -> Self {
        let of = |moment: T| scaled(gradient(moment * gas.p.recip()), viscosity * gas.theta);
        Self { of_sigma: gas.sigma.map(of), of_q: gas.q.map(of) }
    }
}

/// Those that a flux along x and a wall normal to x need.
#[derive(Clone, Copy)]
pub(crate) struct HigherMoments<T> {
    /// `m_ijx`.
    pub(crate) m: Symmetric<T>,
    pub(crate) r: Symmetric<T>,
    pub(crate) delta: T,
}

impl<T: Real> HigherMoments<T> {
    pub(crate) fn of(gas: Gas<T>, Gradients { of_sigma, of_q }: Gradients<T>) -> Self {
        let (sigma, of_sigma, q) = (rows(gas.sigma), rows(of_sigma), gas.q);
        let (drift, volume) = (scaled(q, gas.p.recip()), gas.rho.recip());

        // This is symmetric and trace-free in its last two indices already.
        let third = |i: usize, j: usize, k: usize| {
            drift[i] * sigma[j][k] * (4.0 / 3.0) - of_sigma[j][k][i] * IN_M
        };
        let traces = [0, 1, 2].map(|k| third(0, 0, k) + (third(1, 1, k) + third(2, 2, k)));
        let delta = |i: usize, j: usize, k: usize| traces[k] * f64::from(i == j);
        let m = ENTRIES.map(|(i, j)| {
            (third(0, i, j) + (third(i, j, 0) + third(j, i, 0))) * (1.0 / 3.0)
                - (delta(i, j, 0) + (delta(i, 0, j) + delta(j, 0, i))) * (2.0 / 15.0)
        });

        let squared = |i: usize, j: usize| dot(sigma[i], sigma[j]) * volume;
        let r = ENTRIES.map(|(i, j)| {
            squared(i, j) * (20.0 / 7.0) + q[i] * q[j] * gas.p.recip() * (64.0 / 25.0)
                - (of_q[i][j] + of_q[j][i]) * (0.5 * IN_R)
        });
        let diagonal = |k: usize| squared(k, k) * 5.0 - of_q[k][k] * IN_DELTA;
        let delta = diagonal(0) + (diagonal(1) + diagonal(2)) + dot(q, drift) * (56.0 / 5.0);
        Self { m, r: deviator(r).1, delta }
    }

    /// What they add to the flux along x of a gas with the velocity `v`.
    pub(crate) fn flux(self, v: Vector<T>) -> [T; 13] {
        let zero = self.delta.constant(0.0);
        let mut heat = sum(apply(self.m, v), scaled(rows(self.r)[0], zero + 0.5));
        heat[0] = heat[0] + self.delta * (1.0 / 6.0);
        join(zero, [zero; 3], self.m, heat)
    }
}
