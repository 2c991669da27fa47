//! Each boundary against a larger grid that holds what the boundary stands for.

use hllx_core::Axis;
use hllx_flux::Flux;
use hllx_integrate::{Boundary, Grid, Integrator, Scheme, Solver};
use ndarray::{Array2, ArrayD, concatenate, s};

use crate::support::case;

fn schemes() -> [Scheme; 3] {
    [
        Scheme::first_order(Flux::default()),
        Scheme::default(),
        Scheme::default().with_integrator(Integrator::Ssprk3),
    ]
}

fn uneven(cells: usize) -> Array2<f64> {
    Array2::from_shape_fn((3, cells), |(k, i)| {
        [1.0, 0.2, 1.0][k] + 0.3 * ((7 * i * i + k + 1) as f64).sin()
    })
}

/// The conserved state after `steps` equal steps, on cells of width 1.
fn advance(field: &Array2<f64>, scheme: Scheme, ends: [Boundary; 2], steps: u32) -> ArrayD<f64> {
    let (grid, [lower, upper]) =
        (Grid::new([(0.0..field.ncols() as f64, field.ncols())]).unwrap(), ends);
    let builder =
        Solver::builder(case("sod", "").system().clone(), grid).scheme(scheme).max_step(0.125);
    let mut solver = builder.ends(Axis::X, lower, upper).field(field.view().into_dyn()).unwrap();
    solver.advance_to(0.125 * f64::from(steps)).unwrap();
    solver.conserved().to_owned()
}

#[test]
fn a_periodic_grid_is_its_own_repetition() {
    for (scheme, cells) in
        schemes().into_iter().flat_map(|scheme| [1, 2, 3, 37].map(|cells| (scheme, cells)))
    {
        let (field, ends) = (uneven(cells), [Boundary::Periodic, Boundary::Periodic]);
        let repeated = concatenate(ndarray::Axis(1), &[field.view(); 61]).unwrap();
        let middle = advance(&repeated, scheme, Default::default(), 5);
        let middle = middle.slice(s![.., 30 * cells..31 * cells]).into_dyn();
        assert_eq!(advance(&field, scheme, ends, 5), middle, "{cells} cells");
    }
}

#[test]
fn a_wall_is_a_mirror() {
    for (scheme, cells) in
        schemes().into_iter().flat_map(|scheme| [1, 2, 3, 37].map(|cells| (scheme, cells)))
    {
        let field = uneven(cells);
        let mut image = field.slice(s![.., ..;-1]).to_owned();
        image.row_mut(1).mapv_inplace(|vx| -vx);
        let both = advance(
            &concatenate![ndarray::Axis(1), field, image],
            scheme,
            [Boundary::Periodic, Boundary::Periodic],
            40,
        );
        let walled = advance(&field, scheme, [Boundary::Wall, Boundary::Wall], 40);
        assert_eq!(walled, both.slice(s![.., ..cells]).into_dyn(), "{cells} cells");
    }
}

#[test]
fn outflow_and_fixed_ends_fill_every_ghost_layer() {
    let (field, outside) = (uneven(9), [2.0, 0.5, 3.0]);
    let fixed = Array2::from_shape_fn((3, 2), |(k, _)| outside[k]);
    let last = field.slice(s![.., -1..]);
    let padded = concatenate![ndarray::Axis(1), fixed, field, last, last];
    for scheme in &schemes()[..2] {
        let ends = [Boundary::Fixed(outside.to_vec()), Boundary::Outflow];
        let expected = advance(&padded, *scheme, Default::default(), 1);
        assert_eq!(advance(&field, *scheme, ends, 1), expected.slice(s![.., 2..11]).into_dyn());
    }
}

#[test]
fn a_fixed_state_limits_the_step_of_a_still_grid() {
    let builder = Solver::builder(
        case("burgers", "").system().clone(),
        Grid::new([(0.0..1.0, 100)]).unwrap(),
    );
    let mut solver = builder
        .ends(Axis::X, Boundary::Fixed(vec![2.0]), Boundary::Outflow)
        .averages(|_, _| {})
        .unwrap();
    solver.advance_to(0.5).unwrap();
    // The shock runs at speed 1, and 2 flows in for each unit of time.
    assert!((solver.totals()[0] - 1.0).abs() < 0.01, "{}", solver.totals());
    let u = solver.variable("u").unwrap();
    assert!((u[45] - 2.0).abs() < 0.05 && u[55].abs() < 1e-3, "{u}");
}
