//! A `Model` with fields, products and the time, against the same system in formulas.

use hllx_core::{Check, Model, Real, Speeds};
use hllx_integrate::{SetupError, Solver, SolverBuilder, System};
use ndarray::Array1;

use crate::support::{DEFAULT, FIFTH_ORDER, FIRST_ORDER, case, distance, finish};

/// Shallow water in a channel of width `w`, over a bed `b`, under a gravity of `1 + t`.
#[derive(Clone)]
struct Channel;

const TYPED: &str = r#"
    fields = { w = "if(x < 0.7, 1 + x, 3)", b = "0.3*(x > 0.3) + 0.1*x^2" }
    grid = { x = [0, 1], cells = 80 }
    initial = { split = 0.5, left = { h = 2, u = 0.1 }, right = { h = 1 } }
    time.end = 0.3
    [model]
    name = "custom"
    variables = ["A", "Q"]
    primitive = { h = "A/w", u = "Q/A" }
    conserved = { A = "w*h", Q = "w*h*u" }
    flux = ["Q", "Q*u"]
    products = ["0", "(1 + t)*w*h*d(h + b)"]
    speeds = ["u - sqrt((1 + t)*h)", "u + sqrt((1 + t)*h)"]
    positive = ["h"]
"#;

impl Model<5> for Channel {
    const FIELDS: usize = 3;
    const HAS_PRODUCTS: bool = true;

    fn variables(&self) -> [&'static str; 5] {
        ["h", "u", "w", "b", "t"]
    }

    fn conserved_variables(&self) -> [&'static str; 5] {
        ["A", "Q", "w", "b", "t"]
    }

    fn to_primitive<T: Real>(&self, [area, flow, w, b, t]: [T; 5]) -> [T; 5] {
        [area / w, flow / area, w, b, t]
    }

    fn to_conserved<T: Real>(&self, [h, u, w, b, t]: [T; 5]) -> [T; 5] {
        [w * h, w * h * u, w, b, t]
    }

    fn flux<T: Real>(&self, [_, flow, ..]: [T; 5], [_, u, ..]: [T; 5]) -> [T; 5] {
        let zero = u.constant(0.0);
        [flow, flow * u, zero, zero, zero]
    }

    fn products<T: Real>(&self, [h, _, w, _, t]: [T; 5], [dh, _, _, db, _]: [T; 5]) -> [T; 5] {
        let zero = h.constant(0.0);
        [zero, (t + 1.0) * w * h * (dh + db), zero, zero, zero]
    }

    fn speeds<T: Real>(&self, [h, u, _, _, t]: [T; 5]) -> Speeds<T> {
        Speeds::around(u, ((t + 1.0) * h).sqrt())
    }

    fn admissibility<T: Real>(&self, [h, ..]: [T; 5], check: &mut impl Check<T>) {
        check.positive("h", h);
    }
}

fn with_bed() -> SolverBuilder {
    let builder = Solver::builder(System::new(Channel), case(TYPED, "").grid().clone());
    builder.with_field("b", in_cells(|x| 0.3 * f64::from(x > 0.3) + 0.1 * x * x))
}

fn in_cells(value: impl Fn(f64) -> f64) -> Array1<f64> {
    Array1::from_shape_fn(80, |cell| value((cell as f64 + 0.5) / 80.0))
}

#[test]
fn it_agrees_with_its_formulas() {
    for scheme in
        [DEFAULT, FIRST_ORDER, "scheme.flux=musta1", "scheme.integrator=ssprk3", FIFTH_ORDER]
    {
        let typed = case(TYPED, scheme);
        let builder = with_bed().with_field("w", in_cells(|x| if x < 0.7 { 1.0 + x } else { 3.0 }));
        let mut solver =
            builder.scheme(typed.scheme()).jump(0.5, &[2.0, 0.1], &[1.0, 0.0]).unwrap();
        solver.advance_to(0.3).unwrap();
        let gap = distance(&solver.primitive(), &finish(&typed).primitive());
        assert!(gap < 1e-10, "{scheme}: {gap:e}");
    }
}

#[test]
fn a_field_that_is_missing_misshapen_or_not_finite_is_refused() {
    let error = |builder: SolverBuilder| builder.jump(0.5, &[1.0, 0.0], &[1.0, 0.0]).unwrap_err();
    assert!(matches!(error(with_bed()), SetupError::MissingField { .. }));
    let infinite = with_bed().with_field("w", in_cells(|x| 1.0 / f64::from(x < 0.5)));
    assert!(matches!(error(infinite), SetupError::Field { .. }));
    assert!(error(with_bed().with_field("w", Array1::ones(79))).to_string().contains("79"));
}
