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
//!
//! A coupled source acts on each edge by itself, while the terms in `rA` drive that. A stiff source then holds the edge
//! at the small departure from equilibrium which carries the diffusive flux. The term in `(rA)²` comes last, and is `A`
//! times what the source has left of `∓rAc/2`. By von Neumann analysis, leaving out the source there gives half as much
//! diffusion again on cells of 1000 mean free paths, and letting it act once more makes waves grow by 2e-4 a step.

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
    let is_coupled = scheme.coupling.is_some();
    let lead = half_ratio * if is_coupled { 0.0 } else { 4.0 };
    let bent_slope = |k: usize| shapes[k].slope() - bends[k] * lead;
    let drifts = times_matrix((0..shapes.len()).map(bent_slope).collect());

    let mut edges = Edges::default();
    for (k, Shape { lower, upper }) in shapes.iter().copied().enumerate() {
        let (middle, turn) = (centre[k] - drifts[k] * half_ratio, bends[k] * (half_ratio * 3.0));
        edges[0].push(middle + (lower + turn));
        edges[1].push(middle + (upper - turn));
    }
    scheme.terms.iter().for_each(|term| term.edges(cells, shapes, &mut edges));
    if is_coupled {
        let mut relaxed = [0, 1].map(|side| with_source(cells, shapes, side, &edges[side]));
        if scheme.reconstruction == Reconstruction::Parabolic {
            let gain = |side: usize, k: usize| relaxed[side][k] - edges[side][k];
            let turn = |k: usize| (gain(1, k) - gain(0, k)) * 0.5 - bends[k] * (half_ratio * 3.0);
            let mut turns = (0..shapes.len()).map(turn).collect();
            cells.keep_all(relaxed.iter_mut().chain([&mut turns]));
            let drifts = times_matrix(turns);
            for (value, &drift) in relaxed.iter_mut().flat_map(|edge| edge.iter_mut().zip(&drifts))
            {
                *value = *value - drift * (half_ratio * (4.0 / 3.0));
            }
        }
        edges = relaxed;
    }
    cells.keep_all(&mut edges);
    edges
}

/// The primitive state at one `side` of the cell, which the transport alone takes to this `edge`.
fn with_source<'a>(
    cells: &Cells<'a>,
    shapes: &[Shape<Traced<'a>>],
    side: usize,
    edge: &[Traced<'a>],
) -> Vec<Traced<'a>> {
    let (equations, mean) = (&cells.scheme.equations, &cells.mean);
    let shaped = mean.primitive.iter().zip(shapes).map(|(&mean, shape)| mean + shape.edges()[side]);
    // In an unsplit step both have what the mean has gained from the other axes and from the source.
    let [start, transported] =
        [(&Vec::from_iter(shaped)[..], &cells.old.conserved), (edge, &cells.carried)].map(
            |(edge, base)| {
                let conserved = equations.primitive_state(edge).conserved.into_iter().enumerate();
                Vec::from_iter(conserved.map(|(k, value)| value + (base[k] - mean.conserved[k])))
            },
        );
    let [before, after] = [transported.clone(), cells.with_source([&start, &transported])]
        .map(|state| equations.conserved_state(&state).primitive);
    // What the source leaves alone is spared the round trip.
    (0..edge.len()).map(|k| if after[k] == before[k] { edge[k] } else { after[k] }).collect()
}
