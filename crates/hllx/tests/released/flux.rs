//! Fluxes on two states of the built-in models, without a grid.

use hllx::{
    Advection, Burgers, Euler, Flux, FluxError, GlmMhd, Mhd, Model, Omega, Probe, R13,
    ShallowWater, Side, Speeds,
};

use crate::{Outcome, assert_all_near, assert_near};

/// Between equal states every numerical flux is the model's.
fn assert_consistent<const N: usize>(model: impl Model<N>, primitive: [f64; N]) -> Outcome {
    let state = model.to_conserved(primitive);
    assert_all_near(&model.to_primitive(state), &primitive, 1e-13);
    for flux in Flux::all(model.own_fluxes(), Omega::default(), Probe::default()) {
        let found = flux.between(&model, state, state, 0.1)?;
        assert_all_near(&found, &Side::new(&model, state).flux, 1e-12);
    }
    Ok(())
}

#[test]
fn every_flux_is_consistent() -> Outcome {
    assert_consistent(Euler::new(1.4)?, [1.0, 0.5, 2.0])?;
    assert_consistent(Mhd::new(5.0 / 3.0, 1.5)?, [1.0, 0.1, 0.2, 0.3, 1.0, 0.5, 0.6])?;
    assert_consistent(Burgers, [0.5])
}

#[test]
fn the_models_keep_their_constructors_and_the_order_of_their_variables() -> Outcome {
    let down = [0.0, -1.0, 0.0];
    let gas: Euler = Euler::new(1.4)?.with_gravity(down)?;
    let (plane, space): (Euler<4>, Euler<5>) = (gas.in_2d(), gas.in_3d());
    assert_eq!(gas.variables(), ["rho", "vx", "p"]);
    assert_eq!(plane.variables(), ["rho", "vx", "vy", "p"]);
    assert_eq!(space.variables(), ["rho", "vx", "vy", "vz", "p"]);
    assert_eq!(gas.own_fluxes(), ["roe", "hllc"]);

    let tube = Mhd::new(2.0, 0.75)?.with_gravity(down)?;
    let plasma = GlmMhd::new(2.0)?.with_gravity(down)?;
    assert_eq!(tube.variables(), ["rho", "vx", "vy", "vz", "p", "By", "Bz"]);
    assert_eq!(plasma.variables(), ["rho", "vx", "vy", "vz", "p", "Bx", "By", "Bz", "psi"]);
    let moments = R13::new().with_gravity(down)?.with_relaxation_time(0.1)?;
    assert_eq!(moments.variables().join(" "), "rho vx vy vz pxx pxy pxz pyy pyz pzz qx qy qz");
    assert!(plane.has_source() && plasma.has_source() && moments.has_source());

    // Gravity is a source term, which a program with its own time steps applies itself.
    let step = hllx::SourceStep::new([0.0; 3], 0.0, 0.5);
    let fallen = plane.apply_source(plane.to_conserved([2.0, 0.0, 0.0, 1.0]), &step);
    assert_all_near(&plane.to_primitive(fallen), &[2.0, 0.0, -0.5, 1.0], 1e-14);

    let water: ShallowWater = ShallowWater::new(4.0)?;
    let _: (ShallowWater<3>, ShallowWater<4>) = (water.in_2d(), water.in_3d());
    assert_eq!(water.variables(), ["h", "vx"]);
    assert_eq!(water.speeds([1.0, 0.5]), Speeds { min: -1.5, max: 2.5 });
    assert_eq!(Advection::oblique([2.0, 0.0, 0.0])?, Advection::new(2.0)?);
    assert_eq!(Euler::new(1.0).unwrap_err().name, "gamma");
    Ok(())
}

#[test]
fn on_advection_a_flux_is_given_by_its_dissipation() -> Outcome {
    // Schmidtmann and Torrilhon, arXiv:1607.05721: d(ν) at ν = 0.5, for a single wave.
    let (omega, bounds) = (Omega::new(0.5)?, Speeds { min: 0.5, max: 0.5 });
    for (flux, name, dissipation) in [
        (Flux::LaxFriedrichs, "lf", 1.0),
        (Flux::Rusanov, "rusanov", 0.5),
        (Flux::Hll, "hll", 0.5),
        (Flux::HllOmega(omega), "hll-omega", 0.375),
        (Flux::LaxWendroff, "lw", 0.25),
        (Flux::Force, "force", 0.625),
        (Flux::Musta1, "musta1", 0.484375),
        (Flux::Hllx(Probe::Step), "hllx", 0.5),
        (Flux::Hllx(Probe::FiniteDifference), "hllx", 0.5),
        (Flux::HllxOmega(omega, Probe::Local), "hllx-omega", 0.375),
        (Flux::HllxOmega(omega, Probe::Jacobian), "hllx-omega", 0.375),
        (Flux::Upwind, "upwind", 0.5),
        (Flux::UpwindOmega(omega), "upwind-omega", 0.375),
    ] {
        assert_eq!(flux.name(), name);
        assert_eq!(flux.omega().map(Omega::get), name.ends_with("omega").then_some(0.5));
        assert_near(flux.dissipation(0.5, bounds).unwrap(), dissipation, 1e-14);
        let [found] = flux.between(&Advection::new(1.0)?, [1.0], [0.0], 0.5)?;
        assert_near(found, 0.5 + dissipation, 1e-7);
    }
    assert_eq!(Flux::Own("roe").dissipation(0.5, bounds), None);
    Ok(())
}

#[test]
fn errors_can_be_matched() -> Outcome {
    let (gas, good, bad) = (Euler::new(1.4)?, [1.0, 0.0, 1.0], [-1.0, 0.0, 1.0]);
    assert_eq!(Omega::new(2.0), Err(FluxError::Omega(2.0)));
    assert_eq!(Flux::Hll.between(&gas, good, good, -1.0), Err(FluxError::StepRatio(-1.0)));
    assert!(matches!(Flux::Hll.between(&gas, bad, good, 0.1), Err(FluxError::Left(_))));
    assert!(matches!(Flux::Hll.between(&gas, good, bad, 0.1), Err(FluxError::Right(_))));
    Ok(())
}
