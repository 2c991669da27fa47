//! Pictures of fields in one dimension.

use hllx_case::internal::{derived_profile, has_solid, part};
use hllx_case::{Case, Exact};
use hllx_exact::{Solution, WaveKind};
use hllx_integrate::Extent;
use hllx_plot::{Axis, LinePlot, Series};
use ndarray::{Array1, Array2};

use super::panel::Panel;
use crate::error::Result;
use crate::frame::{Frame, Source};

/// Up to this many cells, each is marked.
const MOST_MARKERS: usize = 100;

/// The points on the line of an exact solution.
const EXACT_POINTS: usize = 4001;

/// A profile is cut into at most this many stretches, several to each pixel.
const MOST_STRETCHES: usize = 1 << 13;

/// The share of the grid that is left free at each end.
const MARGIN: f64 = 0.04;

/// What the panels of a frame share.
pub(super) struct Profiles<'a> {
    case: &'a Case,
    source: Source,
    points: Array1<f64>,
    /// Each column of the exact solution at those points, if it is known.
    exact: Option<Array2<f64>>,
    /// Its name in the legend.
    label: &'static str,
}

impl<'a> Profiles<'a> {
    pub(super) fn new(frame: &Frame<'a>) -> Result<Self> {
        let Frame { case, time, source, .. } = *frame;
        let x = case.grid().extents()[0];
        let points = Array1::linspace(x.lower, x.upper, EXACT_POINTS);
        let solution = source.solution(case);
        let mut waves = solution.iter().filter_map(Exact::riemann).flat_map(Solution::waves);
        let is_compound = waves.any(|wave| wave.kind == WaveKind::IntermediateShock);
        let label = if is_compound { "exact, compound" } else { "exact" };
        let mut exact = match source {
            Source::Exact | Source::Compound => Some(solution?.profile(points.view(), time)?),
            Source::Run => {
                let exact = solution.ok().filter(|exact| exact.holds_at(time).is_ok());
                exact.and_then(|exact| exact.profile(points.view(), time).ok())
            }
        };
        if let Some(exact) = &mut exact {
            let derived = derived_profile(case, points.view(), exact.view(), time)?;
            exact.append(ndarray::Axis(0), derived.view()).expect("both have the same points");
        }
        Ok(Self { case, source, points, exact, label })
    }

    /// The plot of the column at `place`, whose cells are those of `panel`.
    pub(super) fn plot(&self, place: usize, panel: &Panel<'_>, axis: Axis) -> LinePlot {
        let (case, x) = (self.case, self.case.grid().extents()[0]);
        let numerical = (self.source == Source::Run).then(|| {
            let label = match case.refinement().levels() {
                0 => format!("{}, {} cells", case.scheme().flux, x.cells),
                levels => format!(
                    "{}, refined to {} cells",
                    case.scheme().flux,
                    part(case).on_level(levels).cells()
                ),
            };
            let (centres, values, gaps) = outline(x, panel);
            match x.cells {
                ..=MOST_MARKERS => Series::marked_line(label, &centres, &values).mask(&gaps),
                _ => Series::line(label, &centres, &values).mask(&gaps),
            }
        });
        let exact = self.exact.as_ref().map(|exact| {
            let columns: Vec<_> = exact.outer_iter().map(|row| row.into_dyn()).collect();
            let mask = Panel::new(&columns, place, has_solid(case)).mask();
            let mask = mask.map(|mask| mask.into_flat());
            mask.iter()
                .fold(Series::reference(self.label, &self.points, exact.row(place)), Series::mask)
        });
        // The whole grid is shown, whatever a mask or a range leaves of the lines.
        let margin = MARGIN * x.upper - MARGIN * x.lower;
        let [left, right] =
            [x.lower - margin, x.upper + margin].map(|end| end.clamp(f64::MIN, f64::MAX));
        let plot = LinePlot::new(Axis::linear("x").limits(left, right), axis);
        numerical.into_iter().chain(exact).fold(plot, LinePlot::series)
    }
}

/// The centres, values and masks of the lowest, the highest and the first masked cell in each stretch of
/// a profile. They ink the same pixels as all cells, whose copies in a figure would need more memory
/// than the run.
fn outline(x: Extent, panel: &Panel<'_>) -> (Vec<f64>, Vec<f64>, Vec<bool>) {
    let (length, values, mask) = (x.cells.div_ceil(MOST_STRETCHES), &panel.values, panel.mask());
    let is_masked = |cell: &usize| mask.as_ref().is_some_and(|mask| mask[*cell]);
    let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
    let stretches = (0..x.cells).step_by(length).map(|start| start..x.cells.min(start + length));
    let kept = stretches.flat_map(|mut cells| {
        let shown = cells.clone().filter(|cell| !is_masked(cell));
        [shown.clone().min_by(by_value), shown.max_by(by_value), cells.find(is_masked)]
    });
    let mut cells: Vec<_> = kept.flatten().collect();
    cells.sort_unstable();
    cells.dedup();
    cells.into_iter().map(|cell| (x.centre(cell), values[cell], is_masked(&cell))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_is_short_and_keeps_spikes_and_gaps_of_one_cell() {
        let x = hllx_integrate::Grid::new([(0.0..1.0, 1_000_000)]).unwrap().extents()[0];
        let mut values = Array1::zeros(x.cells);
        (values[123_457], values[123_458], values[123_459]) = (9.0, -9.0, f64::NAN);
        let panel = Panel { values: values.view().into_dyn(), solid: None };
        let (centres, kept, gaps) = outline(x, &panel);
        assert!(centres.len() <= 2 * MOST_STRETCHES && centres.is_sorted());
        let spike = centres.iter().position(|&centre| centre == x.centre(123_457)).unwrap();
        assert_eq!(kept[spike..spike + 2], [9.0, -9.0]);
        assert_eq!(gaps[spike..spike + 4], [false, false, true, false]);
    }
}
