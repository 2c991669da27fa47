//! The two MHD models and HLLD.

mod hlld;
mod models;
mod published;

use std::array::from_fn;

use hllx_core::{Model, Side, flux_derivative};
use hllx_mhd::{GlmMhd, Mhd};
use proptest::prelude::*;

const GAMMA: f64 = 5.0 / 3.0;
const CLEANING_SPEED: f64 = 30.0;

fn tube(bx: f64) -> Mhd {
    Mhd::new(GAMMA, bx).unwrap()
}

fn glm() -> GlmMhd {
    let mut model = GlmMhd::new(GAMMA).unwrap();
    model.set_cleaning_speed(CLEANING_SPEED);
    model
}

/// Primitive states of `Mhd`, on both sides of every wave speed.
fn state() -> impl Strategy<Value = [f64; 7]> {
    [0.1..5.0, -4.0..4.0, -2.0..2.0, -2.0..2.0, 0.05..3.0, -2.0..2.0, -2.0..2.0]
}

fn normal_field() -> impl Strategy<Value = f64> {
    prop_oneof![5 => -3.0..3.0, 1 => Just(0.0), 1 => Just(1e-10), 1 => Just(-1e-10)]
}

/// Primitive states of `GlmMhd`.
fn glm_state() -> impl Strategy<Value = [f64; 9]> {
    (state(), normal_field(), -0.5..0.5).prop_map(|(state, bx, psi)| nine(state, bx, psi))
}

fn nine([rho, vx, vy, vz, p, by, bz]: [f64; 7], bx: f64, psi: f64) -> [f64; 9] {
    [rho, vx, vy, vz, p, bx, by, bz, psi]
}

/// The same cases on every run.
fn seeded() -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases: 1000, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

#[track_caller]
fn assert_close<const N: usize>(actual: [f64; N], expected: [f64; N], tolerance: f64) {
    let scale = expected.iter().fold(1.0, |scale, value| value.abs().max(scale));
    let close = (0..N).all(|k| (actual[k] - expected[k]).abs() <= tolerance * scale);
    assert!(close, "{actual:?} is not {expected:?}");
}

fn times<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    from_fn(|k| a[k] * b[k])
}

/// The real parts of the eigenvalues of the flux Jacobian, in order.
fn spectrum<const N: usize>(model: &impl Model<N>, primitive: [f64; N]) -> Vec<f64> {
    let state = model.to_conserved(primitive);
    let columns: [_; N] =
        from_fn(|j| flux_derivative(model, state, from_fn(|k| f64::from(k == j))));
    let values = hllx_spectrum::eigenvalues(columns.as_flattened()).unwrap();
    values.iter().map(|value| value.re).collect()
}

/// The factors that reflect a state in a wall normal to x.
fn reflection<const N: usize>(model: &impl Model<N>) -> [f64; N] {
    model.odd_at_wall().unwrap().map(|odd| if odd { -1.0 } else { 1.0 })
}

fn physical_flux<const N: usize>(model: &impl Model<N>, primitive: [f64; N]) -> [f64; N] {
    model.flux(model.to_conserved(primitive), primitive)
}

/// The flux called `name` between two primitive states.
fn solve<const N: usize>(
    model: &impl Model<N>,
    name: &str,
    left: [f64; N],
    right: [f64; N],
) -> [f64; N] {
    let index = model.own_fluxes().iter().position(|&own| own == name).unwrap();
    let (left, right) = model.resolve_cleaning(model.to_conserved(left), model.to_conserved(right));
    model.own_flux(index, &Side::new(model, left), &Side::new(model, right))
}
