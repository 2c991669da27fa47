//! Where the parabola would outrun the time step.
//!
//! The *capacity* of a primitive variable is how much of a conserved one it takes to change it: the density for a
//! velocity, or a volume fraction for the pressure of its phase. A face dissipates a jump with the capacity of its
//! edges, and the cell takes that up with the capacity of its mean. On a line the two are equal on average. At the foot
//! of a front the edges of a parabola have up to half as much again, so its waves act as if their Courant number were
//! that much higher, and past 1 they grow. Zhang and Shu (2010) lower the CFL number for the same reason.

use hllx_core::Real;
use hllx_core::internal::equations::Equations;
use hllx_graph::{Graph, Mask, Tape, Traced};

use super::cells::Cells;
use super::slopes::Shape;

/// A Courant number counts as no more than this, so that a smooth wave keeps its parabola at any CFL number.
const MOST_COURANT: f64 = 0.95;

/// Where the `shapes` of a cell have too much capacity, and the share of their curvature that must go.
pub(super) fn excess<'a>(
    cells: &Cells<'a>,
    shapes: &[Shape<Traced<'a>>],
) -> (Mask<'a>, Traced<'a>) {
    let (equations, zero) = (&*cells.scheme.equations, cells.constant(0.0));
    let (recorder, tape) = (zero.recorder(), capacities(equations, cells.scheme.variables));
    let (state, bends) =
        (&cells.mean.primitive, Vec::from_iter(shapes.iter().map(Shape::curvature)));
    let courant = (cells.speeds.max - cells.speeds.min) * (cells.step.dt_over_dx * 0.5);
    let courant = courant.min(zero.constant(MOST_COURANT));
    let room = -courant * 2.0 + 2.0;
    let means = recorder.import(&tape, state);
    let gains = recorder.rates(&tape, state, &bends);
    // The edges of a capacity `q` sum to `2q + gain`. Both sides are times `q`, which may have either sign.
    let sides = means.into_iter().zip(gains).map(|(q, gain)| [q * gain * courant, q * q * room]);
    sides.fold((zero.holds(), zero), |(any, share), [wanted, allowed]| {
        let exceeds = wanted.greater(allowed);
        (any | exceeds, share.max(exceeds.select(-(allowed / wanted) + 1.0, zero)))
    })
}

/// The distinct capacities that vary, from a primitive state. They are the diagonal of `∂U/∂W`, as far as an order of its
/// rows and columns makes that triangular.
fn capacities(equations: &Equations, variables: usize) -> Tape {
    let mut graph = Graph::without_zeros();
    let (state, columns) = (graph.inputs(0, equations.rows), Vec::from_iter(0..variables));
    let mut rows = graph.jacobian(&equations.to_conserved, &state, &columns).unwrap_or_default();
    let (mut is_known, mut found) = (vec![false; variables], Vec::new());
    while !rows.is_empty() {
        let before = rows.len();
        rows.retain_mut(|row| {
            row.retain(|&(column, _)| !is_known[column]);
            if let [(column, capacity)] = row[..] {
                is_known[column] = true;
                found.push(capacity);
            }
            row.len() > 1
        });
        if rows.len() == before {
            break;
        }
    }
    found.retain(|&id| graph.as_constant(id).is_none());
    found.sort_unstable();
    found.dedup();
    graph.tape(&found)
}
