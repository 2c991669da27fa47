//! What the figures must show. The expected numbers come from an independent computation.

use crate::sheet;

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: impl Fn(f64) -> f64) {
    let near = |(found, &expected): (&f64, &f64)| (found - expected).abs() <= tolerance(expected);
    let all_near = found.len() == expected.len() && found.iter().zip(expected).all(near);
    assert!(all_near, "{found:?} is not {expected:?}");
}

#[test]
fn the_work_ratios_are_those_of_the_independent_computation() {
    let table = &sheet("table-1").tables[0];
    for (label, expected) in [
        ("Work, error in By", [0.36, 1.0, 1.99, 4.02, 7.47, 16.2]),
        ("Work, error in vz", [0.42, 1.0, 2.31, 4.70, 8.98, 20.3]),
    ] {
        let row = table.rows.iter().find(|row| row.label == label).unwrap();
        assert_near(&row.values, &expected, |ratio| 0.05 * ratio);
    }
}

#[test]
fn less_dissipation_gives_a_smaller_error_on_every_mesh_of_the_mhd_tube() {
    let order = ["LF", "HLL", "HLLX", "HLLXω, ω = 0.3", "HLLXω, ω = 0.5", "HLLXω, ω = 0.7"];
    for panel in sheet("9").panels {
        assert!(panel.curves.iter().map(|curve| &curve.label).eq(order));
        for mesh in 0..7 {
            let errors: Vec<_> = panel.curves.iter().map(|curve| curve.y[mesh]).collect();
            assert!(errors.is_sorted_by(|a, b| a > b), "{}, mesh {mesh}: {errors:?}", panel.title);
        }
    }
}

#[test]
fn the_advected_jump_overshoots_as_in_the_independent_computation() {
    let curves = &sheet("4").panels[0].curves;
    let overshoots = ["0", "0.3", "0.5", "0.7", "1"].map(|omega| {
        let curve = curves.iter().find(|curve| curve.label == format!("ω = {omega}")).unwrap();
        assert_eq!(curve.x.last(), Some(&50.0));
        curve.y[50] - 1.0
    });
    assert_near(&overshoots, &[0.0, 0.00118, 0.02107, 0.09640, 0.39799], |_| 5e-6);
}

#[test]
fn the_modified_equation_matches_the_scheme() {
    let table = &sheet("5").tables[0];
    let [printed, complete] = [0, 1].map(|row| &table.rows[row].values);
    // Within 2 % and 4 % of the jump. At ω = 1 the only damping is the neglected fourth derivative.
    assert_near(&complete[..3], &[0.0; 3], |_| 0.04);
    assert_near(&printed[..3], &[0.0; 3], |_| 0.08);
    assert!(complete[..3].iter().zip(printed).all(|(complete, printed)| complete < printed));
    assert_near(&complete[3..], &printed[3..], |_| 1e-12);
}

#[test]
fn hllx_lies_on_or_above_upwind_and_musta_does_not() {
    let curves = &sheet("2").panels[0].curves;
    let monotone = |label| {
        let curve = curves.iter().find(|curve| curve.label == label).unwrap();
        curve.points().all(|(nu, dissipation)| dissipation >= nu.abs() - 1e-15)
    };
    assert_eq!(["FORCE", "HLLX", "MUSTA₁"].map(monotone), [true, true, false]);
}

#[test]
fn heun_and_hancock_are_of_second_order_and_only_hancock_keeps_the_gain() {
    let tables = sheet("convergence").tables;
    for row in &tables[0].rows {
        let [first, heun, heun_mc, hancock, hancock_mc, _] = row.values[..] else {
            panic!("{row:?}")
        };
        assert_near(&[first, heun], &[1.0, 2.0], |_| 0.05);
        assert!(hancock >= 1.95 && hancock_mc >= 1.95, "{row:?}");
        // The limiter flattens each extremum, which costs Heun's method up to a tenth of an order.
        assert!(heun_mc >= 1.85, "{row:?}");
    }
    let [heun, hancock] = [0, 1].map(|row| &tables[1].rows[row].values);
    assert_near(heun, &[1.38e-3, 1.34e-3, 1.33e-3, 1.34e-3], |error| 0.05 * error);
    assert_near(hancock, &[1.12e-3, 8.0e-4, 6.6e-4, 6.4e-4], |error| 0.05 * error);
}

#[test]
fn the_parabola_is_of_third_order_only_on_the_linear_wave() {
    let orders =
        sheet("convergence").tables[0].rows.iter().map(|row| row.values[5]).collect::<Vec<_>>();
    assert_near(&orders, &[3.0, 2.0], |_| 0.05);
}
