//! What pictures show.

mod fields;

use ndarray::ArrayViewD;

pub(crate) use self::fields::{Frame, Source, leave_room_for_figure};

/// More panels than this are drawn only if they are asked for.
const MOST_PANELS: usize = 16;

/// The places of the variables to show: those `chosen`, or else those that vary by more than
/// round-off, or else the first.
pub(crate) fn shown(chosen: &[usize], fields: &ArrayViewD<'_, f64>) -> Vec<usize> {
    if !chosen.is_empty() {
        return chosen.to_vec();
    }
    let varies = |field: &ArrayViewD<'_, f64>| {
        let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
        let (low, high) = field.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        high - low > 1e-11 * low.abs().max(high.abs())
    };
    let varying = fields.outer_iter().enumerate().filter(|(_, field)| varies(field));
    let varying: Vec<_> = varying.map(|(place, _)| place).take(MOST_PANELS).collect();
    if varying.is_empty() { vec![0] } else { varying }
}

/// The x and the y of the points that logarithmic axes can show.
pub(crate) fn positive(points: impl IntoIterator<Item = (f64, f64)>) -> (Vec<f64>, Vec<f64>) {
    points.into_iter().filter(|&(x, y)| x > 0.0 && y > 0.0).unzip()
}
