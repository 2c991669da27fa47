//! What a line plot shows.

use ndarray::AsArray;

use crate::scene::Point;
use crate::style::Kind;
use crate::{Axis, PlotError};

/// Points `(x[i], y[i])`, in order.
///
/// Series with the same label look the same in every panel of a figure. One with an empty label
/// stays out of the legend. A long series is thinned to what the picture can show, extremes kept.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub(crate) label: String,
    pub(crate) kind: Kind,
    pub(crate) style: Option<usize>,
    x: Vec<f64>,
    y: Vec<f64>,
}

impl Series {
    /// A coloured line.
    pub fn line<'x, 'y>(
        label: impl Into<String>,
        x: impl AsArray<'x, f64>,
        y: impl AsArray<'y, f64>,
    ) -> Self {
        let (x, y) = (x.into().to_vec(), y.into().to_vec());
        Self { label: label.into(), kind: Kind::Line, style: None, x, y }
    }

    /// A marker at each point, and no line.
    pub fn markers<'x, 'y>(
        label: impl Into<String>,
        x: impl AsArray<'x, f64>,
        y: impl AsArray<'y, f64>,
    ) -> Self {
        Self { kind: Kind::Markers, ..Self::line(label, x, y) }
    }

    /// A line with a marker at each point.
    pub fn marked_line<'x, 'y>(
        label: impl Into<String>,
        x: impl AsArray<'x, f64>,
        y: impl AsArray<'y, f64>,
    ) -> Self {
        Self { kind: Kind::MarkedLine, ..Self::line(label, x, y) }
    }

    /// A thin black line below the others, for an exact solution or a guide. The first is solid,
    /// and further ones are dashed.
    pub fn reference<'x, 'y>(
        label: impl Into<String>,
        x: impl AsArray<'x, f64>,
        y: impl AsArray<'y, f64>,
    ) -> Self {
        Self { kind: Kind::Reference, ..Self::line(label, x, y) }
    }

    /// Picks the colour, dash and marker by number, to keep them from one figure to the next.
    /// Otherwise labels take the free numbers from 0 as they appear. Colours repeat after 7,
    /// dashes and markers after 6.
    #[must_use]
    pub fn style(self, index: usize) -> Self {
        Self { style: Some(index), ..self }
    }

    pub(crate) fn points(&self, axes: &[Axis; 2]) -> Result<Vec<Point>, PlotError> {
        points(&self.label, &self.x, &self.y, axes)
    }
}

/// A shaded area between two curves, below all series.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub(crate) label: String,
    x: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Region {
    /// The area from `lower[i]` to `upper[i]` at each `x[i]`.
    pub fn between<'x, 'l, 'u>(
        label: impl Into<String>,
        x: impl AsArray<'x, f64>,
        lower: impl AsArray<'l, f64>,
        upper: impl AsArray<'u, f64>,
    ) -> Self {
        let (lower, upper) = (lower.into().to_vec(), upper.into().to_vec());
        Self { label: label.into(), x: x.into().to_vec(), lower, upper }
    }

    pub(crate) fn corners(&self, axes: &[Axis; 2]) -> Result<Vec<Point>, PlotError> {
        let mut corners = points(&self.label, &self.x, &self.lower, axes)?;
        corners.extend(points(&self.label, &self.x, &self.upper, axes)?.into_iter().rev());
        Ok(corners)
    }
}

/// Checks the values and takes them to the coordinates in which the axes are linear.
fn points(label: &str, x: &[f64], y: &[f64], axes: &[Axis; 2]) -> Result<Vec<Point>, PlotError> {
    if x.len() != y.len() {
        return Err(PlotError::Lengths { label: label.to_owned(), x: x.len(), y: y.len() });
    }
    axes[0].check(label, x)?;
    axes[1].check(label, y)?;
    Ok(x.iter().zip(y).map(|(&x, &y)| [axes[0].coordinate(x), axes[1].coordinate(y)]).collect())
}
