//! A colour map whose data have been checked, and its drawing.

use crate::axis::Span;
use crate::cells::Cells;
use crate::colour_bar::{ColourBar, SHORTEST_BAR};
use crate::palette::MASK;
use crate::scene::{Colour, Picture, Rect, Scene};
use crate::{Axis, ColourMap, PlotError, contour, frame};

/// A domain thinner than this on the page is stretched to stay visible.
const THINNEST: f64 = 24.0;
const CONTOUR_WIDTH: f64 = 0.55;
const CONTOUR_OVER_GREYS: Colour = [213, 94, 0];
const OUTLINE_PENS: [(Colour, f64); 2] = [([255; 3], 0.9), ([0; 3], 0.4)];
/// Levels lie this share of their range above round values, which a plateau with round-off may have.
const LEVEL_SHIFT: f64 = 1e-9;

/// A colour map that lacks only its place on the page.
pub(crate) struct PreparedMap<'a> {
    map: &'a ColourMap,
    spans: [Span; 2],
    bar: ColourBar,
    /// The scale on which contours are evenly spaced, and the range that they divide.
    contoured: (Axis, Span),
}

impl<'a> PreparedMap<'a> {
    pub(crate) fn new(map: &'a ColourMap) -> Result<Self, PlotError> {
        map.check()?;
        let ColourMap { bar: axis, axes: [x, y], cells, .. } = map;
        let spans = [x.fit(Span::EMPTY, 0.0)?, y.fit(Span::EMPTY, 0.0)?];
        if !map.schlieren {
            let [data, covered] = survey(axis, cells, |cell| cells.value(cell))?;
            let bar = ColourBar::of_values(axis.clone(), data, covered)?;
            let contoured = (axis.clone(), axis.fixed()?.unwrap_or(data));
            return Ok(Self { map, spans, bar, contoured });
        }
        let linear = Axis::linear(&axis.label);
        let [values, _] = survey(&linear, cells, |cell| cells.value(cell))?;
        let mut axis = axis.clone();
        (axis.label, axis.omits_non_positive) = (format!("|∇{}|", axis.label), true);
        let spacings = spacings(cells, spans);
        let [data, covered] = survey(&axis, cells, |cell| cells.gradient(cell, spacings))?;
        let bar = ColourBar::of_gradients(axis, data, covered)?;
        Ok(Self { map, spans, bar, contoured: (linear, values) })
    }

    /// The height of the domain over its width.
    pub(crate) fn aspect(&self) -> f64 {
        let aspect = self.spans[1].radius() / self.spans[0].radius();
        if aspect.is_nan() { 1.0 } else { aspect }
    }

    /// The largest frame within this width and height.
    pub(crate) fn size_within(&self, [width, height]: [f64; 2]) -> [f64; 2] {
        let size = [width.min(height / self.aspect()), height.min(width * self.aspect())];
        size.map(|length| length.max(THINNEST).round())
    }

    /// The room to the left and to the right of a frame of this `height`.
    pub(crate) fn margins(&self, height: f64) -> [f64; 2] {
        let y_ticks = frame::vertical_ticks(&self.map.axes[1], self.spans[1], height);
        [frame::side_margin(&y_ticks), self.bar.margin(height)]
    }

    /// The largest frame that `cell` allows, at its top.
    pub(crate) fn frame_in(&self, cell: Rect) -> Rect {
        // The margins depend on the ticks and those on the size, so a first size is revised.
        let [left, right] = self.margins(self.size_within([0.7 * cell.width, cell.height])[1]);
        let [width, height] = self.size_within([cell.width - left - right, cell.height]);
        let left = cell.left + left + (0.5 * (cell.width - left - width - right)).floor();
        Rect { left, top: cell.top, width, height }
    }

    /// Draws the panel with its frame in `area`, or lower if the bar is taller than that. Returns the
    /// frame and the height of the taller of the two.
    pub(crate) fn draw(&self, scene: &mut Scene, area: Rect) -> (Rect, f64) {
        let beside = Rect { height: area.height.max(SHORTEST_BAR), ..area };
        let area = Rect { top: area.top + (0.5 * (beside.height - area.height)).floor(), ..area };
        scene.pictures.push(self.picture(area));
        let [x, y] = &self.map.axes;
        let x_ticks = frame::horizontal_ticks(x, self.spans[0], area.width);
        frame::draw(scene, area, &x_ticks, &frame::vertical_ticks(y, self.spans[1], area.height));
        self.draw_outlines(scene, area);
        let marks = self.draw_contours(scene, area);
        self.bar.draw(scene, beside, &marks);
        (area, beside.height)
    }

    fn picture(&self, area: Rect) -> Picture {
        let ([width, height], cells) = (area.pixel_size(), &self.map.cells);
        let spacings = spacings(cells, self.spans);
        let shade = |cell| {
            let value =
                if self.map.schlieren { cells.gradient(cell, spacings) } else { cells.value(cell) };
            Some(self.bar.fraction(self.bar.axis.coordinate(value?)))
        };
        let colour = |mean: Option<f64>| mean.map_or(MASK, |mean| self.bar.palette.colour(mean));
        let mut pixels = Vec::with_capacity(width * height);
        for row in (0..height).rev() {
            if row + 1 < height
                && cells.rows_under(row, height) == cells.rows_under(row + 1, height)
            {
                pixels.extend_from_within(pixels.len() - width..);
            } else {
                pixels.extend(cells.means([height, width], row, shade).map(colour));
            }
        }
        Picture { area, pixels }
    }

    /// A light line under a dark one shows on every colour.
    fn draw_outlines(&self, scene: &mut Scene, area: Rect) {
        let fractions = |point: [f64; 2]| [0, 1].map(|axis| self.spans[axis].fraction(point[axis]));
        let lines = self.map.outlines.iter().map(|line| line.map(fractions));
        let lines = lines.filter(|line| {
            line.as_flattened().iter().all(|at| (-LEVEL_SHIFT..=1.0 + LEVEL_SHIFT).contains(at))
        });
        for (colour, width) in OUTLINE_PENS {
            lines
                .clone()
                .for_each(|line| scene.stroke(line.map(|[x, y]| area.at(x, y)), colour, width));
        }
    }

    /// Returns the places of the levels on the bar, if that shows what they are levels of.
    fn draw_contours(&self, scene: &mut Scene, area: Rect) -> Vec<f64> {
        let (ColourMap { cells, contours, schlieren, .. }, (axis, span)) =
            (self.map, &self.contoured);
        if *contours == 0 || axis.around(*span, 0.0) != *span {
            return Vec::new();
        }
        let level = |index: usize| index as f64 / (contours + 1) as f64 + LEVEL_SHIFT;
        let levels: Vec<_> = (1..=*contours).map(level).collect();
        let value = |cell| {
            let fraction = span.fraction(axis.coordinate(cells.value(cell)?));
            // Means and interpolation need finite numbers.
            Some(if fraction == f64::NEG_INFINITY { 0.0 } else { fraction.clamp(-1e100, 1e100) })
        };
        let on_bar = |at: &f64| self.bar.fraction((1.0 - at) * span.lower + at * span.upper);
        let size = [area.height, area.width].map(|length| length as usize);
        for (lines, level) in contour::lines(cells, size, &levels, value).iter().zip(&levels) {
            let ink = if *schlieren {
                CONTOUR_OVER_GREYS
            } else {
                self.bar.palette.ink_at(on_bar(level))
            };
            for line in lines {
                let points: Vec<_> = line.iter().map(|&[x, y]| area.at(x, y)).collect();
                scene.stroke(points, ink, CONTOUR_WIDTH);
            }
        }
        if *schlieren { Vec::new() } else { levels.iter().map(on_bar).collect() }
    }
}

/// The distances between rows and between columns.
fn spacings(cells: &Cells, [x, y]: [Span; 2]) -> [f64; 2] {
    let (rows, columns) = cells.values.dim();
    [y.radius() / (0.5 * rows as f64), x.radius() / (0.5 * columns as f64)]
}

/// Checks each `value`, and returns the span of the finite coordinates and that of all.
fn survey(
    axis: &Axis,
    cells: &Cells,
    value: impl Fn([usize; 2]) -> Option<f64>,
) -> Result<[Span; 2], PlotError> {
    let (mut shown, mut lowest) = (Span::EMPTY, f64::INFINITY);
    for (index, (j, i)) in ndarray::indices(cells.values.dim()).into_iter().enumerate() {
        let Some(value) = value([j, i]) else { continue };
        lowest = lowest.min(value);
        if axis.shows(&axis.label, index, value)? {
            shown = shown.including(value);
        }
    }
    if shown == Span::EMPTY && lowest.is_finite() {
        return Err(PlotError::NothingPositive { label: axis.label.clone() });
    } else if shown == Span::EMPTY {
        return Ok([Span::EMPTY; 2]);
    }
    let [lowest, lower, upper] = [lowest, shown.lower, shown.upper].map(|v| axis.coordinate(v));
    Ok([Span { lower, upper }, Span { lower: lowest, upper }])
}
