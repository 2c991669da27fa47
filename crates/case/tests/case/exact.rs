//! When an exact solution applies, and the errors against it.

use hllx_case::{NoExact, Norms};
use ndarray::array;

use crate::load;

fn errors(name: &str, overrides: &[&str]) -> Result<Vec<Norms>, NoExact> {
    let case = load(name, overrides);
    let mut solver = case.solver(None).unwrap();
    solver.advance_to(case.end_time()).unwrap();
    case.exact()?.errors(&mut solver)
}

#[test]
fn the_papers_mhd_run_has_the_errors_of_an_independent_computation() {
    let scheme = "scheme={probe='step', reconstruction='constant', integrator='euler', cfl=0.95}";
    let errors = errors("mhd-tube", &[scheme, "scheme.safeguard=false"]).unwrap();
    assert_eq!(errors[5].variable, "By");
    assert!((errors[0].l1 - 0.007_004_876_785_114_035).abs() < 1e-10);
    assert!((errors[5].l1 - 0.011_535_093_809_998_277).abs() < 1e-10);
}

#[test]
fn a_solution_ends_when_a_wave_meets_a_boundary_that_alters_it() {
    // Sod's shock moves at 1.75216 (Toro 1997), and has 2 to go.
    for boundary in
        ["grid.boundary=outflow", "grid.boundary=wall", "grid.boundary.left={rho=1, p=1}"]
    {
        let case = load("sod", &[boundary]);
        let exact = case.exact().unwrap();
        assert!(exact.holds_at(2.0 / 1.7522).is_ok() && exact.holds_at(2.0 / 1.7521).is_err());
    }
    for (name, change) in [
        ("sod", "grid.boundary=periodic"),
        ("sod", "grid.boundary.left={rho=2, p=1}"),
        ("toro-2", "grid.boundary=wall"),
    ] {
        assert_eq!(errors(name, &[change]), Err(NoExact::Boundary(0.0)));
    }
    // A fan that leaves faster than any signal can return is not altered.
    assert!(errors("burgers", &["time.end=3"]).unwrap()[0].l1 < 2e-3);
}

#[test]
fn other_problems_have_none() {
    assert_eq!(errors("sod", &["model.gravity=1"]), Err(NoExact::Source));
    assert_eq!(errors("r13-tube", &[]), Err(NoExact::Model("r13")));
    for change in ["initial.vx=2", "grid.x=[0, 0.7]", "grid.boundary=outflow", "model.gravity=1"] {
        assert_eq!(errors("density-wave", &[change]), Err(NoExact::Initial));
    }
    assert!(errors("density-wave", &["initial.p=2", "initial.exact=true"]).is_ok());
}

#[test]
fn smooth_solutions_converge_at_second_order() {
    for (name, variable, change) in [
        ("density-wave", 0, "time.end=0.3"),
        ("alfven-wave", 5, "time.end=0.3"),
        ("isentropic-vortex", 0, "time.end=0.3"),
        ("advection", 0, "initial.u=sin(2*pi*x)"),
    ] {
        let [coarse, fine] = ["grid.cells=64", "grid.cells=128"]
            .map(|cells| errors(name, &[cells, change]).unwrap()[variable].l1);
        assert!((coarse / fine).log2() > 1.9, "{name}: {coarse} to {fine}");
    }
}

#[test]
fn a_tube_in_two_dimensions_carries_its_shear() {
    let [coarse, fine] = ["grid.cells=[200, 3]", "grid.cells=[800, 3]"]
        .map(|cells| errors("sod", &["grid.y=[0, 1]", cells, "initial.left.vy=1"]).unwrap());
    // A second-order scheme converges at a contact with order 2/3: 2.5 times for 4 times the cells.
    assert!(coarse.iter().zip(&fine).all(|(coarse, fine)| coarse.l1 > 2.2 * fine.l1));
}

#[test]
fn buckley_leverett_finds_the_entropy_solution() {
    // Welge's tangent: the shock has the height s = sqrt(1/3), and the speed f(s)/s = 1.366.
    let case = load("buckley-leverett", &["grid.cells=2500"]);
    let mut solver = case.solver(None).unwrap();
    solver.advance_to(0.5).unwrap();
    let s = solver.variable("s").unwrap();
    let at = |x: f64| s[((x + 0.25) * 2000.0) as usize];
    assert!((at(0.68) - 3_f64.sqrt().recip()).abs() < 5e-3 && at(0.686) < 1e-3);
    assert!(s.iter().all(|&s| s <= 1.0));
}

#[test]
fn a_vacuum_has_a_solution_but_cannot_be_run() {
    let case = load("sod", &["initial.right={rho=0, p=0}"]);
    assert!(case.exact().unwrap().riemann().unwrap().has_vacuum());
    crate::assert_mentions(case.solver(None).unwrap_err(), &["initial.right.rho"]);
}

#[test]
fn norms_between_grids_hold_in_any_units() {
    for scale in [1.0, 1e200, 1e-200] {
        let (coarse, fine) = (array![[1.0, 2.0]] * scale, array![[3.0, 5.0, -2.0, -2.0]] * scale);
        let norms = Norms::between(&["u".into()], coarse.view().into_dyn(), fine.view().into_dyn());
        let Norms { l1, l2, max, .. } = norms.unwrap()[0];
        for (norm, expected) in [(l1, 3.5), (l2, 12.5_f64.sqrt()), (max, 4.0)] {
            assert!((norm / scale - expected).abs() < 1e-14);
        }
    }
    let (two, three) = (array![[1.0, 2.0]].into_dyn(), array![[1.0, 2.0, 3.0]].into_dyn());
    assert_eq!(Norms::between(&["u".into()], two.view(), three.view()), None);
}
