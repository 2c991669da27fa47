//! Cases: their keys, their bundled names, and their exact solutions.

use std::num::NonZeroUsize;

use hllx::case::{
    Bundled, CaseError, CaseErrorKind, Checkpoints, Choice, Divergence, Exact, NoExact, Norms,
    Schedule, SpeedCheck, SpeedFault, choices,
};
use hllx::ndarray::array;
use hllx::{Boundary, Case, Flux, Integrator, Limiter, Omega, Probe, Reconstruction, Scheme};

use crate::{Outcome, assert_all_near, assert_near};

const CHANNEL: &str = r#"
title = "A channel"

[model]
name = "custom"
variables = ["h", "hu", "hv"]
parameters = { g = 9.81 }
define = { u = "hu/h", v = "hv/h", c = "sqrt(g*h)" }
flux = ["hu", "hu*u + g*h^2/2", "hv*u"]
flux_y = ["hv", "hu*v", "hv*v + g*h^2/2"]
speeds = ["u - c", "u + c"]
speeds_y = ["v - c", "v + c"]
positive = ["h"]
non_negative = ["100 - h"]
source = ["0", "-0.1*hu", "0"]
odd_at_wall = ["hu"]
odd_at_wall_y = ["hv"]

[grid]
x = [0, 2]
y = [0, 1]
cells = "16x8"
boundary = { all = "wall", y = "periodic" }

[initial]
define = { phase = "2*pi*y" }
h = "1 + x/2 + 0.1*sin(phase)"

[scheme]
flux = "hllx-omega"
omega = 0.5
probe = "finite-difference"
reconstruction = "muscl"
limiter = "van-leer"
integrator = "ssprk3"
cfl = 0.7
safeguard = false

[time]
end = "1/4"
max_step = 0.01

[output]
times = [0.1]
every = 0.125

[checkpoint]
file = "channel.ckpt"
every = 0.1
steps = 5
seconds = 60
"#;

#[test]
fn every_key_is_read() -> Outcome {
    let case = Case::from_toml(CHANNEL, &["model.parameters.g=1.62"])?;
    assert_eq!((case.title(), case.model_name(), case.end_time()), ("A channel", "custom", 0.25));
    assert_eq!(case.variables(), ["h", "hu", "hv"]);
    assert_eq!(case.grid().shape(3), [3, 8, 16]);
    let sides = [Boundary::Wall, Boundary::Wall, Boundary::Periodic, Boundary::Periodic];
    assert!(case.boundaries().eq(&sides));
    let scheme = Scheme::first_order(Flux::HllxOmega(Omega::new(0.5)?, Probe::FiniteDifference))
        .with_reconstruction(Reconstruction::Muscl(Limiter::VanLeer))
        .with_integrator(Integrator::Ssprk3);
    assert_eq!(case.scheme(), scheme.with_cfl(0.7).with_safeguard(false));
    let schedule: &Schedule = case.schedule();
    assert_eq!((schedule.is_series(), schedule.times()), (true, &[0.0, 0.1, 0.125, 0.25][..]));
    let Checkpoints { file, every, steps, seconds, .. } = case.checkpoints().unwrap().clone();
    assert_eq!(file.as_deref(), Some("channel.ckpt"));
    assert_eq!((every, steps, seconds), (Some(0.1), Some(5_usize), Some(60.0)));

    let mut solver = case.start(case.builder().threads(NonZeroUsize::MIN))?;
    solver.advance_to(case.end_time())?;
    assert_near(solver.totals()[0], 3.0, 1e-12);
    assert!(solver.progress().steps >= 25);
    Ok(())
}

#[test]
fn the_keys_of_the_built_in_models_and_lone_keys_of_the_scheme_are_valid() -> Outcome {
    for (name, overrides) in [
        ("sod", &["model.gamma=5/3", "model.gravity=-1", "grid.boundary=wall"][..]),
        ("sod", &["grid.boundary.left={ rho = 1, vx = 0, p = 1 }", "grid.boundary.x_max=wall"]),
        ("sod", &["grid.y=[0, 1]", "grid.z=[0, 1]", "grid.cells=[8, 2, 2]"]),
        ("sod", &["initial.rho=1 + x^2 + dx", "initial.p=1"]),
        ("sod", &["scheme.limiter=minmod"]),
        ("sod", &["scheme.integrator=heun"]),
        ("sod", &["scheme.reconstruction=constant"]),
        ("sod", &["scheme.flux=HLLXω:0.5", "scheme.probe=step"]),
        ("mhd-tube", &["model.Bx=1.5", "scheme.flux=hlld"]),
        ("r13-tube", &["model.relaxation_time=0.01"]),
        ("dam-break", &["model.gravity=1.62"]),
        ("advection", &["model.speed=-2"]),
    ] {
        let mut solver = Case::load(name, overrides)?.solver(NonZeroUsize::new(1))?;
        solver.step_towards(1.0)?;
        assert!(solver.progress().time > 0.0, "{overrides:?}");
    }
    Ok(())
}

#[test]
fn no_name_is_withdrawn() -> Outcome {
    let cases = "sod mhd-tube r13-tube toro-1 toro-2 toro-3 toro-4 toro-5 leblanc noh einfeldt \
        vacuum brio-wu brio-wu-high-mach ryu-jones-1a ryu-jones-1b ryu-jones-2a ryu-jones-2b \
        ryu-jones-3a ryu-jones-3b ryu-jones-4a ryu-jones-4b ryu-jones-4c ryu-jones-4d ryu-jones-5a \
        ryu-jones-5b woodward-colella shu-osher dam-break burgers advection density-wave \
        alfven-wave isothermal buckley-leverett ten-moment orszag-tang rotor magnetised-blast \
        quadrants kelvin-helmholtz isentropic-vortex sedov";
    for name in cases.split(' ') {
        let bundled = Bundled::named(name)?;
        assert!(bundled.name() == name && Bundled::all().contains(&bundled));
        assert_eq!(bundled.case(&[])?.grid(), Case::from_toml(bundled.text(), &[])?.grid());
    }
    for (wanted, released) in [
        ("model.name", "euler mhd r13 advection burgers shallow-water custom"),
        ("grid.boundary", "outflow periodic wall"),
        ("scheme.flux", "lf rusanov hll hll-omega lw force musta1 hllx hllx-omega"),
        ("scheme.flux", "upwind upwind-omega roe hllc hlld"),
        ("scheme.probe", "local step finite-difference jacobian"),
        ("scheme.reconstruction", "muscl constant"),
        ("scheme.limiter", "mc minmod van-leer superbee none"),
        ("scheme.integrator", "hancock euler heun ssprk3"),
    ] {
        let Choice { names, .. } = choices().into_iter().find(|c| c.key == wanted).unwrap();
        assert!(released.split(' ').all(|name| names.contains(&name)), "{wanted}: {names:?}");
    }
    Ok(())
}

#[test]
fn errors_are_distances_from_the_exact_field() -> Outcome {
    let case = Case::load("mhd-tube", &[])?.with_overrides(&["grid.cells=100"])?;
    assert!(case.warnings().is_empty());
    let exact: Exact<'_> = case.exact()?;
    assert_eq!(exact.riemann().unwrap().waves().len(), 7);
    let left = exact.profile(array![-3.9].view(), 1.0)?;
    assert_eq!(left.column(0), array![1.0, 0.0, 0.0, 0.0, 1.0, 1.5, 0.5, 0.6]);
    assert!(matches!(exact.holds_at(100.0), Err(NoExact::Boundary(time)) if time > 1.0));

    let mut solver = case.solver(None)?;
    solver.advance_to(case.end_time())?;
    let Norms { variable, l1, l2, max, .. } = exact.errors(&mut solver)?.remove(0);
    assert!(variable == "rho" && 0.0 < l1 && l1 <= l2 && l2 <= max && l1 < 0.02);
    let (found, expected) = (case.fields(&mut solver), exact.field(1.0)?);
    let norms = Norms::between(case.variables(), found.view(), expected.view()).unwrap();
    assert_all_near(&[norms[0].l1, norms[0].l2, norms[0].max], &[l1, l2, max], 1e-14);
    assert_eq!(Case::load("r13-tube", &[])?.exact().unwrap_err(), NoExact::Model("r13"));
    Ok(())
}

#[test]
fn a_table_beside_its_case_file_comes_back_to_the_bit() -> Outcome {
    let directory = tempfile::tempdir()?;
    let [path, table] = ["ramp.toml", "start.csv"].map(|name| directory.path().join(name));
    std::fs::write(&table, "x,u\n0.75,0.3\n0.25,0.1\n")?;
    let text = "model.name = 'burgers'\ngrid = { x = [0, 1], cells = 2 }\n\
                initial.file = 'start.csv'\ntime.end = 0";
    assert!(text.len() < Case::MAX_BYTES);
    std::fs::write(&path, text)?;
    let case = Case::from_file(&path, &[])?;
    assert_eq!((case.title(), case.table_path()), ("ramp", Some(&*table)));
    assert_eq!(case.fields(&mut case.solver(None)?), array![[0.1, 0.3]].into_dyn());
    Ok(())
}

#[test]
fn speeds_and_divergence_are_checked() -> Outcome {
    let narrow = Case::load("isothermal", &["model.speeds=[u - c/2, u + c/2]"])?;
    let SpeedCheck { state, axis, bounds, eigenvalues, fault, .. } =
        narrow.check_speeds()?.remove(0);
    assert_eq!((&*state, &*axis, fault), ("initial.left", "x", Some(SpeedFault::NotEnclosed)));
    assert_near(eigenvalues[1][0] - eigenvalues[0][0], 2.0 * (bounds[1] - bounds[0]), 1e-12);

    let vortex = Case::load("orszag-tang", &["grid.cells=8"])?;
    let Divergence { mean, max, .. } = vortex.divergence(&vortex.solver(None)?).unwrap();
    assert!(mean <= max && max < 1e-12);
    Ok(())
}

#[test]
fn errors_can_be_matched() {
    let CaseError { input: _, line, key, kind, .. } =
        Case::from_toml("[model]\nname = 'euler'\ngama = 2\n[grid]", &[]).unwrap_err();
    assert_eq!((line, key.as_deref()), (Some(3), Some("model.gama")));
    assert!(matches!(*kind, CaseErrorKind::UnknownKey { nearest: Some(n), .. } if n == "gamma"));
    let unknown = Bundled::named("sodd").unwrap_err().kind;
    assert!(matches!(*unknown, CaseErrorKind::NotFound { nearest: Some(n), .. } if n == "sod"));
    assert!(matches!(*Case::from_toml("[", &[]).unwrap_err().kind, CaseErrorKind::Syntax(_)));
}
