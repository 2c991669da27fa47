//! Viscosity, conduction and resistivity in the built-in fluids, and their walls.

use hllx_euler::Euler;
use hllx_integrate::{Coefficient, Solver, System};
use ndarray::{Axis, s};

use crate::support::{
    assert_conserves, assert_near, assert_order, case, distance, distance_to_finer, error_of,
    finish, largest, mirrored, range, run, variable,
};

/// A hot, lopsided eddy in a box.
const BOX: &str = r#"
    model = { name = "euler", viscosity = "0.02*(p/rho)^0.7", conductivity = 0.03 }
    grid = { x = [0, 1], y = [0, 1], cells = 16, boundary = "no-slip" }
    time.end = 0.3
    [initial]
    rho = "1 + 0.3*x*y"
    vx = "0.5*sin(pi*x)^2*sin(2*pi*y)"
    vy = "-0.5*sin(pi*y)^2*sin(2*pi*x)"
    p = "1 + 0.2*cos(pi*x)"
"#;

const TYPED: &str = r#"
    grid = { x = [0, 1], y = [0, 1], cells = 16 }
    time.end = 0.3
    [initial]
    rho = "1 + 0.3*x*y"
    v1 = "0.5*sin(pi*x)^2*sin(2*pi*y)"
    v2 = "-0.5*sin(pi*y)^2*sin(2*pi*x)"
    p = "1 + 0.2*cos(pi*x)"
    [model]
    name = "custom"
    axis = "n"
    variables = ["rho", "m[1..2]", "E"]
    primitive = { "v[i = 1..2]" = "m[i]/rho", p = "0.4*(E - rho*(v1^2 + v2^2)/2)" }
    conserved = { "m[i]" = "rho*v[i]", E = "p/0.4 + rho*(v1^2 + v2^2)/2" }
    define."g[i, j]" = "if(j == 1, ddx(v[i]), ddy(v[i]))"
    define."tau[i, j]" = "0.02*(p/rho)^0.7*(g[i, j] + g[j, i] - 2/3*(i == j)*(g[1, 1] + g[2, 2]))"
    flux = { rho = "m[n]", "m[i]" = "m[i]*v[n] + p*(i == n)", E = "(E + p)*v[n]" }
    diffusive_flux = { "m[i]" = "-tau[i, n]", E = "-sum(i = 1..2, v[i]*tau[i, n]) - 0.03*d(p/rho)" }
    speeds = ["v[n] - sqrt(1.4*p/rho)", "v[n] + sqrt(1.4*p/rho)"]
    odd_at_wall = { "m[i]" = "i == n" }
    positive = ["rho", "p"]
"#;

/// A steady flow along the radius of a pipe, in which x is that radius.
const PIPE: &str = r#"
    model = { name = "euler", swirl = true, viscosity = 0.5, conductivity = 50 }
    grid = { x = [0, 1], cells = 16, geometry = "cylindrical", boundary.right = { wall = "no-slip", temperature = 1 } }
    initial = { rho = 1, p = 1 }
    time.end = 6
"#;

fn assert_exact_at_second_order(source: &str, settings: &str, name: &str, cells: [&str; 2]) {
    assert_order(1.9, [1, 2], |k| {
        error_of(
            source,
            &format!("{settings} grid.cells={} initial.exact=true", cells[k - 1]),
            name,
        )
    });
}

#[test]
fn exact_solutions_are_met_at_second_order() {
    for name in ["rho", "vx", "p"] {
        assert_exact_at_second_order("becker-shock", "", name, ["200", "400"]);
    }
    assert_exact_at_second_order("couette", "", "rho", ["25", "50"]);
    for (name, settings) in [("By", ""), ("p", ""), ("Bz", "model.parameters.nu=0.3 time.end=0.1")]
    {
        assert_exact_at_second_order("decaying-alfven-wave", settings, name, ["16x32", "32x64"]);
    }
}

#[test]
fn the_cavity_meets_ghias_profile() {
    // Ghia, Ghia and Shin (1982), table I: the velocity on the vertical centre line, at y = k/128.
    const PROFILE: [(f64, f64); 8] = [
        (13.0, -0.06434),
        (36.0, -0.15662),
        (58.0, -0.21090),
        (79.0, -0.13641),
        (94.0, 0.00332),
        (109.0, 0.23151),
        (122.0, 0.68717),
        (125.0, 0.84123),
    ];
    let vx = variable(&run("lid-driven-cavity", "grid.cells=40 time.end=10"), "vx");
    let centre = vx.slice(s![.., 19..21]).mean_axis(Axis(1)).unwrap();
    for (k, expected) in PROFILE {
        let place: f64 = k / 128.0 * 40.0 - 0.5;
        let (cell, share) = (place as usize, place.fract());
        let found = centre[cell] * (1.0 - share) + centre[cell + 1] * share;
        assert!((found - expected).abs() < 0.02, "{found} at {k}/128");
    }
}

#[test]
fn the_viscous_billows_converge() {
    let with = |cells: usize| {
        run(
            "viscous-kelvin-helmholtz",
            &format!("grid.cells={cells}x{} model.parameters.Re=500 time.end=1.5", 2 * cells),
        )
    };
    let [coarse, middle, fine] = [20, 40, 80].map(with);
    assert!(
        distance_to_finer(&coarse, &middle, "dye") > 3.7 * distance_to_finer(&middle, &fine, "dye")
    );
    let [least, most] = range(&variable(&coarse, "dye"));
    assert!(least >= 0.0 && most <= 1.0);
}

#[test]
fn stiff_conduction_leaves_isothermal_sound_at_second_order() {
    let stiff = "model.conductivity=10 initial.vx=0.5+0.1*cos(2*pi*x) time.end=0.3";
    let [coarse, middle, fine] =
        [32, 64, 128].map(|cells| run("density-wave", &format!("{stiff} grid.cells={cells}")));
    assert!(
        distance_to_finer(&coarse, &middle, "rho") > 3.7 * distance_to_finer(&middle, &fine, "rho")
    );
    let [least, most] = range(&(variable(&fine, "p") / variable(&fine, "rho")));
    assert!(most - least < 0.01 * most);
}

#[test]
fn an_insulated_box_keeps_its_mass_and_its_energy() {
    let plasma = "model.name=mhd model.induction=conservative model.resistivity=0.02 initial.Bz=x initial.Bx=0.1*sin(pi*x)*cos(pi*y) initial.By=-0.1*cos(pi*x)*sin(pi*y)";
    for (settings, kept) in [
        ("", &[0, 3][..]),
        ("model.conductivity=3", &[0, 3]),
        (
            "grid.solid=(x-0.4)^2+(y-0.5)^2<0.04 model.tracers=c model.diffusivity=0.1 initial.c=x",
            &[0, 3, 4],
        ),
        ("grid.geometry=cylindrical", &[0, 3]),
        ("grid.boundary=periodic model.conductivity=3", &[0, 1, 2, 3]),
        ("grid.z=[0,1] grid.cells=[9,7,5] initial.vz=x*y", &[0, 4]),
        (plasma, &[0, 4, 7]),
    ] {
        assert_conserves(&case(BOX, settings), Some(kept));
    }
}

#[test]
fn a_mirror_is_the_other_half_and_a_solid_is_a_side() {
    let even = "grid.boundary=wall initial.rho=1+0.3*x^2*y";
    let whole = run(
        BOX,
        &format!(
            "{even} grid.x=[-1,1] grid.cells=32x16 initial.vx=0.3*sin(pi*x)*y initial.vy=0.2*x^2"
        ),
    );
    let half = run(BOX, &format!("{even} initial.vx=0.3*sin(pi*x)*y initial.vy=0.2*x^2"));
    assert_eq!(mirrored(&whole, 2, &[1]), whole.conserved());
    assert!(
        distance(&whole.conserved().slice(s![.., .., 16..]).into_dyn(), &half.conserved()) < 1e-12
    );

    let wall = "{wall='no-slip',temperature='1+x/2',vx='0.3*(y>0.999)'}";
    let sides =
        run(BOX, &format!("grid.boundary={{all={wall},x={{wall='no-slip',temperature='1+x/2'}}}}"));
    let around = "grid.x=[-0.125,1.0625] grid.y=[-0.0625,1.125] grid.cells=19 grid.solid=not(0<x<1)or(not(0<y<1))";
    let solids = run(BOX, &format!("{around} grid.boundary={{solid={wall}}}"));
    assert!(
        distance(&solids.conserved().slice(s![.., 1..17, 2..18]).into_dyn(), &sides.conserved())
            < 1e-12
    );
}

#[test]
fn the_equations_in_formulas_are_the_built_in_ones() {
    for (built_in, typed) in [
        ("grid.boundary=periodic", "grid.boundary=periodic"),
        (
            "grid.boundary.top={wall='no-slip',vx=0.3}",
            "grid.boundary={all={others='wall',v1=0,v2=0},top={others='wall',v1=0.3,v2=0}}",
        ),
    ] {
        // They differ by the built-in gas's correction to its edges, and by where a wall takes its viscosity.
        let gap = |cells: usize| {
            let [built_in, typed] = [(BOX, built_in), (TYPED, typed)]
                .map(|(source, sides)| run(source, &format!("{sides} grid.cells={cells}")));
            (&built_in.conserved() - &typed.conserved()).abs().mean().unwrap()
        };
        assert!(gap(32) < 2e-4, "{}", gap(32));
    }
}

#[test]
fn a_coefficient_in_rust_is_the_same_as_a_formula() {
    let typed = case("becker-shock", "model.viscosity=0.02*sqrt(p/rho)*(1+x^2+t)");
    let viscosity = Coefficient::varying(|[x, ..], t, state| {
        0.02 * (state[2] / state[0]).sqrt() * (1.0 + x * x + t)
    });
    let gas = System::new(Euler::new(1.4).unwrap()).with_viscosity(viscosity).unwrap();
    let builder = Solver::builder(
        gas.with_conductivity(4.0 / 3.0 * 0.02 * 3.5).unwrap(),
        typed.grid().clone(),
    );
    let mut solver = typed.start(builder).unwrap();
    solver.advance_to(typed.end_time()).unwrap();
    assert!(distance(&solver.conserved(), &finish(&typed).conserved()) < 1e-12);
}

/// The greatest error of a variable against a `function` of x.
fn miss(solver: &Solver, name: &str, function: impl Fn(f64) -> f64) -> f64 {
    distance(
        &variable(solver, name),
        &solver.grid().extents()[0].centres().mapv(function).into_dyn(),
    )
}

#[test]
fn flow_in_a_pipe_and_between_cylinders_has_its_exact_profile() {
    // Hagen and Poiseuille's parabola, and Couette's `Ar + B/r`.
    assert_order(1.9, [12, 24], |cells| {
        let solver = run(PIPE, &format!("grid.cells={cells} model.source.rho_vy=1e-3"));
        miss(&solver, "vy", |r| 1e-3 * (1.0 - r * r) / 2.0)
    });
    assert_order(1.9, [12, 24], |cells| {
        let solver = run(
            PIPE,
            &format!(
                "grid.cells={cells} grid.x=[1,2] grid.boundary.left={{wall='no-slip',vz=0.01}}"
            ),
        );
        miss(&solver, "vz", |r| 0.01 * (4.0 / r - r) / 3.0)
    });
}

#[test]
fn a_uniform_expansion_of_a_sphere_feels_no_viscosity() {
    let hubble = "model.swirl=false grid.geometry=spherical grid.boundary.right={vx='1/(1+t)',others='outflow'} initial.vx=x time.end=0.2";
    let solver = run(PIPE, &format!("{hubble} model.conductivity=0 grid.cells=64"));
    // Any stress would heat the gas above its adiabat.
    assert_near(variable(&solver, "p")[20], 1.2_f64.powf(-3.0 * 1.4), 1e-3);
}

#[test]
fn a_field_in_a_cylinder_decays_as_its_bessel_mode() {
    // The first zero of J₁, at which a conducting wall leaves both `J₀` along the axis and, held at 0, `J₁` around it.
    let (zero, eta) = (3.831_705_970_207_512_f64, 0.1);
    let series = |order| {
        format!(
            "1e-4*sum(k=0..15,(-1)^k*({zero}*x/2)^(2*k+{order})/product(j=1..k,j)/product(j=1..k+{order},j))"
        )
    };
    let settings = format!(
        "model={{name='mhd',viscosity=0.1,resistivity={eta}}} initial.Bx=0 initial.By={} initial.Bz={}",
        series(0),
        series(1)
    );
    let source = PIPE.replace(", swirl = true", "").replace("temperature = 1", "Bz = 0");
    let pinch = case(&source, &format!("{settings} grid.cells=64 time.end=1"));
    let (start, end) = (pinch.solver(None).unwrap(), finish(&pinch));
    for name in ["By", "Bz"] {
        assert_near(largest(&end, name) / largest(&start, name), (-eta * zero * zero).exp(), 1e-3);
    }
}

#[test]
fn hartmanns_flow_between_insulating_walls() {
    let model = "model={name='mhd',viscosity=0.2,resistivity=0.2,gravity=[0,1e-3]} initial.Bx=1 time.end=25";
    let source = PIPE.replace(", swirl = true", "").replace("cylindrical", "cartesian");
    // With the Hartmann number 5, `vy = (cosh 5 − cosh 5x)/(1000 sinh 5)` (Landau and Lifshitz 1984, section 67).
    assert_order(1.9, [160, 320], |cells| {
        let solver = run(
            &source,
            &format!(
                "{model} grid.x=[-1,1] grid.cells={cells} grid.boundary={{all={{wall='no-slip',By=0}}}}"
            ),
        );
        miss(&solver, "vy", |x| 1e-3 * (5.0_f64.cosh() - (5.0 * x).cosh()) / 5.0_f64.sinh())
    });
}

#[test]
fn an_eddy_viscosity_damps_shear_and_leaves_a_shore_alone() {
    let water = "model = { name = 'shallow-water', viscosity = 0.05 }\ntime.end = 0.5\ninitial = { h = 2, vy = 'sin(2*pi*x)' }\n\
                 grid = { x = [0, 1], y = [0, 1], cells = [64, 1], boundary = 'periodic' }";
    assert_near(
        largest(&run(water, ""), "vy"),
        (-0.05 * 0.5 * std::f64::consts::TAU.powi(2)).exp(),
        2e-3,
    );
    assert!(largest(&run("island", "model.viscosity=0.1"), "vx") < 1e-13);
    let [plain, viscous] =
        ["", "model.viscosity=1e-3"].map(|nu| run("thacker", &format!("grid.cells=40 {nu}")));
    assert!(
        viscous.progress().steps <= plain.progress().steps + 5
            && viscous.progress().retaken_steps == 0
    );
}

#[test]
fn noise_dies_beside_every_kind_of_wall() {
    let noise = "initial={rho=1,p=1,vx='1e-3*sin(1e4*x*y+50*x)',vy='1e-3*cos(3e4*x*y)'} time.end=20 grid.cells=12x10";
    let energy = |solver: &Solver| {
        let [mx, my] = [1, 2].map(|k| hllx_integrate::internal::totals_of(solver, |m| m * m)[k]);
        mx + my
    };
    for coefficients in [
        "model.viscosity=2e-3 model.conductivity=1e-3",
        "model.viscosity=0.5 model.conductivity=0.01",
    ] {
        for sides in [
            "grid.boundary={all={wall='no-slip',temperature=1}}",
            "grid.boundary=wall grid.solid=abs(x-y)<0.05",
        ] {
            let case = case(BOX, &format!("{noise} {coefficients} {sides}"));
            assert!(
                energy(&finish(&case)) < 1e-2 * energy(&case.solver(None).unwrap()),
                "{coefficients} {sides}"
            );
        }
    }
}
