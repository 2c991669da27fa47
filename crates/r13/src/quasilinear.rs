//! Grad's equations for the primitive variables, along x: the conservation laws less the motion
//! of the frame.

use hllx_core::Real;

use crate::grad::work_and_heat;
use crate::moments::{apply, difference, dot, join, scaled, split, sum, trace};

/// `A · change`, where `∂W/∂t + A ∂W/∂x = 0`.
#[inline(always)]
pub(crate) fn rate<T: Real>(primitive: [T; 13], change: [T; 13]) -> [T; 13] {
    let (rho, [vx, ..], pressure, q) = split(primitive);
    let (d_rho, d_v, d_pressure, d_q) = split(change);
    let ([pxx, pxy, pxz, ..], [d_vx, ..]) = (pressure, d_v);
    let (traction, d_traction) = ([pxx, pxy, pxz], [d_pressure[0], d_pressure[1], d_pressure[2]]);
    let volume = rho.recip();
    let force = scaled(d_traction, volume);

    let d_heat = scaled(d_q, rho.constant(0.4));
    let straining = sum(scaled(pressure, d_vx), work_and_heat(traction, d_v, d_heat));

    // The flux of heat flux is θ (7pᵢⱼ/2 − p δᵢⱼ), of which the acceleration takes back a part.
    let (p, d_p) = (trace(pressure) * (1.0 / 3.0), trace(d_pressure) * (1.0 / 3.0));
    let theta = p * volume;
    let d_theta = (d_p - theta * d_rho) * volume;
    let conduction = sum(scaled(traction, d_theta * 3.5), scaled(d_traction, theta * 2.0));
    let stretching = sum(scaled(q, d_vx * 1.4), scaled(d_v, q[0] * 1.4));
    let mut heating = sum(difference(conduction, apply(pressure, force)), stretching);
    heating[0] = heating[0] + (dot(q, d_v) * 0.4 - (p * d_theta + theta * d_p));

    sum(scaled(change, vx), join(rho * d_vx, force, straining, heating))
}
