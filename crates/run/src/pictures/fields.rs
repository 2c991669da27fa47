//! Pictures of fields.

use hllx_case::Case;
use hllx_case::internal::{has_solid, leave_room, leave_room_on_level};
use hllx_integrate::Extent;
use hllx_plot::{ColourMap, Figure, PlotError};
use ndarray::{ArrayD, ArrayViewD, Axis, CowArray, Ix2, IxDyn};

use super::PlotStyle;
use super::panel::Panel;
use super::profile::Profiles;
use super::selection::{MOST_PANELS, chosen_or_varying};
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::frame::{Frame, column_names};
use crate::ranks::{Order, gather};
use crate::sampled::picture_level;
use crate::text::rounded;
use hllx_case::internal::part;

/// The canvas under a panel, the colours of a map and their share of the file, with some to spare.
const PANEL_BYTES: f64 = 10e6;

/// The most that the contours of a panel take, with their share of the file.
const CONTOUR_BYTES: f64 = 30e6;

/// Profiles in one dimension, with the exact solution drawn in; colour maps in more.
pub(crate) fn figure(
    frame: &Frame<'_>,
    chosen: &[usize],
    style: PlotStyle,
    audience: &mut Audience<'_>,
) -> Result<Figure> {
    let (case, columns, names) = (frame.case, frame.columns(), column_names(frame.case));
    let extents = case.grid().extents();
    let layer = extents.get(2).map(|z| (z.cells / 2, z.centre(z.cells / 2)));
    let candidates = columns.len() - usize::from(has_solid(case));
    let extremes = (0..candidates).map(|column| {
        Order::Extremes { column }.give(part(case));
        extremes(case, &columns, column)
    });
    let mut places = chosen_or_varying(chosen, extremes);

    let is_shown = |column| places.contains(&column) || column == candidates;
    let layers = columns.iter().enumerate().map(|(column, values)| match is_shown(column) {
        true => layer_of(case, (column, values), layer.map(|(index, _)| index)),
        false => values.view().into(),
    });
    let layers: Vec<_> = layers.collect();
    let layers: Vec<_> = layers.iter().map(|layer| layer.view()).collect();
    let panel = |place| Panel::new(&layers, place, has_solid(case));
    if style.log && !style.schlieren {
        let is_unsigned = |place: &usize| {
            let [low, high] = panel(*place).extremes();
            low >= 0.0 && high > 0.0
        };
        if chosen.is_empty() && places.iter().any(is_unsigned) {
            places.retain(is_unsigned);
        }
        for &place in &places {
            audience.warn(loss_to_logarithm(&names[place], &panel(place))?);
        }
    }

    let cut = layer.map(|(_, z)| format!(", z = {}", rounded(z, 4))).unwrap_or_default();
    let figure = Figure::new(format!("{}, t = {}{cut}", case.title(), rounded(frame.time, 6)));
    if let [x, y, ..] = *extents {
        let outlines = || frame.outlines.iter().copied().filter(|_| style.blocks);
        let map = |&place: &usize| {
            colour_map(&names[place], [x, y], panel(place), style).outlines(outlines())
        };
        return Ok(places.iter().map(map).fold(figure, Figure::panel));
    }
    let profiles = Profiles::new(frame)?;
    let plot = |&place: &usize| {
        profiles.plot(place, &panel(place), style.axis(&names[place], &panel(place)))
    };
    Ok(places.iter().map(plot).fold(figure, Figure::panel))
}

/// Those of the panel of one of the `columns`, over all of the grid. Collective.
pub(crate) fn extremes(case: &Case, columns: &[ArrayViewD<'_, f64>], column: usize) -> [f64; 2] {
    part(case).widest(Panel::new(columns, column, has_solid(case)).extremes())
}

/// A `column` in all of the grid, or in its layer of z at `index` if one is given.
fn layer_of<'a>(
    case: &Case,
    (column, values): (usize, &'a ArrayViewD<'_, f64>),
    index: Option<usize>,
) -> CowArray<'a, f64, IxDyn> {
    if part(case).ranks().is_none() {
        return index.map_or(values.view(), |index| values.index_axis(Axis(0), index)).into();
    }
    let shape = case.grid().shape(1).split_off(1 + usize::from(index.is_some()));
    let cells: usize = shape.iter().product();
    let first = index.unwrap_or(0) * cells;
    let values = gather(part(case), (column, values), first..first + cells);
    ArrayD::from_shape_vec(shape, values).expect("each cell has a value").into()
}

/// The warning for a variable that a logarithmic scale shows only in part.
fn loss_to_logarithm(name: &str, panel: &Panel<'_>) -> Result<Option<String>> {
    let [low, high] = panel.extremes();
    if low > 0.0 {
        return Ok(None);
    } else if high <= 0.0 {
        let cause = PlotError::NothingPositive { label: name.to_owned() };
        return Err(Error::Plot { cause, saved: None });
    }
    let fate = if panel.values.ndim() == 1 { "are left out" } else { "take the lowest colour" };
    Ok(Some(format!("`{name}` has values at or below 0, which {fate} on a logarithmic scale")))
}

fn colour_map(name: &str, [x, y]: [Extent; 2], panel: Panel<'_>, style: PlotStyle) -> ColourMap {
    let bar = style.axis(name, &panel);
    let mask = panel.mask().map(|mask| mask.into_dimensionality::<Ix2>());
    let values = panel.values.into_dimensionality::<Ix2>().expect("a layer has two axes");
    let map = ColourMap::new(bar, [x.lower, x.upper], [y.lower, y.upper], values);
    style.applied_to(mask.iter().flatten().fold(map, ColourMap::mask))
}

/// A [`figure`] holds its pixels, a layer for each colour map, and masks of a byte a cell. Profiles
/// are outlines, which do not grow with the grid.
pub(crate) fn leave_room_for_figure(case: &mut Case, chosen: &[usize], style: PlotStyle) -> Result {
    let panels =
        if chosen.is_empty() { column_names(case).len().min(MOST_PANELS) } else { chosen.len() };
    let masks = if case.derived_variables().is_empty() { 0 } else { panels + 1 };
    let drawn = part(case).on_level(picture_level(case));
    let (layers, layer_cells) = match drawn.extents() {
        [x, y, ..] => (panels, x.cells * y.cells),
        _ => (0, drawn.cells()),
    };
    // The first rank also holds what it has gathered from the others, and one message from each.
    let layers = layers + if part(case).ranks().is_some() { panels + 2 } else { 0 };
    let share = layer_cells as f64 / part(case).cells() as f64;
    let values = (layers as f64 + masks as f64 / size_of::<f64>() as f64) * share;
    let bytes = PANEL_BYTES + style.contours.map_or(0.0, |_| CONTOUR_BYTES);
    leave_room_on_level(case, drawn.level())?;
    Ok(leave_room(case, values, panels as f64 * bytes)?)
}
