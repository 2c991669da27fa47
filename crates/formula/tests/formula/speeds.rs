//! The bounds of a model without `speeds`, against eigenvalues that are known.

use std::f64::consts::PI;

use hllx_core::{Axis, VectorWidth};
use hllx_formula::{FormulaModel, FormulaModelBuilder};
use ndarray::Array2;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::evaluate;

/// The bounds where `c` is as given and every other variable is 1.
fn bounds(builder: FormulaModelBuilder, size: usize, c: f64) -> [f64; 2] {
    let state = Array2::from_shape_fn((size + 1, 1), |(k, _)| if k == size { c } else { 1.0 });
    let speeds = evaluate(&builder.build().unwrap(), Axis::X, &state, VectorWidth::default()).1;
    [speeds[(0, 0)], speeds[(1, 0)]]
}

/// So many variables whose matrix is `formula`, and then `c`, which stands still.
fn system(size: usize, formula: &str) -> FormulaModelBuilder {
    let builder = FormulaModel::builder(["u[1..N]", "c"]).parameter("N", size as f64);
    builder.products_by_name(Axis::X, [("u[k]", formula)])
}

#[test]
fn a_chain_is_bounded_closely_in_any_units() {
    // Its eigenvalues are 2c cos(jπ/(N + 1)) about the diagonal, whatever `unit` is.
    for (size, widest) in [(2, 1e-12), (3, 1e-5), (5, 1e-5), (8, 0.02), (15, 0.06), (40, 0.17)] {
        for (unit, c) in [(1.0, 1.0), (1e9, 1e-30), (1e-9, 1e30)] {
            let chain = system(size, "c*(0.5*d(u[k]) + unit*d(u[k-1]) + d(u[k+1])/unit)");
            let [least, most] =
                bounds(chain.parameter("unit", unit), size, c).map(|speed| speed / c - 0.5);
            let exact = 2.0 * (PI / (size + 1) as f64).cos();
            for excess in [-least, most].map(|reach| reach / exact - 1.0) {
                assert!((-1e-12..widest).contains(&excess), "{size}: {excess}");
            }
        }
    }
}

#[test]
fn a_constant_matrix_has_its_exact_speeds() {
    for (size, widest) in [(60, 1e-12), (400, 1e-4)] {
        let [least, most] = bounds(system(size, "d(u[k-1]) + d(u[k+1])"), size, 1.0);
        let exact = 2.0 * (PI / (size + 1) as f64).cos();
        assert!([-least, most].iter().all(|reach| (-1e-12..widest).contains(&(reach - exact))));
    }
}

#[test]
fn repeated_and_vanishing_speeds_are_bounded() {
    // A matrix of ones has the eigenvalues 0, nine times, and 10.
    let ones = || system(10, "c*sum(j = 1..N, d(u[j]))");
    let [least, most] = bounds(ones(), 10, 1.0);
    assert!(
        (-1e-3..=0.0).contains(&least) && (10.0 - 1e-12..10.001).contains(&most),
        "{least} {most}"
    );
    assert_eq!(bounds(ones(), 10, 0.0), [0.0, 0.0]);
}

#[test]
fn complex_speeds_are_covered_by_their_parts() {
    // The eigenvalues are the cube roots of c, and those of the pair are 1 ± √c.
    let [least, most] = bounds(system(3, "d(u[k-1]) + c*d(u[k+2])"), 3, 1.0);
    assert!(
        (least + 0.5 + 0.75_f64.sqrt()).abs() < 1e-12 && (most - 1.0).abs() < 1e-12,
        "{least} {most}"
    );
    let [least, most] = bounds(system(2, "d(u[k]) + d(u[k-1]) + c*d(u[k+1])"), 2, -4.0);
    assert!((least + 1.0).abs() < 1e-12 && (most - 3.0).abs() < 1e-12);
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1607), failure_persistence: None, ..Config::default() })]

    /// A reflection of a diagonal matrix is full, and keeps its eigenvalues.
    #[test]
    fn any_real_spectrum_is_enclosed(values in proptest::collection::vec((-4..=4, 1..9), 2..13)) {
        let (speeds, normal): (Vec<_>, Vec<_>) = values.iter().map(|&(a, b)| (f64::from(a), f64::from(b))).unzip();
        let (size, square) = (speeds.len(), normal.iter().map(|entry| entry * entry).sum::<f64>());
        let mirror = |i: usize, j: usize| f64::from(i == j) - 2.0 * normal[i] * normal[j] / square;
        let mut full = system(size, "c*sum(j = 1..N, A[k, j]*d(u[j]))");
        for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
            let entry: f64 = (0..size).map(|k| mirror(i, k) * speeds[k] * mirror(k, j)).sum();
            full = full.define(format!("A[{}, {}]", i + 1, j + 1), format!("{entry:?}"));
        }
        let [least, most] = bounds(full, size, 1.0);
        let [lowest, highest] = [f64::min, f64::max].map(|pick| speeds.iter().copied().fold(0.0, pick));
        for excess in [lowest - least, most - highest] {
            prop_assert!((-1e-6..=0.1 * (highest - lowest) + 1e-6).contains(&excess), "{least} {most}");
        }
    }
}
