//! Noise on a uniform state does not grow.

use hllx_integrate::{Boundary, Grid, Scheme, Solver};
use ndarray::{ArrayD, Axis};
use proptest::prelude::*;

use super::*;
use crate::support::seeded;

const STEPS: u64 = 2000;
const AMPLITUDE: f64 = 1e-7;

/// Density and sound speed are 1. Half of the fields lie in the plane, where they are hardest.
fn uniform() -> impl Strategy<Value = State> {
    let mach = prop_oneof![Just(0.0), 0.0..3.0, 0.0..50.0];
    let beta = prop_oneof![decades(-3.0..1.0), decades(-3.0..6.0)];
    (mach, direction(), beta, direction(), any::<bool>()).prop_map(|(mach, v, beta, b, is_flat)| {
        let length = if is_flat { b[0].hypot(b[1]) } else { 1.0 };
        let field = (2.0 / (GAMMA * beta)).sqrt() / length;
        let bz = if is_flat { 0.0 } else { field * b[2] };
        [1.0, mach * v[0], mach * v[1], mach * v[2], 1.0 / GAMMA, field * b[0], field * b[1], bz]
    })
}

/// The energy of the waves on such a state, which the linearised equations conserve.
fn energy(solver: &Solver, mean: &[f64]) -> f64 {
    let mut waves = solver.primitive();
    waves.outer_iter_mut().zip(mean).for_each(|(mut wave, &mean)| wave -= mean);
    let pressure = solver.variables().iter().position(|name| name == "p").unwrap();
    let sound = waves.index_axis(Axis(0), pressure).to_owned();
    let mut entropy = waves.index_axis_mut(Axis(0), 0);
    entropy -= &sound;
    waves.pow2().sum()
}

fn check(
    (medium, scheme): (Medium, Scheme),
    state: State,
    cells: [usize; 2],
    noise: &[f64],
) -> Result<(), TestCaseError> {
    let system = medium.system(state[5]);
    let counts = match medium.dimensions {
        1 => vec![cells[0] * 4],
        2 => cells.to_vec(),
        _ => vec![7, 6, 7],
    };
    let grid = Grid::new(counts.into_iter().map(|count| (0.0..count as f64, count))).unwrap();
    let (mean, mut noise) = (narrowed(&system, &state), noise.iter());
    let field = ArrayD::from_shape_fn(grid.shape(mean.len()), |index| {
        mean[index[0]] + AMPLITUDE * noise.next().unwrap()
    });
    let builder = Solver::builder(system, grid).boundary(Boundary::Periodic).scheme(scheme);
    let mut solver = builder.field(field.view()).unwrap();
    let start = energy(&solver, &mean);
    for steps in [STEPS / 2, STEPS] {
        while solver.progress().steps < steps {
            solver.step_towards(1e6)?;
        }
        let growth = energy(&solver, &mean) / start;
        prop_assert!(growth <= 1.0, "{medium:?}: {growth} after {steps} steps");
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn in_any_medium(
        state in uniform(),
        cells in prop::array::uniform2(8..15_usize),
        noise in prop::collection::vec(-1.0..1.0, 9 * 7 * 6 * 7).no_shrink(),
    ) {
        for medium in MEDIA {
            check((medium, Scheme::default()), state, cells, &noise)?;
        }
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn in_three_dimensions(
        state in uniform(),
        noise in prop::collection::vec(-1.0..1.0, 9 * 7 * 6 * 7).no_shrink(),
    ) {
        check((Medium { is_magnetised: true, dimensions: 3 }, Scheme::default()), state, [0; 2], &noise)?;
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn at_fifth_order_and_its_greatest_cfl_number(
        state in uniform(),
        cells in prop::array::uniform2(8..15_usize),
        noise in prop::collection::vec(-1.0..1.0, 9 * 7 * 6 * 7).no_shrink(),
    ) {
        for medium in MEDIA {
            check((medium, Scheme::fifth_order().with_cfl(2.0)), state, cells, &noise)?;
        }
    }
}
