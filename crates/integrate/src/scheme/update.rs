//! The new state of a cell.

use hllx_graph::Traced;

use super::cells::{Cells, Faces, Given, Update, all_at};
use super::correction::Corrections;
use super::paths::integral;
use super::{faces, predictor, reconstruction};

/// One Euler step of a cell whose state has so many `rows`, and its lower face.
pub(crate) fn advance<'a>(cells: &Cells<'a>, rows: usize) -> (Update<'a>, Faces<'a>) {
    let scheme = &cells.scheme;
    let edges = predictor::edges(cells, &reconstruction::shapes(cells));
    let corrections = Corrections::of(cells);
    let faces = faces::solve(cells, edges, &corrections.flux);
    let losses = net_outflow(cells, &faces).into_iter().zip(corrections.loss(&faces));
    let mut loss = Vec::from_iter(losses.map(|(loss, more)| loss + more));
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
    let (equations, edges) =
        (&cells.scheme.equations, [&faces.sides[1], &all_at(&faces.sides[0], 1)]);
    let inside = if cells.scheme.is_fifth_order() {
        // The correction counts from the centre.
        let [lower, upper] = edges.map(|edge| integral(equations, [&cells.mean.primitive, edge]));
        upper.into_iter().zip(lower).map(|(upper, lower)| upper - lower).collect()
    } else {
        integral(equations, [edges[0], edges[1]])
    };
    let [lower, upper] = cells.areas();
    let loss = |k: usize| {
        let spread = outflow[k] * (upper - 1.0) - faces.flux[k] * (lower - 1.0);
        let products = inside[k] + (faces.across[k] + above[k]) * 0.5;
        (outflow[k] - faces.flux[k]) + (spread + products)
    };
    (0..outflow.len()).map(loss).collect()
}
