//! What pictures show.

mod fields;
mod panel;
mod profile;
mod selection;
mod style;

pub(crate) use self::fields::{extremes, figure, leave_room_for_figure};
pub(crate) use self::selection::shown;
pub use self::style::PlotStyle;

/// The x and the y of the points that logarithmic axes can show.
pub(crate) fn positive(points: impl IntoIterator<Item = (f64, f64)>) -> (Vec<f64>, Vec<f64>) {
    points.into_iter().filter(|&(x, y)| x > 0.0 && y > 0.0).unzip()
}
