//! Models typed as formulas against the built-in ones.

use hllx_core::{Axis, BatchModel, VectorWidth, Violation};
use hllx_integrate::{Solver, System};
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::support::{DEFAULT, FIFTH_ORDER, FIRST_ORDER, MUSCL, case, distance, finish, run};

const MHD: &str = include_str!("../../crates/hllx/benches/mhd-as-formulas.toml");

#[test]
fn mhd_as_formulas_is_the_built_in_model() {
    let first_order = ["hllx-omega", "hll", "lw", "musta1", "upwind"]
        .map(|flux| format!("{FIRST_ORDER} scheme.flux={flux} grid.cells=100"));
    let second_order = [DEFAULT, MUSCL, "scheme.flux=hll", "scheme.integrator=ssprk3", FIFTH_ORDER];
    for settings in first_order.iter().map(String::as_str).chain(second_order) {
        let (typed, built_in) = (run(MHD, settings), run("mhd-tube", settings));
        let gaps = [
            distance(&typed.conserved(), &built_in.conserved()),
            distance(&typed.primitive(), &built_in.primitive()),
        ];
        assert!(gaps.iter().all(|&gap| gap < 1e-10), "{settings}: {gaps:?}");
    }
}

#[test]
fn at_second_order_a_scalar_law_is_the_built_in_one_in_every_direction() {
    let built_in = r#"
        model.name = "burgers"
        grid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = [17, 12, 10], boundary = "periodic" }
        initial.u = "0.3 + sin(2*pi*x)*cos(2*pi*y) + 0.5*sin(2*pi*z)"
        time.end = 0.3
    "#;
    let formulas = ["", "_y", "_z"]
        .map(|axis| format!("model.flux{axis}=['u^2/2'] model.speeds{axis}=['u']"))
        .join(" ");
    for integrator in ["hancock", "ssprk3"] {
        let scheme = format!("scheme.integrator={integrator}");
        let typed =
            run(built_in, &format!("{scheme} model.name=custom model.variables=['u'] {formulas}"));
        assert!(
            distance(&typed.conserved(), &run(built_in, &scheme).conserved()) < 1e-10,
            "{integrator}"
        );
    }
}

#[test]
fn two_hundred_variables_each_move_at_their_own_speed() {
    let list = |entry: &dyn Fn(usize) -> String| (0..200).map(entry).collect::<Vec<_>>().join(", ");
    let speed = |k: usize| k as f64 / 100.0 - 1.0;
    let text = format!(
        "model = {{ name = 'custom', variables = [{}], flux = [{}], speeds = ['-1', '1'] }}\n\
         grid = {{ x = [0, 1], cells = 200, boundary = 'periodic' }}\ntime.end = 0.3\ninitial = {{ exact = true, {} }}",
        list(&|k| format!("'u{k}'")),
        list(&|k| format!("'{}*u{k}'", speed(k))),
        list(&|k| format!("u{k} = 'sin(2*pi*(x - ({})*t))'", speed(k))),
    );
    let case = case(&text, "");
    let errors = case.exact().unwrap().errors(&mut finish(&case)).unwrap();
    assert!(errors.len() == 200 && errors.iter().all(|norms| norms.l1 < 5e-4), "{errors:?}");
}

/// Burgers's equation with only the methods that a batch model must have.
struct BatchBurgers([String; 1]);

impl BatchModel for BatchBurgers {
    fn variables(&self) -> &[String] {
        &self.0
    }

    fn dimensions(&self) -> usize {
        1
    }

    fn flux(
        &self,
        _: Axis,
        u: ArrayView2<'_, f64>,
        mut flux: ArrayViewMut2<'_, f64>,
        _: VectorWidth,
    ) {
        flux.assign(&(u.pow2() * 0.5));
    }

    fn evaluate(
        &self,
        axis: Axis,
        u: ArrayView2<'_, f64>,
        flux: Option<ArrayViewMut2<'_, f64>>,
        mut speeds: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    ) {
        flux.into_iter().for_each(|flux| self.flux(axis, u, flux, width));
        speeds.assign(&u);
    }

    fn check_state(&self, _: Axis, _: &[f64]) -> Result<(), Violation> {
        Ok(())
    }

    fn flux_derivative(&self, _: Axis, u: &[f64], direction: &[f64]) -> Vec<f64> {
        vec![u[0] * direction[0]]
    }
}

#[test]
fn a_batch_model_needs_no_derivatives_of_whole_blocks() {
    let case = case("burgers", "");
    let system = System::from_batch(BatchBurgers(["u".to_owned()]));
    let solve = |system: System| {
        let builder = Solver::builder(system, case.grid().clone());
        let mut solver = builder.averages(|[x, ..], u| u[0] = (5.0 * x).sin()).unwrap();
        solver.advance_to(0.1).unwrap();
        solver.primitive()
    };
    assert!(distance(&solve(system), &solve(case.system().clone())) < 1e-10);
}
