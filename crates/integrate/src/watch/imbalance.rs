//! Noticing that a stated equilibrium is none.

use hllx_core::Axis;

use crate::mesh::field::Field;
use crate::problem::Problem;
use crate::terms::equilibrium::Equilibrium;

/// The cells at which the balance is judged.
const SAMPLES: usize = 512;

/// The share of the terms in an equation by which they may fail to cancel. The truncation error
/// reaches a few hundredths on 16 cells, most of it at the boundaries.
const IMBALANCE: f64 = 0.1;

/// A diffusion counts as a wave with the speed `νk`, where `k` times the length of the grid is this.
const WAVENUMBER: f64 = 8.0;

const ROUND_OFF: f64 = 1e-11;

/// What to say if an `equilibrium` has `drifted` in a step of this `duration` by more than a truncation error.
/// The measure is what the terms of each equation would move, were none to cancel another. The `stiffness` of
/// a diffusion is `4ν/Δx²`.
pub(crate) fn warning(
    equilibrium: &Equilibrium,
    problem: &Problem,
    drifted: &Field,
    duration: f64,
    stiffness: f64,
) -> Option<String> {
    let (Problem { system, part, solids, .. }, whole) = (problem, problem.part.whole());
    // Each sample is followed by a neighbour along each axis.
    let with_neighbours = |cell: usize| {
        let (indices, whole) = (whole.indices(cell), &whole);
        let next = move |&axis: &Axis| match (indices[axis.index()], whole.stride(axis)) {
            (index, stride) if index + 1 < whole.count(axis) => cell + stride,
            (index, stride) => cell - stride * index.min(1),
        };
        [cell].into_iter().chain(whole.axes().iter().map(next))
    };
    let samples = part.spread(SAMPLES / system.rows().div_ceil(16).pow(2));
    let cells: Vec<_> = samples.flat_map(with_neighbours).collect();
    let [state, drifted] = [&equilibrium.state, drifted].map(|field| part.states(field, &cells));
    let is_solid = solids.among(part, &cells);

    let (mut drifts, mut terms) = (vec![0.0; system.rows()], vec![0.0; system.rows()]);
    for cell in (0..cells.len()).step_by(1 + part.axes().len()).filter(|&cell| !is_solid[cell]) {
        let here = state.column(cell).to_vec();
        for ((&axis, extent), next) in part.axes().iter().zip(part.extents()).zip(cell + 1..) {
            let next = if is_solid[next] { cell } else { next };
            let size = |k: usize| (state[(k, next)] - here[k]).abs() + ROUND_OFF * here[k].abs();
            let changes: Vec<_> = (0..here.len()).map(size).collect();
            let moved = system.direction(axis).gross_transport(&here, &changes);
            let diffusing =
                0.25 * stiffness * extent.spacing() * WAVENUMBER / whole.count(axis) as f64;
            for (k, terms) in terms.iter_mut().enumerate() {
                let carried = (equilibrium.fastest.waves[axis.index()] + diffusing) * changes[k];
                *terms += (moved[k] + carried) * duration / extent.spacing();
            }
        }
        for (k, drift) in drifts.iter_mut().enumerate() {
            *drift += (drifted[(k, cell)] - here[k]).abs();
        }
    }
    let mut names = system.conserved_variables()[..system.model_variables].iter().enumerate();
    let (_, name) = names.find(|&(k, _)| drifts[k] > IMBALANCE * terms[k])?;
    Some(format!(
        "the equilibrium is not steady on this grid: the terms of the equation for `{name}` do \
             not cancel; the run keeps it all the same, by a force that the equations do not have"
    ))
}
