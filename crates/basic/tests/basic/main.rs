//! The three small models.

mod scalar;
mod shallow_water;

use std::array::from_fn;

use hllx_core::{Model, flux_derivative};
use proptest::prelude::*;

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
