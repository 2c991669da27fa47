use hllx_plot::{Axis, ColourMap};
use ndarray::{Array2, array};

use crate::{Frame, colours_at, figure, texts};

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
