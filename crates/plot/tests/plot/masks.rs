use hllx_plot::{Axis, ColourMap, LinePlot, PlotError, Series};
use ndarray::{Array2, array};

use crate::{Frame, colours_at, figure, plot, polylines};

const GREY: [u8; 3] = [160; 3];

/// A ramp along y on 10 × 10 cells, whose columns 4 and 5 are masked and hold `hidden`.
fn ramp(hidden: f64) -> ColourMap {
    let mask = Array2::from_shape_fn((10, 10), |(_, i)| i == 4 || i == 5);
    let values = Array2::from_shape_fn((10, 10), |at| if mask[at] { hidden } else { at.0 as f64 });
    ColourMap::new(Axis::linear("ρ"), [0.0, 1.0], [0.0, 1.0], &values).mask(&mask)
}

#[test]
fn masked_cells_are_grey_and_their_values_change_nothing() {
    for style in [|map: ColourMap| map.contours(4), ColourMap::schlieren] {
        let [plain, large, nan] = [0.0, -1e9, f64::NAN].map(|hidden| figure(style(ramp(hidden))));
        assert!(plain.to_svg().unwrap() == large.to_svg().unwrap());
        assert!(plain.to_svg() == nan.to_svg());
        let [far, beside, inside] = colours_at(&nan, [[0.15, 0.35], [0.35, 0.35], [0.5, 0.35]]);
        assert!(far == beside && beside != GREY && inside == GREY);
    }
}

#[test]
fn contours_stop_short_of_masked_cells() {
    let svg = figure(ramp(0.0).contours(1)).to_svg().unwrap();
    let frame = Frame::of(&svg);
    let lines = polylines(&svg, "#000000").into_iter().filter(|line| line.len() == 4);
    let ends = lines.flat_map(|line| [line[0], line[3]]);
    let mut ends: Vec<_> = ends.map(|end| (100.0 * frame.fractions(end)[0]).round()).collect();
    ends.sort_by(f64::total_cmp);
    assert_eq!(ends, [5.0, 35.0, 65.0, 95.0]);
}

#[test]
fn a_map_may_be_masked_all_over_but_only_in_its_own_shape() {
    let map = |bar| ColourMap::new(bar, [0.0, 1.0], [0.0, 1.0], &array![[f64::NAN]]);
    for map in [map(Axis::linear("")).contours(3), map(Axis::log("")).schlieren()] {
        assert_eq!(colours_at(&figure(map.mask(&array![[true]])), [[0.5, 0.5]]), [GREY]);
    }
    let wrong = map(Axis::linear("ρ")).mask(&array![[true, true]]);
    assert_eq!(figure(wrong).to_svg(), Err(PlotError::Mask { label: "ρ".into() }));
}

#[test]
fn a_line_has_a_gap_where_it_is_masked_or_has_no_logarithm() {
    let line =
        |middle: f64| Series::line("", &[0.0, 1.0, 2.0, 3.0, 4.0], &[1.0, 2.0, middle, 2.0, 1.0]);
    let masked = |middle| plot().series(line(middle).mask(&[false, false, true, false, false]));
    let log = || LinePlot::new(Axis::linear("x"), Axis::log_of_positive("y"));
    for plot in [masked(f64::NAN), log().series(line(0.0))] {
        let lines = polylines(&figure(plot).to_svg().unwrap(), "#0072B2");
        assert_eq!(lines.iter().map(Vec::len).collect::<Vec<_>>(), [2, 2]);
    }
    assert!(figure(masked(1e9)).to_svg() == figure(masked(1.5)).to_svg());

    let negative = log().series(Series::line("", &[0.0], &[-1.0]));
    assert_eq!(figure(negative).to_svg(), Err(PlotError::NothingPositive { label: "y".into() }));
    let short = plot().series(line(0.0).mask(&[true]));
    assert!(matches!(figure(short).to_svg(), Err(PlotError::Mask { .. })));
}
