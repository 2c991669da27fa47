//! Formulas, and a model made of them.

use hllx::formula::{
    Formula, FormulaError, FormulaErrorKind, FormulaModel, FormulaModelBuilder, Key, ModelError,
    ModelErrorKind,
};
use hllx::{Axis, BatchModel, Boundary, Grid, Solver, System};

use crate::{Outcome, assert_near};

fn water() -> FormulaModelBuilder {
    FormulaModel::builder(["h", "hu"])
        .parameter("g", 9.81)
        .define("u", "hu/h")
        .flux(Axis::X, ["hu", "hu*u + g*h^2/2"])
        .positive(["h"])
        .non_negative(vec![String::from("100 - abs(u)")])
        .odd_at_wall(Axis::X, ["hu"])
}

#[test]
fn the_language_keeps_its_meaning() -> Outcome {
    for (text, expected) in [
        ("5/3 * 1.5d0 - .5", 2.0),
        ("-x^2 + 2^3**2 + a", 511.0),
        ("if(0 < x <= 2 and not x == 1 || x != x, 1, 0)", 1.0),
        ("min(x, a, 5) + max(x, a) + abs(-x) + sign(-x)", 6.0),
        ("sqrt(8*x) + cbrt(4*x) + pow(x, a)", 14.0),
        ("log(exp(x)) + ln(1) + log2(x) + log10(100)", 5.0),
        ("sin(π/x) + cos(pi) + tan(atan(x)) + asin(0) + acos(1) + atan2(0, x)", 2.0),
        ("asinh(sinh(x)) + acosh(cosh(x)) + atanh(tanh(x))", 6.0),
        ("floor(2.5) + ceil(2.5) + round(2.5) + mod(-1, a)", 10.0),
    ] {
        assert_near(Formula::new(text, &["x"], &[("a", 3.0)])?.evaluate(&[2.0]), expected, 1e-12);
    }
    assert_eq!(Formula::new("2*a", &["x"], &[("a", 3.0)])?.as_constant(), Some(6.0));
    assert!(Formula::MAX_LENGTH >= 10_000 && Formula::MAX_NESTING >= 64);
    assert!(FormulaModel::MAX_VARIABLES >= 200 && FormulaModel::MAX_OPERATIONS >= 250_000);
    Ok(())
}

#[test]
fn a_dam_breaks_as_in_the_exact_solution() -> Outcome {
    let model = water().speeds(Axis::X, ["u - sqrt(g*h)", "u + sqrt(g*h)"]).build()?;
    assert!(model.has_speeds(Axis::X) && !water().build()?.has_speeds(Axis::X));
    assert_eq!(model.flux_derivative(Axis::X, &[1.0, 0.0], &[1.0, 0.0]), [0.0, 9.81]);
    assert!(model.check_state(Axis::X, &[-1.0, 0.0]).is_err());

    let mut solver = Solver::builder(System::from_batch(model), Grid::new([(-1.0..1.0, 200)])?)
        .boundary(Boundary::Wall)
        .jump(0.0, &[2.0, 0.0], &[1.0, 0.0])?;
    solver.advance_to(0.1)?;
    let exact = hllx::exact::shallow_water(9.81, [2.0, 0.0], [1.0, 0.0])?;
    assert_near(solver.variable("h").unwrap()[105], exact.states()[1][0], 2e-3);
    Ok(())
}

#[test]
fn friction_slows_a_stream() -> Outcome {
    let model = System::from_batch(water().source(["0", "-2*hu"]).build()?);
    let mut solver =
        Solver::builder(model, Grid::new([(0.0..1.0, 8)])?).averages(|_, state| state.fill(1.0))?;
    solver.advance_to(0.5)?;
    assert_near(solver.totals()[1], f64::exp(-1.0), 1e-6);
    Ok(())
}

#[test]
fn errors_can_be_matched() {
    let FormulaError { position, kind, .. } = Formula::new("1 + rha", &["rho"], &[]).unwrap_err();
    let unknown = FormulaErrorKind::UnknownName { name: "rha".into(), nearest: Some("rho".into()) };
    assert_eq!((position, kind), (5, unknown));
    let ModelError { key, index, name, kind, .. } = water().source(["0"]).build().unwrap_err();
    assert_eq!((key, index, name), (Key::Source, None, None));
    assert_eq!(kind, ModelErrorKind::Length { expected: 2, found: 1 });
    assert_eq!(Key::Flux(Axis::Y).to_string(), "flux_y");
}
