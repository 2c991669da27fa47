//! Models typed as formulas against the built-in ones.

use crate::support::{FIRST_ORDER, case, distance, finish, run};

const MHD: &str = include_str!("../../crates/hllx/benches/mhd-as-formulas.toml");

#[test]
fn mhd_as_formulas_is_the_built_in_model() {
    for flux in ["hllx-omega", "hll", "lw", "musta1", "upwind"] {
        let settings = format!("{FIRST_ORDER} scheme.flux={flux} grid.cells=100");
        let gap =
            distance(&run(MHD, &settings).conserved(), &run("mhd-tube", &settings).conserved());
        assert!(gap < 1e-10, "{flux}: {gap:e}");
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
