//! Runs at the edge of the memory that they may use.

use crate::{Desk, assert_mentions};

const LIMITS: [&str; 2] = ["ulimit -v 180000", "ulimit -d 110000"];

/// `grid.cells` for a total number of cells.
type Shape = fn(f64) -> String;

/// The most cells that the refusal of these `arguments` allows.
fn stated_limit(desk: &Desk, limit: &str, arguments: &str) -> f64 {
    let refusal = desk.start(limit, arguments).ends(2);
    let stated = refusal.split_once("this case is ").and_then(|(_, rest)| rest.split_once(','));
    stated.expect(&refusal).0.parse().unwrap()
}

#[test]
fn a_grid_just_within_the_limit_is_run_and_drawn() {
    let shapes: [(_, Shape); _] = [
        ("sod", |cells| cells.floor().to_string()),
        ("sod --set grid.y=[0,1]", |cells| format!("[{},1]", cells.floor())),
        ("quadrants", |cells| cells.sqrt().floor().to_string()),
        ("sedov", |cells| cells.cbrt().floor().to_string()),
    ];
    for (limit, (case, shape)) in LIMITS.into_iter().flat_map(|limit| shapes.map(|s| (limit, s))) {
        let desk = Desk::new();
        let run = |cells: f64, plot: &str| {
            format!("run {case} --set time.end=1e-9 --set grid.cells={} {plot}", shape(cells))
        };
        // A smaller grid has more bytes a cell in its buffers, and must still fit without its picture.
        let without_plot = 0.98 * stated_limit(&desk, limit, &run(1e12, ""));
        let cells = 0.99 * stated_limit(&desk, limit, &run(without_plot, "--plot p.png"));
        desk.start(limit, &run(cells, "--plot p.png")).ends(0);
        assert!(desk.read("p.png").starts_with(b"\x89PNG"));
    }
}

#[test]
fn a_study_is_refused_if_its_reference_would_not_fit() {
    let desk = Desk::new();
    let case = "shu-osher --set time.end=1e-9";
    let cells =
        stated_limit(&desk, LIMITS[0], &format!("run {case} --set grid.cells=1e9")) as usize / 9;
    let ladder = format!("--cells {},{},{}", 2 * cells, 4 * cells, 8 * cells);
    for study in [format!("compare {case} --cells {cells}"), format!("converge {case} {ladder}")] {
        assert!(stated_limit(&desk, LIMITS[0], &study) < 8.0 * cells as f64);
    }
}

#[test]
fn a_raster_is_refused_if_the_part_under_the_grid_would_not_fit() {
    let desk = Desk::new();
    let header = "ncols 4000\nnrows 4000\nxllcorner 0\nyllcorner 0\ncellsize 1\n";
    desk.write("bed.asc", header.to_owned() + &"0 ".repeat(4000 * 4000));
    let run = |side: u32| {
        format!(
            "run dam-break --set model.bed.file=bed.asc --set time.end=0 --set grid.cells=10 \
             --set grid.x=[0,{side}] --set grid.y=[0,{side}] --set initial.split=1"
        )
    };
    for limit in LIMITS {
        let refusal = desk.start(limit, &run(4000)).ends(2);
        assert_mentions(&refusal, &["4000 × 4000", &limit[.."ulimit -v".len()]]);
        desk.start(limit, &run(2000)).ends(0);
    }
}
