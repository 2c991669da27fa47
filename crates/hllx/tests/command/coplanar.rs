//! Which exact solution each command takes for coplanar MHD data, and what it says of that.

use serde_json::Value;

use crate::{Desk, assert_mentions, number};

/// The square of the field on the left underflows, which only the regular solution can bear.
const UNSOLVED: &str = "brio-wu --set initial.left={rho=1,vx=1,p=0.1,Bx=2,By=1e-300} \
    --set initial.right={rho=1,vx=-1,p=0.1,Bx=2,By=-0.3}";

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
    let (waves, message) = desk.ends(1, &format!("exact {UNSOLVED} --compound"));
    assert!(waves.is_empty());
    assert_mentions(&message, &["no compound solution was found"]);
    let notes = desk.ends(0, &format!("run {UNSOLVED}")).1;
    assert_mentions(&notes, &["no compound solution was found", "against the regular solution"]);
}
