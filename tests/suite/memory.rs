//! What a run allocates.

use std::num::NonZeroUsize;

use hllx_case::Case;

use crate::support::{FIRST_ORDER, case};

#[test]
fn a_step_allocates_nothing() {
    let cases = [
        ("mhd-tube", FIRST_ORDER),
        ("r13-tube", "model.relaxation_time=1 scheme.integrator=ssprk3"),
        ("r13-tube", "model.relaxation_time=1 scheme.order=5"),
        ("orszag-tang", "grid.cells=[40,40] scheme.order=5"),
        ("isothermal", ""),
        ("lid-driven-cavity", "grid.cells=20"),
        ("orszag-tang", "grid.cells=[40,40]"),
        ("orszag-tang", "grid.cells=[40,40] scheme.splitting=none"),
    ];
    for (name, settings) in cases {
        let mut solver = case(name, settings).solver(NonZeroUsize::new(1)).unwrap();
        solver.step_towards(1.0).unwrap();
        let used =
            allocation_counter::measure(|| (0..4).for_each(|_| solver.step_towards(1.0).unwrap()));
        assert_eq!(used.count_total, 0, "{name}");
    }
}

#[test]
fn the_default_scheme_holds_little_more_than_two_copies_of_the_state() {
    for (name, cells) in
        [("mhd-tube", "200000"), ("orszag-tang", "[400,400]"), ("sedov", "[60,60,60]")]
    {
        let case = case(name, &format!("grid.cells={cells}"));
        let used = allocation_counter::measure(|| {
            let mut solver = case.solver(NonZeroUsize::new(1)).unwrap();
            solver.step_towards(1.0).unwrap();
            solver.primitive_view();
        });
        let state = case.grid().cells() * case.system().variables().len() * size_of::<f64>();
        assert!((used.bytes_max as f64) < 2.2 * state as f64, "{name}: {used:?}");
    }
}

/// The most bytes a cell that a run holds, with its errors and the fields of a result.
fn held(case: &Case, threads: usize) -> f64 {
    let used = allocation_counter::measure(|| {
        let mut solver = case.solver(NonZeroUsize::new(threads)).unwrap();
        solver.step_towards(1.0).unwrap();
        let _ = case.exact().map(|exact| exact.errors(&mut solver));
        case.fields(&mut solver);
    });
    used.bytes_max as f64 / case.grid().cells() as f64
}

#[test]
fn the_limit_counts_what_a_run_holds() {
    for (name, settings, cells) in [
        ("sod", "", "N"),
        ("sod", "scheme.integrator=heun", "N"),
        ("sod", "scheme.integrator=heun model.gravity=1", "N"),
        ("mhd-tube", "", "N"),
        ("r13-tube", "model.relaxation_time=1", "N"),
        ("quadrants", "initial={rho=1,p=1}", "[1,N]"),
        ("sod", "grid.y=[0,1]", "[N,1]"),
        ("sod", "grid.y=[0,1] scheme.integrator=heun", "[2,N/2]"),
        ("sod", "grid.y=[0,1] model.gravity=1", "[N/2,2]"),
        ("sod", "grid.y=[0,1] grid.z=[0,1]", "[2,2,N/4]"),
        ("sod", "grid.y=[0,1] scheme.splitting=none", "[2000,N/400]"),
        ("sod", "grid.y=[0,1] scheme.splitting=none scheme.integrator=heun", "[2000,N/400]"),
    ] {
        let with_cells = |count: &str| format!("grid.cells={}", cells.replace('N', count));
        let case = case(name, &format!("{settings} {}", with_cells("200000")));
        let refusal = case.with_overrides(&[&with_cells("1e13")]).unwrap_err().to_string();
        let stated =
            refusal.split_once(" bytes a cell").and_then(|(text, _)| text.rsplit_once(' '));
        let counted: f64 = stated.expect(&refusal).1.parse().unwrap();
        // The rest is the compiled scheme, its tile and the samples of the exact solution, which do not grow with the grid.
        let share = held(&case, 1) / counted;
        assert!((0.99..1.05).contains(&share), "{name} {settings} {cells}: {share}");
    }
}

#[test]
fn threads_share_one_copy_of_a_grid_that_is_a_single_line() {
    let line = case("sod", "grid.y=[0,1] grid.cells=[1,100000]");
    let state = (line.variables().len() * size_of::<f64>()) as f64;
    assert!(held(&line, 4) < 3.3 * state);
}
