//! From data to a picture.

use hllx_plot::{Figure, LinePlot, Region, Series};

use super::panel::{Axis, Curve, Look, Panel};

pub(super) fn figure(title: &str, panels: &[Panel]) -> Figure {
    panels.iter().map(plot).fold(Figure::new(title).columns(2), Figure::panel)
}

fn plot(panel: &Panel) -> LinePlot {
    let mut plot = LinePlot::new(axis(&panel.x), axis(&panel.y)).title(&panel.title);
    if let Some(Curve { label, x, y, .. }) = &panel.shaded {
        plot = plot.region(Region::between(label, x, &vec![0.0; x.len()], y));
    }
    panel.curves.iter().map(series).fold(plot, LinePlot::series)
}

fn axis(Axis { label, log, limits }: &Axis) -> hllx_plot::Axis {
    let axis = if *log { hllx_plot::Axis::log(label) } else { hllx_plot::Axis::linear(label) };
    match *limits {
        Some([lower, upper]) => axis.limits(lower, upper),
        None => axis,
    }
}

fn series(Curve { label, look, x, y }: &Curve) -> Series {
    match *look {
        Look::Line(style) => Series::line(label, x, y).style(style),
        Look::Markers(style) => Series::markers(label, x, y).style(style),
        Look::MarkedLine(style) => Series::marked_line(label, x, y).style(style),
        Look::Reference => Series::reference(label, x, y),
    }
}
