//! Gas in a closed box under gravity.

use hllx_integrate::Solver;
use ndarray::Axis;

use crate::support::{case, finish, stored, variable};

/// The energy plus the potential energy under the acceleration `gravity`.
fn energy(solver: &Solver, gravity: &[f64]) -> f64 {
    let (state, extents) = (solver.conserved(), solver.grid().extents());
    let total = |variable| state.index_axis(Axis(0), variable).sum();
    let own = match solver.variables().iter().position(|name| name == "p") {
        Some(place) => total(place),
        None => 0.5 * (total(4) + total(7) + total(9)),
    };
    let density = state.index_axis(Axis(0), 0);
    let potential = density.indexed_iter().map(|(cell, rho)| {
        let height = |axis: usize| extents[axis].centre(cell[extents.len() - 1 - axis]);
        -rho * gravity.iter().enumerate().map(|(axis, g)| g * height(axis)).sum::<f64>()
    });
    own + potential.sum::<f64>()
}

fn assert_keeps_energy(settings: &str, gravity: &[f64]) -> Solver {
    let list = gravity.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
    let case = case(stored!("atmosphere"), &format!("{settings} model.gravity=[{list}]"));
    let (start, end) = (case.solver(None).unwrap(), finish(&case));
    let change = energy(&end, gravity) / energy(&start, gravity) - 1.0;
    assert!(change.abs() < 1e-12 && end.warnings().is_empty(), "{settings}: {change:e}");
    end
}

#[test]
fn an_atmosphere_keeps_its_energy_and_its_temperature() {
    let solver = assert_keeps_energy("", &[-1.0]);
    let temperature = variable(&solver, "p") / variable(&solver, "rho");
    assert!((temperature - 1.0).abs().mean().unwrap() < 0.01);
}

#[test]
fn so_does_a_stirred_one_with_any_model_and_scheme() {
    let stirred = "grid.x=[0,3] initial.vx=0.2*sin(2*x) time.end=3";
    let plane = "grid.y=[0,1] grid.cells=[24,10]";
    for model in ["", "model.name=mhd initial.Bz=0.3", "model.name=r13 model.relaxation_time=0.01"]
    {
        for scheme in ["", "scheme.integrator=ssprk3", "scheme.reconstruction=constant"] {
            assert_keeps_energy(&format!("{stirred} {model} {scheme}"), &[-1.0]);
            assert_keeps_energy(&format!("{stirred} {model} {scheme} {plane}"), &[-1.0, 0.4]);
        }
    }
}
