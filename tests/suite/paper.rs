//! Claims of the paper, on its own problems.

use hllx_core::Axis;

use crate::support::{PAPER, assert_conserves, case, distance, run};

#[test]
fn omega_runs_from_hllx_to_lax_wendroff() {
    let tube = |settings: &str| run("mhd-tube", &format!("{PAPER} {settings}")).primitive();
    assert_eq!(tube("scheme.omega=0"), tube("scheme.flux=hllx"));
    assert!(distance(&tube("scheme.omega=1"), &tube("scheme.flux=lw")) < 1e-12);
}

#[test]
fn every_flux_conserves_to_round_off() {
    let fluxes = [
        "lf",
        "rusanov",
        "hll",
        "hll-omega",
        "lw",
        "force",
        "musta1",
        "hllx",
        "hllx-omega",
        "hlld",
    ];
    for flux in fluxes {
        let settings = format!("{PAPER} grid.boundary=periodic time.end=3 scheme.flux={flux}");
        assert_conserves(&case("mhd-tube", &settings), None);
    }
}

#[test]
fn the_13_moment_bound_encloses_the_eigenvalues_within_a_tenth() {
    for flux in ["scheme.flux=hll", "scheme.omega=0.3", "scheme.omega=0.7"] {
        let case = case("r13-tube", &format!("{PAPER} scheme.cfl=0.8 {flux}"));
        let mut solver = case.solver(None).unwrap();
        while solver.progress().time < case.end_time() {
            solver.step_towards(case.end_time()).unwrap();
            if solver.progress().steps > 5 && !solver.progress().steps.is_multiple_of(8) {
                continue;
            }
            for state in solver.primitive().columns() {
                let waves = case.system().waves(Axis::X, &state.to_vec()).unwrap();
                let (slowest, fastest) = (waves.eigenvalues[0].re, waves.eigenvalues[12].re);
                for (bound, speed) in [(waves.bounds.min, slowest), (waves.bounds.max, fastest)] {
                    let ratio = (bound - state[1]) / (speed - state[1]);
                    assert!((1.0..=1.1).contains(&ratio), "{flux}: {ratio} at {state}");
                }
            }
        }
    }
}
