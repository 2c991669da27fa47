//! Tables as functions in a run.

use crate::support::{assert_near, case, finish, range, run, variable};

/// A pulse of area 1, which is far shorter than a step.
const PULSE: &str = "tables.q = { x = [0, 5, 5.001, 5.002, 10], y = [0, 0, 1000, 0, 0] }\n\
    grid = { x = [0, 100], cells = 50 }\ntime.end = 20\n";

#[test]
fn no_step_jumps_over_a_pulse() {
    let sealed = "grid.boundary={right='wall',left={discharge='q(t)/100'}}";
    for (model, settings, gain) in [
        ("advection", "initial.u=0 model.source.u=q(t)", 100.0),
        ("advection", "initial.u=0 model.source.u=q(10-t/2) grid.boundary=periodic", 200.0),
        ("advection", "initial.u=0 model.source.u=q(mod(40*t,30)) grid.boundary=periodic", 67.5),
        (
            "advection",
            "initial.u=0 model.define.h=t/2 model.source.u=q(h) grid.boundary=periodic",
            200.0,
        ),
        ("advection", "initial.u=0 grid.boundary.left.u=q(t)", 1.0),
        ("shallow-water", &format!("initial.h=1 {sealed}"), 0.01),
    ] {
        let case = case(PULSE, &format!("model.name={model} {settings}"));
        assert_near(finish(&case).totals()[0] - case.solver(None).unwrap().totals()[0], gain, 1e-6);
    }
}

/// `du/dt = −f(u)` has a closed solution between two rows. A substep that crosses one of these 34 sharp bends errs by more than it estimates.
#[test]
fn a_source_follows_a_table_across_its_rows() {
    let spacings: [fn(f64) -> f64; 2] = [|k| (0.1 * k).exp(), |k| 1.0 + k * k / 30.0];
    for (spacing, is_logarithmic) in
        spacings.into_iter().flat_map(|one| [(one, false), (one, true)])
    {
        let x = Vec::from_iter((0..40).map(|k| spacing(f64::from(k))));
        let y = Vec::from_iter((0..40).map(|k| x[k] * (1.0 + 0.4 * (k * k % 3) as f64) + 0.1));
        let time_across = |k: usize| {
            let power = (y[k + 1] / y[k]).ln() / (x[k + 1] / x[k]).ln();
            match is_logarithmic {
                true => (x[k + 1] / y[k + 1] - x[k] / y[k]) / (1.0 - power),
                false => (y[k + 1] / y[k]).ln() * (x[k + 1] - x[k]) / (y[k + 1] - y[k]),
            }
        };
        let end: f64 = (5..39).map(time_across).sum();
        let text = format!(
            "model = {{ name = 'advection', speed = 0, source.u = '-f(u)' }}\ngrid = {{ x = [0, 1], cells = 3 }}\n\
             tables.f = {{ x = {x:?}, y = {y:?}, log = {is_logarithmic} }}\ninitial.u = {:?}\ntime.end = {end:?}",
            x[39]
        );
        for steps in [1.0, 1000.0] {
            let solver = run(&text, &format!("time.max_step={:?}", end / steps));
            assert_near(range(&variable(&solver, "u"))[0], x[5], 1e-4);
        }
    }
}

#[test]
fn a_table_of_a_power_cools_a_gas_as_the_power_does() {
    let rows =
        |power: f64| Vec::from_iter((0..100).map(|k| (0.1 * f64::from(k) - 5.0).exp().powf(power)));
    let table =
        format!("tables.f={{x={:?},y={:?},log=true}}", rows(1.0), rows(0.7)).replace(' ', "");
    let energy =
        |rate: &str| run("sod", &format!("{table} model.source.E=-2*rho^2*{rate}")).totals()[2];
    assert_near(energy("f(p/rho)"), energy("(p/rho)^0.7"), 1e-6);
}
