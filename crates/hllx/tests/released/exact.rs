//! The exact solvers.

use hllx::exact::{self, Error, Solution, Wave, WaveKind};
use hllx::ndarray::{Array1, array};

use crate::{Outcome, assert_all_near, assert_near};

fn kinds(solution: &Solution) -> Vec<WaveKind> {
    solution.waves().iter().map(|wave| wave.kind).collect()
}

#[test]
fn sods_tube_has_the_published_star_state() -> Outcome {
    let sod = exact::euler(1.4, [1.0, 0.0, 1.0], [0.125, 0.0, 0.1])?;
    assert_eq!(sod.variables(), ["rho", "vx", "p"]);
    assert_eq!(kinds(&sod), [WaveKind::Rarefaction, WaveKind::Contact, WaveKind::Shock]);
    // Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, table 4.3.
    assert_all_near(&sod.states()[1], &[0.42632, 0.92745, 0.30313], 1e-5);
    assert_eq!(sod.sample(0.5), sod.states()[1]);
    assert_eq!(sod.profile(array![0.1].view(), 0.2)?.column(0).to_vec(), sod.sample(0.5));
    assert_near(sod.speed_range().unwrap()[0], -f64::sqrt(1.4), 1e-14);
    let averages = sod.cell_averages(Array1::linspace(-0.5, 0.5, 11).view(), 0.2)?;
    assert_near(averages.row(0).sum() / 10.0, 0.5625, 1e-12);
    assert!(!sod.has_vacuum());
    assert!(exact::euler(1.4, [1.0, -9.0, 1.0], [1.0, 9.0, 1.0])?.has_vacuum());
    Ok(())
}

#[test]
fn the_mhd_tube_has_its_waves_and_keeps_its_mass() -> Outcome {
    use WaveKind::{Contact, FastRarefaction, FastShock, Rotation, SlowRarefaction, SlowShock};
    let [left, right] = [[0.5, 0.6], [1.6, 0.2]].map(|[by, bz]| [1.0, 0.0, 0.0, 0.0, 1.0, by, bz]);
    let tube = exact::mhd(5.0 / 3.0, 1.5, left, right)?;
    assert_eq!(
        kinds(&tube),
        [FastShock, Rotation, SlowRarefaction, Contact, SlowShock, Rotation, FastRarefaction]
    );
    assert!(!tube.has_coplanar_rotation());
    assert_near(tube.cell_averages(array![-4.0, 4.0].view(), 1.0)?[[0, 0]], 1.0, 1e-9);
    Ok(())
}

#[test]
fn scalar_laws_have_their_closed_forms() -> Outcome {
    let Wave { kind, speeds, .. } = exact::burgers(2.0, 1.0)?.waves()[0];
    assert_eq!((kind.is_fan(), kind.to_string(), speeds), (false, "shock".into(), [1.5; 2]));
    assert_all_near(&exact::burgers(-1.0, 1.0)?.sample(0.25), &[0.25], 1e-15);
    assert_eq!(exact::advection(1.0, 3.0, 4.0)?.sample(0.9), [3.0]);
    // The integral of Airy's function up to 0 is two thirds of the whole.
    assert_near(exact::modified_equation(0.0, 0.0)?.abs(), 1.0 / 3.0, 1e-8);
    Ok(())
}

#[test]
fn errors_can_be_matched() {
    let error = exact::shallow_water(-1.0, [1.0, 0.0], [1.0, 0.0]).unwrap_err();
    assert!(matches!(error, Error::InvalidInput { name: _, value: -1.0, expected: _, .. }));
}
