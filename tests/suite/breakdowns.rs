//! Systems with products, where the parabola or the equations themselves may fail.

use std::cell::RefCell;

use hllx_core::Axis;
use hllx_integrate::{RunError, Solver};

use crate::support::{MUSCL, case, range, run, stored, variable};

const FIRST_ORDER_HLL: &str = "scheme.flux=hll scheme.reconstruction=constant";
const TWENTY_MOMENTS: &str =
    "model.parameters.N=19 grid.cells=200 grid.x=[-0.25,0.25] time.end=0.05";

#[test]
fn an_interface_between_almost_pure_phases_keeps_its_pressure() {
    for (settings, tolerance) in [("", 1e-8), ("scheme.cfl=1", 1e-6)] {
        let solver = run(stored!("moving-interface"), settings);
        for (name, exact) in [("p1", 1e-4), ("p2", 1e-4), ("u1", 0.1), ("u2", 0.1)] {
            let errors = range(&variable(&solver, name)).map(|end| (end / exact - 1.0).abs());
            assert!(errors.iter().all(|&error| error < tolerance), "{name}: {errors:?}");
        }
    }
}

#[test]
fn a_jump_between_pure_phases_starts_with_short_steps() {
    let solver = run(stored!("pure-phases"), "");
    assert_eq!(solver.progress().breakdowns, [None; 2]);
    // The speed of the contact between these two stiffened gases, by an independent computation.
    assert!((variable(&solver, "u1")[260] - 0.4826).abs() < 0.01);
}

#[test]
fn a_run_that_breaks_down_is_repeated_with_more_dissipation() {
    let solver = run("moment-tube", TWENTY_MOMENTS);
    assert!(matches!(solver.progress().breakdowns, [Some(_), None]));
    assert!(solver.warnings()[0].contains("repeated from its start with minmod"));
    let cautious = run("moment-tube", &format!("{TWENTY_MOMENTS} scheme.limiter=minmod"));
    assert_eq!((solver.conserved(), solver.scheme()), (cautious.conserved(), cautious.scheme()));

    let fifth_order = run("moment-tube", &format!("{TWENTY_MOMENTS} scheme.order=5"));
    assert!(fifth_order.warnings()[0].contains("repeated from its start with minmod"));

    let rarer = format!("{TWENTY_MOMENTS} model.parameters.Kn=100 time.end=0.1");
    let [solver, plain] =
        ["", FIRST_ORDER_HLL].map(|scheme| run("moment-tube", &format!("{rarer} {scheme}")));
    assert!(solver.warnings()[0].contains("first-order HLL"));
    assert_eq!(solver.conserved(), plain.conserved());
}

/// The message of a run that fails, which is left at the time that it names.
#[test]
fn a_refined_run_is_repeated_from_its_first_levels() {
    let refined = format!("{TWENTY_MOMENTS} grid.cells=50 refinement.levels=2");
    let [solver, cautious] = ["", "scheme.limiter=minmod"]
        .map(|scheme| run("moment-tube", &format!("{refined} {scheme}")));
    assert!(solver.warnings()[0].contains("repeated from its start with minmod"));
    assert_eq!(solver.primitive_on(2).unwrap(), cautious.primitive_on(2).unwrap());
}

fn failure(source: &str, settings: &str) -> String {
    let case = case(source, settings);
    let mut solver = case.solver(None).unwrap();
    let error = solver.advance_to(case.end_time()).unwrap_err();
    let (RunError::Inadmissible { time, .. } | RunError::Stalled { time, .. }) = error else {
        panic!("{error}")
    };
    assert_eq!(solver.progress().time, time);
    case.explain(&mut solver, &error)
}

#[test]
fn round_off_is_not_taken_for_lost_hyperbolicity() {
    let chosen = failure("moment-tube", &format!("{TWENTY_MOMENTS} {MUSCL}"));
    assert!(chosen.contains("without a `[scheme]`") && !chosen.contains("hyperbolic"), "{chosen}");
    let cold = "model.parameters.Kn=0.03329345359432947 time.end=0.2 \
                initial.left={rho=2.001378250800899,u=-0.7320526791647801,theta=0.583591245894703} \
                initial.right={rho=0.4287804746241711,u=0.9777546865309503,theta=1.9316691168147835}";
    assert!(run("moment-tube", cold).progress().breakdowns[0].is_some());
    let hopeless =
        failure("moment-tube", &format!("{TWENTY_MOMENTS} initial.left={{rho=1,theta=10}}"));
    assert!(hopeless.contains("first-order HLL gets no further"), "{hopeless}");
}

#[test]
fn lost_hyperbolicity_is_reported_and_not_smeared_away() {
    let elliptic = "model = { name = 'custom', variables = ['a', 'b'], products = ['-d(b)', 'a*d(a)'], positive = ['a'] }
                    grid = { x = [0, 1], cells = 200, boundary = 'periodic' }
                    initial.a = '1 + 0.1*sin(2*pi*x)'
                    time.end = 1";
    assert!(failure(elliptic, "").contains("hyperbolicity was lost"));
}

/// The bundled case and the settings of a tube whose densities and pressures differ by up to 10.
fn random_tube(seed: u64) -> (&'static str, String) {
    let rng = RefCell::new(fastrand::Rng::with_seed(seed));
    let share = || 2.0 * rng.borrow_mut().f64() - 1.0;
    let size = || 10_f64.powf(0.5 * share());
    let (name, model) = match seed % 8 {
        0..=2 => (
            "moment-tube",
            format!("N={} Kn={}", [9, 19, 49][seed as usize % 8], 0.1 * size().powi(4)),
        ),
        3 => ("shallow-moments", "N=10".to_owned()),
        4 => ("gpr-shear", format!("mu={}", 0.1 * size().powi(4))),
        5 => ("baer-nunziato", String::new()),
        6 => ("water-air-tube", String::new()),
        _ => ("pn-pulse", format!("sigma={}", 10.0 * size().powi(4))),
    };
    let state = || match (name, [(); 4].map(|()| size()), [(); 3].map(|()| share())) {
        ("moment-tube", [rho, theta, ..], [u, ..]) => format!("rho={rho},u={u},theta={theta}"),
        ("shallow-moments", [h, ..], [u, a, b]) => {
            format!("h={h},u={u},a1={},a2={}", a / 2.0, b / 4.0)
        }
        ("gpr-shear", [rho, p, ..], [u, v, _]) => {
            format!("rho={rho},p={p},v1={u},v2={v},'A[i,i]'={}", rho.cbrt())
        }
        ("baer-nunziato", [a, b, p, q], [u, v, w]) => {
            format!("a1={},rho1={a},rho2={b},p1={p},p2={q},u1={u},u2={v}", 0.5 + 0.41 * w)
        }
        ("water-air-tube", [a, b, p, _], [u, w, _]) => {
            format!("a={},rho1={a}e3,rho2={b}e1,p={p}e7,u={u}e2", (0.5 + w).clamp(1e-6, 1.0 - 1e-6))
        }
        (_, [u, ..], [a, ..]) => format!("u0={u},u1={}", a * u / 3.0),
    };
    let end = if name == "water-air-tube" { 4e-4 } else { 0.2 };
    let model = Vec::from_iter(
        model.split_whitespace().map(|setting| format!("model.parameters.{setting}")),
    )
    .join(" ");
    let initial = format!("initial={{left={{{}}},right={{{}}}}}", state(), state());
    (name, format!("{model} {initial} grid={{x=[-1,1],cells=200}} time.end={end}"))
}

/// Whether some cell of a `solver` of the GPR model has speeds that are far from real.
fn is_ill_posed(solver: &Solver) -> bool {
    let (model, states) = (case("gpr-shear", ""), solver.primitive());
    states.columns().into_iter().any(|state| {
        let waves = model.system().waves(Axis::X, &state.to_vec()).unwrap();
        waves.eigenvalues.iter().any(|value| value.im > 0.1)
    })
}

/// Asserts that the default finishes each of these tubes that first-order HLL does, unless that ends ill posed, as the GPR
/// model does under a strong shear. Counts those that it finishes as it is, with minmod and at first order, and those
/// that it does not.
fn survey(seeds: impl Iterator<Item = u64>) -> [usize; 4] {
    let mut counts = [0; 4];
    for (name, settings) in seeds.map(random_tube) {
        let finished = |scheme: &str| {
            let case = case(name, &format!("{settings} {scheme}"));
            let mut solver = case.solver(None).unwrap();
            solver.advance_to(case.end_time()).ok().map(|()| solver)
        };
        let breakdowns = |solver: Solver| solver.progress().breakdowns.iter().flatten().count();
        let outcome = finished("").map_or(3, breakdowns);
        let is_expected = match (name, outcome) {
            (_, 0) | ("moment-tube", 1 | 2) => true,
            ("moment-tube", _) => finished(FIRST_ORDER_HLL).is_none(),
            ("gpr-shear", 3) => finished(FIRST_ORDER_HLL).as_ref().is_some_and(is_ill_posed),
            _ => false,
        };
        assert!(is_expected, "{name} {settings}");
        counts[outcome] += 1;
    }
    counts
}

#[test]
fn the_default_finishes_each_tube_that_first_order_hll_does() {
    assert!(survey((0..16).filter(|seed| seed % 8 != 2))[0] >= 10);
}

#[test]
#[ignore = "takes a minute"]
fn survey_of_large_systems() {
    println!("as it is, with minmod, at first order, not at all: {:?}", survey(0..1000));
}
