//! Grids, schemes, boundaries and solvers. The systems are those of bundled cases, whose kernels
//! are compiled already.

use std::num::NonZeroUsize;

use hllx::ndarray::{Array1, ArrayD, ArrayViewD};
use hllx::{
    Axis, Boundary, Case, Extent, Flux, FluxError, Grid, Integrator, Limiter, Place, Progress,
    Reconstruction, RunError, Scheme, SetupError, Solver, SolverBuilder, StateError, System,
    VectorWidth, Waves,
};

use crate::{Outcome, assert_all_near, assert_near};

const LEFT: [f64; 3] = [1.0, 0.0, 1.0];
const RIGHT: [f64; 3] = [0.125, 0.0, 0.1];

fn gas() -> System {
    Case::load("sod", &[]).unwrap().system().clone()
}

fn tube() -> SolverBuilder {
    Solver::builder(gas(), Grid::new([(0.0..1.0, 200)]).unwrap())
}

#[test]
fn a_grid_has_x_last() -> Outcome {
    let grid = Grid::new(vec![(0.0..2.0, 4), (-1.0..1.0, 3), (0.0..1.0, 2)])?;
    assert_eq!((grid.cells(), grid.shape(5)), (24, vec![5, 2, 3, 4]));
    let x: Extent = grid.extents()[0];
    assert_eq!((x.lower, x.upper, x.cells, x.spacing(), x.middle()), (0.0, 2.0, 4, 0.5, 1.0));
    assert_eq!(x.centres(), Array1::from(vec![0.25, 0.75, 1.25, 1.75]));
    assert_eq!(Axis::ALL.map(Axis::index), [0, 1, 2]);
    assert_eq!(Axis::ALL.map(|axis| axis.to_string()), ["x", "y", "z"]);
    Ok(())
}

#[test]
fn every_scheme_conserves_and_finds_the_pressure_behind_the_shock() -> Outcome {
    let default = Scheme::default();
    let mut assigned = default;
    assigned.flux = Flux::Own("hllc");
    assigned.reconstruction = Reconstruction::Constant;
    assigned.integrator = Integrator::Euler;
    assigned.cfl = Some(0.5);
    assigned.safeguard = false;
    assert_eq!(assigned, Scheme::first_order(assigned.flux).with_cfl(0.5).with_safeguard(false));
    assert_eq!(assigned.stable_cfl()?, 0.5);
    assert_eq!(default.warning(), None);

    let mut schemes = vec![default, assigned, default.with_flux(Flux::Hll)];
    for limiter in
        [Limiter::Minmod, Limiter::Mc, Limiter::VanLeer, Limiter::Superbee, Limiter::None]
    {
        schemes.push(default.with_reconstruction(Reconstruction::Muscl(limiter)));
    }
    for integrator in [Integrator::Hancock, Integrator::Heun, Integrator::Ssprk3] {
        assert!(integrator.default_cfl() <= 1.0);
        schemes.push(default.with_integrator(integrator));
    }
    for scheme in schemes {
        let mut solver = tube().scheme(scheme).boundary(Boundary::Wall).jump(0.5, &LEFT, &RIGHT)?;
        solver.advance_to(0.2)?;
        // Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, table 4.3.
        assert_near(solver.variable("p").unwrap()[150], 0.30313, 3e-3);
        assert_all_near(&[solver.totals()[0], solver.totals()[2]], &[0.5625, 1.375], 1e-13);
    }
    Ok(())
}

#[test]
fn widths_threads_and_restarts_change_no_bit() -> Outcome {
    let mut whole = tube().threads(NonZeroUsize::MIN).jump(0.5, &LEFT, &RIGHT)?;
    whole.advance_to(0.1)?;
    assert_eq!(whole.threads(), 1);
    for width in VectorWidth::available() {
        let mut first = tube().vector_width(width).jump(0.5, &LEFT, &RIGHT)?;
        first.step_towards(0.1)?;
        // A program that stores the progress can only put it together again field by field.
        let Progress { time, steps, safeguarded_faces, retaken_steps, .. } = first.progress();
        let mut stored = Progress::default();
        (stored.time, stored.steps) = (time, steps);
        (stored.safeguarded_faces, stored.retaken_steps) = (safeguarded_faces, retaken_steps);
        for progress in [first.progress(), stored] {
            let mut second = tube().resume(first.conserved().to_owned(), progress)?;
            second.advance_to(0.1)?;
            assert_eq!(second.conserved(), whole.conserved(), "{width}");
            assert_eq!(second.progress(), whole.progress());
        }
    }
    Ok(())
}

#[test]
fn a_uniform_field_stays_and_its_steps_can_be_limited() -> Outcome {
    let field = ArrayD::from_elem(vec![3, 200], 1.0);
    let mut solver = tube().max_step(1.0 / 1024.0).field(field.view())?;
    solver.advance_to(1.0 / 64.0)?;
    assert_eq!((solver.progress().steps, solver.progress().time), (16_u64, 1.0 / 64.0));
    assert_eq!(solver.variables(), ["rho", "vx", "p"]);
    assert!(solver.variable("q").is_none());
    let view: ArrayViewD<'_, f64> = solver.primitive_view();
    view.for_each(|&value| assert_near(value, 1.0, 1e-14));
    assert_eq!(Boundary::default(), Boundary::Outflow);
    Ok(())
}

#[test]
fn a_system_knows_its_waves() -> Outcome {
    assert_all_near(&gas().to_conserved(&[2.0, 1.0, 0.4])?, &[2.0, 2.0, 2.0], 1e-14);
    let Waves { bounds, eigenvalues, .. } = gas().waves(Axis::X, &[1.4, 0.5, 1.0])?;
    assert_all_near(&[bounds.min, bounds.max], &[-0.5, 1.5], 1e-14);
    assert_all_near(&Vec::from_iter(eigenvalues.iter().map(|z| z.re)), &[-0.5, 0.5, 1.5], 1e-12);
    assert_eq!(gas().waves(Axis::Y, &LEFT), Err(StateError::Direction(Axis::Y)));
    Ok(())
}

#[test]
fn errors_can_be_matched() -> Outcome {
    let refusal = |builder: SolverBuilder| builder.jump(0.5, &LEFT, &RIGHT).unwrap_err();
    let with = |scheme| refusal(tube().scheme(scheme));
    let muscl = Scheme::default().with_reconstruction(Reconstruction::Muscl(Limiter::Mc));
    assert_eq!(with(muscl.with_integrator(Integrator::Euler)), SetupError::MusclWithEuler);
    assert_eq!(with(muscl.with_cfl(1.5)), SetupError::Cfl(1.5));
    assert!(matches!(
        with(muscl.with_flux(Flux::Own("hlld"))),
        SetupError::Flux(FluxError::Unavailable { name, available })
            if name == "hlld" && available.contains(&"roe")
    ));
    assert_eq!(refusal(tube().max_step(0.0)), SetupError::MaxStep(0.0));
    let ends = |axis, lower| refusal(tube().ends(axis, lower, Boundary::Outflow));
    assert_eq!(ends(Axis::X, Boundary::Periodic), SetupError::HalfPeriodic(Axis::X));
    assert_eq!(ends(Axis::Y, Boundary::Wall), SetupError::StrayBoundary(Axis::Y));
    assert_eq!(
        ends(Axis::X, Boundary::Fixed(vec![1.0])),
        SetupError::FixedState(Axis::X, StateError::Length { expected: 3, found: 1 })
    );
    assert_eq!(Grid::new([(0.0..1.0, 0)]), Err(SetupError::NoCells { axis: Axis::X }));
    assert_eq!(
        Grid::new([(1.0..0.0, 2)]),
        Err(SetupError::Interval { axis: Axis::X, lower: 1.0, upper: 0.0, cells: 2 })
    );
    assert!(matches!(
        tube().jump(0.5, &LEFT, &[1.0, 0.0, -1.0]),
        Err(SetupError::Right(StateError::Inadmissible(violation))) if violation.variable == "p"
    ));
    assert_eq!(
        tube().field(ArrayD::zeros(vec![3, 1]).view()).unwrap_err(),
        SetupError::Shape { expected: vec![3, 200], found: vec![3, 1] }
    );
    assert!(matches!(
        tube().field(ArrayD::zeros(vec![3, 200]).view()),
        Err(SetupError::Inadmissible { place: Place { cell, centre, .. }, violation: _ })
            if cell == [0] && centre == [0.0025]
    ));

    let mut solver = tube().jump(0.5, &LEFT, &RIGHT)?;
    assert_eq!(solver.advance_to(-1.0), Err(RunError::End { time: 0.0, end: -1.0 }));
    let unguarded = Scheme::first_order(Flux::LaxWendroff).with_safeguard(false);
    let mut solver = tube().scheme(unguarded).jump(0.5, &[1.0, -20.0, 0.1], &[1.0, 20.0, 0.1])?;
    match solver.advance_to(0.01) {
        Err(
            RunError::Inadmissible { time, place: _, violation: _ }
            | RunError::Stalled { time, step: _, end: _ },
        ) => assert!(time < 0.01),
        other => panic!("Lax–Wendroff cannot open a vacuum, but gave {other:?}"),
    }
    Ok(())
}
