//! Panels that show a two-dimensional field as colours.

use ndarray::{AsArray, Ix2};

use crate::cells::Cells;
use crate::{Axis, PlotError};

/// A panel that shows a field on a uniform grid, with a colour bar.
///
/// The colours are viridis, or blue and red about a white 0 if a linear bar has both signs. x and y
/// have the same scale, unless the domain would be too thin to see. Where cells are smaller than
/// pixels, a pixel shows their mean.
#[derive(Clone, Debug, PartialEq)]
pub struct ColourMap {
    pub(crate) title: String,
    pub(crate) bar: Axis,
    pub(crate) axes: [Axis; 2],
    pub(crate) cells: Cells,
    pub(crate) contours: usize,
    pub(crate) schlieren: bool,
    pub(crate) outlines: Vec<[[f64; 2]; 2]>,
}

impl ColourMap {
    /// The most levels of [`contours`](Self::contours).
    pub const MAX_CONTOURS: usize = 200;

    /// `values[[j, i]]` is the cell in row `j` from the bottom and column `i` from the left. `x` and
    /// `y` are the lower and upper edges of the domain, and `bar` describes the colour bar.
    pub fn new<'a>(
        bar: Axis,
        x: [f64; 2],
        y: [f64; 2],
        values: impl AsArray<'a, f64, Ix2>,
    ) -> Self {
        let axes = [Axis::linear("x").limits(x[0], x[1]), Axis::linear("y").limits(y[0], y[1])];
        let cells = Cells { values: values.into().to_owned(), mask: None };
        Self {
            title: String::new(),
            bar,
            axes,
            cells,
            contours: 0,
            schlieren: false,
            outlines: Vec::new(),
        }
    }

    /// Sets the heading of the panel.
    #[must_use]
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Labels the horizontal and the vertical axis, which are otherwise x and y.
    #[must_use]
    pub fn axis_labels(mut self, x: impl Into<String>, y: impl Into<String>) -> Self {
        self.axes[0].label = x.into();
        self.axes[1].label = y.into();
        self
    }

    /// Draws the cells where `mask` is true in grey. Their values may be anything, and enter neither the
    /// range nor a contour or a gradient.
    #[must_use]
    pub fn mask<'a>(mut self, mask: impl AsArray<'a, bool, Ix2>) -> Self {
        self.cells.mask = Some(mask.into().to_owned());
        self
    }

    /// Adds lines at this many `levels`, which divide the limits of the bar, or else the range of the
    /// values, into equal parts on its scale.
    #[must_use]
    pub fn contours(self, levels: usize) -> Self {
        Self { contours: levels, ..self }
    }

    /// Shows the size of the gradient in greys, in place of the values. The bar's scale and limits are
    /// then those of the gradient. Contours still follow the values.
    #[must_use]
    pub fn schlieren(self) -> Self {
        Self { schlieren: true, ..self }
    }

    /// Adds thin straight `lines`, each from one point `[x, y]` to another. One that leaves the domain is not drawn.
    #[must_use]
    pub fn outlines(mut self, lines: impl IntoIterator<Item = [[f64; 2]; 2]>) -> Self {
        self.outlines.extend(lines);
        self
    }

    /// Finds the faults that do not depend on the values.
    pub(crate) fn check(&self) -> Result<(), PlotError> {
        let (label, Cells { values, mask }) = (self.bar.label.clone(), &self.cells);
        if values.is_empty() {
            Err(PlotError::NoCells { label })
        } else if mask.as_ref().is_some_and(|mask| mask.dim() != values.dim()) {
            Err(PlotError::Mask { label })
        } else if self.contours > Self::MAX_CONTOURS {
            Err(PlotError::Contours(self.contours))
        } else {
            Ok(())
        }
    }
}
