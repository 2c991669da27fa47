use hllx_plot::{Axis, ColourMap, Figure, PlotError};
use ndarray::{Array2, array};

use crate::{Frame, colours_at, figure, polylines, texts};

/// The ends of viridis, #440154 and #FDE725.
const LOWEST: [u8; 3] = [68, 1, 84];
const HIGHEST: [u8; 3] = [253, 231, 37];

#[test]
fn the_first_row_is_at_the_bottom_and_the_first_column_on_the_left() {
    let values = array![[0.0, 1.0], [0.0, 0.0]];
    let map = ColourMap::new(Axis::linear("ρ"), [0.0, 1.0], [0.0, 1.0], &values);
    let places = [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]];
    assert_eq!(colours_at(&figure(map), places), [LOWEST, HIGHEST, LOWEST, LOWEST]);
}

#[test]
fn cells_finer_than_pixels_are_averaged_and_not_sampled() {
    let stripes = Array2::from_shape_fn((2, 100_000), |(_, i)| (i % 2) as f64);
    let [striped, even] = [stripes, array![[0.5]]].map(|values| {
        let map =
            ColourMap::new(Axis::linear("").limits(0.0, 1.0), [0.0, 1.0], [0.0, 1.0], &values);
        colours_at(&figure(map), [[0.3, 0.5]])[0]
    });
    // A pixel covers about 100 stripes, so one stripe more or less moves a channel by 2 at most.
    assert!((0..3).all(|channel| striped[channel].abs_diff(even[channel]) <= 2));
}

#[test]
fn both_axes_have_one_scale_and_the_bar_has_its_label() {
    for aspect in [0.25, 1.0, 3.0] {
        let map =
            ColourMap::new(Axis::log("∇·B"), [-1.0, 1.0], [0.0, 2.0 * aspect], &array![[1.0]]);
        let svg = figure(map).to_svg().unwrap();
        let [width, height] = Frame::of(&svg).size;
        assert!((height.abs() / width / aspect - 1.0).abs() < 0.01);
        assert!(texts(&svg).contains(&"∇·B".to_owned()));
    }
}

fn square(bar: Axis, values: &Array2<f64>) -> ColourMap {
    ColourMap::new(bar, [0.0, 1.0], [0.0, 1.0], values)
}

/// The colours of three cells in a row.
fn colours_of(bar: Axis, values: [f64; 3]) -> [[u8; 3]; 3] {
    let places = [[0.2, 0.5], [0.5, 0.5], [0.8, 0.5]];
    colours_at(&figure(square(bar, &ndarray::arr2(&[values]))), places)
}

/// The labels of the ticks on the bar, which alone are anchored at their start.
fn bar_ticks(map: ColourMap) -> Vec<String> {
    let svg = figure(map).to_svg().unwrap();
    let labels = svg.lines().filter(|line| line.contains("text-anchor=\"start\""));
    labels.map(|line| line.split(['<', '>']).nth(2).unwrap().to_owned()).collect()
}

#[test]
fn signed_data_are_blue_and_red_about_a_white_zero() {
    let is_white = |colour: [u8; 3]| colour.iter().all(|&channel| channel > 230);
    for bar in [Axis::linear(""), Axis::linear("").limits(-1.0, 4.0)] {
        let [below, zero, above] = colours_of(bar, [-1.0, 0.0, 3.0]);
        assert!(below[2] > below[0] && is_white(zero) && above[0] > above[2]);
    }
    let [lowest, _, highest] = colours_of(Axis::linear(""), [-1e-15, 0.5, 1.0]);
    assert_eq!([lowest, highest], [LOWEST, HIGHEST]);
}

#[test]
fn a_logarithmic_bar_can_put_what_is_not_positive_below_its_range() {
    let [none, low, high] = colours_of(Axis::log_of_positive(""), [-5.0, 1e-3, 10.0]);
    assert_eq!([none, low, high], [LOWEST, LOWEST, HIGHEST]);
    let middle = colours_of(Axis::log_of_positive(""), [1.0, 10.0, 100.0])[1];
    assert_eq!(middle, colours_of(Axis::linear(""), [0.0, 1.0, 2.0])[1]);

    let refusal = |bar| figure(square(bar, &array![[0.0, -1.0]])).to_svg().unwrap_err();
    assert_eq!(
        refusal(Axis::log_of_positive("u")),
        PlotError::NothingPositive { label: "u".into() }
    );
    assert!(matches!(refusal(Axis::log("u")), PlotError::NotPositive { index: 0, .. }));
}

#[test]
fn every_bar_has_three_different_ticks() {
    let ratios =
        [1.0, 1.0 + 3e-16, 1.0 + 5e-15, 1.0 + 1e-9, 1.003, 1.45, 2.9, 7.0, 42.0, 3e5, 1e70];
    for (lower, ratio) in [1e-200, 0.11, 1.0, 5.1].into_iter().flat_map(|l| ratios.map(|r| (l, r)))
    {
        let values = array![[lower, lower * ratio]];
        let mut bars = vec![Axis::linear(""), Axis::log("")];
        bars.extend((ratio > 1.0).then(|| Axis::linear("").limits(lower, lower * ratio)));
        for bar in bars {
            // A thin domain has the shortest bar.
            let mut ticks =
                bar_ticks(ColourMap::new(bar.clone(), [0.0, 99.0], [0.0, 1.0], &values));
            ticks.dedup();
            assert!((3..9).contains(&ticks.len()), "{values} {bar:?}: {ticks:?}");
        }
    }
}

#[test]
fn the_contours_of_a_cone_are_closed_circles_at_even_levels() {
    let radius = |x: f64, y: f64| (x - 0.5).hypot(y - 0.5);
    let centre = |index: usize| (index as f64 + 0.5) / 50.0;
    let cone = Array2::from_shape_fn((50, 50), |(j, i)| radius(centre(i), centre(j)));
    let map = square(Axis::linear("").limits(0.0, 0.4), &cone).contours(3);
    let svg = figure(map.clone()).to_svg().unwrap();
    let mut lines = [polylines(&svg, "#FFFFFF"), polylines(&svg, "#000000")].concat();
    lines.retain(|line| line.len() > 5);
    assert_eq!(lines.len(), 3);
    let frame = Frame::of(&svg);
    for (line, level) in lines.iter().zip([0.1, 0.2, 0.3]) {
        assert_eq!(line.first(), line.last());
        let mut points = line.iter().map(|&point| frame.fractions(point));
        assert!(points.all(|[x, y]| (radius(x, y) - level).abs() < 1e-3));
    }
    assert_eq!(figure(map.contours(201)).to_svg(), Err(PlotError::Contours(201)));
}

#[test]
fn a_schlieren_picture_is_black_at_a_jump_and_white_elsewhere() {
    let step = Array2::from_shape_fn((4, 10), |(_, i)| if i < 5 { 1.0 } else { 3.0 });
    let map = square(Axis::linear("ρ"), &step).schlieren();
    let places = [[0.15, 0.5], [0.45, 0.5], [0.95, 0.5]];
    assert_eq!(colours_at(&figure(map.clone()), places), [[255; 3], [0; 3], [255; 3]]);
    assert!(texts(&figure(map.clone()).to_svg().unwrap()).contains(&"|∇ρ|".to_owned()));
    // The jump of 2 lies across two cells of 0.1.
    assert_eq!(bar_ticks(map).last().unwrap(), "10");
}

#[test]
fn long_and_tall_maps_fill_their_page() {
    for ([width, height], count) in
        [([4.0, 1.0], 1), ([4.0, 1.0], 3), ([1.0, 3.0], 1), ([1.0, 3.0], 4)]
    {
        let map = ColourMap::new(Axis::linear("ρ"), [0.0, width], [0.0, height], &array![[1.0]]);
        let svg = std::iter::repeat_n(map, count).fold(Figure::new(""), Figure::panel).to_svg();
        let svg = svg.unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let page = |side| document.root_element().attribute(side).unwrap().parse::<f64>().unwrap();
        let [across, up] = Frame::of(&svg).size;
        let share = count as f64 * across * up.abs() / (page("width") * page("height"));
        assert!(share > 0.45, "{count} of {width} by {height} fill {share}");
    }
}
