//! Panels of lines and markers.

use crate::axis::Span;
use crate::clip::Window;
use crate::legend::{Entry, Sample, Styles};
use crate::scene::{Point, Rect, Scene};
use crate::style::{Kind, Style, shade};
use crate::ticks::Ticks;
use crate::{Axis, PlotError, Region, Series, frame, thin};

/// The share of the data's range left free at each end of an axis without limits.
const MARGIN: f64 = 0.04;

/// A panel of series and shaded regions, with a legend below it.
#[derive(Clone, Debug, PartialEq)]
pub struct LinePlot {
    pub(crate) title: String,
    pub(crate) series: Vec<Series>,
    axes: [Axis; 2],
    regions: Vec<Region>,
}

impl LinePlot {
    /// An empty panel.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { title: String::new(), series: Vec::new(), axes: [x, y], regions: Vec::new() }
    }

    /// Sets the heading of the panel.
    #[must_use]
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a series, above the earlier ones.
    #[must_use]
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Adds a shaded region.
    #[must_use]
    pub fn region(mut self, region: Region) -> Self {
        self.regions.push(region);
        self
    }

    pub(crate) fn legend<'a>(&'a self, styles: &mut Styles<'a>) -> Vec<Entry<'a>> {
        let mut entries = Vec::new();
        let mut add = |label: &'a str, sample| {
            if !label.is_empty() && !entries.contains(&Entry { label, sample }) {
                entries.push(Entry { label, sample });
            }
        };
        for series in &self.series {
            add(&series.label, Sample::Series(styles.of_series(series)));
        }
        for region in &self.regions {
            add(&region.label, Sample::Shade(styles.of_region(&region.label)));
        }
        entries
    }

    /// Checks and clips the data, and chooses the ranges for a frame of the given height.
    pub(crate) fn prepare<'a>(
        &'a self,
        styles: &mut Styles<'a>,
        height: f64,
    ) -> Result<Prepared<'a>, PlotError> {
        let [x, y] = &self.axes;
        let window = Window([x.fixed()?, y.fixed()?].map(|span| span.unwrap_or(Span::ALL)));

        let mut regions = Vec::new();
        for region in &self.regions {
            let corners = window.clip_polygon(&region.corners(&self.axes)?);
            regions.push((styles.of_region(&region.label), corners));
        }
        let (mut curves, mut shows_any) = (Vec::new(), false);
        for series in &self.series {
            let style = styles.of_series(series);
            let mut curve = Curve { style, lines: Vec::new(), markers: Vec::new() };
            for points in series.stretches(&self.axes)? {
                shows_any = true;
                if style.has_line() {
                    curve.lines.extend(window.clip_line(&points));
                }
                // A line through a single point would show nothing.
                if style.has_markers() || points.len() == 1 {
                    curve.markers.extend(points.iter().filter(|&&point| window.contains(point)));
                }
            }
            curves.push(curve);
        }
        if !shows_any && self.series.iter().any(Series::has_points) {
            let axis = if y.omits_non_positive { y } else { x };
            return Err(PlotError::NothingPositive { label: axis.label.clone() });
        }
        curves.sort_by_key(|curve| curve.style.kind != Kind::Reference);

        let covered = |axis: usize| {
            let curves = curves.iter().flat_map(|curve| curve.lines.iter().chain([&curve.markers]));
            let points = curves.chain(regions.iter().map(|(_, corners)| corners)).flatten();
            points.fold(Span::EMPTY, |span, point| span.including(point[axis]))
        };
        let spans = [x.fit(covered(0), MARGIN)?, y.fit(covered(1), MARGIN)?];
        let y_ticks = frame::vertical_ticks(y, spans[1], height);
        Ok(Prepared { x, spans, y_ticks, height, regions, curves })
    }
}

struct Curve {
    style: Style,
    lines: Vec<Vec<Point>>,
    markers: Vec<Point>,
}

/// A line plot that lacks only its place on the page.
pub(crate) struct Prepared<'a> {
    x: &'a Axis,
    spans: [Span; 2],
    y_ticks: Ticks,
    height: f64,
    regions: Vec<(usize, Vec<Point>)>,
    curves: Vec<Curve>,
}

impl Prepared<'_> {
    pub(crate) fn left_margin(&self) -> f64 {
        frame::side_margin(&self.y_ticks)
    }

    /// Draws the panel across `cell`, from its top, and returns the frame.
    pub(crate) fn draw(&self, scene: &mut Scene, cell: Rect, left_margin: f64) -> Rect {
        let width = cell.width - left_margin - frame::RIGHT_MARGIN;
        let area =
            Rect { left: cell.left + left_margin, top: cell.top, width, height: self.height };
        let [x_span, y_span] = self.spans;
        let on_page = |points: &[Point]| -> Vec<Point> {
            points.iter().map(|&[x, y]| area.at(x_span.fraction(x), y_span.fraction(y))).collect()
        };

        let x_ticks = frame::horizontal_ticks(self.x, x_span, width);
        frame::draw_grid(scene, area, &x_ticks, &self.y_ticks);
        for (index, corners) in &self.regions {
            scene.fill(thin::line(on_page(corners)), shade(*index));
        }
        frame::draw(scene, area, &x_ticks, &self.y_ticks);
        for Curve { style, lines, markers } in &self.curves {
            for line in thin::stretches(lines.iter().map(|line| on_page(line))) {
                style.draw_line(scene, &line);
            }
            for centre in thin::markers(on_page(markers)) {
                style.draw_marker(scene, centre);
            }
        }
        area
    }
}
