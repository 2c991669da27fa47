//! The engine's answers to settings and data that cannot work.

use hllx_core::Axis;
use hllx_flux::Flux;
use hllx_integrate::{
    Boundary, Grid, Integrator, RunError, Scheme, SetupError, Solver, SolverBuilder,
};
use ndarray::ArrayD;

use crate::support::{case, stored};

const GAS: [f64; 3] = [1.0, 0.0, 1.0];

fn builder() -> SolverBuilder {
    case("sod", "grid.cells=4").builder()
}

fn assert_says(outcome: Result<Solver, SetupError>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn impossible_grids() {
    for interval in [
        1.0..1.0,
        std::ops::Range { start: 1.0, end: 0.0 },
        0.0..f64::NAN,
        0.0..f64::INFINITY,
        1.0..1.0 + 1e-15,
    ] {
        assert!(matches!(Grid::new([(interval, 100)]), Err(SetupError::Interval { .. })));
    }
    assert_eq!(Grid::new([(0.0..1.0, 0)]), Err(SetupError::NoCells { axis: Axis::X }));
    assert_eq!(Grid::new([]), Err(SetupError::Dimensions(0)));
    assert_eq!(Grid::new(vec![(0.0..1.0, 1 << 30); 3]), Err(SetupError::OutOfMemory));
    let huge = Grid::new(vec![(0.0..1.0, 1 << 20); 3]).unwrap();
    assert_says(
        Solver::builder(case("burgers", "").system().clone(), huge).averages(|_, _| {}),
        "memory",
    );
}

#[test]
fn impossible_settings() {
    let start = |builder: SolverBuilder| builder.jump(0.0, &GAS, &GAS);
    let scheme = |scheme| start(builder().scheme(scheme));
    assert_says(scheme(Scheme::default().with_cfl(1.01)), "unstable");
    assert_says(scheme(Scheme::default().with_cfl(f64::NAN)), "CFL");
    assert_says(scheme(Scheme::default().with_integrator(Integrator::Euler)), "unstable");
    assert_says(scheme(Scheme::default().with_flux(Flux::Own("hlld"))), "upwind-omega, roe, hllc");
    assert_says(start(builder().max_step(0.0)), "longest step");
    assert_says(start(builder().ends(Axis::X, Boundary::Periodic, Boundary::Wall)), "both ends");
    assert_says(
        start(builder().ends(Axis::Y, Boundary::Wall, Boundary::Wall)),
        "no such direction",
    );
    assert_says(start(builder().boundary(Boundary::Fixed(vec![1.0]))), "1 values were given for 3");
    let plane = Grid::new(vec![(0.0..1.0, 4); 2]).unwrap();
    assert_says(
        start(Solver::builder(case("sod", "").system().clone(), plane)),
        "no flux in that direction",
    );
    assert_says(
        case("advection", "").builder().boundary(Boundary::Wall).averages(|_, _| {}),
        "wall",
    );
}

#[test]
fn impossible_data() {
    assert_says(builder().jump(f64::NAN, &GAS, &GAS), "position");
    assert_says(builder().jump(0.0, &GAS, &[1.0, 0.0, -1.0]), "the right state: p = -1");
    assert_says(builder().jump(0.0, &[1.0, f64::NAN, 1.0], &GAS), "the left state: vx = NaN");
    assert_says(
        builder().averages(|[x, ..], state| state.copy_from_slice(&[1.0 - x, 0.0, 1.0])),
        "x = 1.5 (cell 3)",
    );
    assert_says(builder().field(ArrayD::zeros(vec![4, 3]).view()), "shape");
}

#[test]
fn impossible_ends() {
    let mut solver = builder().jump(0.0, &GAS, &GAS).unwrap();
    for end in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(solver.advance_to(end), Err(RunError::End { .. })));
    }
    assert!(matches!(solver.advance_to(1e300), Err(RunError::Stalled { .. })));
}

#[test]
fn a_cut_cell_holds_the_mean_of_the_conserved_states() {
    let solver = builder().jump(0.25, &[2.0, 1.0, 1.0], &GAS).unwrap();
    assert_eq!(solver.variable("rho").unwrap().as_slice().unwrap(), [2.0, 2.0, 1.25, 1.0]);
    assert_eq!(solver.variable("vx").unwrap()[2], 0.4);
}

#[test]
fn a_jump_in_a_formula_is_averaged_well() {
    for cells in [25, 32, 64] {
        let solver =
            case(stored!("small-disc"), &format!("grid.cells={cells}")).solver(None).unwrap();
        assert!((solver.totals()[3] - 1.0).abs() < 0.005, "{cells}: {}", solver.totals());
    }
    let ball = "grid.z=[-0.5,0.5] grid.cells=20 initial.p=1 initial.rho=1+(x^2+y^2+z^2<0.06^2)";
    let extra = case(stored!("small-disc"), ball).solver(None).unwrap().totals()[0] - 1.0;
    assert!((extra / (4.0 / 3.0 * std::f64::consts::PI * 0.06_f64.powi(3)) - 1.0).abs() < 0.005);
}

#[test]
fn averaging_data_that_jumps_everywhere_has_a_bounded_cost() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    let (calls, builder) =
        (AtomicUsize::new(0), case("burgers", "grid.y=[0,1] grid.cells=400").builder());
    let noise = |[x, y, _]: [f64; 3], state: &mut [f64]| {
        calls.fetch_add(1, Relaxed);
        state[0] = (1e7 * (x + y * y)).sin();
    };
    builder.averages(noise).unwrap();
    assert!(calls.into_inner() <= 30 * 400 * 400);
}

#[test]
fn round_off_in_the_clock_adds_no_step() {
    let square = "grid.y=[0,1] grid.cells=2";
    for (grid, step, end, steps) in [
        ("grid.cells=4", 1e-3, 2.0, 2000),
        ("grid.cells=4", 1e-5, 1.0, 100_000),
        ("grid.cells=4", 1e-4, 7.0, 70_000),
        (square, 1e-3, 2.0, 2000),
        (square, 1e-4, 1.0, 10_000),
    ] {
        let settings = format!("{grid} time.max_step={step} time.end={end}");
        assert_eq!(crate::support::run("sod", &settings).progress().steps, steps, "{settings}");
    }
}
