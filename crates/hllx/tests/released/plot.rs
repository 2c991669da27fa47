//! Figures. Their look is free to change.

use hllx::ndarray::{Array1, array};
use hllx::plot::{Axis, ColourMap, Figure, LinePlot, Panel, PlotError, Region, Series, escape};

use crate::Outcome;

#[test]
fn a_figure_shows_every_label_as_text() -> Outcome {
    let (x, y) = (Array1::linspace(1.0, 2.0, 3), vec![1.0, 2.0, 4.0]);
    let lines = LinePlot::new(Axis::linear("across").limits(1.0, 2.0), Axis::log("up"))
        .title("lines")
        .region(Region::between("band", &x, &[1.0; 3], &y))
        .series(Series::line("plain", &x, &y).style(3))
        .series(Series::markers(String::from("dots"), x.view(), &y[..]))
        .series(Series::marked_line("both", &x, &y))
        .series(Series::reference("exact", &x, &y));
    let map = ColourMap::new(Axis::linear("ρ"), [0.0, 1.0], [0.0, 1.0], &array![[1.0, 2.0]])
        .title("map")
        .axis_labels("east", "north");
    let figure = Figure::new("a < b").columns(2).panel(lines).panel(Panel::from(map));

    let svg: String = figure.to_svg()?;
    let texts: Vec<_> = svg.split(['<', '>']).map(str::trim).collect();
    for label in "across up lines band plain dots both exact ρ map east north".split(' ') {
        assert!(texts.contains(&label), "{label}");
    }
    assert_eq!(escape("a < b"), "a &lt; b");
    assert!(texts.contains(&"a &lt; b"));
    assert!(figure.to_png()?.starts_with(b"\x89PNG"));
    Ok(())
}

#[test]
fn errors_can_be_matched() {
    let refusal = |y: &[f64]| {
        let plot = LinePlot::new(Axis::linear(""), Axis::log(""));
        Figure::new("").panel(plot.series(Series::line("p", &[1.0], y))).to_svg().unwrap_err()
    };
    assert_eq!(refusal(&[]), PlotError::Lengths { label: "p".into(), x: 1, y: 0 });
    assert_eq!(refusal(&[0.0]), PlotError::NotPositive { label: "p".into(), index: 0, value: 0.0 });
    assert!(matches!(refusal(&[f64::NAN]), PlotError::NotFinite { label: _, index: 0, value: _ }));
    assert_eq!(Figure::new("").to_png(), Err(PlotError::Panels(0)));
    assert!(Figure::MAX_PANELS >= 256);
}
