//! Gauges beside dry land.

use std::fs;

use hllx_case::Case;
use hllx_run::{Job, Options};

use crate::unwatched;

const QUAY: &str = r#"
    model = { name = "shallow-water", bed = "if(x < 60, -2, 3)", tracers = ["salt"] }
    grid = { x = [0, 100], cells = 10, boundary = "wall" }
    initial = { surface = 0, salt = 1 }
    time.end = 5
    output.derived.surface = "h + bed"
"#;

/// Tests that a gauge at `point` has these readings in every row of the history.
#[track_caller]
fn assert_reads(point: &str, settings: &[&str], expected: &[(&str, f64)]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("h.csv");
    let own = [&*format!("output.history={path:?}"), &format!("output.gauges.a={point}")];
    let case = Case::from_toml(QUAY, &[&own, settings].concat()).unwrap();
    Job::new(case, &Options::default()).unwrap().run(unwatched).unwrap();

    let text = fs::read_to_string(path).unwrap();
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert!(rows.len() > 1);
    for (name, value) in expected {
        let column = rows[0].iter().position(|column| *column == format!("a.{name}")).unwrap();
        for row in &rows[1..] {
            let found: f64 = row[column].parse().unwrap();
            assert!((found - value).abs() < 1e-12, "{name} at {point} is {found}");
        }
    }
}

#[test]
fn a_gauge_in_still_water_reads_its_level_and_its_salt() {
    let still = [("h", 2.0), ("surface", 0.0), ("salt", 1.0)];
    for point in ["59", "60"] {
        assert_reads(point, &[], &still);
    }
    for (point, land) in [("[59, 41]", "x > 60"), ("[59, 59]", "x > 60 and y > 60")] {
        let bed = format!("model.bed=if({land}, 3, -2)");
        assert_reads(point, &["grid.y=[0, 100]", &bed], &still);
    }
}

#[test]
fn a_gauge_on_land_is_dry_and_reads_the_ground() {
    assert_reads("61", &[], &[("h", 0.0), ("surface", 3.0), ("salt", 0.0)]);
    let slope = ["grid.y=[0, 100]", "model.bed=if(x < 60, -2, y)"];
    assert_reads("[61, 42]", &slope, &[("h", 0.0), ("surface", 42.0)]);
}

#[test]
fn neither_a_dry_bed_nor_a_film_on_a_bank_slows_the_water() {
    let water = [("h", 2.0), ("vx", 3.0), ("salt", 1.0), ("surface", 0.0)];
    for (bank, film) in [(3.0, 0.0), (3.0, 1e-9), (3.0, 0.01), (-2.0, 0.0), (-2.0, 1e-12)] {
        let bed = format!("model.bed=if(x < 60, -2, {bank})");
        let initial =
            format!("initial={{h='if(x < 60, 2, {film})',vx='3*(x < 60)',salt='x < 60'}}");
        assert_reads("59", &["time.end=0", &bed, &initial], &water);
    }
}

#[test]
fn a_gauge_does_not_read_the_water_behind_a_diagonal_dyke() {
    let dyke = "model.bed=if(abs(x + y - 120) < 1, 3, -2)";
    let levels = "initial.surface=if(floor(x/10) + floor(y/10) < 11, 0, 1)";
    assert_reads("[59, 59]", &["grid.y=[0, 100]", dyke, levels], &[("surface", 0.0)]);
}

#[test]
fn a_sheet_thinner_than_the_steps_of_its_bed_is_interpolated() {
    let sheet = ["time.end=0", "model.bed=-x/10", "initial={h='0.01 + x/1e4'}"];
    assert_reads("59", &sheet, &[("h", 0.0159), ("surface", 0.0159 - 5.9)]);
}
