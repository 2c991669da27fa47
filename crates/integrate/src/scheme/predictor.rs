//! The states at the two edges of a cell, averaged over a step.
//!
//! With `W` the cell's mean and `ξ` from −½ to ½, the shape inside is `W + sξ + c(ξ² − 1/12)`. Under
//! `∂W/∂t + A ∂W/∂x = 0` with `r = Δt/Δx`, its edges average to
//!
//! ```text
//! W± = W + (upper or lower) − rAs/2 ∓ rAc/2 + (rA)²c/3
//! ```
//!
//! For `c = 0` that is Hancock's predictor in primitive variables (Toro 1997, section 14.4). In
//! conserved variables its error in the kinetic energy would swamp the pressure of a fast stream.

use hllx_graph::Traced;

use super::cells::{Cells, Edges};
use super::slopes::Shape;
use crate::Reconstruction;

pub(super) fn edges<'a>(cells: &Cells<'a>, shapes: &[Shape<Traced<'a>>]) -> Edges<'a> {
    let (scheme, half_ratio) = (&cells.scheme, cells.half_ratio());
    let mut centre = cells.mean.primitive.clone();
    scheme.terms.iter().for_each(|term| term.centre(cells, &mut centre));
    let times_matrix = |change: Vec<Traced<'a>>| {
        if change.iter().all(|change| change.as_constant() == Some(0.0)) {
            return change;
        }
        let mut rates = scheme.equations.apply(&scheme.equations.quasilinear, [&centre, &change]);
        scheme.terms.iter().for_each(|term| term.transport(&change, &mut rates));
        rates
    };

    // `Ac/3`, and then `A(s − 2rAc/3)`, which saves a third product with the matrix.
    let bends = match scheme.reconstruction {
        Reconstruction::Parabolic => times_matrix(shapes.iter().map(Shape::curvature).collect()),
        _ => vec![cells.constant(0.0); shapes.len()],
    };
    let bent_slope = |k: usize| shapes[k].slope() - bends[k] * (half_ratio * 4.0);
    let drifts = times_matrix((0..shapes.len()).map(bent_slope).collect());

    let mut edges = Edges::default();
    for (k, Shape { lower, upper }) in shapes.iter().copied().enumerate() {
        let (middle, turn) = (centre[k] - drifts[k] * half_ratio, bends[k] * (half_ratio * 3.0));
        edges[0].push(middle + (lower + turn));
        edges[1].push(middle + (upper - turn));
    }
    scheme.terms.iter().for_each(|term| term.edges(cells, shapes, &mut edges));
    cells.keep_all(&mut edges);
    edges
}
