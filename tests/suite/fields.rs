//! Coefficients that vary in space and time, against exact solutions.

use hllx_integrate::Solver;

use crate::support::{
    DEFAULT, FIRST_ORDER, MUSCL, assert_conserves, case, distance, error_of, finish, largest,
    mean_distance, range, run, variable,
};

/// The heights of the pulses on the left and on the right of the interface of `air-and-water`.
fn pulses(solver: &Solver) -> [f64; 2] {
    let (stress, mut heights) = (variable(solver, "sigma"), [0.0_f64; 2]);
    for (cell, &value) in stress.iter().enumerate() {
        let height = &mut heights[usize::from(solver.grid().extents()[0].centre(cell) > 0.0)];
        *height = if value.abs() > height.abs() { value } else { *height };
    }
    heights
}

/// With the impedance ratio Z, the stress is reflected by (Z − 1)/(Z + 1) and transmitted by
/// 2Z/(Z + 1) (LeVeque 2002, section 9.10).
#[test]
fn sound_is_reflected_and_transmitted_as_the_impedances_say() {
    for (rho, modulus) in [(2.0, 2.0), (1.0, 4.0), (1000.0, 16000.0), (1e-3, 1e-3 / 0.81)] {
        let fields = format!("fields.rho=if(x<0,1,{rho}) fields.K=if(x<0,1,{modulus})");
        let impedance = f64::sqrt(rho * modulus);
        let exact = [impedance - 1.0, 2.0 * impedance].map(|part| part / (impedance + 1.0));
        for (found, exact) in pulses(&run("air-and-water", &fields)).into_iter().zip(exact) {
            assert!((found / exact - 1.0).abs() < 0.01, "{fields}: {found} for {exact}");
        }
    }
}

#[test]
fn the_result_at_an_interface_does_not_depend_on_the_units() {
    let coarse = "grid.cells=150";
    let pascals =
        "fields.rho=if(x<0,1,1000)*1e9 fields.K=if(x<0,1,18000)*1e9 initial.sigma=1e9*pulse";
    let scaled = variable(&run("air-and-water", &format!("{coarse} {pascals}")), "sigma") / 1e9;
    assert!(distance(&scaled, &variable(&run("air-and-water", coarse), "sigma")) < 1e-9);
}

#[test]
fn layers_of_eight_cells_keep_the_energy_of_a_wave() {
    let energy = |solver: &Solver| (solver.primitive() * solver.conserved()).sum();
    let case = case("layered-medium", "");
    let kept = energy(&assert_conserves(&case, Some(&[0]))) / energy(&case.solver(None).unwrap());
    assert!((0.99..=1.0).contains(&kept), "{kept}");
}

#[test]
fn traffic_forms_the_exact_queue_with_no_spike() {
    let queue = (1.0 + 0.5_f64.sqrt()) / 2.0;
    // At first order ω makes any shock ring.
    for scheme in [DEFAULT, MUSCL, "scheme.flux=hll", &format!("{FIRST_ORDER} scheme.omega=0")] {
        let density = variable(&run("speed-limit", scheme), "rho");
        assert!((density[97] - queue).abs() < 1e-3, "{scheme}: {}", density[97]);
        let [least, most] = range(&density);
        assert!(least > 0.0999 && most < queue + 2e-3, "{scheme}: {least} to {most}");
    }
    let error = |cells| error_of("speed-limit", &format!("grid.cells={cells}"), "rho");
    // The error varies threefold with the place of the shock in its cell.
    assert!(error(200) < 3e-3 && error(1600) < 5e-4, "{} {}", error(200), error(1600));
}

/// At a density of ½ no wave moves, until the jump in the limit makes one.
#[test]
fn a_wave_that_a_jump_in_a_field_makes_limits_the_step() {
    let queue = (1.0 + 0.5_f64.sqrt()) / 2.0;
    for density in [0.5, 0.6] {
        let mut solver =
            case("speed-limit", &format!("initial.rho={density}")).solver(None).unwrap();
        while solver.progress().time < 0.5 {
            solver.step_towards(0.5).unwrap();
            let [least, most] = range(&variable(&solver, "rho"));
            assert!(least > density - 0.02 && most < queue + 0.05, "{least} to {most}");
        }
        assert!((variable(&solver, "rho")[90] - queue).abs() < 0.01);
    }
}

#[test]
fn a_slotted_disc_turns_once_within_its_bounds() {
    let as_product = "model.flux=['0'] model.flux_y=['0'] model.products=['u*d(q)'] \
                      model.products_y=['v*d(q)']";
    for form in ["", as_product] {
        let case = case("slotted-disc", &format!("grid.cells=64 {form}"));
        let (start, end) = (case.solver(None).unwrap(), finish(&case));
        let [least, most] = range(&variable(&end, "q"));
        assert!(least > -1e-14 && (0.9..1.0 + 1e-14).contains(&most), "{least} to {most}");
        // The disc covers 0.058 of the square.
        assert!(mean_distance(&start.conserved(), &end.conserved()) < 0.022, "{form}");
    }
}

/// The characteristics of `q_t + (x cos(t) q)_x = 0` are `x = x₀ exp(sin t)`.
#[test]
fn a_flux_in_position_and_time_converges_at_second_order() {
    let text = r#"
        model = { name = "custom", variables = ["q"], flux = ["x*cos(t)*q"], speeds = ["x*cos(t)"] }
        grid.x = [-12, 12]
        initial = { q = "exp(-sin(t) - (x*exp(-sin(t)))^2)", exact = true }
        time.end = 1
    "#;
    for integrator in ["hancock", "heun", "ssprk3"] {
        let error = |cells| {
            error_of(text, &format!("grid.cells={cells} scheme.integrator={integrator}"), "q")
        };
        assert!(error(400) < error(200) / 3.5, "{integrator}: {} {}", error(200), error(400));
    }
}

#[test]
fn an_interface_across_y_acts_as_one_across_x() {
    let turned = r#"
        [model]
        name = "custom"
        variables = ["eps", "m"]
        primitive = { sigma = "K*eps", u = "m/rho" }
        conserved = { eps = "sigma/K", m = "rho*u" }
        flux = ["0", "0"]
        speeds = ["0"]
        flux_y = ["-u", "-sigma"]
        speeds_y = ["-sqrt(K/rho)", "sqrt(K/rho)"]
        [fields]
        rho = "if(y < 0, 1, 1000)"
        K = "if(y < 0, 1, 18000)"
        [grid]
        x = [0, 1]
        y = [-5, 10]
        cells = [3, 300]
        [initial]
        sigma = "if(y < 0, exp(-((y + 2)/0.4)^2), 0)"
        u = "-if(y < 0, exp(-((y + 2)/0.4)^2), 0)"
        [time]
        end = 3.3
    "#;
    let along_y = variable(&run(turned, ""), "sigma").index_axis_move(ndarray::Axis(1), 1);
    // The last two steps are made equally long in more than one dimension.
    assert!(distance(&along_y, &variable(&run("air-and-water", "grid.cells=300"), "sigma")) < 1e-4);
}

#[test]
fn a_fixed_state_meets_the_fields_at_its_own_end_in_either_set_of_variables() {
    let pushed = "grid.cells=150 initial.sigma=0 initial.u=0 time.end=1 grid.boundary.right=";
    // A wave that runs to the left has sigma = Z u, here with Z = √1.8e7.
    let primitive = run("air-and-water", &format!("{pushed}{{sigma=1,u='1/sqrt(1.8e7)'}}"));
    let conserved =
        run("air-and-water", &format!("{pushed}{{eps='1/18000',m='1000/sqrt(1.8e7)'}}"));
    assert!((variable(&primitive, "sigma")[140] - 1.0).abs() < 1e-6);
    assert!(distance(&primitive.primitive(), &conserved.primitive()) < 1e-12);
}

/// Copies of one small system. So many take the matrices of a jump from a kernel, and solve it a point at a time.
#[test]
fn a_large_system_crosses_a_jump_as_each_of_its_parts_does() {
    let with_copies = |copies: usize| {
        let list =
            |entry: &dyn Fn(usize) -> String| Vec::from_iter((0..copies).map(entry)).join(", ");
        // The terms in `1e-300` make the formulas long, and change no bit.
        let padding = |k| String::from_iter((1..60).map(|j| format!(" + 1e-300*sin({j}*p{k})")));
        let text = format!(
            "[model]\nname = 'custom'\nvariables = [{}]\nproducts = [{}]\nspeeds = [-2, 2]\n\
             [grid]\nx = [0, 1]\ncells = 12\n[initial]\np0 = 'x'\np{} = 'x'\n[time]\nend = 0.1",
            list(&|k| format!("'p{k}', 'v{k}'")),
            list(&|k| format!("'(1 + 3*(x > 0.5))*d(v{k})', '(1{})*d(p{k})'", padding(k))),
            copies - 1,
        );
        run(&text, "")
    };
    let (small, large) = (with_copies(2), with_copies(17));
    assert!(largest(&small, "v0") > 0.05);
    for (part, copy) in [("p0", "p0"), ("v0", "v16")] {
        assert!(distance(&variable(&small, part), &variable(&large, copy)) < 1e-13);
    }
}
