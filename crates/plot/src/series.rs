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
    mask: Option<Vec<bool>>,
}

impl Series {
    /// A coloured line.
    pub fn line<'x, 'y>(
        label: impl Into<String>,
        x: impl AsArray<'x, f64>,
        y: impl AsArray<'y, f64>,
    ) -> Self {
        let (x, y) = (x.into().to_vec(), y.into().to_vec());
        Self { label: label.into(), kind: Kind::Line, style: None, x, y, mask: None }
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

    /// Leaves a gap at each point where `mask` is true. Its values may be anything.
    #[must_use]
    pub fn mask<'a>(self, mask: impl AsArray<'a, bool>) -> Self {
        Self { mask: Some(mask.into().to_vec()), ..self }
    }

    /// Whether it has a point that is not masked.
    pub(crate) fn has_points(&self) -> bool {
        self.mask.as_ref().map_or(!self.x.is_empty(), |mask| mask.contains(&false))
    }

    pub(crate) fn stretches(&self, axes: &[Axis; 2]) -> Result<Vec<Vec<Point>>, PlotError> {
        stretches(&self.label, [&self.x, &self.y], self.mask.as_deref(), axes)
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
        let edge = |y| stretches(&self.label, [&self.x, y], None, axes).map(|edge| edge.concat());
        let mut corners = edge(&self.lower)?;
        corners.extend(edge(&self.upper)?.into_iter().rev());
        Ok(corners)
    }
}

/// Checks the values that are not masked, and takes them to the coordinates in which the axes are
/// linear. Returns the stretches between the points that are masked or have no place on an axis.
fn stretches(
    label: &str,
    [x, y]: [&[f64]; 2],
    mask: Option<&[bool]>,
    axes: &[Axis; 2],
) -> Result<Vec<Vec<Point>>, PlotError> {
    if x.len() != y.len() {
        return Err(PlotError::Lengths { label: label.to_owned(), x: x.len(), y: y.len() });
    } else if mask.is_some_and(|mask| mask.len() != x.len()) {
        return Err(PlotError::Mask { label: label.to_owned() });
    }
    let mut shown = mask.map_or_else(|| vec![true; x.len()], |m| m.iter().map(|m| !m).collect());
    for (axis, values) in axes.iter().zip([x, y]) {
        for (index, (shown, &value)) in shown.iter_mut().zip(values).enumerate() {
            *shown = *shown && axis.shows(label, index, value)?;
        }
    }
    let mut points = x.iter().zip(y).map(|(&x, &y)| [axes[0].coordinate(x), axes[1].coordinate(y)]);
    let runs = shown.chunk_by(|a, b| a == b).filter_map(|run| {
        let stretch: Vec<_> = points.by_ref().take(run.len()).collect();
        run[0].then_some(stretch)
    });
    Ok(runs.collect())
}
