//! The matrix of a model's equations in its conserved variables, times a vector.

use crate::dual::{slopes, varying};
use crate::model::{primitive_change, transport};
use crate::{Model, Real};

/// The flux Jacobian at the conserved `state` times `direction`, exact to round-off.
pub fn flux_derivative<M: Model<N>, const N: usize>(
    model: &M,
    state: [f64; N],
    direction: [f64; N],
) -> [f64; N] {
    let conserved = varying(state, direction);
    slopes(model.flux(conserved, model.to_primitive(conserved)))
}

/// `(∂f/∂W + B)(∂W/∂U)` at the `primitive` state, times a `change` in the conserved variables. The
/// fields stay as they are.
pub fn matrix_times<M: Model<N>, T: Real, const N: usize>(
    model: &M,
    primitive: [T; N],
    mut change: [T; N],
) -> [T; N] {
    change[N - M::FIELDS..].fill(primitive[0].constant(0.0));
    transport(model, primitive, primitive_change(model, model.to_conserved(primitive), change))
}
