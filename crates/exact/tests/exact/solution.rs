//! Profiles, cell averages and serialisation.

use hllx_exact::{Solution, advection, burgers, euler, mhd, shallow_water};
use ndarray::{Array1, Axis, array};
use serde_json::{Value, json};

use crate::checks::assert_close;
use crate::mhd_figures::RYU_JONES;

fn sod() -> Solution {
    euler(1.4, [1.0, 0.0, 1.0], [0.125, 0.0, 0.1]).unwrap()
}

/// Every system, and every kind of fan.
fn examples() -> Vec<Solution> {
    let parting = |bx| mhd(1.4, bx, [1., -9., 0., 0., 1., 1., 0.], [1., 9., 0., 5., 1., 0., 1.]);
    let solutions = [
        advection(0.3, 1.0, 2.0),
        burgers(-1.0, 2.0),
        shallow_water(9.81, [2.0, 0.0], [0.0, 0.0]),
        euler(5.0, [1.0, -3.0, 1.0], [2.0, 3.0, 1.0]),
        Ok(sod()),
        mhd(1.4, 1.0, [1., 0., 2., 0., 1., 0., 0.], [0.125, 0., 2., 0., 0.1, 0., 0.]),
        parting(0.0),
        parting(-1.0),
        RYU_JONES[10].1.solve_compound(),
        RYU_JONES[3].1.solve(),
        RYU_JONES[9].1.solve(),
    ];
    solutions.map(Result::unwrap).into()
}

#[test]
fn a_profile_is_the_samples_at_x_over_t() {
    let points = Array1::linspace(-4.0, 4.0, 33);
    for solution in examples() {
        let profile = solution.profile(points.view(), 0.5).unwrap();
        assert_eq!(profile.dim(), (solution.variables().len(), 33));
        for (x, column) in points.iter().zip(profile.columns()) {
            assert_eq!(column.to_vec(), solution.sample(2.0 * x));
        }
    }
}

#[test]
fn at_time_zero_there_is_only_the_jump() {
    let points = array![-1.0, -0.25, 0.75];
    assert_eq!(sod().profile(points.view(), 0.0).unwrap().row(0), array![1.0, 1.0, 0.125]);
    assert_eq!(sod().cell_averages(points.view(), 0.0).unwrap().row(0), array![1.0, 0.34375]);
}

#[test]
fn cell_averages_hold_the_exact_mass_on_any_grid() {
    for solution in examples().into_iter().skip(2) {
        let (left, right) = (&solution.states()[0], solution.states().last().unwrap());
        let mass = 8.0 * (left[0] + right[0]) + 0.5 * (left[0] * left[1] - right[0] * right[1]);
        let mean = |cells: usize| {
            let edges = Array1::linspace(-8.0, 8.0, cells + 1);
            solution.cell_averages(edges.view(), 0.5).unwrap().mean_axis(Axis(1)).unwrap().to_vec()
        };
        assert_close(&[16.0 * mean(1)[0]], &[mass], 1e-12);
        assert_close(&mean(7), &mean(1), 1e-12);
        assert_close(&mean(500), &mean(1), 1e-12);
    }
}

#[test]
fn a_narrow_cell_in_a_fan_holds_the_point_value() {
    for solution in examples() {
        for wave in solution.waves().iter().filter(|wave| wave.kind.is_fan()) {
            let centre = wave.speeds[0].midpoint(wave.speeds[1]);
            for half in [1e-8, 1e-14] {
                let edges = array![centre - half, centre + half];
                let mean = solution.cell_averages(edges.view(), 1.0).unwrap();
                assert_close(&mean.column(0).to_vec(), &solution.sample(centre), 1e-11);
            }
        }
    }
}

#[test]
fn bad_points_and_times_are_named() {
    let averages = |edges: Array1<f64>, time| sod().cell_averages(edges.view(), time);
    let message = averages(array![0.0, 1.0, 1.0], 1.0).unwrap_err().to_string();
    assert_eq!(message, "edges[2] must be finite and increasing, but is 1");
    assert!(averages(array![0.0, 1.0], -1.0).is_err());
    assert_eq!(averages(array![], 1.0).unwrap().dim(), (3, 0));
    assert!(sod().profile(array![f64::NAN].view(), 1.0).is_err());
}

#[test]
fn a_solution_survives_json() {
    for solution in examples() {
        let text = serde_json::to_string(&solution).unwrap();
        assert_eq!(serde_json::from_str::<Solution>(&text).unwrap(), solution);
    }
    let expected = json!({
        "system": { "name": "burgers" },
        "variables": ["u"],
        "states": [[2.0], [0.0]],
        "waves": [{ "kind": "shock", "speeds": [1.0, 1.0] }],
    });
    assert_eq!(serde_json::to_value(burgers(2.0, 0.0).unwrap()).unwrap(), expected);
}

/// Every value that differs from `value` in one place.
fn corruptions(value: &Value) -> Vec<Value> {
    match value {
        Value::Number(_) => [0.0, -1.0, 1.0, 1e-300, 1e300].map(Value::from).into(),
        Value::String(_) => {
            ["euler", "rotation", "rarefaction", "slow rarefaction"].map(Value::from).into()
        }
        Value::Array(items) => {
            let mut all = vec![Value::from(&items[1..])];
            for (index, item) in items.iter().enumerate() {
                all.extend(corruptions(item).into_iter().map(|item| replaced(value, index, item)));
            }
            all
        }
        Value::Object(fields) => {
            let each = fields.iter().flat_map(|(key, field)| {
                corruptions(field).into_iter().map(move |field| replaced(value, key, field))
            });
            each.collect()
        }
        _ => Vec::new(),
    }
}

fn replaced(value: &Value, index: impl serde_json::value::Index, part: Value) -> Value {
    let mut value = value.clone();
    value[index] = part;
    value
}

#[test]
fn an_edited_solution_is_refused_or_can_be_sampled() {
    let edges = Array1::linspace(-9.0, 9.0, 6);
    let (mut accepted, mut refused) = (0, 0);
    for solution in examples() {
        for edited in corruptions(&serde_json::to_value(solution).unwrap()) {
            let Ok(solution) = serde_json::from_value::<Solution>(edited) else {
                refused += 1;
                continue;
            };
            accepted += 1;
            let profile = solution.profile(edges.view(), 1.0).unwrap();
            let averages = solution.cell_averages(edges.view(), 1.0).unwrap();
            assert!(profile.iter().chain(&averages).all(|value| !value.is_nan()), "{solution:?}");
            let _ = (solution.speed_range(), solution.has_coplanar_rotation());
        }
    }
    assert!(accepted > 100 && refused > 100);
}
