//! The energy that the edges of a cell in a fast stream would count twice.
//!
//! The *excess* is the mean of the two edges' conserved states, less that of the state half way between them.
//! For a gas it is the kinetic and magnetic energy of the variation, which the cell's mean has counted as heat.

use hllx_core::Real;
use hllx_graph::Traced;

use crate::scheme::{Cells, Edges, Shape, Term};

pub(super) struct ExcessEnergy;

impl Term for ExcessEnergy {
    fn edges<'a>(&self, cells: &Cells<'a>, _: &[Shape<Traced<'a>>], edges: &mut Edges<'a>) {
        let Some(flattening) = cells.flattening.filter(|_| cells.scheme.is_one_step) else {
            return;
        };
        let (equations, rows, share) =
            (&cells.scheme.equations, edges[0].len(), flattening.lost_excess);
        let mean = |[lower, upper]: [&[Traced<'a>]; 2]| -> Vec<_> {
            lower.iter().zip(upper).map(|(&lower, &upper)| (lower + upper) * 0.5).collect()
        };
        let [lower, upper] = edges.each_ref().map(|edge| equations.primitive_state(edge).conserved);
        let middle = equations.primitive_state(&mean([&edges[0], &edges[1]])).conserved;
        let excess = mean([&lower, &upper]).into_iter().zip(middle);
        let excess: Vec<_> = excess.map(|(mean, middle)| (mean - middle) * share).collect();
        let corrected = [lower, upper].map(|edge| {
            let edge: Vec<_> =
                edge.into_iter().zip(&excess).map(|(edge, &excess)| edge - excess).collect();
            equations.conserved_state(&edge).primitive
        });
        let chosen =
            share.greater(share.constant(0.0)).branch(&corrected.concat(), &edges.concat());
        *edges = [chosen[..rows].to_vec(), chosen[rows..].to_vec()];
    }
}
