//! Random tubes, with ratios of density and pressure up to 1e6 and Mach numbers up to 50.

use hllx_core::Axis;
use hllx_flux::{Flux, Omega, Probe};
use hllx_integrate::{Grid, Integrator, Limiter, Reconstruction, Scheme, Solver, System};
use proptest::prelude::*;

use crate::support::{case, mirrored, seeded};

/// `rho`, `vx` and `p`.
fn gas() -> impl Strategy<Value = [f64; 3]> {
    let mach = prop_oneof![-50.0..50.0, -3.0..3.0];
    (-3.0..3.0, mach, -3.0..3.0).prop_map(|(density, mach, pressure): (f64, f64, f64)| {
        let (rho, p) = (10_f64.powf(density), 10_f64.powf(pressure));
        [rho, mach * (1.4 * p / rho).sqrt(), p]
    })
}

/// `rho vx vy vz p By Bz`.
fn plasma() -> impl Strategy<Value = [f64; 7]> {
    (gas(), prop::array::uniform4(-3.0..3.0)).prop_map(|([rho, vx, p], [vy, vz, by, bz])| {
        let (sound, field) = ((p / rho).sqrt(), p.sqrt());
        [rho, vx, vy * sound, vz * sound, p, by * field, bz * field]
    })
}

/// `h` and `vx`, with about the Mach number of a gas.
fn water([rho, vx, p]: [f64; 3]) -> [f64; 2] {
    [rho, vx * (rho / p).sqrt() * rho.sqrt()]
}

fn scheme() -> impl Strategy<Value = Scheme> {
    let limiters =
        vec![Limiter::Minmod, Limiter::Mc, Limiter::VanLeer, Limiter::Superbee, Limiter::None];
    let integrators = vec![Integrator::Hancock, Integrator::Heun, Integrator::Ssprk3];
    let second_order = (prop::sample::select(limiters), prop::sample::select(integrators))
        .prop_map(|(limiter, integrator)| {
            Scheme::default()
                .with_reconstruction(Reconstruction::Muscl(limiter))
                .with_integrator(integrator)
        });
    let order =
        prop_oneof![Just(Scheme::default()), Just(Scheme::first_order(Flux::Hll)), second_order];
    (order, 0.0..=0.7).prop_map(|(scheme, omega)| {
        scheme.with_flux(Flux::HllxOmega(Omega::new(omega).unwrap(), Probe::Local))
    })
}

/// Runs until the fastest wave of the data has crossed 40 % of the tube, and likewise its mirror
/// image, in which the `odd` variables change sign.
fn finishes_and_mirrors(
    system: &System,
    scheme: Scheme,
    states: [&[f64]; 2],
    odd: &[usize],
) -> Result<(), TestCaseError> {
    let fastest = |state| system.waves(Axis::X, state).unwrap().bounds.fastest();
    let end = 0.8 / fastest(states[0]).max(fastest(states[1]));
    let solve = |left: &[f64], right: &[f64]| {
        let builder = Solver::builder(system.clone(), Grid::new([(-1.0..1.0, 101)]).unwrap());
        let mut solver = builder.scheme(scheme).jump(0.0, left, right).unwrap();
        while solver.progress().time < end {
            solver.step_towards(end)?;
            prop_assert!(solver.progress().steps < 1000, "the step has collapsed");
        }
        Ok(solver)
    };
    let [left, right] = states.map(|state| {
        let signed = state
            .iter()
            .enumerate()
            .map(|(k, &value)| if odd.contains(&k) { -value } else { value });
        signed.collect::<Vec<_>>()
    });
    let (original, image) = (solve(states[0], states[1])?, solve(&right, &left)?);
    prop_assert_eq!(mirrored(&image, 1, odd), original.conserved());
    Ok(())
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn gas_tubes(left in gas(), right in gas(), scheme in scheme()) {
        finishes_and_mirrors(case("sod", "").system(), scheme, [&left, &right], &[1])?;
    }

    #[test]
    fn plasma_tubes(left in plasma(), right in plasma(), bx in -3.0..3.0, scheme in scheme()) {
        let bx: f64 = bx * left[4].min(right[4]).sqrt();
        let case = case("mhd-tube", &format!("initial.left.Bx={bx:e} initial.right.Bx={bx:e}"));
        // The field is an axial vector: the mirror keeps Bx and reverses the rest.
        finishes_and_mirrors(case.system(), scheme, [&left, &right], &[1, 5, 6])?;
    }

    #[test]
    fn water_tubes(left in gas(), right in gas(), dry in any::<bool>(), scheme in scheme()) {
        let right = if dry { [0.0; 2] } else { water(right) };
        finishes_and_mirrors(case("dam-break", "").system(), scheme, [&water(left), &right], &[1])?;
    }
}

/// A tube of a gas, of a plasma with this `bx` over the root of the lesser pressure, or of water, at fifth order.
fn at_fifth_order(kind: usize, [left, right]: [[f64; 7]; 2], bx: f64) -> Result<(), TestCaseError> {
    let (scheme, bx) = (Scheme::fifth_order(), bx * left[4].min(right[4]).sqrt());
    let gases = [left, right].map(|state| [state[0], state[1], state[4]]);
    match kind {
        0 | 1 => {
            finishes_and_mirrors(case("sod", "").system(), scheme, [&gases[0], &gases[1]], &[1])
        }
        2 | 3 => {
            let case = case("mhd-tube", &format!("initial.left.Bx={bx:e} initial.right.Bx={bx:e}"));
            finishes_and_mirrors(case.system(), scheme, [&left, &right], &[1, 5, 6])
        }
        _ => {
            let right = if bx < 0.0 { [0.0; 2] } else { water(gases[1]) };
            finishes_and_mirrors(
                case("dam-break", "").system(),
                scheme,
                [&water(gases[0]), &right],
                &[1],
            )
        }
    }
}

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    #[ignore = "takes some minutes"]
    fn survey_at_fifth_order(kind in 0..5_usize, sides in [plasma(), plasma()], bx in -3.0..3.0) {
        at_fifth_order(kind, sides, bx)?;
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn tubes_at_fifth_order(kind in 0..5_usize, sides in [plasma(), plasma()], bx in -3.0..3.0) {
        at_fifth_order(kind, sides, bx)?;
    }

    #[test]
    fn the_safeguard_serves_every_flux(left in gas(), right in gas(), scheme in scheme(), flux in 0..13_usize) {
        let sod = case("sod", "");
        let flux = Flux::all(sod.system().own_fluxes(), Omega::default(), Probe::Local)[flux];
        // A decomposed matrix is not the same to the last bit in a mirror.
        if !matches!(flux, Flux::Upwind | Flux::UpwindOmega(_)) {
            finishes_and_mirrors(sod.system(), scheme.with_flux(flux), [&left, &right], &[1])?;
        }
    }
}
