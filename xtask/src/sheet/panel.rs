//! The data of one plot.

use serde::{Deserialize, Serialize};

/// One plot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Panel {
    /// The heading.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// The curves, from the lowest layer up.
    pub curves: Vec<Curve>,
    /// A curve below which the plot is shaded down to zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shaded: Option<Curve>,
    /// Whether the data hold measured times, which no snapshot may.
    pub timed: bool,
}

impl Panel {
    pub(crate) fn new(title: &str, x: Axis, y: Axis, curves: Vec<Curve>) -> Self {
        Self { title: title.to_owned(), x, y, curves, shaded: None, timed: false }
    }

    /// The same data between two values of x, with a marker on each point of a coloured line.
    pub(crate) fn zoom(&self, title: &str, limits: [f64; 2]) -> Self {
        let x = Axis { limits: Some(limits), ..self.x.clone() };
        Self { title: title.to_owned(), x, ..self.clone() }.marked()
    }

    pub(crate) fn marked(mut self) -> Self {
        for curve in &mut self.curves {
            if let Look::Line(style) = curve.look {
                curve.look = Look::MarkedLine(style);
            }
        }
        self
    }
}

/// An axis of a plot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Axis {
    /// The quantity.
    pub label: String,
    /// Whether the scale is logarithmic.
    pub log: bool,
    /// The range shown, if it does not follow from the data.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits: Option<[f64; 2]>,
}

impl Axis {
    pub(crate) fn linear(label: &str) -> Self {
        Self { label: label.to_owned(), log: false, limits: None }
    }

    pub(crate) fn log(label: &str) -> Self {
        Self { log: true, ..Self::linear(label) }
    }
}

/// The points `(x[i], y[i])`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Curve {
    /// The entry in the legend.
    pub label: String,
    /// How it is drawn.
    pub look: Look,
    /// The abscissae.
    pub x: Vec<f64>,
    /// The ordinates.
    pub y: Vec<f64>,
}

impl Curve {
    pub(crate) fn new(
        label: &str,
        look: Look,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let (x, y) = points.into_iter().unzip();
        Self { label: label.to_owned(), look, x, y }
    }

    /// The points in order.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.x.iter().copied().zip(self.y.iter().copied())
    }
}

/// How a curve is drawn. A number picks the colour, the dash and the marker.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Look {
    /// A coloured line.
    Line(usize),
    /// A marker at each point.
    Markers(usize),
    /// A line with markers.
    MarkedLine(usize),
    /// A thin black line.
    Reference,
}
