//! Sources and potentials on built-in models.

use hllx_integrate::Solver;

use crate::support::*;

const UNIFORM: &str = "model.name = 'euler'\ninitial = { rho = 2, vx = 3, p = 1 }\ntime.end = 2\n\
                       grid = { x = [0, 1], cells = 4, boundary = 'periodic' }";

#[test]
fn drag_and_heating_follow_their_exact_solution_from_formulas_and_from_rust() {
    let typed = run(UNIFORM, "model.source={rho_vx='-0.1*rho*vx',E='t*p-0.1*rho*vx^2'}");
    let plain = case(UNIFORM, "");
    let system = plain.system().clone().with_source(|_, time, state, rates| {
        rates[1] = -0.1 * state[0] * state[1];
        rates[2] = time * state[2] + rates[1] * state[1];
    });
    let mut coded = Solver::builder(system, plain.grid().clone())
        .jump(0.5, &[2.0, 3.0, 1.0], &[2.0, 3.0, 1.0])
        .unwrap();
    coded.advance_to(2.0).unwrap();
    for solver in [typed, coded] {
        assert_near(largest(&solver, "vx"), 3.0 * (-0.2_f64).exp(), 1e-6);
        assert_near(largest(&solver, "p"), 0.8_f64.exp(), 1e-6);
    }
}

#[test]
fn a_source_sees_every_variable_of_every_model_as_results_give_it() {
    for (model, dimensions) in [
        ("euler", "grid.y=[0,1]"),
        ("mhd", ""),
        ("mhd", "grid.y=[0,1]"),
        ("r13", ""),
        ("shallow-water", ""),
        ("burgers", ""),
    ] {
        let tracers = if ["r13", "burgers"].contains(&model) { "" } else { ", tracers = ['dye']" };
        let text = |data: &str| {
            format!(
                "model = {{ name = '{model}'{tracers} }}\ninitial = {{ {data} }}\ntime.end = 1e-7\n\
                 grid = {{ x = [0, 1], cells = 2, boundary = 'periodic' }}"
            )
        };
        let least = match model {
            "shallow-water" => "h = 1",
            "burgers" => "u = 1",
            _ => "rho = 1, p = 1",
        };
        let names = case(&text(least), dimensions).variables().to_vec();
        let value = |k: usize| {
            0.1 * (k + 1) as f64 + 5.0 * f64::from(["pxx", "pyy", "pzz"].contains(&&*names[k]))
        };
        let data: Vec<_> =
            names.iter().enumerate().map(|(k, name)| format!("{name} = {}", value(k))).collect();
        for (k, name) in names.iter().enumerate() {
            let solver = run(
                &text(&data.join(", ")),
                &format!("{dimensions} model.source.{}={name}", names[0]),
            );
            assert_near((solver.totals()[0] - value(0)) / 1e-7, value(k), 1e-4);
        }
    }
}

#[test]
fn a_source_may_use_the_bed_and_a_field() {
    let rain = "fields.rate=1e-4*(x<5) model.source.h=rate*(1+bed) time.end=2";
    let gained = run("island", rain).totals()[0] - run("island", "time.end=0").totals()[0];
    assert_near(gained, 1e-3, 1e-10);
}

const PULSE: &str = "model.name = 'euler'\ngrid = { x = [0.5, 3], cells = 50, boundary = 'wall' }\n\
    initial = { rho = 'exp(1/x)', p = 'exp(1/x)*(1 + exp(-30*(x - 1)^2))' }\ntime.end = 5";

#[test]
fn a_linear_potential_is_constant_gravity_even_across_a_periodic_seam() {
    let ring = "grid.boundary=periodic time.end=1";
    for more in ["", ring, &format!("{ring} grid.solid=abs(x-2)<0.1")] {
        let [pulled, raised] = ["model.gravity=-1", "model.potential=x"]
            .map(|force| run(PULSE, &format!("{force} {more}")));
        assert!(distance(&pulled.primitive(), &raised.primitive()) < 1e-11, "{more}");
    }
}

#[test]
fn energy_plus_potential_energy_is_conserved() {
    for (more, energy, power) in
        [("", 2, 1), ("grid.geometry=spherical", 2, 3), ("model.name=mhd initial.By=1", 4, 1)]
    {
        let case = case(PULSE, &format!("model.potential=-1/x model.gravity=-0.3 {more}"));
        let total = |solver: &Solver| {
            let (state, x) = (solver.conserved(), solver.grid().extents()[0]);
            let cell = |(i, r): (usize, f64)| {
                let volume = (r + 0.025).powi(power) - (r - 0.025).powi(power);
                volume * (state[[energy, i]] + state[[0, i]] * (0.3 * r - 1.0 / r))
            };
            x.centres().into_iter().enumerate().map(cell).sum::<f64>()
        };
        assert_near(total(&finish(&case)), total(&case.solver(None).unwrap()), 1e-13);
    }
}

#[test]
fn an_atmosphere_around_a_point_mass_holds_with_its_equilibrium() {
    let shell = "grid.geometry=spherical model.potential=-1/x initial.p=exp(1/x) equilibrium={rho='exp(1/x)',p='exp(1/x)'}";
    for solver in [run("planet", "grid.cells=24"), run(PULSE, shell)] {
        assert_eq!((largest(&solver, "vx"), solver.warnings()), (0.0, Vec::new()));
    }
}
