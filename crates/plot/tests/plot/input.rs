use hllx_plot::{Axis, ColourMap, Figure, LinePlot, PlotError, Region, Series, escape};
use ndarray::{Array2, array};

use crate::{Frame, figure, plot, polylines, texts};

#[test]
fn titles_and_names_stay_text() {
    let name = "</text><b a='1'>&\"\0\n\u{ffff}ω";
    let plot = LinePlot::new(Axis::linear(name), Axis::linear(name))
        .title(name)
        .series(Series::line(name, &[0.0], &[0.0]));
    let svg = Figure::new(name).panel(plot).to_svg().unwrap();
    let shown = "</text><b a='1'>&\"� �ω";
    assert_eq!(texts(&svg).iter().filter(|text| *text == shown).count(), 5);
    assert_eq!(escape("<a b='c'>&\"\u{7}"), "&lt;a b=&#39;c&#39;&gt;&amp;&quot;�");
}

#[test]
fn a_long_title_is_wrapped_and_an_endless_name_cut() {
    let title = "a shock tube ".repeat(12);
    let plot = plot().series(Series::line("ω".repeat(10_000), &[0.0], &[0.0]));
    let texts = texts(&Figure::new(&title).panel(plot).to_svg().unwrap());
    let lines: Vec<_> = texts.iter().filter(|text| text.contains("shock")).cloned().collect();
    assert!(lines.len() > 1);
    assert_eq!(lines.join(" "), title.trim());
    assert!(texts.iter().any(|text| text.ends_with("ω…") && text.chars().count() < 100));
}

#[test]
fn bad_data_are_named() {
    let message = |figure: Figure| figure.to_png().unwrap_err().to_string();
    let line = |y: &[f64]| Series::line("p", &[1.0, 2.0], y);
    let map = |values| ColourMap::new(Axis::linear("ρ"), [0.0, 1.0], [0.0, 1.0], &values);
    let nan = figure(plot().series(line(&[1.0, f64::NAN])));
    assert_eq!(message(nan), "cannot plot \"p\": value 1 is NaN");
    let short = figure(plot().series(line(&[1.0])));
    assert_eq!(message(short), "cannot plot \"p\": it has 2 values of x and 1 of y");
    let zero = figure(LinePlot::new(Axis::log("x"), Axis::log("y")).series(line(&[0.0, 1.0])));
    assert_eq!(message(zero), "cannot plot \"p\" on a logarithmic axis: value 0 is 0.0");
    let limits = figure(LinePlot::new(Axis::log("x").limits(0.0, 1.0), Axis::linear("y")));
    assert_eq!(message(limits), "the axis \"x\" cannot run from 0.0 to 1.0");
    let infinite = figure(map(array![[1.0, 1.0], [f64::INFINITY, 1.0]]));
    assert_eq!(message(infinite), "cannot plot \"ρ\": value 2 is inf");
    assert_eq!(message(figure(map(Array2::zeros((0, 3))))), "cannot plot \"ρ\": it has no cells");
    assert_eq!(Figure::new("").to_svg(), Err(PlotError::Panels(0)));
}

#[test]
fn a_png_states_192_dots_to_the_inch() {
    let png = std::io::Cursor::new(figure(plot()).to_png().unwrap());
    let dots = png::Decoder::new(png).read_info().unwrap().info().pixel_dims.unwrap();
    assert_eq!(dots.unit, png::Unit::Meter);
    assert_eq!([dots.xppu, dots.yppu].map(|dots| (f64::from(dots) * 0.0254).round()), [192.0; 2]);
}

#[test]
fn too_many_pixels_are_an_error() {
    // A legend has a row for each long label, so this one makes all 256 panels very tall.
    let long = |index| Series::line(format!("{index} {}", "long ".repeat(20)), &[0.0], &[0.0]);
    let crowded = (0..50).map(long).fold(plot(), LinePlot::series);
    let other = plot().series(long(50));
    let panels = std::iter::repeat_n(other, 255).chain([crowded]);
    let error = panels.fold(Figure::new("").columns(256), Figure::panel).to_png().unwrap_err();
    assert!(matches!(error, PlotError::Render(cause) if cause.ends_with("pixels are too many")));
}

/// Every pair of these is tried as the ends of a range.
fn extremes() -> impl Iterator<Item = [f64; 2]> {
    let sizes = [0.0, 5e-324, 2e-323, 1e-310, 1.0, f64::MAX];
    let near = |size: f64| [-size, size, size.next_down(), size * (1.0 - 1e-14)];
    let values: Vec<f64> = sizes.into_iter().flat_map(near).collect();
    let pairs: Vec<_> = values.iter().flat_map(|&a| values.iter().map(move |&b| [a, b])).collect();
    pairs.into_iter().filter(|[a, b]| a <= b)
}

fn scales(ends: [f64; 2]) -> Vec<Axis> {
    if ends[0] > 0.0 { vec![Axis::linear(""), Axis::log("")] } else { vec![Axis::linear("")] }
}

#[test]
fn any_finite_range_is_drawn_within_its_frame() {
    for ends in extremes() {
        for axis in scales(ends) {
            let plot = LinePlot::new(axis.clone(), axis).series(Series::line("", &ends, &ends));
            let svg = figure(plot).to_svg().unwrap();
            let frame = Frame::of(&svg);
            let line = polylines(&svg, "#0072B2").concat();
            assert_eq!(line.len(), 2, "{ends:?}");
            let mut fractions = line.iter().flat_map(|&point| frame.fractions(point));
            assert!(fractions.all(|fraction| (0.0..=1.0).contains(&fraction)), "{ends:?}");
            assert!((2..40).contains(&svg.matches("<text").count()), "{ends:?}");
        }
    }
}

#[test]
fn any_limits_give_a_clipped_figure_or_an_error() {
    let data = [5e-324, 1.0, f64::MAX];
    for [lower, upper] in extremes() {
        for axis in scales([lower, upper]) {
            let axis = axis.limits(lower, upper);
            let plot = LinePlot::new(axis.clone(), axis)
                .series(Series::line("", &data, &data))
                .region(Region::between("", &data, &[5e-324; 3], &data));
            match figure(plot).to_svg() {
                Ok(svg) => {
                    let frame = Frame::of(&svg);
                    let line = polylines(&svg, "#0072B2").concat();
                    let mut fractions = line.iter().flat_map(|&point| frame.fractions(point));
                    assert!(fractions.all(|fraction| (0.0..=1.0).contains(&fraction)));
                }
                Err(error) => assert!(matches!(error, PlotError::Limits { .. })),
            }
        }
    }
}

#[test]
fn extreme_maps_and_empty_plots_are_drawn() {
    let values = array![[f64::MIN, f64::MAX]];
    let map = |x, y| ColourMap::new(Axis::linear(""), x, y, &values);
    let figure = Figure::new("")
        .panel(map([f64::MIN, f64::MAX], [0.0, 5e-324]))
        .panel(map([0.0, 5e-324], [0.0, 5e-324]))
        .panel(plot().series(Series::line("", &[], &[])).region(Region::between(
            "",
            &[],
            &[],
            &[],
        )));
    assert_eq!(figure.to_svg().unwrap().matches("<image").count(), 4);
    assert!(figure.to_png().unwrap().starts_with(b"\x89PNG"));
}
