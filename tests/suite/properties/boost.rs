//! Entropy has no new minimum, however fast the frame moves.

use hllx_integrate::{Boundary, Grid, Solver};
use proptest::prelude::*;

use super::*;
use crate::support::{range, seeded, variable};

/// A state whose density and pressure lie within a factor of 10, at up to about the speed of sound.
fn state() -> impl Strategy<Value = State> {
    (decades(-1.0..0.0), decades(-1.0..0.0), prop::array::uniform5(-1.0..1.0)).prop_map(
        |(rho, p, [vx, vy, vz, by, bz])| {
            let (speed, field) = (0.5 * (p / rho).sqrt(), p.sqrt());
            [rho, vx * speed, vy * speed, vz * speed, p, 0.0, by * field, bz * field]
        },
    )
}

fn least_entropy(solver: &Solver) -> f64 {
    range(&(variable(solver, "p") / variable(solver, "rho").powf(GAMMA)))[0]
}

/// Two states, the normal field and the direction of the boost.
type Problem = ([State; 2], f64, f64);

fn problem() -> impl Strategy<Value = Problem> {
    (prop::array::uniform2(state()), -0.5..0.5, -std::f64::consts::PI..std::f64::consts::PI)
}

/// The least entropy over that at the start, for a slab or a disc of one state in the other, at `mach`
/// times the greater speed of sound. It is taken once the waves have left the contact: until then it
/// undershoots in any frame.
fn entropy_share(medium: Medium, (mut states, bx, angle): Problem, mach: f64) -> f64 {
    let sound = states.iter().map(|state| (GAMMA * state[4] / state[0]).sqrt()).fold(0.0, f64::max);
    let (is_plane, by) = (medium.dimensions == 2, states[0][6]);
    for state in &mut states {
        state[5] = bx;
        if is_plane {
            state[1] += mach * sound * angle.cos();
            state[2] += mach * sound * angle.sin();
            // The field in the plane is uniform, and so free of divergence.
            state[6] = by;
        } else {
            state[1] += (mach * sound).copysign(angle);
        }
    }
    let system = medium.system(bx);
    let [outside, inside] = states.map(|state| narrowed(&system, &state));
    let cells = if is_plane { 40 } else { 200 };
    let grid = Grid::new(vec![(-1.0..1.0, cells); medium.dimensions]).unwrap();
    let builder = Solver::builder(system, grid).boundary(Boundary::Periodic);
    let mut solver = builder
        .averages(|[x, y, _], state| {
            state.copy_from_slice(if x * x + y * y < 0.25 { &inside } else { &outside });
        })
        .unwrap();
    let start = least_entropy(&solver);
    solver.advance_to(0.4 / sound).unwrap();
    least_entropy(&solver) / start
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn in_any_medium(problem in problem()) {
        for medium in MEDIA {
            let share = entropy_share(medium, problem, 50.0);
            prop_assert!(share > 0.95, "{medium:?}: {share}");
        }
    }
}

/// Prints the figures in `docs/method.md`.
#[test]
#[ignore = "takes five minutes"]
fn survey() {
    for (medium, mach) in MEDIA.into_iter().flat_map(|m| [0.0, 3.0, 50.0].map(|mach| (m, mach))) {
        let shares =
            samples(problem()).take(300).map(|problem| entropy_share(medium, problem, mach));
        let shares: Vec<_> = shares.collect();
        let beyond = shares.iter().filter(|&&share| share < 0.95).count();
        let worst = shares.into_iter().fold(f64::INFINITY, f64::min);
        println!("{medium:?} at Mach {mach}: {beyond} of 300 below 0.95, the worst {worst:.3}");
        assert!(worst > 0.75);
    }
}
