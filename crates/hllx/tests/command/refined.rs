//! The files and the reports of a refined run.

use serde_json::json;

use crate::{Desk, assert_mentions, number};

const BLAST: &str = "quadrants --set grid.cells=24 --set refinement.levels=2 --set time.end=0.1";

/// The rows of numbers in a CSV file, after its `header`.
fn rows(text: &str, header: &str) -> Vec<Vec<f64>> {
    assert_eq!(text.lines().next(), Some(header));
    let numbers = |line: &str| line.split(',').map(|field| field.parse().unwrap()).collect();
    text.lines().skip(1).map(numbers).collect()
}

#[test]
fn a_list_has_each_place_once_and_the_mass_of_any_level() {
    let desk = Desk::new();
    let cells = rows(&desk.run(&format!("run {BLAST} -o -")), "x,y,rho,vx,vy,p,level");
    let mean = |value: fn(&[f64]) -> f64| {
        cells.iter().map(|cell| value(cell) / 4_f64.powf(cell[6])).sum::<f64>() / 576.0
    };
    assert!(mean(|_| 1.0) == 1.0 && cells.len() < 96 * 96);
    for level in 0..=2 {
        let uniform = desk.run(&format!("run {BLAST} --set output.level={level} -o -"));
        let uniform = rows(&uniform, "x,y,rho,vx,vy,p");
        let mass = uniform.iter().map(|cell| cell[2]).sum::<f64>() / uniform.len() as f64;
        assert_eq!(uniform.len(), 576 << (2 * level));
        assert!((mass - mean(|cell| cell[2])).abs() < 1e-13, "level {level}");
    }
}

#[test]
fn the_summary_has_the_cells_of_each_level() {
    let desk = Desk::new();
    let levels = desk.json(&format!("run {BLAST}"))["levels"].take();
    assert_eq!((&levels[0], levels.as_array().unwrap().len()), (&json!(576), 3));
    assert_mentions(&desk.run(&format!("run {BLAST}")), &["576", &levels[2].to_string()]);
    assert!(desk.json("run sod").get("levels").is_none());
}

#[test]
fn boxes_replace_those_of_an_earlier_result() {
    let desk = Desk::new();
    desk.run(&format!("run {BLAST} -o a.vthb"));
    desk.write("a.vthb.boxes/notes.txt", "mine");
    desk.run(&format!("run {BLAST} --set refinement.levels=0 -o a.vthb"));
    assert_mentions(&desk.text("a.vthb"), &["a.vthb.boxes/0-0.vti"]);
    assert_eq!(std::fs::read_dir(desk.path("a.vthb.boxes")).unwrap().count(), 2);
    assert_mentions(&desk.ends(2, "run sod -o a.vthb").1, &["two or three dimensions"]);
}

#[test]
fn blocks_are_outlined_on_request() {
    let desk = Desk::new();
    let [plain, outlined] = ["", "--blocks"].map(|style| {
        desk.run(&format!("run {BLAST} --variable rho --plot a.svg {style}"));
        desk.text("a.svg").matches("<polyline").count()
    });
    assert!(outlined > plain);
}

#[test]
fn a_restart_gives_the_same_bits() {
    let flood = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/flood/flood.toml");
    let cases = [
        (format!("{BLAST} --set output.greatest.peak=p --set output.history=h.csv"), 0.2),
        (
            "rotor --set grid.cells=16 --set refinement.levels=2 --set time.end=0.03".to_owned(),
            0.06,
        ),
        (
            "burgers --set grid.cells=40 --set refinement.levels=4 --set time.end=0.1".to_owned(),
            0.3,
        ),
        (
            format!("'{flood}' --set grid.cells=16 --set refinement.levels=2 --set time.end=300"),
            600.0,
        ),
    ];
    for (case, end) in cases {
        let desk = Desk::new();
        let history = || std::fs::read(desk.path("h.csv")).ok();
        let whole = (desk.run(&format!("run {case} --set time.end={end} -o -")), history());
        desk.run(&format!("run {case} --checkpoint c"));
        assert!(
            whole == (desk.run(&format!("resume c --set time.end={end} -o -")), history()),
            "{case}"
        );
    }
}

/// The fixture must never be rewritten: it stands for the checkpoints that users hold.
#[test]
fn a_checkpoint_of_version_2_opens() {
    let desk = Desk::with_fixture("version-2.ckpt");
    let refusal = desk.ends(2, "resume version-2.ckpt --set refinement.levels=2").1;
    assert_mentions(&refusal, &["`refinement.levels`"]);
    let report = desk.json("resume version-2.ckpt --set time.end=0.8 -o sod.csv");
    assert!(number(&report["time"]) == 0.8 && number(&report["levels"][3]) > 0.0);
    assert!(number(&report["drift"]["rho"]).abs() < 1e-14);
    assert!(number(&report["errors"]["rho"]["l1"]) < 0.005);
    // The gas on the left has had a density of 1, before the fan reached it.
    let cells = rows(&desk.text("sod.csv"), "x,rho,vx,p,peak,level");
    assert!(cells.iter().filter(|cell| cell[0] < -0.1).all(|cell| (cell[4] - 1.0).abs() < 0.01));
}

#[cfg(target_os = "linux")]
#[test]
fn a_mesh_that_outgrows_the_memory_is_saved() {
    let desk = Desk::new();
    let run = "run quadrants --set grid.cells=64 --set refinement.levels=4 --set refinement.tolerance=1e15 \
               --set 'refinement.where=t>0' --set time.end=0.1 --threads 1";
    let message = desk.start("ulimit -d 110000", run).ends(1);
    assert_mentions(&message, &["the memory has room for", "hllx resume quadrants.ckpt"]);
    let report = desk.json("resume quadrants.ckpt --set refinement.where=0");
    assert_eq!((number(&report["time"]), number(&report["levels"][1])), (0.1, 0.0));
}
