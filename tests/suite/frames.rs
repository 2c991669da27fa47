//! Problems seen from a moving frame.

use crate::support::{assert_conserves, case, range, run, stored, variable};

#[test]
fn a_tube_at_mach_85_keeps_its_pressure_and_entropy() {
    let solver = run(stored!("moving-tube"), "");
    let (p, rho) = (variable(&solver, "p"), variable(&solver, "rho"));
    let least = [range(&p)[0], range(&(&p / rho.powf(1.4)))[0]];
    assert!(least[0] >= 0.09 && least[1] >= 0.98, "{least:?}");
}

#[test]
fn a_carried_field_loop_gains_no_energy_and_no_third_component() {
    let fast = "grid.cells=[64,32] initial.vx=10 initial.vy=5 time.end=4";
    let solid = "grid.z=[0,0.1] grid.cells=[64,32,2] time.end=1";
    for settings in ["time.end=2", fast, solid] {
        let case = case(stored!("field-loop"), settings);
        let solvers = [case.solver(None).unwrap(), assert_conserves(&case, Some(&[0, 1, 2, 3, 4]))];
        let [start, end] =
            solvers.each_ref().map(|s| variable(s, "Bx").pow2() + variable(s, "By").pow2());
        let (kept, peak) = (end.sum() / start.sum(), range(&end)[1] / range(&start)[1]);
        assert!((0.7..1.0).contains(&kept) && peak < 1.25, "{settings}: {kept} and {peak}");
        assert!(range(&variable(&solvers[1], "Bz").abs())[1] < 1e-13, "{settings}");
    }
}
