//! The scale of a colour map, and the bar that shows it.

use crate::axis::Span;
use crate::frame::{self, FRAME_WIDTH, Side};
use crate::palette::Palette;
use crate::scene::{INK, Picture, Rect, Scene};
use crate::ticks::Ticks;
use crate::{Axis, PlotError};

const GAP: f64 = 14.0;
const WIDTH: f64 = 14.0;
const POINT: f64 = 8.0;
pub(crate) const SHORTEST_BAR: f64 = 120.0;
const FEWEST_TICKS: usize = 3;

/// Data have two signs only if each reaches this share of the other. Less is round-off.
const SIGNIFICANT: f64 = 1e-10;
/// The most decades of a logarithmic schlieren picture. Lower gradients are mostly noise.
const GRADIENT_DECADES: f64 = 4.0;

pub(crate) struct ColourBar {
    pub(crate) axis: Axis,
    pub(crate) range: Span,
    pub(crate) palette: Palette,
    /// The coordinates that the data reach.
    covered: Span,
}

impl ColourBar {
    /// The bar for values whose coordinates cover `covered`, and whose finite ones cover `data`.
    pub(crate) fn of_values(axis: Axis, data: Span, covered: Span) -> Result<Self, PlotError> {
        let is_signed = |span: Span| {
            let least = SIGNIFICANT * span.lower.abs().max(span.upper.abs());
            !axis.log && span.lower < -least && span.upper > least
        };
        let (wanted, diverges) = match axis.fixed()? {
            Some(limits) => (limits, is_signed(limits)),
            None if is_signed(data) => {
                let size = data.upper.max(-data.lower);
                (Span { lower: -size, upper: size }, true)
            }
            // A field of zeros is drawn as it will be once it moves.
            None => (data, !axis.log && data == Span { lower: 0.0, upper: 0.0 }),
        };
        let range = axis.around(wanted, 0.0);
        let palette = if diverges { Palette::Diverging(range) } else { Palette::Viridis };
        Ok(Self { axis, range, palette, covered })
    }

    /// The same for the sizes of gradients.
    pub(crate) fn of_gradients(axis: Axis, data: Span, covered: Span) -> Result<Self, PlotError> {
        let wanted = match axis.fixed()? {
            Some(limits) => limits,
            None if axis.log => {
                Span { lower: data.lower.max(data.upper - GRADIENT_DECADES), ..data }
            }
            None => Span { lower: 0.0, upper: if data.upper > 0.0 { data.upper } else { 1.0 } },
        };
        let palette = if axis.log { Palette::Greys } else { Palette::Schlieren };
        Ok(Self { range: axis.around(wanted, 0.0), axis, palette, covered })
    }

    /// The place on the bar of a coordinate.
    pub(crate) fn fraction(&self, coordinate: f64) -> f64 {
        self.range.fraction(coordinate).clamp(0.0, 1.0)
    }

    /// The room that it takes beside a frame of this `height`.
    pub(crate) fn margin(&self, height: f64) -> f64 {
        GAP + WIDTH + frame::side_margin(&self.ticks(height.max(SHORTEST_BAR))) + 8.0
    }

    fn ticks(&self, height: f64) -> Ticks {
        let finer = (frame::vertical_intervals(height)..).take(16);
        let mut choices = finer.map(|intervals| Ticks::new(&self.axis, self.range, intervals));
        let enough = choices.find(|ticks| ticks.major.len() >= FEWEST_TICKS);
        enough.unwrap_or_else(|| frame::vertical_ticks(&self.axis, self.range, height))
    }

    /// Draws it to the right of `beside`, with a line across it at each of the fractions `marks`.
    pub(crate) fn draw(&self, scene: &mut Scene, beside: Rect, marks: &[f64]) {
        let point = |exceeded: bool| if exceeded { POINT } else { 0.0 };
        let below = point(self.covered.lower < self.range.lower);
        let above = point(self.covered.upper > self.range.upper);
        let bar = Rect {
            left: beside.left + beside.width + GAP,
            top: beside.top + above,
            width: WIDTH,
            height: beside.height - above - below,
        };
        for (end, reach) in [(0.0, below), (1.0, -above)] {
            if reach != 0.0 {
                let [x, y] = bar.at(0.5, end);
                let corners = [bar.at(0.0, end), [x, y + reach], bar.at(1.0, end)];
                scene.fill(corners, self.palette.colour(end));
                scene.stroke(corners, INK, FRAME_WIDTH);
            }
        }

        let [width, height] = bar.pixel_size();
        let colour = |row: usize| self.palette.colour((row as f64 + 0.5) / height as f64);
        let rows = (0..height).rev().map(colour);
        let pixels = rows.flat_map(|pixel| std::iter::repeat_n(pixel, width)).collect();
        scene.pictures.push(Picture { area: bar, pixels });
        for &at in marks {
            scene.stroke([bar.at(0.0, at), bar.at(1.0, at)], self.palette.ink_at(at), 0.5);
        }
        scene.stroke(bar.outline(), INK, FRAME_WIDTH);
        frame::draw_vertical(scene, bar, &self.ticks(beside.height), Side::Right);
    }
}
