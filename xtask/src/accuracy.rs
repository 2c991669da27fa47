//! Errors, and the cost of reaching one.

use anyhow::{Context, Result};
use hllx_exact::Solution;
use hllx_integrate::Solver;
use ndarray::Array1;

use crate::problems::{centres, exact_values, values};

pub(crate) fn mean_distance(first: &Array1<f64>, second: &Array1<f64>) -> Result<f64> {
    (first - second).abs().mean().context("there are no cells")
}

/// The mean over the cells of the distance from the exact value at the cell's centre.
pub(crate) fn mean_error(solver: &Solver, exact: &Solution, variable: &str) -> Result<f64> {
    let expected = exact_values(exact, variable, &centres(solver), solver.progress().time)?;
    mean_distance(&values(solver, variable)?, &expected)
}

/// The cost at which the error first falls to `target`, interpolated on logarithmic axes between
/// the `(cost, error)` of two meshes in a row. `None` unless two of them enclose it.
pub(crate) fn cost_of(target: f64, meshes: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
    let meshes: Vec<_> = meshes.into_iter().collect();
    let reached = meshes.iter().position(|&(_, error)| error <= target)?;
    let (coarse_cost, coarse_error) = meshes[reached.checked_sub(1)?];
    let (fine_cost, fine_error) = meshes[reached];
    let share = (target / coarse_error).ln() / (fine_error / coarse_error).ln();
    Some(coarse_cost * (fine_cost / coarse_cost).powf(share))
}
