//! Why a figure cannot be drawn.

use thiserror::Error;

/// Why a figure cannot be drawn. `label` is that of the series, region, map or axis at fault, and
/// `index` counts values from 0, row by row in a map.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described above")]
pub enum PlotError {
    /// A value is NaN or infinite.
    #[error("cannot plot {label:?}: value {index} is {value}")]
    NotFinite { label: String, index: usize, value: f64 },
    /// A value on a logarithmic axis is zero or negative.
    #[error("cannot plot {label:?} on a logarithmic axis: value {index} is {value:?}")]
    NotPositive { label: String, index: usize, value: f64 },
    /// No value is positive, on a logarithmic axis that leaves out the others.
    #[error("cannot plot {label:?} on a logarithmic scale: it has no positive value")]
    NothingPositive { label: String },
    /// A mask differs in shape from its values.
    #[error("cannot plot {label:?}: its mask has not the shape of its values")]
    Mask { label: String },
    /// A map has more than [`ColourMap::MAX_CONTOURS`](crate::ColourMap::MAX_CONTOURS) levels.
    #[error("a map has at most {max} contours, not {0}", max = crate::ColourMap::MAX_CONTOURS)]
    Contours(usize),
    /// Arrays that belong together differ in length.
    #[error("cannot plot {label:?}: it has {x} values of x and {y} of y")]
    Lengths { label: String, x: usize, y: usize },
    /// Limits are not finite, not increasing, or not positive on a logarithmic axis.
    #[error("the axis {label:?} cannot run from {lower:?} to {upper:?}")]
    Limits { label: String, lower: f64, upper: f64 },
    /// A colour map has no cells.
    #[error("cannot plot {label:?}: it has no cells")]
    NoCells { label: String },
    /// The figure has no panels, or more than [`Figure::MAX_PANELS`](crate::Figure::MAX_PANELS).
    #[error("a figure has 1 to {max} panels, not {0}", max = crate::Figure::MAX_PANELS)]
    Panels(usize),
    /// The picture would be too large to hold, or its encoder failed.
    #[error("cannot render the figure: {0}")]
    Render(String),
}

impl PlotError {
    pub(crate) fn render(cause: impl ToString) -> Self {
        Self::Render(cause.to_string())
    }
}
