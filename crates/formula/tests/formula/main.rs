//! Formulas and formula models against closed forms and values derived by hand.

mod chain;
mod families;
mod language;
mod mhd;
mod model;
mod model_errors;
mod properties;
mod source;
mod speeds;

use hllx_core::{Axis, BatchModel, VectorWidth};
use ndarray::Array2;

/// The flux and the speeds of `states`.
fn evaluate(
    model: &impl BatchModel,
    axis: Axis,
    states: &Array2<f64>,
    width: VectorWidth,
) -> (Array2<f64>, Array2<f64>) {
    let (mut flux, mut speeds) = (Array2::zeros(states.dim()), Array2::zeros((2, states.ncols())));
    model.evaluate(axis, states.view(), Some(flux.view_mut()), speeds.view_mut(), width);
    (flux, speeds)
}

/// The array `[variable, point]` of some states.
fn columns<const N: usize>(states: &[[f64; N]]) -> Array2<f64> {
    Array2::from_shape_fn((N, states.len()), |(k, point)| states[point][k])
}

/// The bits of a number, with all NaNs alike.
fn bits(value: f64) -> u64 {
    if value.is_nan() { f64::NAN.to_bits() } else { value.to_bits() }
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value:e} is not {expected:e} ± {tolerance:e}");
}
