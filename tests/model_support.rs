//! What the tests of the model crates share.

#![allow(dead_code, reason = "each crate uses a part")]

use std::array::from_fn;

use hllx_core::internal::sweep::primitive_change;
use hllx_core::{Model, Real, Side, Speeds, flux_derivative};
use proptest::prelude::ProptestConfig;

/// The same cases on every run.
pub(crate) fn seeded() -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases: 1000, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

#[track_caller]
pub(crate) fn assert_close<const N: usize>(actual: [f64; N], expected: [f64; N], tolerance: f64) {
    let scale = expected.iter().fold(1.0, |scale, value| value.abs().max(scale));
    let close = (0..N).all(|k| (actual[k] - expected[k]).abs() <= tolerance * scale);
    assert!(close, "{actual:?} is not {expected:?}");
}

pub(crate) fn times<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    from_fn(|k| a[k] * b[k])
}

/// The real parts of the eigenvalues of the flux Jacobian, in order.
pub(crate) fn spectrum<const N: usize>(model: &impl Model<N>, primitive: [f64; N]) -> Vec<f64> {
    let state = model.to_conserved(primitive);
    let columns: [_; N] =
        from_fn(|j| flux_derivative(model, state, from_fn(|k| f64::from(k == j))));
    let values = hllx_spectrum::eigenvalues(columns.as_flattened()).unwrap();
    values.iter().map(|value| value.re).collect()
}

/// The factors that reflect a state in a wall normal to x.
pub(crate) fn reflection<const N: usize>(model: &impl Model<N>) -> [f64; N] {
    model.odd_at_wall().unwrap().map(|odd| if odd { -1.0 } else { 1.0 })
}

pub(crate) fn physical_flux<const N: usize>(
    model: &impl Model<N>,
    primitive: [f64; N],
) -> [f64; N] {
    model.flux(model.to_conserved(primitive), primitive)
}

/// The flux called `name` between two primitive states.
pub(crate) fn solve<const N: usize>(
    model: &impl Model<N>,
    name: &str,
    left: [f64; N],
    right: [f64; N],
) -> [f64; N] {
    let index = model.own_fluxes().iter().position(|&own| own == name).unwrap();
    let (left, right) = model.resolve_cleaning(model.to_conserved(left), model.to_conserved(right));
    model.own_flux(index, &Side::new(model, left), &Side::new(model, right))
}

/// A model with only the methods that have no default, and its conversions.
#[derive(Clone)]
struct Bare<M>(M);

impl<M: Model<N>, const N: usize> Model<N> for Bare<M> {
    fn variables(&self) -> [&'static str; N] {
        self.0.variables()
    }

    fn flux<T: Real>(&self, conserved: [T; N], primitive: [T; N]) -> [T; N] {
        self.0.flux(conserved, primitive)
    }

    fn speeds<T: Real>(&self, primitive: [T; N]) -> Speeds<T> {
        self.0.speeds(primitive)
    }

    fn to_primitive<T: Real>(&self, conserved: [T; N]) -> [T; N] {
        self.0.to_primitive(conserved)
    }

    fn to_conserved<T: Real>(&self, primitive: [T; N]) -> [T; N] {
        self.0.to_conserved(primitive)
    }
}

/// Asserts that the closed form of `quasilinear` is the derivative of the flux, plus the product.
#[track_caller]
pub(crate) fn assert_quasilinear<const N: usize>(
    model: &impl Model<N>,
    state: [f64; N],
    change: [f64; N],
) {
    let conserved = model.to_conserved(state);
    let product = primitive_change(model, conserved, model.cleaning_product(state, change));
    let derived = Bare(model.clone()).quasilinear(state, change);
    assert_close(model.quasilinear(state, change), from_fn(|k| derived[k] + product[k]), 1e-12);
}
