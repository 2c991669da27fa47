//! Panels that show a two-dimensional field as colours.

use std::ops::Range;

use ndarray::{Array2, AsArray, Ix2};

use crate::axis::Span;
use crate::frame::{self, FRAME_WIDTH, Side};
use crate::scene::{Colour, INK, Picture, Rect, Scene};
use crate::{Axis, PlotError};

const BAR_GAP: f64 = 14.0;
const BAR_WIDTH: f64 = 14.0;
const BAR_POINT: f64 = 8.0;
const SHORTEST_BAR: f64 = 120.0;
/// A domain thinner than this on the page is stretched to stay visible.
const THINNEST: f64 = 24.0;

/// A panel that shows a field on a uniform grid in the viridis colours, with a colour bar.
///
/// x and y have the same scale, unless the domain is more than about 15 times as long as it is
/// wide. Where cells are smaller than pixels, a pixel shows their mean.
#[derive(Clone, Debug, PartialEq)]
pub struct ColourMap {
    pub(crate) title: String,
    bar: Axis,
    axes: [Axis; 2],
    values: Array2<f64>,
}

impl ColourMap {
    /// `values[[j, i]]` is the cell in row `j` from the bottom and column `i` from the left. `x` and
    /// `y` are the lower and upper edges of the domain, and `bar` describes the colour bar.
    pub fn new<'a>(
        bar: Axis,
        x: [f64; 2],
        y: [f64; 2],
        values: impl AsArray<'a, f64, Ix2>,
    ) -> Self {
        let axes = [Axis::linear("x").limits(x[0], x[1]), Axis::linear("y").limits(y[0], y[1])];
        Self { title: String::new(), bar, axes, values: values.into().to_owned() }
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

    /// Draws the panel as large as `cell` allows, from its top. Returns the frame and the height
    /// of the frame or the bar, whichever is taller.
    pub(crate) fn draw(&self, scene: &mut Scene, cell: Rect) -> Result<(Rect, f64), PlotError> {
        if self.values.is_empty() {
            return Err(PlotError::NoCells { label: self.bar.label.clone() });
        }
        self.bar.check(&self.bar.label, &self.values)?;
        let values = self.values.fold(Span::EMPTY, |span, &value| span.including(value));
        let [lower, upper] = [values.lower, values.upper].map(|value| self.bar.coordinate(value));
        let covered = Span { lower, upper };
        let range = self.bar.fit(covered, 0.0)?;
        let [x, y] = &self.axes;
        let (x_span, y_span) = (x.fit(Span::EMPTY, 0.0)?, y.fit(Span::EMPTY, 0.0)?);

        // The margins depend on the ticks and those on the size, so a first size is revised.
        let aspect = y_span.radius() / x_span.radius();
        let size_within = |room: f64| {
            let width = room.min(cell.height / aspect);
            let height = cell.height.min(room * aspect);
            [width, height].map(|length| length.max(THINNEST).round())
        };
        let margins = |height: f64| {
            let left = frame::side_margin(&frame::vertical_ticks(y, y_span, height));
            let bar = frame::vertical_ticks(&self.bar, range, height.max(SHORTEST_BAR));
            [left, BAR_GAP + BAR_WIDTH + frame::side_margin(&bar) + 8.0]
        };
        let [left, right] = margins(size_within(0.7 * cell.width)[1]);
        let [width, height] = size_within(cell.width - left - right);
        let left = cell.left + left + (0.5 * (cell.width - left - width - right)).floor();
        let full_height = height.max(SHORTEST_BAR);
        let top = cell.top + (0.5 * (full_height - height)).floor();
        let area = Rect { left, top, width, height };

        scene.pictures.push(self.picture(area, range));
        let x_ticks = frame::horizontal_ticks(x, x_span, width);
        frame::draw(scene, area, &x_ticks, &frame::vertical_ticks(y, y_span, height));
        let bar = Rect {
            left: left + width + BAR_GAP,
            top: cell.top,
            width: BAR_WIDTH,
            height: full_height,
        };
        self.draw_bar(scene, bar, range, covered);
        Ok((area, full_height))
    }

    fn picture(&self, area: Rect, range: Span) -> Picture {
        let [width, height] = area.pixel_size();
        let (rows, columns) = self.values.dim();
        let shade = |&value: &f64| range.fraction(self.bar.coordinate(value)).clamp(0.0, 1.0);
        let mut pixels = Vec::with_capacity(width * height);
        for row in (0..height).rev() {
            if row + 1 < height
                && cells_under(row, height, rows) == cells_under(row + 1, height, rows)
            {
                pixels.extend_from_within(pixels.len() - width..);
                continue;
            }
            let band =
                self.values.slice_axis(ndarray::Axis(0), cells_under(row, height, rows).into());
            let sums: Vec<f64> =
                band.columns().into_iter().map(|column| column.iter().map(shade).sum()).collect();
            pixels.extend((0..width).map(|column| {
                let sums = &sums[cells_under(column, width, columns)];
                colour(sums.iter().sum::<f64>() / (sums.len() * band.nrows()) as f64)
            }));
        }
        Picture { area, pixels }
    }

    fn draw_bar(&self, scene: &mut Scene, mut bar: Rect, range: Span, covered: Span) {
        let point = |exceeded: bool| if exceeded { BAR_POINT } else { 0.0 };
        let below = point(covered.lower < range.lower);
        let above = point(covered.upper > range.upper);
        bar.top += above;
        bar.height -= above + below;
        for (end, reach) in [(0.0, below), (1.0, -above)] {
            if reach != 0.0 {
                let [x, y] = bar.at(0.5, end);
                let corners = [bar.at(0.0, end), [x, y + reach], bar.at(1.0, end)];
                scene.fill(corners, colour(end));
                scene.stroke(corners, INK, FRAME_WIDTH);
            }
        }

        let [width, height] = bar.pixel_size();
        let rows = (0..height).rev().map(|row| colour((row as f64 + 0.5) / height as f64));
        let pixels = rows.flat_map(|pixel| std::iter::repeat_n(pixel, width)).collect();
        scene.pictures.push(Picture { area: bar, pixels });
        scene.stroke(bar.outline(), INK, FRAME_WIDTH);
        let ticks = frame::vertical_ticks(&self.bar, range, bar.height);
        frame::draw_vertical(scene, bar, &ticks, Side::Right);
    }
}

/// The cells whose centres lie in a pixel, or else the cell that holds the pixel's centre.
fn cells_under(pixel: usize, pixels: usize, cells: usize) -> Range<usize> {
    if cells > pixels {
        let boundary = |pixel: usize| (2 * pixel * cells + pixels) / (2 * pixels);
        boundary(pixel)..boundary(pixel + 1)
    } else {
        let cell = (2 * pixel + 1) * cells / (2 * pixels);
        cell..cell + 1
    }
}

fn colour(fraction: f64) -> Colour {
    colorous::VIRIDIS.eval_continuous(fraction).into_array()
}
