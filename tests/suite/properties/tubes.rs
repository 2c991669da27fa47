//! On random tubes the error falls with the mesh, and is not over twice that of HLL.

use hllx_exact::Solution;
use hllx_flux::Flux;
use hllx_integrate::{Grid, RunError, Scheme, Solver};
use ndarray::Array1;
use proptest::prelude::*;

use super::*;
use crate::support::{mean_distance, seeded, variable};

#[derive(Clone, Copy, Debug)]
struct Tube {
    medium: Medium,
    sides: [State; 2],
}

/// Ratios of density and pressure up to 1e4, β from 0.1 and Mach numbers up to 3.
fn tube(medium: Medium) -> impl Strategy<Value = Tube> {
    let side = || (decades(-2.0..2.0), decades(-2.0..2.0), prop::array::uniform5(-3.0..3.0));
    (side(), side(), -3.0..3.0).prop_map(move |(left, right, bx): (_, _, f64)| {
        let bx = bx * left.1.min(right.1).sqrt();
        let sides = [left, right].map(|(rho, p, [vx, vy, vz, by, bz])| {
            let (sound, field) = ((GAMMA * p / rho).sqrt(), p.sqrt());
            [rho, vx * sound, vy * sound, vz * sound, p, bx, by * field, bz * field]
        });
        Tube { medium, sides }
    })
}

/// The error on 400 cells over that on 100, and over that of HLL on 400.
struct Ratios {
    refined: f64,
    to_hll: f64,
}

impl Tube {
    fn exact(&self) -> Option<Solution> {
        if self.medium.is_magnetised {
            let [left, right] = self.sides.map(|state| [0, 1, 2, 3, 4, 6, 7].map(|k| state[k]));
            hllx_exact::mhd(GAMMA, self.sides[0][5], left, right).ok()
        } else {
            let [left, right] = self.sides.map(|state| [0, 1, 4].map(|k| state[k]));
            hllx_exact::euler(GAMMA, left, right).ok()
        }
    }

    /// The mean errors in density and pressure, each over its largest value, added. In two
    /// dimensions the tube lies along y.
    fn error(&self, exact: &Solution, scheme: Scheme, cells: usize) -> Result<f64, RunError> {
        let (system, axis) = (self.medium.system(self.sides[0][5]), self.medium.dimensions - 1);
        let [left, right] = self.sides.map(|mut state| {
            [1, 5].into_iter().for_each(|vector| state.swap(vector, vector + axis));
            narrowed(&system, &state)
        });
        let across = (axis == 1).then_some((0.0..1.0, 1));
        let grid = Grid::new(across.into_iter().chain([(-1.0..1.0, cells)])).unwrap();
        let mut solver = Solver::builder(system, grid)
            .scheme(scheme)
            .averages(|at, state| {
                state.copy_from_slice(if at[axis] < 0.0 { &left } else { &right })
            })
            .unwrap();
        let [slowest, fastest] = exact.speed_range().unwrap();
        let end = 0.8 / fastest.max(-slowest);
        solver.advance_to(end)?;
        let means =
            exact.cell_averages(Array1::linspace(-1.0, 1.0, cells + 1).view(), end).unwrap();
        let error = |name| {
            let expected = means.row(exact.variables().iter().position(|v| *v == name).unwrap());
            let found = variable(&solver, name).into_flat();
            mean_distance(&found, &expected) / expected.fold(0.0, |most: f64, &v| most.max(v))
        };
        Ok(error("rho") + error("p"))
    }

    fn ratios(&self, exact: &Solution) -> Result<Ratios, RunError> {
        let error = self.error(exact, Scheme::default(), 400)?;
        Ok(Ratios {
            refined: error / self.error(exact, Scheme::default(), 100)?,
            to_hll: error / self.error(exact, Scheme::default().with_flux(Flux::Hll), 400)?,
        })
    }

    fn check(&self) -> Result<(), TestCaseError> {
        let exact = self.exact().ok_or(TestCaseError::reject("there is no exact solution"))?;
        let Ratios { refined, to_hll } = self.ratios(&exact)?;
        prop_assert!(refined < 1.0 && to_hll <= 2.0, "{refined} and {to_hll}");
        Ok(())
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn in_one_dimension(tube in prop_oneof![tube(GAS_LINE), tube(PLASMA_LINE)]) {
        tube.check()?;
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn in_two_dimensions(tube in prop_oneof![tube(GAS_PLANE), tube(PLASMA_PLANE)]) {
        tube.check()?;
    }
}

/// Prints the figures in `docs/method.md`.
fn survey(medium: Medium, count: usize) {
    let mut tubes = samples(tube(medium));
    let (mut refined, mut to_hll, mut failed, mut unsolved) = (Vec::new(), Vec::new(), 0, 0);
    while refined.len() + failed < count {
        let tube = tubes.next().unwrap();
        match tube.exact().map(|exact| tube.ratios(&exact)) {
            None => unsolved += 1,
            Some(Err(error)) => {
                println!("{error}: {tube:?}");
                failed += 1;
            }
            Some(Ok(ratios)) => {
                if ratios.refined >= 1.0 || ratios.to_hll > 2.0 {
                    println!("{:.3} and {:.3}: {tube:?}", ratios.refined, ratios.to_hll);
                }
                refined.push(ratios.refined);
                to_hll.push(ratios.to_hll);
            }
        }
    }
    println!("{medium:?}: {failed} of {count} failed; {unsolved} more had no exact solution");
    for (name, mut ratios, bound) in [("400 to 100 cells", refined, 1.0), ("to HLL", to_hll, 2.0)] {
        ratios.sort_by(f64::total_cmp);
        let (median, worst) = (ratios[ratios.len() / 2], ratios[ratios.len() - 1]);
        let over = ratios.iter().filter(|&&ratio| ratio > bound).count();
        println!("  {name}: median {median:.3}, worst {worst:.3}, {over} over {bound}");
    }
    assert_eq!(failed, 0);
}

#[test]
#[ignore = "takes a quarter of an hour"]
fn survey_of_gases() {
    survey(GAS_LINE, 50_000);
}

#[test]
#[ignore = "takes half an hour"]
fn survey_of_plasmas() {
    survey(PLASMA_LINE, 50_000);
}
