//! Two and three dimensions.

use std::num::NonZeroUsize;

use hllx_core::Axis;
use hllx_integrate::{Grid, Solver};
use ndarray::{Array1, s};

use crate::support::{assert_conserves, case, distance, finish, mirrored, range, run, variable};

const STEP: f64 = 1.0 / 256.0;

/// The name that a variable of a tube along x has in the same tube along `axis`.
fn turned(name: &str, axis: Axis) -> String {
    let letter = axis.to_string().chars().next().unwrap();
    let swap = |c| {
        if c == 'x' {
            letter
        } else if c == letter {
            'x'
        } else {
            c
        }
    };
    let mut components: Vec<_> = name.chars().skip(1).map(swap).collect();
    if name.starts_with('p') && components.len() == 2 && name != "psi" {
        components.sort_unstable();
    }
    name.chars().take(1).chain(components).collect()
}

fn check_tube(name: &str, model: &str, rest: &str, constants: &[(&str, f64)]) {
    let line = case(
        name,
        &format!("grid.x=[-1,1] grid.cells=48 initial.split=0 time.end=0.125 time.max_step={STEP}"),
    );
    let (start, expected) = (line.solver(None).unwrap(), finish(&line));
    let cube = format!(
        "model = {{ {model} }}\ngrid = {{ x = [0, 1], y = [0, 1], z = [0, 1], cells = [1, 1, 1] }}\ninitial = {{ {rest} }}\ntime.end = 0"
    );
    let system = case(&cube, "").system().clone();
    let place = |name: &str, axis| {
        system.variables().iter().position(|v| *v == turned(name, axis)).unwrap()
    };
    let profiles = Axis::ALL.map(|axis| {
        let grid =
            Grid::new(Axis::ALL.map(|other| (-1.0..1.0, if other == axis { 48 } else { 3 })))
                .unwrap();
        let states = start.primitive();
        let builder = Solver::builder(system.clone(), grid).max_step(STEP);
        let mut solver = builder
            .averages(|point, state| {
                let cell = if point[axis.index()] < 0.0 { 0 } else { 47 };
                for (k, name) in start.variables().iter().enumerate() {
                    state[place(name, axis)] = states[[k, cell]];
                }
                constants.iter().for_each(|&(name, value)| state[place(name, axis)] = value);
            })
            .unwrap();
        solver.advance_to(0.125).unwrap();
        let profile = |name: &String| {
            let field = variable(&solver, &turned(name, axis));
            let lines: Vec<Array1<_>> = field
                .lanes(ndarray::Axis(2 - axis.index()))
                .into_iter()
                .map(|line| line.to_owned())
                .collect();
            assert!(lines.iter().all(|line| line == lines[0]), "{name} varies across {axis}");
            lines[0].clone().into_dyn()
        };
        start.variables().iter().map(profile).collect::<Vec<_>>()
    });
    for (axis, profiles) in Axis::ALL.into_iter().zip(profiles) {
        for (variable_name, profile) in start.variables().iter().zip(profiles) {
            let gap = distance(&profile, &variable(&expected, variable_name));
            assert!(gap < 1e-12, "{name} along {axis}: {variable_name} is off by {gap:e}");
        }
    }
}

#[test]
fn a_tube_along_any_axis_is_the_one_dimensional_tube() {
    check_tube("sod", "name = 'euler', gamma = 1.4", "rho = 1, p = 1", &[]);
    check_tube("mhd-tube", "name = 'mhd', gamma = '5/3'", "rho = 1, p = 1", &[("Bx", 1.5)]);
    check_tube("r13-tube", "name = 'r13'", "rho = 1, p = 1", &[]);
    check_tube("dam-break", "name = 'shallow-water', gravity = 9.81", "h = 1", &[]);
}

const BOX: &str = r#"
    model = { name = "euler", gamma = 1.4 }
    grid = { x = [-1, 1], y = [-0.7, 0.7], cells = [201, 150], boundary = "wall" }
    initial = { rho = 1, p = "if(x^2 + y^2 + z^2 < 0.05, 1000, 0.001)" }
    time.end = 0.1
"#;

#[test]
fn a_blast_in_a_box_keeps_its_mass_energy_and_symmetry() {
    let flat = BOX.replace(" + z^2", "");
    let blasts = [
        (flat.as_str(), "", 3, vec![(2, vec![1]), (1, vec![2])]),
        (
            &flat,
            "model.name=mhd initial.Bz=3 grid.cells=[121,90]",
            4,
            vec![(2, vec![1]), (1, vec![2])],
        ),
        (
            BOX,
            "grid.z=[-0.6,0.6] grid.cells=[33,26,24]",
            4,
            vec![(3, vec![1]), (2, vec![2]), (1, vec![3])],
        ),
    ];
    for (text, settings, energy, mirrors) in blasts {
        let case = case(text, settings);
        let solver = assert_conserves(&case, Some(&[0, energy]));
        for (axis, odd) in mirrors {
            assert!(mirrored(&solver, axis, &odd) == solver.conserved(), "{settings}: axis {axis}");
        }
        let mut alone = case.solver(NonZeroUsize::new(1)).unwrap();
        alone.advance_to(case.end_time()).unwrap();
        assert!(alone.conserved() == solver.conserved(), "{settings}");
    }
}

#[test]
fn a_magnetised_blast_keeps_its_symmetry() {
    let solver = run("magnetised-blast", "grid.cells=[64,64]");
    // B is an axial vector, and reversing it as a whole changes nothing else.
    assert!(mirrored(&solver, 2, &[1, 6, 7, 8]) == solver.conserved());
    assert!(mirrored(&solver, 1, &[2, 6]) == solver.conserved());
}

#[test]
fn sedovs_shock_is_where_theory_puts_it() {
    let case = case("sedov", "grid.cells=[48,48,48]");
    let energy = 8.0 * case.solver(None).unwrap().totals()[4];
    // Sedov (1959), for γ = 5/3 and density 1.
    let radius = 1.152 * (energy * case.end_time().powi(2)).powf(0.2);
    let (density, spacing) = (variable(&finish(&case), "rho"), case.grid().extents()[0].spacing());
    let diagonal: Array1<_> = (0..48).map(|i| density[[i, i, i]]).collect();
    for (ray, stride) in
        [(density.slice(s![0, 0, ..]), spacing), (diagonal.view(), spacing * 3_f64.sqrt())]
    {
        // The front is where the density has risen half way to its peak.
        let level = 0.5 * (1.0 + ray.fold(0.0, |peak: f64, &rho| peak.max(rho)));
        let last = ray.iter().rposition(|&rho| rho > level).unwrap();
        let found =
            (last as f64 + 0.5 + (ray[last] - level) / (ray[last] - ray[last + 1])) * stride;
        assert!((found / radius - 1.0).abs() < 0.03, "{found} for {radius}");
    }
}

#[test]
fn the_cfl_limit_is_1_along_each_axis() {
    let noise = r#"
        model = { name = "advection", speed = [1, -1, 1] }
        grid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = [12, 12, 12], boundary = "periodic" }
        initial.u = "sin(floor(12*x)^2 + 2*floor(12*y)^3 + 3*floor(12*x)*floor(12*z)^2)"
        scheme = { cfl = 1, limiter = "none" }
        time.end = 20
    "#;
    let energy = |solver: &Solver| solver.primitive().pow2().sum();
    let end = run(noise, "");
    assert_eq!(end.progress().steps, 240);
    assert!(energy(&end) <= energy(&case(noise, "").solver(None).unwrap()) * (1.0 + 1e-9));
}

#[test]
fn faint_noise_in_an_oblique_stream_dies_out() {
    let stream = r#"
        model = { name = "euler", gamma = 1.4 }
        grid = { x = [0, 1], y = [0, 1], cells = [16, 16], boundary = "periodic" }
        initial = { rho = 1, p = 1, vx = "v + 1e-7*sin(floor(16*x)^2 + 2*floor(16*y)^3)", vy = "-0.8*v" }
    "#;
    // Sweeps of a gas are stable up to CFL 1. Those of MHD each see a part of ∇·B, and need 0.9.
    let gas = "scheme.cfl=1 scheme.limiter=none";
    let plasma = "model.name=mhd initial.Bx=0.7 initial.By=0.7 initial.Bz=0.2";
    let cold = format!("{plasma} initial.p=0.02");
    for (settings, speed) in
        [gas, plasma, &cold].into_iter().flat_map(|s| [0.0, 0.3, 3.0].map(|v| (s, v)))
    {
        let solver = run(
            stream,
            &format!("{settings} initial.define.v={speed} time.end={}", 60.0 / (1.0 + speed)),
        );
        let ripple = (variable(&solver, "vx") - speed).abs();
        assert!(ripple.iter().all(|&ripple| ripple < 1e-7), "{settings} at {speed}");
    }
}

#[test]
fn the_last_two_steps_are_a_pair_of_one_length() {
    for end in [0.003, 0.1, 0.11, 0.12] {
        let mut solver = case("quadrants", "grid.cells=16").solver(None).unwrap();
        let mut before = solver.progress();
        while solver.progress().time < end {
            before = solver.progress();
            solver.step_towards(end).unwrap();
        }
        assert!(before.steps.is_multiple_of(2) && solver.progress().steps == before.steps + 2);
    }
}

#[test]
fn a_mach_6_shock_in_a_noisy_duct_stays_plane() {
    // Quirk's (1994) test, with the exact state behind the shock.
    let duct = r#"
        model = { name = "euler", gamma = 1.4 }
        time.end = 45
        [grid]
        x = [0, 300]
        y = [0, 12]
        cells = [300, 12]
        boundary = { y = "wall", left = { rho = "1512/205", vx = "175/36", p = "251/6" } }
        [initial]
        define = { noise = "1 + 1e-3*sin(1e4*(floor(x)^2 + 3*floor(y)^3 + floor(x)*floor(y)))" }
        rho = "if(x < 5, 1512/205, 1.4*noise)"
        vx = "if(x < 5, 175/36, 0)"
        p = "if(x < 5, 251/6, 1)"
    "#;
    let cross_flow = |settings| range(&variable(&run(duct, settings), "vy").abs())[1];
    let found = ["", "scheme.flux=hllc"].map(cross_flow);
    assert!(found[0] < 5e-3 && found[1] > 0.1, "{found:?}");
}
