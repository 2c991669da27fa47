//! Pictures of fields.

use hllx_case::Case;
use hllx_integrate::Extent;
use hllx_plot::{Axis, ColourMap, Figure, LinePlot, Series};
use ndarray::{Array1, ArrayView1, ArrayViewD, Ix2};

use super::{MOST_PANELS, shown};
use crate::error::Result;
use crate::text::rounded;

/// Up to this many cells, each is marked.
const MOST_MARKERS: usize = 100;

/// The points on the line of an exact solution.
const EXACT_POINTS: usize = 4001;

/// A profile is cut into at most this many stretches, several to each pixel.
const MOST_STRETCHES: usize = 1 << 13;

/// The canvas under a panel, the colours of a map and their share of the file, with some to spare.
const PANEL_BYTES: f64 = 10e6;

/// Where fields come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Run,
    Exact,
}

/// The fields of a case at one time.
pub(crate) struct Frame<'a> {
    pub(crate) case: &'a Case,
    pub(crate) time: f64,
    pub(crate) fields: ArrayViewD<'a, f64>,
    pub(crate) source: Source,
}

impl Frame<'_> {
    /// Profiles in one dimension, with the exact solution drawn in; colour maps in more.
    pub(crate) fn figure(&self, chosen: &[usize]) -> Result<Figure> {
        let Self { case, time, fields, .. } = self;
        let (places, names) = (shown(chosen, fields), case.variables());
        let title = format!("{}, t = {}", case.title(), rounded(*time, 6));
        let (x, y, z) = match case.grid().extents() {
            [x, y, z @ ..] => (x, y, z.first()),
            _ => return self.profiles(&places, Figure::new(title)),
        };
        let layer = z.map(|z| (z.cells / 2, z.centre(z.cells / 2)));
        let cut = layer.map(|(_, z)| format!(", z = {}", rounded(z, 4))).unwrap_or_default();
        Ok(places.into_iter().fold(Figure::new(title + &cut), |figure, place| {
            let mut field = fields.index_axis(ndarray::Axis(0), place);
            if let Some((index, _)) = layer {
                field.index_axis_inplace(ndarray::Axis(0), index);
            }
            let field = field.into_dimensionality::<Ix2>().expect("a layer has two axes");
            let bar = Axis::linear(&names[place]);
            figure.panel(ColourMap::new(bar, [x.lower, x.upper], [y.lower, y.upper], field))
        }))
    }

    fn profiles(&self, places: &[usize], figure: Figure) -> Result<Figure> {
        let Self { case, time, source, .. } = *self;
        let x = case.grid().extents()[0];
        let points = Array1::linspace(x.lower, x.upper, EXACT_POINTS);
        let exact = match source {
            Source::Exact => Some(case.exact()?.profile(points.view(), time)?),
            Source::Run => {
                let exact = case.exact().ok().filter(|exact| exact.holds_at(time).is_ok());
                exact.and_then(|exact| exact.profile(points.view(), time).ok())
            }
        };
        let fields = self.fields.view().into_dimensionality::<Ix2>();
        let fields = fields.expect("profiles have two axes");
        let label = format!("{}, {} cells", case.scheme().flux, x.cells);
        Ok(places.iter().fold(figure, |figure, &place| {
            let numerical = (source == Source::Run).then(|| {
                let (centres, values) = outline(x, fields.row(place));
                match x.cells {
                    ..=MOST_MARKERS => Series::marked_line(&label, &centres, &values),
                    _ => Series::line(&label, &centres, &values),
                }
            });
            let exact =
                exact.as_ref().map(|exact| Series::reference("exact", &points, exact.row(place)));
            let plot = LinePlot::new(Axis::linear("x"), Axis::linear(&case.variables()[place]));
            figure.panel(numerical.into_iter().chain(exact).fold(plot, LinePlot::series))
        }))
    }
}

/// A [figure](Frame::figure) holds its pixels, a layer for each colour map, and the sums along a row.
/// Profiles are [outlines](outline), which do not grow with the grid.
pub(crate) fn leave_room_for_figure(case: &mut Case, chosen: &[usize]) -> Result {
    let panels =
        if chosen.is_empty() { case.variables().len().min(MOST_PANELS) } else { chosen.len() };
    let values = match case.grid().extents() {
        [x, y, ..] => (panels * y.cells + 1) as f64 * x.cells as f64 / case.grid().cells() as f64,
        _ => 0.0,
    };
    Ok(case.leave_room(values, panels as f64 * PANEL_BYTES)?)
}

/// The centres and values of the lowest and the highest cell in each stretch of a profile. They ink
/// the same pixels as all cells, whose copies in a figure would need more memory than the run.
fn outline(x: Extent, values: ArrayView1<'_, f64>) -> (Vec<f64>, Vec<f64>) {
    let length = x.cells.div_ceil(MOST_STRETCHES);
    let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
    let stretches = (0..x.cells).step_by(length).map(|start| start..x.cells.min(start + length));
    let extremes =
        stretches.flat_map(|cells| [cells.clone().min_by(by_value), cells.max_by(by_value)]);
    let mut cells: Vec<_> = extremes.flatten().collect();
    cells.sort_unstable();
    cells.dedup();
    cells.into_iter().map(|cell| (x.centre(cell), values[cell])).unzip()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_is_short_and_keeps_spikes_of_one_cell() {
        let x = hllx_integrate::Grid::new([(0.0..1.0, 1_000_000)]).unwrap().extents()[0];
        let mut values = Array1::zeros(x.cells);
        (values[123_457], values[123_458]) = (9.0, -9.0);
        let (centres, kept) = outline(x, values.view());
        assert!(centres.len() <= 2 * MOST_STRETCHES && centres.is_sorted());
        let spike = centres.iter().position(|&centre| centre == x.centre(123_457)).unwrap();
        assert_eq!(kept[spike..spike + 2], [9.0, -9.0]);
    }
}
