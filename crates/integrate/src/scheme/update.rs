//! The new state of a cell.

use hllx_graph::Traced;

use super::cells::{Cells, Faces, Given, Update, all_at};
use super::paths::integral;
use super::{faces, predictor, reconstruction};

/// One Euler step of a cell whose state has so many `rows`, and its lower face.
pub(crate) fn advance<'a>(cells: &Cells<'a>, rows: usize) -> (Update<'a>, Faces<'a>) {
    let scheme = &cells.scheme;
    let faces = faces::solve(cells, predictor::edges(cells, &reconstruction::shapes(cells)));
    let mut loss = net_outflow(cells, &faces);
    scheme.terms.iter().for_each(|term| term.loss(cells, &faces, &mut loss));

    let mut state: Vec<_> = (0..rows).map(|row| cells.given[&Given::State(row)]).collect();
    let [mut change, mut fluxes] = [(); 2].map(|()| vec![cells.constant(0.0); cells.variables]);
    for (k, &row) in scheme.order[..scheme.variables].iter().enumerate() {
        (change[row], fluxes[row]) = (-(loss[k] * cells.step.dt_over_dx), faces.flux[k]);
        let loss = loss[k] * cells.step.weighted_ratio;
        state[row] = match cells.given.get(&Given::Start(row)) {
            None => state[row] - loss,
            // As a change from the start, so that a steady cell keeps its bits.
            Some(&start) => start + ((state[row] - start) - loss) * cells.step.share,
        };
    }
    let mut update = Update { state, change, fluxes, is_suspect: cells.constant(0.0).holds() };
    scheme.terms.iter().for_each(|term| term.update(cells, &faces, &mut update));
    (update, faces)
}

/// The difference of the fluxes times their areas, plus the integral of the products inside the cell and
/// half of those across its faces.
fn net_outflow<'a>(cells: &Cells<'a>, faces: &Faces<'a>) -> Vec<Traced<'a>> {
    let (outflow, above) = (all_at(&faces.flux, 1), all_at(&faces.across, 1));
    let inside = integral(&cells.scheme.equations, [&faces.sides[1], &all_at(&faces.sides[0], 1)]);
    let [lower, upper] = cells.areas();
    let loss = |k: usize| {
        let spread = outflow[k] * (upper - 1.0) - faces.flux[k] * (lower - 1.0);
        let products = inside[k] + (faces.across[k] + above[k]) * 0.5;
        (outflow[k] - faces.flux[k]) + (spread + products)
    };
    (0..outflow.len()).map(loss).collect()
}
