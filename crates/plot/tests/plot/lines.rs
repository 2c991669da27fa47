use hllx_plot::{Axis, Figure, LinePlot, Region, Series};
use ndarray::Array1;

use crate::{Frame, colours_at, figure, plot, polylines, texts};

const BLUE: &str = "#0072B2";
const VERMILION: &str = "#D55E00";

fn unit(label: &str) -> Axis {
    Axis::linear(label).limits(0.0, 1.0)
}

/// Compares the blue lines with fractions of the frame, to a fraction of a pixel.
fn assert_blue_lines(plot: LinePlot, expected: &[&[[f64; 2]]]) {
    let svg = figure(plot).to_svg().unwrap();
    let (frame, lines) = (Frame::of(&svg), polylines(&svg, BLUE));
    assert_eq!(lines.len(), expected.len());
    for (line, expected) in lines.iter().zip(expected) {
        assert_eq!(line.len(), expected.len());
        for (&point, expected) in line.iter().zip(*expected) {
            let found = frame.fractions(point);
            let close = (0..2).all(|axis| (found[axis] - expected[axis]).abs() < 2e-4);
            assert!(close, "{found:?} is not {expected:?}");
        }
    }
}

#[test]
fn a_zoom_cuts_lines_where_they_cross_the_frame() {
    let peak = Series::line("", &[-0.5, 0.5, 1.5], &[-2.0, 2.0, -2.0]);
    assert_blue_lines(
        LinePlot::new(unit("x"), unit("y")).series(peak),
        &[&[[0.0, 0.0], [0.25, 1.0]], &[[0.75, 1.0], [1.0, 0.0]]],
    );
}

#[test]
fn the_free_axis_fits_what_a_zoom_leaves() {
    let ramp = Series::line("", &[-1e6, 1e6], &[-1e6, 1e6]);
    let margin = 0.04 / 1.08;
    assert_blue_lines(
        LinePlot::new(unit("x"), Axis::linear("y")).series(ramp),
        &[&[[0.0, margin], [1.0, 1.0 - margin]]],
    );
}

#[test]
fn a_power_law_is_straight_on_logarithmic_axes() {
    let law = Series::line("", &[1.0, 10.0, 1e4], &[1.0, 1e-2, 1e-8]);
    assert_blue_lines(
        LinePlot::new(Axis::log("x").limits(1.0, 1e4), Axis::log("y").limits(1e-8, 1.0))
            .series(law),
        &[&[[0.0, 1.0], [0.25, 0.75], [1.0, 0.0]]],
    );
}

#[test]
fn constant_data_lie_in_the_middle() {
    for value in [0.0, -3.0, 1e-300, 1e300] {
        let flat = Series::line("", &[0.0, 1.0], &[value; 2]);
        let plot = LinePlot::new(unit("x"), Axis::linear("y")).series(flat);
        assert_blue_lines(plot, &[&[[0.0, 0.5], [1.0, 0.5]]]);
    }
}

#[test]
fn a_million_points_make_a_small_file_that_keeps_a_spike() {
    let x = Array1::linspace(0.0, 1.0, 1_000_000);
    // The oscillation leaves the frame and returns at every other point.
    let mut y = Array1::from_shape_fn(x.len(), |i| if i % 2 == 0 { -0.1 } else { 0.1 });
    y[333_333] = 0.9;
    let plot = LinePlot::new(unit("x"), unit("y")).series(Series::line("", &x, &y));
    let svg = figure(plot).to_svg().unwrap();
    assert!(svg.len() < 100_000, "{} bytes", svg.len());
    let frame = Frame::of(&svg);
    let points = polylines(&svg, BLUE).concat();
    let top = points.iter().map(|&point| frame.fractions(point)[1]).fold(0.0, f64::max);
    assert!((top - 0.9).abs() < 2e-4);
}

#[test]
fn a_label_keeps_its_look_across_panels_and_is_listed_once() {
    let series = |label| Series::line(label, &[0.0, 1.0], &[0.0, 1.0]);
    let both = plot().series(series("HLL")).series(series("HLLX"));
    let one = Figure::new("").panel(both.clone()).panel(plot()).to_svg().unwrap();
    let two = Figure::new("").panel(both).panel(plot().series(series("HLLX"))).to_svg().unwrap();
    assert_eq!(polylines(&one, BLUE).len(), polylines(&two, BLUE).len());
    assert!(polylines(&two, VERMILION).len() > polylines(&one, VERMILION).len());
    assert_eq!(texts(&two).iter().filter(|text| *text == "HLLX").count(), 1);
}

#[test]
fn the_legend_lies_below_the_frame() {
    let svg = figure(plot().series(Series::line("a", &[0.0, 1.0], &[0.0, 1.0]))).to_svg().unwrap();
    let sample = polylines(&svg, BLUE).pop().unwrap();
    assert!(sample.iter().all(|&point| Frame::of(&svg).fractions(point)[1] < 0.0));
}

#[test]
fn the_png_shows_lines_over_a_clipped_region() {
    let x = [-1.0, 0.5, 2.0];
    let plot = LinePlot::new(unit("x"), unit("y"))
        .region(Region::between("", &x, &[-1.0; 3], &[3.0, 0.0, 3.0]))
        .series(Series::line("", &x, &[0.3; 3]));
    let places = [[0.1, 0.3], [0.1, 0.7], [0.9, 0.1], [0.45, 0.5], [1.02, 0.3]];
    let (blue, grey, white) = ([0, 114, 178], [226; 3], [255; 3]);
    assert_eq!(colours_at(&figure(plot), places), [blue, grey, grey, white, white]);
}

#[test]
fn both_formats_have_the_same_dashes() {
    let line = Series::line("", &[0.0, 1.0], &[0.3; 2]).style(1);
    let figure = figure(LinePlot::new(unit("x"), unit("y")).series(line));
    let svg = figure.to_svg().unwrap();
    assert!(svg.contains(r#"stroke-dasharray="6 4""#));
    let places = [3.0, 8.0, 13.0, 18.0].map(|along| [along / Frame::of(&svg).size[0], 0.3]);
    let (vermilion, white) = ([213, 94, 0], [255; 3]);
    assert_eq!(colours_at(&figure, places), [vermilion, white, vermilion, white]);
}

#[test]
fn a_line_of_many_segments_has_no_gap_in_the_png() {
    let x = Array1::linspace(0.0, 1.0, 131);
    let plot = LinePlot::new(unit("x"), unit("y")).series(Series::line("", &x, &[0.3; 131]));
    let middles: [_; 130] = std::array::from_fn(|segment| [(segment as f64 + 0.5) / 130.0, 0.3]);
    assert_eq!(colours_at(&figure(plot), middles), [[0, 114, 178]; 130]);
}

#[test]
fn a_dashed_line_of_no_length_is_a_dot() {
    let dot = Series::line("", &[0.3; 2], &[0.3; 2]).style(1);
    let plot = LinePlot::new(unit("x"), unit("y")).series(dot);
    assert_eq!(colours_at(&figure(plot), [[0.3, 0.3]]), [[213, 94, 0]]);
}
