//! Adaptive mesh refinement: what levels must keep, and what they must gain.

use std::num::NonZeroUsize;

use hllx_case::Case;
use hllx_case::internal::{history_columns, history_row, place_gauges};
use hllx_core::Axis;
use hllx_euler::Euler;
use hllx_integrate::internal::{maps_of, totals_of, with_room};
use hllx_integrate::{Boundary, Grid, Refinement, RunError, SetupError, Solver, System};
use ndarray::{Array1, ArrayD, s};

use crate::support::{case, distance, error, error_of, finish, run};

/// A blast off the middle of a closed box.
const BOX: &str = r#"
    model = { name = "euler" }
    grid = { x = [0, 1], y = [0, 0.8], cells = [31, 25], boundary = "wall" }
    initial = { rho = "1 + 0.5*x", p = "if((x - 0.4)^2 + (y - 0.3)^2 < 0.01, 30, 1)" }
    refinement.levels = 2
    time.end = 0.2
"#;

/// A patch that sweeps across the grid, whatever the solution does.
fn sweeping(from: f64, speed: f64, width: f64) -> String {
    format!(
        "refinement.levels=2 refinement.tolerance=1e15 refinement.where=abs(x-{from}-{speed}*t)<{width}"
    )
}

/// All of the finest level.
fn finest(solver: &Solver) -> ArrayD<f64> {
    solver.primitive_on(solver.cells_on_levels().len() - 1).unwrap()
}

/// The end of a `case` in which the blocks have changed, and the drift of each total against that of its magnitude.
fn drifts(case: &Case) -> (Solver, Vec<f64>) {
    let mut solver = case.solver(None).unwrap();
    let (before, first) = (solver.totals(), solver.cells_on_levels());
    let mut has_changed = false;
    while solver.progress().time < case.end_time() {
        solver.step_towards(case.end_time()).unwrap();
        has_changed |= solver.cells_on_levels() != first;
    }
    assert!(has_changed, "{first:?}");
    let drifts = (solver.totals() - before) / totals_of(&solver, f64::abs);
    (solver, drifts.mapv(f64::abs).to_vec())
}

#[test]
fn totals_are_kept_through_regridding() {
    let (mass_and_energy, all) = (&[0, 3][..], &[0, 1, 2, 3][..]);
    let moving = sweeping(0.3, 2.0, 0.1);
    let cases = [
        (BOX, "", mass_and_energy),
        (BOX, &moving, mass_and_energy),
        (BOX, "grid.boundary=periodic", all),
        (BOX, &format!("{moving} grid.boundary=periodic scheme.splitting=none"), all),
        (BOX, "grid.boundary=periodic scheme.integrator=ssprk3 time.end=0.1", all),
        (BOX, "grid.geometry=cylindrical", mass_and_energy),
        (BOX, "model.viscosity=0.003 model.conductivity=0.003 grid.boundary=periodic", all),
        (BOX, "model.tracers=['c'] initial.c=x<0.5 time.end=0.1", &[0, 3, 4]),
        (BOX, "grid.solid=(x-0.7)^2+(y-0.4)^2<0.011 time.end=0.1", mass_and_energy),
        ("sedov", "grid.cells=12 refinement.levels=2 time.end=0.003", &[0, 4]),
        ("sedov-spherical", "grid.cells=40 refinement.levels=3", &[0, 2]),
        (
            "rotor",
            "grid.cells=24 refinement.levels=2 grid.boundary=periodic model.induction=conservative",
            &[0, 1, 2, 4, 5, 6],
        ),
        (
            "island-2d",
            "grid.cells=45x30 refinement.levels=2 initial.define.wave=0.2 time.end=3",
            &[0],
        ),
        ("two-layer-lake", "grid.cells=50 refinement.levels=3 model.parameters.wave=0.05", &[0, 2]),
    ];
    for (source, settings, rows) in cases {
        let (_, drifts) = drifts(&case(source, settings));
        assert!(rows.iter().all(|&row| drifts[row] < 1e-13), "{settings}: {drifts:?}");
    }
}

#[test]
fn a_shock_that_leaves_a_patch_for_a_cold_gas_is_conserved() {
    let settings = "initial.p=if((x-0.5)^2+(y-0.4)^2<0.003,1000,1e-6) initial.rho=1 time.end=0.05 \
                    refinement.tolerance=1e15 refinement.where=abs(x-0.5)+abs(y-0.4)<0.03+t";
    let (solver, drifts) = drifts(&case(BOX, settings));
    assert!(drifts[0].max(drifts[3]) < 1e-13 && solver.progress().retaken_steps < 9, "{drifts:?}");
}

#[test]
fn a_smooth_wave_crosses_a_patch_at_second_order() {
    let patch = "refinement.levels=2 refinement.tolerance=1e15";
    let cases = [
        ("density-wave", "refinement.where=abs(x-0.5)<0.1", "rho", 64),
        ("density-wave", "refinement.where=abs(x-0.5)<0.1 scheme.integrator=ssprk3", "rho", 256),
        // With its buffer, this patch is the same square on both grids.
        (
            "isentropic-vortex",
            "refinement.levels=1 refinement.where=max(abs(x-2),abs(y-2))<2-10*dx",
            "rho",
            64,
        ),
    ];
    for (source, settings, name, cells) in cases {
        let [coarse, fine] = [cells, 2 * cells]
            .map(|cells| error_of(source, &format!("{patch} {settings} grid.cells={cells}"), name));
        assert!((coarse / fine).log2() > 1.85, "{source} {settings}: {coarse:e}, {fine:e}");
    }
}

#[test]
fn a_patch_reflects_little_of_a_sound_wave() {
    const PULSE: &str = r#"
        model = { name = "euler" }
        grid = { x = [0, 1], cells = 200 }
        initial = { define.w = "1e-6*exp(-((x - 0.15)/0.03)^2)", rho = "1.4 + 1.4*w", vx = "w", p = "1 + 1.4*w" }
        refinement = { levels = 3, tolerance = 1e15, where = "abs(x - 0.55) < 0.05" }
    "#;
    for end in [0.4, 0.7] {
        let state = finest(&run(PULSE, &format!("time.end={end}")));
        let backward = (&state.slice(s![2, ..]) - 1.0) / 1.4 - state.slice(s![1, ..]);
        let reflected = backward.fold(0.0, |most: f64, wave| most.max(0.5 * wave.abs())) / 1e-6;
        assert!(reflected < 0.01, "{reflected} at t = {end}");
    }
}

#[test]
fn tubes_are_as_accurate_as_on_the_finest_grid_with_a_tenth_of_its_cells() {
    for (source, name) in
        [("sod", "rho"), ("mhd-tube", "By"), ("toro-3", "rho"), ("dam-break", "h")]
    {
        let refined = case(source, "grid.cells=100 refinement.levels=6");
        let mut solver = finish(&refined);
        let ratio = error(&refined, &mut solver, name) / error_of(source, "grid.cells=6400", name);
        assert!(
            ratio < 1.2 && solver.cells_on_levels()[6] < 640,
            "{source}: {ratio}, {:?}",
            solver.cells_on_levels()
        );
    }
}

#[test]
fn what_is_at_rest_stays_so_while_blocks_come_and_go() {
    let lake = format!("{} time.end=2", sweeping(1.0, 5.0, 0.7));
    let atmosphere = format!("{} initial.define.height=0 time.end=0.5", sweeping(0.1, 1.5, 0.05));
    let cases = [
        ("island-2d", format!("{lake} grid.cells=45x30"), "vx"),
        (
            "island-2d",
            format!("{lake} grid.cells=45x30 scheme.splitting=none grid.boundary=outflow"),
            "vy",
        ),
        ("island-2d", format!("{lake} grid.cells=45x30 grid.solid=abs(x-8)+abs(y-6)<0.7"), "vx"),
        (
            "island-2d",
            format!("{lake} grid.cells=45x30 model.bed=if((x-9.1)^2+(y-2.1)^2<0.006,1,0.02*x)"),
            "vx",
        ),
        ("atmosphere", format!("{atmosphere} grid.cells=50"), "vx"),
        ("atmosphere", format!("{atmosphere} grid.y=[0,0.3] grid.cells=40x12"), "vx"),
    ];
    for (source, settings, name) in cases {
        let (solver, drifts) = drifts(&case(source, &settings));
        let row = solver.variables().iter().position(|own| own == name).unwrap();
        let fastest = finest(&solver)
            .index_axis(ndarray::Axis(0), row)
            .fold(0.0, |most: f64, v| most.max(v.abs()));
        assert!(fastest < 1e-12 && drifts[0] < 1e-13, "{settings}: {fastest:e}, {drifts:?}");
    }
}

#[test]
fn a_uniform_field_is_left_alone_while_waves_speed_up_far_away() {
    const PLASMA: &str = r#"
        model = { name = "mhd" }
        grid = { x = [0, 8], y = [0, 1], cells = [128, 16] }
        initial = { rho = 1, p = "if(x^2 + y^2 < 0.1, 10, 1)", Bx = 0.7, By = 0.7 }
        refinement = { levels = 2, where = "x > 7" }
        time.end = 0.1
    "#;
    let state = finest(&run(PLASMA, ""));
    assert!(state.slice(s![0, .., 384..]).iter().all(|rho| (rho - 1.0).abs() < 1e-13));
}

#[test]
fn features_smaller_than_a_coarse_cell_are_not_lost() {
    let quiet = "grid.cells=10x8 refinement.levels=4 initial.rho=1";
    let spot = "initial.p=if(max(abs(x-0.43125),abs(y-0.33125))<0.00625,1001,1)";
    let solver = case(BOX, &format!("{quiet} {spot}")).solver(None).unwrap();
    assert!((solver.totals()[3] * 0.4 - 0.8 - 1000.0 * 0.0125 * 0.0125).abs() < 1e-12);

    let dammed = run(
        BOX,
        &format!("{quiet} initial.p=if(x<0.2,5,1) grid.solid=abs(x-0.62)<0.005 time.end=0.4"),
    );
    let pressure: Array1<f64> = finest(&dammed).slice_move(s![3, 64, ..]);
    assert!(
        pressure[95] > 2.0 && pressure.slice(s![101..]).iter().all(|p| (p - 1.0).abs() < 1e-13)
    );
}

#[test]
fn a_flux_whose_waves_stand_still_is_refined() {
    const PAIR: &str = r#"
        model.name = "custom"
        model.variables = ["u[0..1]"]
        model.flux."u[k]" = "u[k]^2/(u[k]^2 + (1 - u[k])^2)"
        model.speeds = ["2*u0*(1 - u0)/(u0^2 + (1 - u0)^2)^2", "2*u1*(1 - u1)/(u1^2 + (1 - u1)^2)^2"]
        grid = { x = [-0.5, 1], cells = 40 }
        initial."u[k]" = "min(1, max(0, -10*x))"
        time.end = 0.5
    "#;
    for source in ["buckley-leverett", PAIR] {
        let cells = run(source, "grid.cells=40 refinement.levels=3").cells_on_levels();
        assert!(cells[3] > 0, "{cells:?}");
    }
}

#[test]
fn a_level_can_come_back_after_it_has_gone() {
    let (solver, drifts) =
        drifts(&case(BOX, "refinement.tolerance=1e15 refinement.where=x<0.3*sin(60*t)"));
    assert!(drifts[0] < 1e-13 && solver.progress().steps > 20, "{drifts:?}");
}

#[test]
fn a_wave_that_enters_through_a_side_is_fine_from_its_start() {
    // A shock starts at once, and a smooth wave only by and by.
    for (name, levels, most) in [("noh", 4, 1.2), ("driven-wave", 3, 1.5)] {
        let grids = [
            format!("grid.cells=50 refinement.levels={levels}"),
            format!("grid.cells={}", 50 << levels),
        ];
        let [refined, uniform] = grids.map(|cells| error_of(name, &cells, "rho"));
        assert!(refined < most * uniform, "{name}: {refined} against {uniform}");
    }
}

#[test]
fn the_mesh_and_the_result_have_the_symmetries_of_the_data() {
    let centred =
        "grid.x=[-1,1] grid.y=[-1,1] grid.cells=27 initial.rho=1 initial.p=if(x^2+y^2<0.04,30,1)";
    let density = finest(&run(BOX, centred)).slice_move(s![0, .., ..]);
    assert_eq!(density, density.slice(s![..;-1, ..]));
    assert_eq!(density, density.slice(s![.., ..;-1]));
}

#[test]
fn the_mesh_does_not_depend_on_the_units() {
    let scaled = "grid.x=[0,1024] grid.y=[0,819.2] initial.rho=(1+0.5*x/1024)/256 time.end=0.2*64 \
                  initial.p=if((x/1024-0.4)^2+(y/1024-0.3)^2<0.01,30,1)";
    let [plain, scaled] = ["", scaled].map(|settings| run(BOX, settings));
    assert_eq!(plain.cells_on_levels(), scaled.cells_on_levels());
    assert!(
        distance(&plain.variable("rho").unwrap(), &(scaled.variable("rho").unwrap() * 256.0))
            < 1e-10
    );
}

#[test]
fn small_waves_are_refined_and_round_off_is_not() {
    let cells = |amplitude: f64| {
        let settings = format!(
            "grid.cells=50 refinement.levels=3 initial.right.rho=1 initial.right.p=1-{amplitude:e} time.end=0.2"
        );
        run("sod", &settings).cells_on_levels()
    };
    assert!(cells(1e-6)[3] > 0);
    assert_eq!(cells(1e-15), [50, 0, 0, 0]);
}

#[test]
fn a_weak_smooth_pulse_has_little_more_error_than_on_the_finest_grid() {
    let pulse = "model={name='euler'} grid.boundary=periodic grid.x=[0,1] time.end=0.4 \
        initial={define={s='1e-6*exp(-((x-0.3-t)/0.08)^2)'},rho='1+s',vx='s',p='1/1.4+s',exact=true}";
    let [refined, uniform] = ["grid.cells=40 refinement.levels=3", "grid.cells=320"]
        .map(|cells| error_of("density-wave", &format!("{pulse} {cells}"), "rho"));
    // Half as many cells would have eight times the error.
    assert!(refined < 1.5 * uniform, "{refined:e} against {uniform:e}");
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    for settings in [
        "grid.cells=100x80 time.end=0.02",
        "grid.cells=80x64 scheme.splitting=none model.viscosity=0.001 time.end=0.01",
    ] {
        let case = case(BOX, &format!("{settings} refinement.where=x<0.5"));
        let [one, three] = [1, 3].map(|threads| {
            let mut solver = case.solver(NonZeroUsize::new(threads)).unwrap();
            solver.advance_to(case.end_time()).unwrap();
            assert_eq!(solver.threads(), threads);
            (finest(&solver), solver.progress())
        });
        assert!(one == three, "{settings}");
    }
}

#[test]
fn a_tracer_keeps_its_bounds() {
    let tracers = "model.tracers=['c','one'] initial.c=x+y<0.75 initial.one=1";
    let state = finest(&run(BOX, tracers));
    assert!(state.slice(s![4, .., ..]).iter().all(|c| (-1e-9..=1.0 + 1e-9).contains(c)));
    assert!(state.slice(s![5, .., ..]).iter().all(|one| (one - 1.0).abs() < 1e-12));
}

/// The last row of the history of a `case` by the names of its columns, and its solver.
fn last_row(case: &Case) -> (impl Fn(&str) -> f64, Solver) {
    let (solver, names) = (finish(case), history_columns(case));
    let row = history_row(case, &place_gauges(case).unwrap(), &solver);
    (move |name: &str| row[names.iter().position(|own| own == name).unwrap()], solver)
}

#[test]
fn gauges_sums_forces_and_maps_are_those_of_the_finest_grid() {
    let observed = "output.history=h.csv output.gauges.a=[0.62,0.33] output.integrals.heat=p output.extrema.rho=rho \
                    output.forces.block=1 output.greatest.peak=p output.first_time.arrival=p>1.5 \
                    grid.solid=max(abs(x-0.75),abs(y-0.4))<0.06 time.end=0.1";
    let cases = ["grid.cells=30x24", "grid.cells=120x96 refinement.levels=0"]
        .map(|cells| case(BOX, &format!("{observed} {cells}")));
    let [(refined, on_levels), (uniform, on_one)] = cases.each_ref().map(last_row);
    for name in ["a.p", "a.rho", "heat", "rho.min", "rho.max", "block.x"] {
        assert!(
            (refined(name) / uniform(name) - 1.0).abs() < 0.03,
            "{name}: {} against {}",
            refined(name),
            uniform(name)
        );
    }
    let [found, expected] = [&on_levels, &on_one]
        .map(|solver| maps_of(solver).mapv(|value| if value.is_finite() { value } else { 0.1 }));
    let gaps = (found - &expected).abs();
    for map in 0..2 {
        assert!(
            gaps.slice(s![map, .., ..]).sum() < 0.02 * expected.slice(s![map, .., ..]).sum(),
            "map {map}"
        );
    }
}

#[test]
fn an_inlet_lets_in_its_whole_discharge() {
    const FLOOD: &str = r#"
        model = { name = "shallow-water", bed = "0.01*(40 - x) + 0.002*(y - 10)^2", manning = 0.03 }
        grid.x = [0, 40]
        grid.y = [0, 20]
        grid.cells = [24, 12]
        grid.boundary = { left = [{ where = "7 < y < 12", discharge = 2 }, "wall"], right = "wall", bottom = "wall", top = "wall" }
        initial.h = 0
        refinement.levels = 2
        time.end = 15
    "#;
    let volume = run(FLOOD, "").totals()[0];
    assert!((volume - 30.0).abs() < 1e-11, "{volume}");
}

fn sod(refinement: Refinement) -> Result<Solver, SetupError> {
    let builder =
        Solver::builder(System::new(Euler::new(1.4).unwrap()), Grid::new([(0.0..1.0, 64)])?);
    builder.ends(Axis::X, Boundary::Wall, Boundary::Wall).refinement(refinement).jump(
        0.5,
        &[1.0, 0.0, 1.0],
        &[0.125, 0.0, 0.1],
    )
}

#[test]
fn a_program_can_ask_for_the_finest_cells_by_the_state() {
    let dense = Refinement::new(2)
        .with_tolerance(1e15)
        .finest_where(|_, time, state| time < 0.05 && state[0] > 0.5);
    let mut solver = sod(dense).unwrap();
    assert!((128..=160).contains(&solver.cells_on_levels()[2]), "{:?}", solver.cells_on_levels());
    solver.advance_to(0.15).unwrap();
    assert_eq!(solver.cells_on_levels(), [64, 0, 0]);
}

#[test]
fn a_mesh_that_outgrows_its_room_stays_as_it_was() {
    let mut solver = sod(with_room(Refinement::new(4), 400)).unwrap();
    loop {
        let before = (finest(&solver), solver.progress());
        if let Err(error) = solver.step_towards(0.2) {
            assert!(matches!(error, RunError::Refinement { .. }) && before.1.steps > 0, "{error}");
            assert!(before == (finest(&solver), solver.progress()));
            break;
        }
        assert!(solver.progress().time < 0.2);
    }
}

#[test]
fn what_cannot_be_refined_is_refused_by_name() {
    for (settings, reason) in [
        ("refinement.levels=2 scheme.order=5", "order 5 needs a uniform grid"),
        ("refinement.levels=21", "at most 20 finer levels"),
        ("refinement.levels=1.5", "a whole number"),
        ("refinement.levels=-1", "a whole number"),
        ("refinement.tolerance=0.1", "levels"),
        ("refinement.levels=2 refinement.tolerance=0", "refinement.tolerance"),
        ("refinement.levels=2 refinement.where=q>1", "refinement.where"),
        ("refinement.levels=2 output.level=3", "at most `refinement.levels`, which is 2"),
        ("refinement.levels=20 grid.x=[1e9,1000000001]", "wide enough"),
    ] {
        let refusal =
            Case::load("sod", &Vec::from_iter(settings.split(' '))).unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
    assert!(sod(Refinement::new(1).with_tolerance(f64::NAN)).is_err());
    assert!(sod(Refinement::new(1)).unwrap().primitive_on(2).is_err());
}
