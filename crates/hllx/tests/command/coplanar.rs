//! Which exact solution each command takes for coplanar MHD data, and what it says of that.

use serde_json::Value;

use crate::{Desk, assert_mentions, number};

/// With a normal field this weak the regular solution is found, but not the compound one.
const UNSOLVED: &str = "
model = { name = 'mhd', gamma = 1.4 }
grid = { x = [-1, 1], cells = 50 }
time = { end = 0.1 }
[initial]
split = 0
left = { rho = 1.4910162631678543, vx = 2.743668864883558, vy = -1.3502796286676555, \
    p = 0.10872857744673226, Bx = -6.178094868401861e-14, By = -0.4513206037404847 }
right = { rho = 2.0839948127662264, vx = 0.06738648326722974, vy = 2.4261007658273153, \
    p = 1.419158054413343, Bx = -6.178094868401861e-14, By = 0.0002141385376509407 }
";

fn kinds(report: &Value) -> Vec<&str> {
    report["waves"].as_array().unwrap().iter().map(|wave| wave["kind"].as_str().unwrap()).collect()
}

#[test]
fn exact_is_regular_unless_asked() {
    let desk = Desk::new();
    let [regular, compound] = ["", "--compound"].map(|f| desk.json(&format!("exact brio-wu {f}")));
    assert_eq!(kinds(&regular)[1..3], ["rotation", "slow shock"]);
    assert_mentions(regular["notes"][0].as_str().unwrap(), &["--compound"]);
    assert_eq!(kinds(&compound)[1..3], ["intermediate shock", "slow rarefaction"]);

    desk.run("exact brio-wu --compound -o a.csv --plot a.svg");
    assert!(desk.text("a.csv").contains(",0.696863483858"));
    assert!(desk.text("a.svg").contains("exact, compound"));
}

#[test]
fn other_data_have_one_solution() {
    let desk = Desk::new();
    for case in ["mhd-tube", "sod", "density-wave"] {
        let (waves, notes) = desk.ends(0, &format!("exact {case} --compound"));
        assert_eq!(waves, desk.run(&format!("exact {case}")));
        assert_mentions(&notes, &["is the regular one"]);
    }
}

#[test]
fn runs_and_studies_are_measured_against_the_compound_solution() {
    let desk = Desk::new();
    // The regular solution is 3e-3 away from it.
    for (command, place) in [
        ("run brio-wu --set grid.cells=1600 --plot a.svg", ""),
        ("compare brio-wu --flux hllx-omega --cells 1600", "/runs/0"),
        ("converge brio-wu --cells 100,1600", "/runs/1"),
    ] {
        let report = desk.json(command);
        assert!(number(&report.pointer(place).unwrap()["errors"]["rho"]["l1"]) < 1.2e-3);
        assert_mentions(report["notes"][0].as_str().unwrap(), &["compound wave", "minmod"]);
    }
    assert!(desk.text("a.svg").contains("exact, compound"));
    let cautious = desk.ends(0, "run brio-wu --set scheme.limiter=minmod").1;
    assert!(cautious.contains("compound wave") && !cautious.contains("minmod"), "{cautious}");
}

#[test]
fn a_solution_that_is_not_found_is_reported() {
    let desk = Desk::new();
    desk.write("weak.toml", UNSOLVED);
    let (waves, message) = desk.ends(1, "exact weak.toml --compound");
    assert!(waves.is_empty());
    assert_mentions(&message, &["no compound solution was found"]);
    let notes = desk.ends(0, "run weak.toml").1;
    assert_mentions(&notes, &["no compound solution was found", "against the regular solution"]);
}
