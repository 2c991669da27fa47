//! A title over a grid of panels.

use crate::frame::BOTTOM_MARGIN;
use crate::legend::{self, Entry, Styles};
use crate::map_grid::MapGrid;
use crate::prepared_map::PreparedMap;
use crate::scene::{Anchor, Rect, Scene};
use crate::text::{self, LABEL_SIZE, TITLE_SIZE};
use crate::{ColourMap, LinePlot, PlotError, raster, svg};

const PAGE_MARGIN: f64 = 10.0;
const ROW_GAP: f64 = 6.0;
const HEADING_HEIGHT: f64 = 20.0;
/// The least room for the title.
const NARROWEST_PAGE: f64 = 300.0;

/// One panel of a figure: a [`LinePlot`] or a [`ColourMap`].
#[derive(Clone, Debug, PartialEq)]
pub struct Panel(Content);

#[derive(Clone, Debug, PartialEq)]
enum Content {
    Lines(LinePlot),
    Map(ColourMap),
}

impl From<LinePlot> for Panel {
    fn from(plot: LinePlot) -> Self {
        Self(Content::Lines(plot))
    }
}

impl From<ColourMap> for Panel {
    fn from(map: ColourMap) -> Self {
        Self(Content::Map(map))
    }
}

impl Panel {
    fn title(&self) -> &str {
        match &self.0 {
            Content::Lines(plot) => &plot.title,
            Content::Map(map) => &map.title,
        }
    }

    fn lines(&self) -> Option<&LinePlot> {
        match &self.0 {
            Content::Lines(plot) => Some(plot),
            Content::Map(_) => None,
        }
    }

    fn map(&self) -> Option<&ColourMap> {
        match &self.0 {
            Content::Lines(_) => None,
            Content::Map(map) => Some(map),
        }
    }
}

/// A title over a grid of panels, filled row by row. The size follows from the panels.
///
/// If one panel's legend covers all the others, it is drawn once, below the grid. A long title is
/// wrapped, and any other text that does not fit ends in an ellipsis.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    title: String,
    columns: usize,
    panels: Vec<Panel>,
}

impl Figure {
    /// The most panels that a figure may have.
    pub const MAX_PANELS: usize = 256;

    /// A figure without panels. The title may be empty.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), columns: 0, panels: Vec::new() }
    }

    /// Sets the number of panels in a row. The default, 0, makes the grid about square, or suits
    /// it to the shape of colour maps.
    #[must_use]
    pub fn columns(self, columns: usize) -> Self {
        Self { columns, ..self }
    }

    /// Adds a panel.
    #[must_use]
    pub fn panel(mut self, panel: impl Into<Panel>) -> Self {
        self.panels.push(panel.into());
        self
    }

    /// Renders a self-contained SVG document, in which text stays text.
    ///
    /// # Errors
    ///
    /// If data or limits are invalid, or the number of panels is; see [`PlotError`].
    pub fn to_svg(&self) -> Result<String, PlotError> {
        svg::render(&self.scene()?, &self.title)
    }

    /// Renders a PNG file, with two pixels to each unit of the SVG.
    ///
    /// # Errors
    ///
    /// As [`to_svg`](Self::to_svg).
    pub fn to_png(&self) -> Result<Vec<u8>, PlotError> {
        raster::render(&self.scene()?)
    }

    fn scene(&self) -> Result<Scene, PlotError> {
        let count = self.panels.len();
        if !(1..=Self::MAX_PANELS).contains(&count) {
            return Err(PlotError::Panels(count));
        }
        let maps = self.panels.iter().map(|panel| panel.map().map(PreparedMap::new).transpose());
        let maps = maps.collect::<Result<Vec<_>, _>>()?;
        let only_maps: Option<Vec<_>> = maps.iter().map(Option::as_ref).collect();
        let grid = only_maps.as_deref().map(MapGrid::new);
        let columns = match (self.columns, &grid, count) {
            (0, Some(grid), _) => grid.columns(),
            (0, None, 1..=3) => count,
            (0, None, _) => (count - 1).isqrt() + 1,
            (columns, ..) => columns.min(count),
        };
        let (cell_width, frame_height) = if columns == 1 { (640.0, 360.0) } else { (480.0, 280.0) };
        let cell_width = grid.as_ref().map_or(cell_width, |grid| grid.cell_width);

        let plots = self.panels.iter().filter_map(Panel::lines);
        let mut styles = Styles::new(plots.flat_map(|plot| &plot.series));
        let mut legends = Vec::new();
        let mut plots = Vec::new();
        for plot in self.panels.iter().map(Panel::lines) {
            legends.push(plot.map(|plot| plot.legend(&mut styles)).unwrap_or_default());
            plots.push(plot.map(|plot| plot.prepare(&mut styles, frame_height)).transpose()?);
        }
        let shared = shared_legend(&legends);
        // Frames in one column line up.
        let left_margin = |column: usize| {
            let plots = plots[column..].iter().step_by(columns).flatten();
            plots.map(|plot| plot.left_margin()).fold(0.0, f64::max)
        };

        let width = (columns as f64 * cell_width).max(NARROWEST_PAGE);
        let indent = PAGE_MARGIN + (0.5 * (width - columns as f64 * cell_width)).floor();
        let mut scene = Scene { width: width + 2.0 * PAGE_MARGIN, ..Scene::default() };
        let mut top = PAGE_MARGIN;
        for line in text::wrap(&self.title, TITLE_SIZE, width) {
            scene.text(line, [0.5 * scene.width, top + 12.0], TITLE_SIZE, Anchor::Middle);
            top += 22.0;
        }
        for (row, panels) in self.panels.chunks(columns).enumerate() {
            let headed = panels.iter().any(|panel| !panel.title().is_empty());
            top += ROW_GAP + if headed { HEADING_HEIGHT } else { 4.0 };
            let mut bottom = top;
            for (column, panel) in panels.iter().enumerate() {
                let index = row * columns + column;
                let left = indent + column as f64 * cell_width;
                let cell = Rect { left, top, width: cell_width, height: 0.8 * cell_width };
                let (frame, height) = match (&maps[index], &plots[index]) {
                    (Some(map), _) => {
                        let in_grid = grid.as_ref().map(|grid| grid.frame(index, cell));
                        map.draw(&mut scene, in_grid.unwrap_or_else(|| map.frame_in(cell)))
                    }
                    (_, Some(plot)) => {
                        (plot.draw(&mut scene, cell, left_margin(column)), frame_height)
                    }
                    (None, None) => unreachable!("every panel was prepared"),
                };
                let below = centred_on(frame, Rect { top: top + height + BOTTOM_MARGIN, ..cell });
                let heading = text::fit(panel.title(), LABEL_SIZE, below.width);
                let at = [frame.at(0.5, 1.0)[0], frame.top - 12.0];
                scene.text(heading, at, LABEL_SIZE, Anchor::Middle);
                let entries = if shared.is_some() { &[][..] } else { &legends[index] };
                bottom = bottom.max(below.top + legend::draw(&mut scene, entries, below));
            }
            top = bottom;
        }
        let footer = Rect { left: PAGE_MARGIN, top, width, height: 0.0 };
        top += legend::draw(&mut scene, shared.unwrap_or_default(), footer);
        scene.height = (top + PAGE_MARGIN).ceil();
        Ok(scene)
    }
}

fn shared_legend<'l, 'a>(legends: &'l [Vec<Entry<'a>>]) -> Option<&'l [Entry<'a>]> {
    let longest = legends.iter().rev().max_by_key(|entries| entries.len())?;
    let several = legends.iter().filter(|entries| !entries.is_empty()).count() > 1;
    (several && legends.iter().flatten().all(|entry| longest.contains(entry))).then_some(longest)
}

/// The widest part of `cell` that has the same middle as `frame`.
fn centred_on(frame: Rect, cell: Rect) -> Rect {
    let [middle, _] = frame.at(0.5, 0.0);
    let reach = (middle - cell.left).min(cell.left + cell.width - middle);
    Rect { left: middle - reach, width: 2.0 * reach, ..cell }
}
