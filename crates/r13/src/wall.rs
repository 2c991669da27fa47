//! Maxwell's wall, as conditions on the moments that are odd in its normal `n` (Torrilhon and Struchtrup 2008).
//!
//! With `t` and `s` for tangents, `V = v − v_wall`, `T = θ − θ_wall` and the accommodation χ:
//!
//! ```text
//! b = χ/(2 − χ) √(2/πθ)          P = p + σ_nn/2 − R_nn/28θ − Δ/120θ
//!
//! σ_nt  = −b (P V_t + q_t/5 + m_nnt/2)
//! q_n   = −b (2PT − PV²/2 + θσ_nn/2 + 5R_nn/28 + Δ/15)
//! R_nt  =  b (P V_t (θ + 6T − V²) − 11θq_t/5 − θ m_nnt/2)
//! m_nnn =  b (2PT/5 − 3PV²/5 − 7θσ_nn/5 − R_nn/14 + Δ/75)
//! m_ntt = −b (PT/5 + PV²/5 − PV_t² + θσ_tt − θσ_nn/5 + R_tt/14 + Δ/150)
//! m_nts = −b (θσ_ts + R_ts/14 − P V_t V_s)
//! ```
//!
//! Grad's equations take only the first two, without `m`, `R` and `Δ`. In R13 those hold the normal derivatives of `σ_nt`
//! and `q_n`, so each of the two conditions is a linear equation for the value at the wall.

use std::f64::consts::FRAC_2_PI;

use hllx_core::Real;
use hllx_core::internal::kinetics::MaxwellWall;
use hllx_graph::Traced;

use crate::closure::{Gas, Gradients, HigherMoments, IN_DELTA, IN_M, IN_R};
use crate::grad;
use crate::moments::{difference, sum};

/// The places in a primitive state of `vx`, `pxy` and `qx`.
const VX: usize = 1;
const PXY: usize = 5;
const QX: usize = 10;

/// The gas at a wall.
struct Contact<'a> {
    gas: Gas<Traced<'a>>,
    normal: f64,
    b: Traced<'a>,
    /// `V` along y and z, `V²` and `T`.
    slip: [Traced<'a>; 2],
    slip_squared: Traced<'a>,
    jump: Traced<'a>,
}

/// [`Kinetics::wall_flux`](hllx_core::internal::kinetics::Kinetics::wall_flux), where a regularised gas comes with its
/// viscosity and its gradients.
pub(crate) fn excess_flux<'a>(
    mut primitive: [Traced<'a>; 13],
    wall: MaxwellWall<'a>,
    regularisation: Option<(Traced<'a>, Gradients<Traced<'a>>)>,
) -> [Traced<'a>; 13] {
    let zero = primitive[0].constant(0.0);
    primitive[VX] = zero;
    let contact = Contact::new(Gas::of(primitive), wall);
    let (gas, normal) = (contact.gas, wall.normal);
    let none = HigherMoments { m: [zero; 6], r: [zero; 6], delta: zero };
    // A rise in `σ_nt` or `q_n` at the wall lowers its entry in the gradients by this many times as much.
    let steepness = regularisation.map_or(zero, |(mu, _)| mu * gas.rho.recip() / wall.distance);
    let mut gradients = regularisation.map(|(_, gradients)| gradients);
    let closed = |gradients: Option<_>| gradients.map_or(none, |of| HigherMoments::of(gas, of));

    let mut at_wall = primitive;
    let rise = contact.rise_in_heat_flux(closed(gradients), steepness);
    at_wall[QX] = primitive[QX] + rise * normal;
    gradients.iter_mut().for_each(|of| of.of_q[0][0] = of.of_q[0][0] - rise * steepness);
    for t in 0..2 {
        let rise = contact.rise_in_stress(closed(gradients), steepness, t);
        at_wall[PXY + t] = primitive[PXY + t] + rise * normal;
        for of in gradients.iter_mut() {
            of.of_sigma[1 + t][0] = of.of_sigma[1 + t][0] - rise * steepness;
        }
    }

    let higher = gradients.map_or(none, |_| contact.with_odd_moments(closed(gradients)));
    let flux = |state| grad::flux(grad::to_conserved(state), state);
    sum(difference(flux(at_wall), flux(primitive)), higher.flux(gas.v))
}

impl<'a> Contact<'a> {
    fn new(gas: Gas<Traced<'a>>, wall: MaxwellWall<'a>) -> Self {
        let (chi, slip) = (wall.accommodation, [0, 1].map(|t| gas.v[1 + t] - wall.velocity[t]));
        Self {
            gas,
            normal: wall.normal,
            b: chi / (-chi + 2.0) * (gas.theta.recip() * FRAC_2_PI).sqrt(),
            slip,
            slip_squared: slip[0].squared() + slip[1].squared(),
            jump: gas.theta - wall.temperature,
        }
    }

    /// `P`.
    fn pressure(&self, higher: HigherMoments<Traced<'a>>) -> Traced<'a> {
        self.gas.p + self.gas.sigma[0] * 0.5 - self.deficit(higher.r[0], higher.delta)
    }

    /// What `R_nn` and `Δ` take from that.
    fn deficit(&self, r: Traced<'a>, delta: Traced<'a>) -> Traced<'a> {
        (r * (1.0 / 28.0) + delta * (1.0 / 120.0)) * self.gas.theta.recip()
    }

    /// By how much `q_n` at the wall exceeds that of the gas.
    fn rise_in_heat_flux(
        &self,
        higher: HigherMoments<Traced<'a>>,
        steepness: Traced<'a>,
    ) -> Traced<'a> {
        let Gas { theta, sigma, q, .. } = self.gas;
        let drive = self.jump * 2.0 - self.slip_squared * 0.5;
        let direct = |r: Traced<'a>, delta: Traced<'a>| r * (5.0 / 28.0) + delta * (1.0 / 15.0);
        let loss = self.pressure(higher) * drive
            + theta * sigma[0] * 0.5
            + direct(higher.r[0], higher.delta);
        let (r, delta) = (steepness * (IN_R * 2.0 / 3.0), steepness * IN_DELTA);
        let response = direct(r, delta) - self.deficit(r, delta) * drive;
        -(self.b * loss + q[0] * self.normal) / (self.b * response + 1.0)
    }

    /// The same for `σ_nt`, along the first or the second tangent.
    fn rise_in_stress(
        &self,
        higher: HigherMoments<Traced<'a>>,
        steepness: Traced<'a>,
        t: usize,
    ) -> Traced<'a> {
        let Gas { sigma, q, .. } = self.gas;
        let loss = self.pressure(higher) * self.slip[t] + q[1 + t] * 0.2 + higher.m[1 + t] * 0.5;
        // The trace-free part of `m_nnt` has 8/15 of the derivative of `σ_nt`.
        let response = steepness * (0.5 * IN_M * 8.0 / 15.0);
        -(self.b * loss + sigma[1 + t] * self.normal) / (self.b * response + 1.0)
    }

    /// The `higher` moments, with those that the wall sets.
    fn with_odd_moments(&self, mut higher: HigherMoments<Traced<'a>>) -> HigherMoments<Traced<'a>> {
        let &Self { gas: Gas { theta, sigma, q, .. }, slip, slip_squared, jump, .. } = self;
        let (b, p, HigherMoments { m, r, delta }) =
            (self.b * self.normal, self.pressure(higher), higher);
        for (t, tt) in [(0, 3), (1, 5)] {
            let carried = p * slip[t] * (theta + jump * 6.0 - slip_squared);
            higher.r[1 + t] = b * (carried - theta * (q[1 + t] * 2.2 + m[1 + t] * 0.5));
            let heat = p * ((jump + slip_squared) * 0.2 - slip[t].squared());
            let rest = r[tt] * (1.0 / 14.0) + delta * (1.0 / 150.0);
            higher.m[tt] = -b * (heat + theta * (sigma[tt] - sigma[0] * 0.2) + rest);
        }
        higher.m[4] = -b * (theta * sigma[4] + r[4] * (1.0 / 14.0) - p * (slip[0] * slip[1]));
        // The condition on `m_nnn` says that `m` has no trace.
        higher.m[0] = -(higher.m[3] + higher.m[5]);
        higher
    }
}
