//! Cylinders and spheres.

use std::f64::consts::PI;

use hllx_case::{Bundled, Case};
use hllx_core::{Model, Real, Speeds};
use hllx_integrate::{Geometry, Grid, Solver, System};
use ndarray::s;

use crate::support::*;

const STILL: &str = "model.name = 'euler'\ninitial = { rho = 1.3, p = 0.7 }\ntime.end = 10\n\
                     grid = { x = [0, 1], cells = 24, boundary = 'wall' }";

const GEOMETRIES: [&str; 4] = [
    "grid.geometry=spherical",
    "grid.geometry=spherical grid.x=[0.01,1]",
    "grid.geometry=cylindrical",
    "grid.geometry=cylindrical grid.y=[0,1] grid.cells=[24,4]",
];

#[test]
fn a_gas_at_rest_stays_at_rest_and_noise_in_it_fades() {
    for geometry in GEOMETRIES {
        for scheme in [DEFAULT, MUSCL, FIRST_ORDER, "scheme.integrator=heun", "scheme.flux=hllc"] {
            let speed = |data| largest(&run(STILL, &format!("{geometry} {scheme} {data}")), "vx");
            assert!(speed("") < 1e-14, "{geometry} {scheme}");
            assert!(speed("initial.p=1+1e-6*sin(1e4*x*x)") < 1e-6, "{geometry} {scheme}");
        }
    }
}

#[test]
fn totals_and_averages_use_the_true_volumes() {
    let mass = |settings: &str| case(STILL, settings).solver(None).unwrap().totals()[0];
    assert_near(mass("grid.geometry=spherical initial.rho=x"), PI, 1e-14);
    assert_near(mass("grid.geometry=cylindrical grid.y=[0,3] initial.rho=x*x"), 1.5 * PI, 1e-14);
    let jump = "grid.geometry=spherical initial.split=0.1 initial.left={rho=2,p=1} initial.right={rho=1,p=1}";
    assert_near(mass(jump), 4.0 / 3.0 * PI * 1.001, 1e-14);
}

#[test]
fn sedovs_blasts_keep_their_energy_and_reach_their_radius() {
    // Kamm and Timmes (2007).
    for (name, energy, radius) in
        [("sedov-spherical", 0.851_072, 1.0), ("sedov-cylindrical", 0.311_357, 0.75)]
    {
        let solver = run(name, "");
        assert_near(solver.totals()[2], energy, 1e-12);
        let cell = variable(&solver, "rho")
            .iter()
            .copied()
            .collect::<Vec<_>>()
            .iter()
            .rposition(|&rho| rho > 3.5);
        assert_near(solver.grid().extents()[0].centre(cell.unwrap()), radius, 0.01);
    }
}

#[test]
fn a_blast_in_r_and_z_is_the_spherical_one() {
    let blast = "grid.cells=80 time.end=0.2 initial.p=1+20*exp(-50*";
    let sphere = variable(&run(STILL, &format!("grid.geometry=spherical {blast}x*x)")), "p");
    let case = case(STILL, &format!("grid.geometry=cylindrical grid.y=[0,1] {blast}(x*x+y*y))"));
    let plane = variable(&finish(&case), "p");
    for ray in [plane.slice(s![0, ..]), plane.slice(s![.., 0])] {
        assert!(mean_distance(&ray.into_dyn(), &sphere) < 0.005);
    }
}

#[test]
fn nohs_implosion_reaches_a_density_of_64() {
    let rho = variable(&run("noh-spherical", ""), "rho");
    assert_near(rho.slice(s![40..76]).mean().unwrap(), 64.0, 0.02);
    assert_near(range(&rho)[1], 64.0, 0.02);
}

#[test]
fn sound_in_a_sphere_converges_at_second_order() {
    let mode = "model.name = 'euler'\ntime.end = 2\n\
        grid = { x = [0, 1], cells = 25, geometry = 'spherical', boundary = 'wall' }\n\
        [initial]\nexact = true\ndefine = { k = 4.493409457909064, j = 'sin(k*x)/(k*x)' }\n\
        rho = '1 + 1e-7*j*cos(k*t)'\np = '1/gamma + 1e-7*j*cos(k*t)'\n\
        vx = '1e-7*(j - cos(k*x))/(k*x)*sin(k*t)'";
    assert_order(1.9, [25, 100], |cells| error_of(mode, &format!("grid.cells={cells}"), "p"));
}

/// The `source` of a case with its gas typed as formulas.
fn typed(source: &str, gamma: &str) -> String {
    let text = Bundled::named(source).unwrap().text();
    format!(
        "[model]\nname = 'custom'\nvariables = ['rho', 'm', 'E']\nparameters = {{ gamma = '{gamma}' }}\n\
         primitive = {{ vx = 'm/rho', p = '(gamma - 1)*(E - m^2/rho/2)' }}\n\
         conserved = {{ m = 'rho*vx', E = 'p/(gamma - 1) + rho*vx^2/2' }}\n\
         flux = ['m', 'm*vx + p', '(E + p)*vx']\nhoop_stress = ['0', 'p', '0']\n\
         speeds = ['vx - sqrt(gamma*p/rho)', 'vx + sqrt(gamma*p/rho)']\n\
         positive = ['rho', 'p']\nodd_at_wall = ['m']\n{}",
        &text[text.find("[grid]").unwrap()..]
    )
}

#[test]
fn a_typed_gas_is_the_built_in_one() {
    for (name, gamma) in [("sedov-cylindrical", "1.4"), ("noh-spherical", "5/3")] {
        for scheme in [DEFAULT, MUSCL, FIRST_ORDER, "scheme.integrator=ssprk3", FIFTH_ORDER] {
            let settings = format!("grid.cells=50 {scheme}");
            let [own, typed] = [name, &typed(name, gamma)].map(|source| run(source, &settings));
            let gap = distance(&variable(&own, "rho"), &variable(&typed, "rho"));
            assert!(gap < 1e-8, "{name} {scheme}: {gap}");
        }
    }
}

#[test]
fn a_hoop_stress_in_a_field_keeps_a_gas_at_rest() {
    let gas = "fields = { unused = 1, a = 2 }\ninitial.rho = 1.3\ntime.end = 5\n\
        grid = { x = [0, 1], cells = 24, geometry = 'spherical', boundary = 'wall' }\n\
        [model]\nname = 'custom'\nvariables = ['rho', 'm']\nodd_at_wall = ['m']\n\
        flux = ['m*unused', 'm^2/rho + a*rho']\nspeeds = ['m/rho - sqrt(a)', 'm/rho + sqrt(a)']";
    let balanced = case(gas, "model.hoop_stress=['0','a*rho']");
    assert!(largest(&finish(&balanced), "m") < 1e-14 && balanced.warnings().is_empty());
    assert!(case(gas, "").warnings()[0].contains("`model.hoop_stress`"));
}

#[test]
fn a_scalar_that_falls_inwards_passes_its_range_at_second_order() {
    let stream = "model = { name = 'advection', speed = -1 }\ntime.end = 1\n\
        grid = { x = [1, 5], cells = 100, geometry = 'spherical' }\n\
        initial = { u = 'exp(-8*(x + t - 3.5)^2)*(1 + t/x)^2', exact = true }";
    assert_order(1.9, [100, 400], |cells| error_of(stream, &format!("grid.cells={cells}"), "u"));
}

#[test]
fn a_round_dam_breaks_as_it_does_in_the_plane() {
    let dam = |settings: &str| {
        let common =
            "grid.x=[0,1] grid.cells=50 grid.boundary=wall time.end=0.15 initial.h=1+exp(-30*";
        variable(&run("dam-break", &format!("{common}{settings}")), "h")
    };
    let (ring, plane) = (dam("x*x) grid.geometry=cylindrical"), dam("(x*x+y*y)) grid.y=[0,1]"));
    assert!(mean_distance(&plane.slice(s![0, ..]).into_dyn(), &ring) < 1e-3);
}

#[test]
fn what_has_no_curved_form_is_refused() {
    for (name, geometry, cause) in [
        ("z-pinch", "spherical", "only a monopole"),
        ("r13-tube", "cylindrical", "its moments"),
        ("dam-break", "spherical", "only rings"),
        ("island-2d", "cylindrical", "in one dimension"),
        ("sedov", "cylindrical", "without z"),
    ] {
        let settings = [&format!("grid.geometry={geometry}"), "grid.x=[0,1]"];
        let error = Case::load(name, &settings).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for (name, settings, cause) in [
        ("z-pinch", "model.Bx=1", "needs Bx = 0"),
        ("magnetised-noh", "initial.Bx=1", "needs Bx = 0"),
        ("relativistic-blast-1", "grid.geometry=spherical", "`odd_at_wall`"),
        ("isothermal", "model.hoop_stress=['0','rho/x']", "only its variables"),
        ("isothermal", "model.hoop_stress=['rho']", "expected 2 formulas"),
    ] {
        let error = Case::load(name, &[settings]).and_then(|case| case.solver(None));
        let error = error.map(drop).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(case("sod", "grid.x=[0,2] grid.geometry=spherical").exact().is_err());
}

#[test]
fn rust_builders_name_a_mass_and_a_hoop_stress() {
    /// An isothermal gas, or only its pressure.
    #[derive(Clone)]
    struct Gas(f64);

    impl Model<2> for Gas {
        fn variables(&self) -> [&'static str; 2] {
            ["m", "rho"]
        }

        fn flux<T: Real>(&self, [m, rho]: [T; 2], _: [T; 2]) -> [T; 2] {
            [m * m / rho * self.0 + rho, m * self.0]
        }

        fn speeds<T: Real>(&self, [m, rho]: [T; 2]) -> Speeds<T> {
            Speeds::around(m / rho, m.constant(1.0))
        }

        fn odd_at_wall(&self) -> Option<[bool; 2]> {
            Some([true, false])
        }
    }

    let gas = System::new(Gas(1.0)).with_mass("rho").unwrap().with_tracers(["dye"]).unwrap();
    let gas = gas.with_hoop_stress(&System::new(Gas(0.0))).unwrap();
    let grid = Grid::new([(0.0..1.0, 50)]).unwrap().with_geometry(Geometry::Spherical).unwrap();
    let mut solver =
        Solver::builder(gas, grid).jump(0.2, &[0.0, 2.0, 1.0], &[0.0, 1.0, 0.0]).unwrap();
    let before = solver.totals();
    solver.advance_to(0.2).unwrap();
    (1..3).for_each(|k| assert_near(solver.totals()[k], before[k], 1e-13));
    assert!(largest(&solver, "dye") <= 1.0 && largest(&solver, "m") > 0.1);
    assert!(variable(&solver, "m")[49].abs() < 1e-14);
}
