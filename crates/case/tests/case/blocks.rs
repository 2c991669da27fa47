//! Formulas that are evaluated a block of points at a time, against the same a point at a time.

use std::num::NonZeroUsize;

use hllx_case::Case;
use hllx_case::internal::{Setting, builder_with, load_with};
use hllx_formula::Formula;
use ndarray::Array1;

use crate::{assert_mentions, load};

const DENSITY: &str = "2 + sin(5*x)*exp(-y^2) + (x + y/3 + z/7 < 0.41)";

fn gas(overrides: &[&str]) -> Case {
    let text = "model.name = 'euler'\ngrid.x = [0, 1]\ngrid.cells = 4\ntime.end = 1\n\
                initial = { rho = 1, p = 1 }";
    Case::from_toml(text, overrides).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn averages_have_the_bits_of_a_function_of_one_point() {
    let density = Formula::new(DENSITY, &["x", "y", "z"], &[]).unwrap();
    for grid in [
        &["grid.cells=1", "initial.define.y=0", "initial.define.z=0"][..],
        &["grid.cells=257", "initial.define.y=0", "initial.define.z=0"],
        &["grid.y=[0,1]", "grid.cells=[211,97]", "initial.define.z=0"],
        &["grid.y=[0,1]", "grid.z=[0,1]", "grid.cells=[11,5,3]"],
    ] {
        let defined = format!("initial.define.d={DENSITY}");
        let case = gas(&[grid, &[&defined, "initial.rho=d", "initial.vx=d/4"]].concat());
        let expected = builder_with(&case, NonZeroUsize::new(1)).averages(|point, state| {
            let density = density.evaluate(&point);
            state[..2].copy_from_slice(&[density, density / 4.0]);
            state[state.len() - 1] = 1.0;
        });
        let found = case.solver(NonZeroUsize::new(2)).unwrap();
        assert!(found.conserved() == expected.unwrap().conserved(), "{grid:?}");
    }
}

#[test]
fn arrays_mix_with_formulas_and_with_constants() {
    let density = Array1::from_shape_fn(601, |cell| 1.0 + cell as f64);
    for (velocity, slope) in [("x", 1.0), ("0", 0.0)] {
        let settings = [
            ("grid.cells", Setting::Number(601.0)),
            ("initial.rho", Setting::Array(density.clone().into_dyn().into_shared(), Vec::new())),
            ("initial.vx", Setting::Text(velocity.to_owned())),
        ];
        let settings = settings.map(|(key, value)| (key.to_owned(), value));
        let case = load_with("density-wave".as_ref(), &settings).unwrap();
        let solver = case.solver(None).unwrap();
        let (state, centres) = (solver.conserved(), solver.grid().extents()[0].centres());
        for cell in 0..601 {
            assert_eq!(state[[0, cell]], density[cell]);
            assert!((state[[1, cell]] / density[cell] - slope * centres[cell]).abs() < 1e-12);
        }
    }
}

#[test]
fn the_first_fault_outside_the_solids_is_reported() {
    let settings = ["grid.x=[0,1000]", "grid.cells=1000", "grid.solid=x > 200 and x < 300"];
    let lost = "initial.vx=sqrt(abs(x - 250) - 50) + sqrt(700 - x)";
    let error = gas(&[&settings[..], &[lost]].concat()).solver(None).unwrap_err();
    assert_mentions(error, &["vx", "700.5"]);
}

#[test]
fn fields_and_derived_variables_fill_every_block() {
    let grid = ["grid.x=[0,515]", "grid.cells=515", "grid.solid=x > 255 and x < 258"];
    let fields = ["fields.a=2*x", "fields.b=a + x"];
    let derived = ["output.derived.c=b + t + 0/(1 - solid)", "output.derived.d=c + 1"];
    let case = load("sod", &[&grid[..], &fields, &derived].concat());
    let mut solver = case.solver(None).unwrap();
    let found = case.derived_fields(case.fields(&mut solver).view(), 7.0).unwrap();
    for cell in 0..515 {
        let is_solid = (255..258).contains(&cell);
        let value = if is_solid { 0.0 } else { 3.0 * (cell as f64 + 0.5) + 7.0 };
        assert_eq!([0, 1, 2].map(|row| found[[row, cell]]), [value, value + 1.0, is_solid.into()]);
    }
}
