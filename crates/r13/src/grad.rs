//! The two sets of variables, and the flux with Grad's closure.

use hllx_core::Real;

use crate::moments::{
    Symmetric, Vector, apply, difference, dot, join, ram_pressure, scaled, split, sum, trace,
};

/// `E vᵢ + pᵢₖvₖ`: the part of the energy flux that is not heat flux.
#[inline(always)]
fn convected<T: Real>(v: Vector<T>, pressure: Symmetric<T>, second: Symmetric<T>) -> Vector<T> {
    sum(scaled(v, trace(second) * 0.5), apply(pressure, v))
}

#[inline(always)]
pub(crate) fn to_primitive<T: Real>(conserved: [T; 13]) -> [T; 13] {
    let (rho, momentum, second, third) = split(conserved);
    let v = scaled(momentum, rho.recip());
    let pressure = difference(second, ram_pressure(rho, momentum, v));
    join(rho, v, pressure, difference(third, convected(v, pressure, second)))
}

#[inline(always)]
pub(crate) fn to_conserved<T: Real>(primitive: [T; 13]) -> [T; 13] {
    let (rho, v, pressure, q) = split(primitive);
    let momentum = scaled(v, rho);
    let second = sum(pressure, ram_pressure(rho, momentum, v));
    join(rho, momentum, second, sum(q, convected(v, pressure, second)))
}

/// `pᵢₓvⱼ + pⱼₓvᵢ` for the `traction` `pᵢₓ`, and Grad's third moment `δᵢⱼhₓ + δⱼₓhᵢ + δₓᵢhⱼ`, where `h` is 2/5 of the heat flux.
#[inline(always)]
pub(crate) fn work_and_heat<T: Real>(
    traction: Vector<T>,
    v: Vector<T>,
    heat: Vector<T>,
) -> Symmetric<T> {
    let ([pxx, pxy, pxz], [vx, vy, vz]) = (traction, v);
    [
        pxx * vx * 2.0 + heat[0] * 3.0,
        (pxx * vy + pxy * vx) + heat[1],
        (pxx * vz + pxz * vx) + heat[2],
        pxy * vy * 2.0 + heat[0],
        pxy * vz + pxz * vy,
        pxz * vz * 2.0 + heat[0],
    ]
}

#[inline(always)]
pub(crate) fn flux<T: Real>(conserved: [T; 13], primitive: [T; 13]) -> [T; 13] {
    let (_, momentum, second, third) = split(conserved);
    let (rho, v, pressure, q) = split(primitive);
    let ([vx, ..], [pxx, pxy, pxz, ..]) = (v, pressure);
    let traction = [pxx, pxy, pxz];

    let heat = scaled(q, rho.constant(0.4));
    let second_flux = sum(scaled(second, vx), work_and_heat(traction, v, heat));

    // His fourth is (5p² δᵢⱼ + 7p σᵢⱼ)/2ρ, which is θ (7pᵢⱼ/2 − p δᵢⱼ) with θ = p/ρ.
    let p = trace(pressure) * (1.0 / 3.0);
    let theta = p * rho.recip();
    let mut third_flux = sum(
        sum(scaled(sum(third, heat), vx), scaled(v, dot(traction, v) + q[0] * 1.4)),
        scaled(traction, dot(v, v) * 0.5 + theta * 3.5),
    );
    third_flux[0] = third_flux[0] + (dot(heat, v) - p * theta);

    join(momentum[0], [second[0], second[1], second[2]], second_flux, third_flux)
}
