//! Pictures of fields, and the files that pictures go to.

use std::path::{Path, PathBuf};

use hllx::Case;
use hllx::ndarray::{self, Array1, ArrayViewD, Ix2};
use hllx::output::{numbered_path, write_bytes};
use hllx::plot::{Axis, ColourMap, Figure, LinePlot, Series};

use crate::failure::{Failure, Outcome};
use crate::terminal::rounded;

/// More panels than this are drawn only if they are asked for.
const MOST_PANELS: usize = 16;

/// Up to this many cells, each is marked.
const MOST_MARKERS: usize = 100;

/// The points on the line of an exact solution.
const EXACT_POINTS: usize = 4001;

/// A path that ends in `.svg` or `.png`.
#[derive(Clone)]
pub(crate) struct PictureFile {
    pub(crate) path: PathBuf,
    is_png: bool,
}

impl PictureFile {
    pub(crate) fn new(path: &Path) -> Outcome<Self> {
        let has =
            |extension| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension));
        if !(has("png") || has("svg")) {
            return Err(Failure::BadInput(format!(
                "cannot tell the format of {path:?}: use .svg or .png"
            )));
        }
        Ok(Self { path: path.to_owned(), is_png: has("png") })
    }

    /// A file that is known to be writable.
    pub(crate) fn probed(path: &Path) -> Outcome<Self> {
        let file = Self::new(path)?;
        file.probe()?;
        Ok(file)
    }

    pub(crate) fn numbered(&self, index: usize) -> Self {
        Self { path: numbered_path(&self.path, index), ..*self }
    }

    pub(crate) fn probe(&self) -> Outcome {
        Ok(hllx::output::probe(&self.path)?)
    }

    pub(crate) fn write(&self, figure: &Figure) -> Outcome {
        let bytes = if self.is_png { figure.to_png()? } else { figure.to_svg()?.into_bytes() };
        Ok(write_bytes(&self.path, bytes)?)
    }
}

/// The places of the variables to show: those `chosen`, or else those that vary by more than
/// round-off, or else the first.
pub(crate) fn shown(chosen: &[usize], fields: &ArrayViewD<'_, f64>) -> Vec<usize> {
    if !chosen.is_empty() {
        return chosen.to_vec();
    }
    let varies = |field: &ArrayViewD<'_, f64>| {
        let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
        let (low, high) = field.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        high - low > 1e-11 * low.abs().max(high.abs())
    };
    let varying = fields.outer_iter().enumerate().filter(|(_, field)| varies(field));
    let varying: Vec<_> = varying.map(|(place, _)| place).take(MOST_PANELS).collect();
    if varying.is_empty() { vec![0] } else { varying }
}

/// Where fields come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Run,
    Exact,
}

/// Profiles in one dimension, with the exact solution drawn in; colour maps in more.
pub(crate) fn of_fields(
    case: &Case,
    time: f64,
    fields: &ArrayViewD<'_, f64>,
    chosen: &[usize],
    source: Source,
) -> Outcome<Figure> {
    let (places, names) = (shown(chosen, fields), case.variables());
    let title = format!("{}, t = {}", case.title(), rounded(time, 6));
    let (x, y, z) = match case.grid().extents() {
        [x, y, z @ ..] => (x, y, z.first()),
        _ => return profiles(case, time, fields, &places, source, Figure::new(title)),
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

fn profiles(
    case: &Case,
    time: f64,
    fields: &ArrayViewD<'_, f64>,
    places: &[usize],
    source: Source,
    figure: Figure,
) -> Outcome<Figure> {
    let x = case.grid().extents()[0];
    let (centres, points) = (x.centres(), Array1::linspace(x.lower, x.upper, EXACT_POINTS));
    let exact = match source {
        Source::Exact => Some(case.exact()?.profile(points.view(), time)?),
        Source::Run => {
            let exact = case.exact().ok().filter(|exact| exact.holds_at(time).is_ok());
            exact.and_then(|exact| exact.profile(points.view(), time).ok())
        }
    };
    let fields = fields.view().into_dimensionality::<Ix2>().expect("profiles have two axes");
    let label = format!("{}, {} cells", case.scheme().flux, x.cells);
    Ok(places.iter().fold(figure, |figure, &place| {
        let numerical = (source == Source::Run).then(|| match x.cells {
            ..=MOST_MARKERS => Series::marked_line(&label, &centres, fields.row(place)),
            _ => Series::line(&label, &centres, fields.row(place)),
        });
        let exact =
            exact.as_ref().map(|exact| Series::reference("exact", &points, exact.row(place)));
        let plot = LinePlot::new(Axis::linear("x"), Axis::linear(&case.variables()[place]));
        figure.panel(numerical.into_iter().chain(exact).fold(plot, LinePlot::series))
    }))
}

/// The x and the y of the points that logarithmic axes can show.
pub(crate) fn positive(points: impl IntoIterator<Item = (f64, f64)>) -> (Vec<f64>, Vec<f64>) {
    points.into_iter().filter(|&(x, y)| x > 0.0 && y > 0.0).unzip()
}
