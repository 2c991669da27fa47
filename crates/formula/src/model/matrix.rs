//! The matrix of a model at one point, for plain numbers.

use hllx_graph::{Tangent, Tape};

use super::conversion::Conversion;
use crate::program::Program;

/// The whole matrix of the equations for the conserved variables.
#[derive(Clone, Debug)]
pub(super) enum Jacobian {
    /// That of this flux, in a conservation law with one set of variables and no fields.
    OfFlux(Tape),
    /// Its product with a vector, from a primitive state and then that vector.
    Times(Program),
}

impl Jacobian {
    /// Its product with a `direction` in so many `variables`, at a `conserved` state.
    pub(super) fn times(
        &self,
        (conversion, variables): (Option<&Conversion>, usize),
        conserved: &[f64],
        direction: &[f64],
    ) -> Vec<f64> {
        match self {
            Self::OfFlux(flux) => {
                let mut flux = Tangent::new(flux);
                flux.move_to(conserved);
                flux.along(|k| direction[k]).collect()
            }
            Self::Times(program) => {
                let mut inputs = [conserved, &direction[..variables]].concat();
                conversion.inspect(|sets| sets.inverse.overwrite(&mut inputs[..conserved.len()]));
                let mut product = vec![0.0; program.tape().outputs().len()];
                program.evaluate(&inputs, &mut product);
                product
            }
        }
    }
}
