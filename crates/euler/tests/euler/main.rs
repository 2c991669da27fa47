//! The Euler equations and their two solvers.

mod model;
mod solvers;
#[path = "../../../../tests/model_support.rs"]
mod support;

use hllx_euler::Euler;
use proptest::prelude::*;
use support::*;

const GAMMA: f64 = 1.4;

fn gas() -> Euler {
    Euler::new(GAMMA).unwrap()
}

/// Primitive states, subsonic and supersonic.
fn state() -> impl Strategy<Value = [f64; 5]> {
    [0.1..5.0, -4.0..4.0, -2.0..2.0, -2.0..2.0, 0.1..5.0]
}
