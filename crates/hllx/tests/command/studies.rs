//! `check`, `compare` and `converge`.

use crate::{Desk, assert_mentions, number};

#[test]
fn check_catches_the_misprinted_13_moment_flux() {
    let desk = Desk::with_fixture("misprinted-r13.toml");
    // An independent computation gives ±1.304 ± 0.181i; Grad's fastest speed is 2.1305.
    let (printed, remarks) = desk.ends(2, "check misprinted-r13.toml");
    assert_mentions(&printed, &["1.304 ± 0.181i"]);
    assert_mentions(&remarks, &["initial.left", "complex"]);
    assert_mentions(
        &desk.run("check misprinted-r13.toml --set model.parameters.grad=1"),
        &["2.1305"],
    );
}

#[test]
fn check_catches_speeds_that_are_too_narrow() {
    let desk = Desk::new();
    assert_eq!(desk.json("check isothermal")["ok"], true);
    let narrow = "check isothermal --set 'model.speeds=[-1.5, 1.5]' --set initial.rho=1";
    desk.run(&format!("{narrow} --set 'initial.m=0.4*x'"));
    assert_mentions(
        &desk.ends(2, &format!("{narrow} --set initial.m=x+1")).1,
        &["enclose", "0.9975"],
    );
}

#[test]
fn check_says_when_a_system_is_too_large_for_its_eigenvalues() {
    let (printed, remarks) = Desk::new().ends(0, "check pn-pulse --set model.parameters.N=300");
    assert_mentions(&printed, &["valid"]);
    assert_mentions(&remarks, &["more than 200 variables are not checked"]);
}

#[test]
fn compare_ranks_the_fluxes_as_the_paper_does() {
    let desk = Desk::new();
    let fluxes =
        "--flux lf --flux hll --flux hllx --flux HLLXω:0.5 --set scheme.reconstruction=constant";
    for (case, reference) in [("mhd-tube", "exact"), ("r13-tube", "finer")] {
        let report = desk.json(&format!("compare {case} --cells 100 {fluxes}"));
        let runs = report["runs"].as_array().unwrap();
        assert_eq!([&report["reference"], &runs[3]["flux"]], [reference, "hllx-omega:0.5"]);
        assert!(
            runs.iter().map(|run| number(&run["errors"]["vy"]["l1"])).is_sorted_by(|a, b| a > b)
        );
    }
    desk.run("compare sod --plot cost.svg");
    assert_mentions(&desk.text("cost.svg"), &["seconds", "hllc"]);
}

#[test]
fn compare_goes_on_past_a_flux_that_breaks_down() {
    let desk = Desk::new();
    let (table, remarks) =
        desk.ends(1, "compare toro-2 --flux lw,hll --set scheme.safeguard=false");
    assert_mentions(&table, &["failed", "hll"]);
    assert_mentions(&remarks, &["lw on 400 cells"]);
    assert_mentions(&desk.ends(2, "compare sod --flux hlld").1, &["hllc"]);
}

#[test]
fn converge_finds_second_order_with_and_without_an_exact_solution() {
    let desk = Desk::new();
    for (exact, reference) in [(true, "exact"), (false, "self")] {
        let smooth = format!("density-wave --set scheme.limiter=none --set initial.exact={exact}");
        let report = desk.json(&format!("converge {smooth} --cells 200,4e2,800 --plot orders.png"));
        assert_eq!(report["reference"], reference);
        assert!((number(&report["runs"][1]["orders"]["rho"]["l1"]) - 2.0).abs() < 0.05);
    }
    assert_mentions(&desk.ends(2, "converge r13-tube --cells 100,150,200").1, &["whole multiple"]);
}
