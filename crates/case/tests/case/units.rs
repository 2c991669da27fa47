//! Custom models in any units: right formulas are accepted, and wrong ones refused.

use hllx_case::internal::{Pairs, Setting};
use hllx_case::{Case, CaseError};

use crate::assert_mentions;

/// A slab of water drifts through air. `M`, `L` and `T` are the kilogram, the metre and the second.
const WATER_AIR: &str = r#"
    [model]
    name = "custom"
    variables = ["m1", "m2", "mu", "E", "a"]
    parameters = { UNITS, g1 = 4.4, P1 = "6e8*Pa", g2 = 1.4 }
    define = { G = "a/(g1 - 1) + (1 - a)/(g2 - 1)", P = "a*g1*P1/(g1 - 1)", c = "sqrt(((G + 1)*p + P)/G/(m1 + m2))" }
    primitive = { r1 = "m1/a", r2 = "m2/(1 - a)", u = "mu/(m1 + m2)", p = "(E - mu^2/(2*(m1 + m2)) - P)/G" }
    conserved = { m1 = "a*r1", m2 = "(1 - a)*r2", mu = "(a*r1 + (1 - a)*r2)*u", E = "G*p + P + (a*r1 + (1 - a)*r2)*u^2/2" }
    flux = ["m1*u", "m2*u", "mu*u + p", "(E + p)*u", "0"]
    products = ["0", "0", "0", "0", "u*d(a)"]
    speeds = ["u - c", "u + c"]
    positive = ["m1", "m2", "a", "1 - a", "(G + 1)*p + P"]
    [grid]
    x = [0, "L"]
    cells = 100
    boundary = "periodic"
    [initial]
    a = "if(0.25 < x/L < 0.75, 1 - 1e-6, 1e-6)"
    r1 = "1000*M/L^3"
    r2 = "M/L^3"
    u = "100*L/T"
    p = "1e5*Pa"
    [time]
    end = "0.01*T"
"#;

/// Unburnt gas at rest, whose temperature and fraction are kept within the range of their fits.
const FUEL: &str = r#"
    [model]
    name = "custom"
    variables = ["rho", "m", "E", "burnt"]
    parameters = { UNITS, cv = "718*(L/T)^2", q = "3e6*(L/T)^2" }
    define = { p = "0.4*cv*rho*K", c = "sqrt(1.4*p/rho)" }
    primitive = { u = "m/rho", K = "min(5000, max(200, (E/rho - u^2/2 + q*Y)/cv))", Y = "min(1, burnt/rho)" }
    conserved = { m = "rho*u", E = "rho*(cv*K + u^2/2 - q*Y)", burnt = "rho*Y" }
    flux = ["m", "m*u + p", "(E + p)*u", "burnt*u"]
    speeds = ["u - c", "u + c"]
    positive = ["rho"]
    [grid]
    x = [0, "L"]
    cells = 20
    [initial]
    left = { rho = "M/L^3", K = 900 }
    right = { rho = "M/L^3", K = 300 }
    [time]
    end = "1e-4*T"
"#;

/// Water at rest, whose energy is counted from that state and so is 0. It passes through a duct whose
/// area is given twice.
const DUCT: &str = r#"
    [model]
    name = "custom"
    variables = ["m", "q", "E"]
    parameters = { UNITS, g = 4.4, P = "6e8*Pa", e0 = "(1e5*Pa + g*P)/(g - 1)" }
    define = { c = "sqrt(g*(p + P)/rho)" }
    primitive = { rho = "m*thinness", u = "q/m", p = "(g - 1)*(E*thinness + e0 - rho*u^2/2) - g*P" }
    conserved = { m = "rho*A", q = "rho*u*A", E = "A*((p + g*P)/(g - 1) + rho*u^2/2 - e0)" }
    flux = ["q", "q*u", "(E + (e0 + p)*A)*u"]
    products = ["0", "A*d(p)", "0"]
    speeds = ["u - c", "u + c"]
    positive = ["rho", "p + P"]
    [fields]
    A = "L^2*(1 + x/L)"
    thinness = "1/A"
    [grid]
    x = [0, "L"]
    cells = 20
    [initial]
    m = "1000*M/L^3*A"
    E = 0
    [time]
    end = "1e-4*T"
"#;

/// The kilogram, the metre and the second in SI, in cgs, in millimetres and tonnes, in solar masses,
/// parsecs and megayears, and in atomic units.
const UNITS: [[f64; 3]; 5] = [
    [1.0, 1.0, 1.0],
    [1e3, 1e2, 1.0],
    [1e-3, 1e3, 1.0],
    [5.03e-31, 3.24e-17, 3.17e-14],
    [1.1e30, 1.89e10, 4.13e16],
];

fn case(text: &str, [mass, length, time]: [f64; 3], overrides: &[&str]) -> Result<Case, CaseError> {
    let units = format!(r#"M = {mass:e}, L = {length:e}, T = {time:e}, Pa = "M/L/T^2""#);
    Case::from_toml(&text.replace("UNITS", &units), overrides)
}

#[test]
fn a_slab_of_water_drifts_at_constant_pressure_in_any_units() {
    // While the interface is sharp the default flux magnifies round-off, by a factor that depends on the bits.
    let schemes = [(&[][..], 1e-3), (&["scheme.flux=hllx"], 1e-9)];
    let trials = UNITS.into_iter().flat_map(|units| schemes.map(|scheme| (units, scheme)));
    for (units @ [mass, length, time], (overrides, most)) in trials {
        let case = case(WATER_AIR, units, overrides).unwrap();
        let mut solver = case.solver(None).unwrap();
        solver.advance_to(case.end_time()).unwrap();
        for (name, exact) in [("p", 1e5 * mass / length / time / time), ("u", 1e2 * length / time)]
        {
            let found = solver.variable(name).unwrap();
            assert!(found.iter().all(|v| (v / exact - 1.0).abs() < most), "{units:?}: {found}");
        }
    }
}

#[test]
fn right_formulas_pass_every_check_in_any_units() {
    let implicit = ["model.primitive=['r1', 'r2', 'u', 'p', 'a']"];
    let floored = ["model.primitive.p=max(1e3*Pa, (E - mu^2/(2*(m1 + m2)) - P)/G)"];
    for (text, overrides) in [
        (WATER_AIR, &[][..]),
        (WATER_AIR, &["initial.u=0"]),
        (WATER_AIR, &["initial.p=0", "initial.a=1 - 1e-6"]),
        (WATER_AIR, &["model.primitive.r1=m1/(a + 1e-12)"]),
        (WATER_AIR, &floored),
        (WATER_AIR, &implicit),
        (FUEL, &[]),
        (DUCT, &[]),
    ] {
        for units in UNITS {
            let checks = case(text, units, overrides).and_then(|case| case.check_speeds());
            let checks = checks.unwrap_or_else(|error| panic!("{units:?}, {overrides:?}: {error}"));
            assert!(checks.iter().all(|check| check.fault.is_none()), "{units:?}: {checks:?}");
        }
    }
}

#[test]
fn wrong_formulas_are_refused_in_any_units_even_if_the_data_hide_them() {
    for (text, right, wrong) in [
        (WATER_AIR, "mu^2/(2*(m1 + m2))", "mu^2/(m1 + m2)"),
        (WATER_AIR, "mu^2/(2*(m1 + m2))", "mu^2/(2*m2)"),
        (WATER_AIR, " + (a*r1 + (1 - a)*r2)*u^2/2", ""),
        (WATER_AIR, "- P)/G", "- P)/(1.001*G)"),
        (WATER_AIR, "- P)/G", "- P)/G*if(E > P1, 1.2, 1)"),
        (WATER_AIR, "- P)/G", "- 2*P)/G"),
        (WATER_AIR, "m2/(1 - a)", "m2/a"),
        (FUEL, "u^2/2 + q*Y", "u^2/2 - q*Y"),
        (FUEL, "E/rho - u^2/2", "E/rho"),
        (FUEL, "u = \"m/rho\"", "u = \"m\""),
        (DUCT, "e0 - rho*u^2/2", "e0 - m*u^2/2"),
    ] {
        assert!(text.contains(right), "{right}");
        for units in UNITS {
            let case = case(
                &text.replace(right, wrong),
                units,
                &["initial.u=0"][..usize::from(text == WATER_AIR)],
            );
            let Err(error) = case.and_then(|case| case.solver(None)) else {
                panic!("{wrong:?} is accepted in {units:?}")
            };
            assert_mentions(error, &["does not invert"]);
        }
    }
}

#[test]
fn wrong_speeds_are_found_in_any_units() {
    for units in UNITS {
        let case = case(WATER_AIR, units, &["model.speeds=['u - c', 'u + 0.999*c']"]).unwrap();
        assert!(
            case.check_speeds().unwrap().iter().all(|check| check.fault.is_some()),
            "{units:?}"
        );
    }
}

#[test]
fn pairs_of_states_are_judged_at_their_own_scales() {
    let text = |text: &str| Setting::Text(text.to_owned());
    let table = |entries: &[(&str, Setting)]| {
        Setting::Table(entries.iter().map(|(key, value)| ((*key).into(), value.clone())).collect())
    };
    // A density in particles a cubic metre, with a floor far below it.
    let side = table(&[("n", Setting::Number(1e20))]);
    let pairs = |velocity: &str| {
        let model = table(&[
            ("name", text("custom")),
            ("variables", Setting::List(vec![text("n"), text("m")])),
            ("primitive", table(&[("u", text(velocity))])),
            ("conserved", table(&[("m", text("n*u"))])),
            ("flux", Setting::List(vec![text("m"), text("m*u + n")])),
        ]);
        Pairs::new("flux", &model, [&side; 2], &[], 1)
    };
    assert_eq!(pairs("m/max(n, 1e10)").unwrap().variables(), ["n", "u"]);
    assert_mentions(pairs("2*m/max(n, 1e10)").unwrap_err(), &["primitive.u", "does not invert"]);
}
