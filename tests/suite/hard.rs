//! Problems on which HLLXω, as published, breaks down.

use crate::support::{
    DEFAULT, FIRST_ORDER, MUSCL, assert_conserves, case, error, finish, mean_distance, run,
    variable,
};

const RYU_JONES: [&str; 12] =
    ["1a", "1b", "2a", "2b", "3a", "3b", "4a", "4b", "4c", "4d", "5a", "5b"];

fn schemes() -> impl Iterator<Item = String> {
    let with_order =
        |omega| [FIRST_ORDER, MUSCL, DEFAULT].map(|order| format!("{order} scheme.omega={omega}"));
    [0.0, 0.3, 0.5, 0.7].into_iter().flat_map(with_order)
}

/// A solver holds only admissible states, so one that finishes has stayed positive.
fn check_tube(name: &str) {
    check_variant(name, "");
}

fn check_variant(name: &str, settings: &str) {
    for scheme in schemes() {
        let on = |grid: &str| case(name, &format!("{settings} {scheme} {grid}"));
        assert_conserves(&on("grid.cells=200 grid.boundary=periodic"), None);
        let errors = ["grid.cells=150", "grid.cells=1200"].map(|cells| {
            let case = on(cells);
            error(&case, &mut finish(&case), &case.variables()[0])
        });
        // A contact, the slowest feature, gains a factor √8 at first order.
        assert!(errors[1] < 0.6 * errors[0], "{name} {scheme}: {errors:?}");
    }
}

#[test]
fn toro_tests() {
    (1..=5).for_each(|test| check_tube(&format!("toro-{test}")));
}

/// Toro's later chapters add a sonic point to test 1, and bring the contact of test 3 to rest.
#[test]
fn toro_tests_for_approximate_solvers() {
    check_variant("toro-1", "initial.left.vx=0.75 initial.split=0.3 time.end=0.2");
    let moving = "initial.left.vx=-19.59745 initial.right.vx=-19.59745 initial.split=0.8";
    check_variant("toro-3", moving);
}

#[test]
fn strong_shocks() {
    ["leblanc", "noh"].into_iter().for_each(check_tube);
}

#[test]
fn vacuum_and_dry_bed() {
    ["einfeldt", "vacuum", "dam-break"].into_iter().for_each(check_tube);
}

#[test]
fn brio_wu() {
    ["brio-wu", "brio-wu-high-mach"].into_iter().for_each(check_tube);
}

#[test]
fn ryu_jones_tubes() {
    RYU_JONES.iter().for_each(|test| check_tube(&format!("ryu-jones-{test}")));
}

#[test]
fn noh_compresses_by_four() {
    for scheme in schemes() {
        let density = variable(&run("noh", &scheme), "rho");
        let shocked = density.slice(ndarray::s![220..265]).mean().unwrap();
        assert!((shocked - 4.0).abs() < 0.02, "{scheme}: {shocked}");
    }
}

#[test]
fn problems_with_no_exact_solution_converge_to_that_of_hllc() {
    for name in ["woodward-colella", "shu-osher"] {
        let fine = variable(&run(name, "scheme.flux=hllc grid.cells=3200"), "rho");
        for scheme in schemes() {
            let gaps = [200, 1600].map(|cells| {
                let means = fine
                    .to_shape((cells, 3200 / cells))
                    .unwrap()
                    .mean_axis(ndarray::Axis(1))
                    .unwrap();
                mean_distance(
                    &variable(&run(name, &format!("{scheme} grid.cells={cells}")), "rho"),
                    &means.into_dyn(),
                )
            });
            assert!(gaps[1] < 0.6 * gaps[0], "{name} {scheme}: {gaps:?}");
        }
    }
}

#[test]
fn the_blast_waves_keep_mass_and_energy_between_their_walls() {
    for scheme in schemes() {
        assert_conserves(
            &case("woodward-colella", &format!("{scheme} grid.cells=400")),
            Some(&[0, 2]),
        );
    }
}

#[test]
fn an_empty_region_does_not_shorten_the_step() {
    for name in ["vacuum", "dam-break", "leblanc"] {
        for (scheme, cells) in schemes().flat_map(|scheme| [(scheme.clone(), 300), (scheme, 1200)])
        {
            let case = case(name, &format!("{scheme} grid.cells={cells}"));
            let [slowest, fastest] =
                case.exact().unwrap().riemann().unwrap().speed_range().unwrap();
            let crossed =
                fastest.max(-slowest) * case.end_time() / case.grid().extents()[0].spacing();
            let progress = finish(&case).progress();
            assert!((progress.steps as f64) < 3.0 * crossed, "{name} {scheme}: {progress:?}");
        }
    }
}
