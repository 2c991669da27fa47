//! What the command says when a result may be wrong.

use crate::{Desk, assert_mentions, number};

/// A desk with one of the cases of the workspace's tests, as `case.toml`.
fn desk_with(name: &str) -> Desk {
    let (desk, root) = (Desk::new(), env!("CARGO_MANIFEST_DIR"));
    std::fs::copy(format!("{root}/../../tests/suite/cases/{name}.toml"), desk.path("case.toml"))
        .unwrap();
    desk
}

#[test]
fn growth_is_reported_and_shows_in_the_drift() {
    let desk = desk_with("air-and-water");
    assert_mentions(&desk.ends(0, "run case.toml").1, &["warning: `rho`, `K`", "without bound"]);
    let report = desk.json("run case.toml");
    assert_eq!(report["warnings"].as_array().unwrap().len(), 2);
    assert!(number(&report["drift"]["m"]).abs() > 1.0);
}

#[test]
fn each_command_that_runs_a_case_warns_once() {
    let desk = desk_with("stiff-front");
    for command in ["run case.toml", "check case.toml"] {
        assert_eq!(desk.ends(0, command).1.matches("too stiff").count(), 1, "{command}");
    }
    for command in ["compare case.toml --cells 10", "converge case.toml --cells 10,20,40"] {
        assert_mentions(&desk.ends(0, command).1, &["too stiff"]);
    }
}

#[test]
fn a_failure_names_its_cause() {
    let near = "--set grid.x=[-0.22,0.22] --set grid.cells=320";
    let remarks = desk_with("shear-13").ends(1, &format!("run case.toml {near}")).1;
    assert_mentions(&remarks, &["hyperbolicity was lost", "relaxation_time"]);
}

#[test]
fn the_scheme_that_runs_is_named() {
    let desk = desk_with("rotating-wave");
    for command in ["run", "check"] {
        let (printed, remarks) = desk.ends(0, &format!("{command} case.toml --set grid.cells=20"));
        assert_mentions(&printed, &["hllx, muscl with minmod"]);
        assert_mentions(&remarks, &["not convex"]);
    }
    assert_mentions(&desk.ends(0, "compare sod --cells 20").1, &["`hll` runs as muscl with mc"]);
}

#[test]
fn a_source_that_becomes_stiff_is_noted_and_stays_coupled_after_a_restart() {
    let desk = desk_with("typed-friction");
    let run = "run case.toml --set grid.y=[0,10] --set grid.cells=50x2 --set time.max_step=20 --set time.end=";
    assert_mentions(&desk.ends(0, &format!("{run}900 -o whole.csv")).1, &["note:", "unsplit"]);
    desk.ends(0, &format!("{run}700 --checkpoint half.ckpt --checkpoint-steps 7"));
    desk.ends(0, "resume half.ckpt --set time.end=900 -o resumed.csv");
    let [whole, resumed] =
        ["whole.csv", "resumed.csv"].map(|name| std::fs::read(desk.path(name)).unwrap());
    assert!(whole == resumed);
}
