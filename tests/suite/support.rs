//! Running cases and comparing fields. Settings are `KEY=VALUE` words separated by spaces.

use hllx_case::{Case, Norms};
use hllx_integrate::Solver;
use ndarray::{ArrayD, ArrayRef, Dimension, Zip};
use proptest::test_runner::{Config, RngSeed};

pub(crate) const FIRST_ORDER: &str = "scheme.reconstruction=constant scheme.integrator=euler";
pub(crate) const FIFTH_ORDER: &str = "scheme.order=5";
pub(crate) const MUSCL: &str = "scheme.reconstruction=muscl";
/// The parabola, or MUSCL under a flux that needs it.
pub(crate) const DEFAULT: &str = "";
pub(crate) const PAPER: &str = "scheme.reconstruction=constant scheme.integrator=euler \
                                scheme.safeguard=false scheme.probe=step scheme.cfl=0.95";

/// The text of a file in `cases`.
macro_rules! stored {
    ($name:literal) => {
        include_str!(concat!("cases/", $name, ".toml"))
    };
}
pub(crate) use stored;

/// The same `cases` on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1607), failure_persistence: None, ..Config::default() }
}

/// A bundled case by its name, or one given as TOML text.
pub(crate) fn case(source: &str, settings: &str) -> Case {
    let settings: Vec<_> = settings.split_whitespace().collect();
    let case = if source.contains('\n') {
        Case::from_toml(source, &settings)
    } else {
        Case::load(source, &settings)
    };
    case.unwrap_or_else(|error| panic!("{error}"))
}

/// The solver at the end of `case`.
pub(crate) fn finish(case: &Case) -> Solver {
    let mut solver = case.solver(None).unwrap();
    let outcome = solver.advance_to(case.end_time());
    outcome.unwrap_or_else(|error| panic!("{} with {:?}: {error}", case.title(), case.scheme()));
    solver
}

pub(crate) fn run(source: &str, settings: &str) -> Solver {
    finish(&case(source, settings))
}

pub(crate) fn variable(solver: &Solver, name: &str) -> ArrayD<f64> {
    solver.variable(name).unwrap()
}

/// The mean error of one variable against the exact solution that schemes converge to.
pub(crate) fn error(case: &Case, solver: &mut Solver, name: &str) -> f64 {
    let errors = case.exact().unwrap().compound().unwrap().errors(solver).unwrap();
    errors.iter().find(|norms| norms.variable == name).unwrap().l1
}

pub(crate) fn error_of(source: &str, settings: &str, name: &str) -> f64 {
    let case = case(source, settings);
    error(&case, &mut finish(&case), name)
}

/// The largest difference, or NaN if there is one.
pub(crate) fn distance<D: Dimension>(a: &ArrayRef<f64, D>, b: &ArrayRef<f64, D>) -> f64 {
    Zip::from(a).and(b).fold(0.0, |most: f64, a, b| match (a - b).abs() {
        gap if gap > most || gap.is_nan() => gap,
        _ => most,
    })
}

/// The least and the greatest value.
pub(crate) fn range<D: Dimension>(values: &ArrayRef<f64, D>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], &v| [least.min(v), most.max(v)])
}

/// The mean distance of a variable from its means on a `fine` grid.
pub(crate) fn distance_to_finer(coarse: &Solver, fine: &Solver, name: &str) -> f64 {
    let [coarse, fine] = [coarse, fine].map(|s| variable(s, name).insert_axis(ndarray::Axis(0)));
    Norms::between(&[name.to_owned()], coarse.view(), fine.view()).unwrap()[0].l1
}

pub(crate) fn mean_distance<D: Dimension>(a: &ArrayRef<f64, D>, b: &ArrayRef<f64, D>) -> f64 {
    Zip::from(a).and(b).fold(0.0, |sum, a, b| sum + (a - b).abs()) / a.len() as f64
}

/// Runs a closed `case`, and asserts that the totals of the `kept` variables, or else of all, change
/// by round-off of the largest values that they take.
pub(crate) fn assert_conserves(case: &Case, kept: Option<&[usize]>) -> Solver {
    let (start, end) = (case.solver(None).unwrap(), finish(case));
    let volume: f64 = case.grid().extents().iter().map(|e| e.upper - e.lower).product();
    let change = end.totals() - start.totals();
    for k in (0..change.len()).filter(|k| kept.is_none_or(|kept| kept.contains(k))) {
        let largest = |solver: &Solver| {
            solver.conserved().index_axis(ndarray::Axis(0), k).fold(0.0, |m: f64, u| m.max(u.abs()))
        };
        let bound = 1e-13 * volume * largest(&start).max(largest(&end));
        assert!(change[k].abs() <= bound, "{}: total {k} moved by {:e}", case.title(), change[k]);
    }
    end
}

/// The conserved state seen in a mirror normal to the array's `axis`, where the `odd` variables
/// change sign.
pub(crate) fn mirrored(solver: &Solver, axis: usize, odd: &[usize]) -> ArrayD<f64> {
    let mut image = solver.conserved().to_owned();
    image.invert_axis(ndarray::Axis(axis));
    for &k in odd {
        image.index_axis_mut(ndarray::Axis(0), k).mapv_inplace(|value| -value);
    }
    image
}

/// A tube on [−1, 1] with 100 cells. `model` and the two states are the insides of TOML tables.
pub(crate) fn tube(model: &str, left: &str, right: &str, end: f64) -> String {
    format!(
        "model = {{ {model} }}\ngrid = {{ x = [-1, 1], cells = 100 }}\ntime = {{ end = {end:e} }}\n\
         initial = {{ split = 0, left = {{ {left} }}, right = {{ {right} }} }}\n"
    )
}

/// The largest magnitude of a variable.
pub(crate) fn largest(solver: &Solver, name: &str) -> f64 {
    let [least, most] = range(&variable(solver, name));
    most.max(-least)
}

/// Asserts that the `error` falls at least at this `order` from the first count of cells to the second.
#[track_caller]
pub(crate) fn assert_order(order: f64, cells: [usize; 2], error: impl Fn(usize) -> f64) {
    let errors = cells.map(error);
    let found = (errors[0] / errors[1]).ln() / (cells[1] as f64 / cells[0] as f64).ln();
    assert!(found >= order, "the order is {found}, from {errors:?}");
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not {expected}");
}
