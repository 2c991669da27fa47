//! The two MHD models and HLLD.

mod hlld;
mod models;
mod published;
#[path = "../../../../tests/model_support.rs"]
mod support;

use hllx_core::Model;
use hllx_mhd::{GlmMhd, Mhd};
use proptest::prelude::*;
use support::*;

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
