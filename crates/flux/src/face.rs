//! A flux between two plain states.

use std::array;

use hllx_core::{Model, Side, check_state, flux_derivative};

use crate::flux::Method;
use crate::matrix::{Law, SliceSide};
use crate::polynomial::{Polynomial, musta_states};
use crate::{Flux, FluxError};

impl Flux {
    /// The numerical flux along x between the conserved states `left` and `right`, for a step with
    /// the ratio `dt_over_dx`.
    ///
    /// # Errors
    /// If a state is inadmissible, the ratio is not positive, the model lacks this flux or has
    /// fields or products, or the result is not finite.
    pub fn between<M: Model<N>, const N: usize>(
        self,
        model: &M,
        left: [f64; N],
        right: [f64; N],
        dt_over_dx: f64,
    ) -> Result<[f64; N], FluxError> {
        if !(dt_over_dx > 0.0 && dt_over_dx.is_finite()) {
            return Err(FluxError::StepRatio(dt_over_dx));
        } else if M::FIELDS > 0 || M::HAS_PRODUCTS {
            return Err(FluxError::NotConservative);
        }
        check_state(model, left).map_err(FluxError::Left)?;
        check_state(model, right).map_err(FluxError::Right)?;
        let (left, right) = model.resolve_cleaning(left, right);
        let sides = [Side::new(model, left), Side::new(model, right)];
        let flux = match Method::of(self, model.own_fluxes())? {
            Method::Polynomial(polynomial) => polynomial.between(model, &sides, dt_over_dx),
            Method::Musta1 => musta1(model, &sides, dt_over_dx),
            Method::Own(index) => model.own_flux(index, &sides[0], &sides[1]),
            Method::Matrix(matrix) => {
                let sides = sides.each_ref().map(|side| SliceSide {
                    conserved: &side.conserved,
                    flux: &side.flux,
                    speeds: side.speeds,
                });
                fixed(&matrix.between(&FixedLaw(model), sides, dt_over_dx))
            }
        };
        if flux.iter().all(|f| f.is_finite()) { Ok(flux) } else { Err(FluxError::NotFinite) }
    }
}

fn musta1<const N: usize>(
    model: &impl Model<N>,
    sides: &[Side<f64, N>; 2],
    dt_over_dx: f64,
) -> [f64; N] {
    let first = Polynomial::Force.between(model, sides, dt_over_dx);
    let opened: [[f64; 2]; N] = array::from_fn(|k| {
        let (state, flux) = (sides.map(|side| side.conserved[k]), sides.map(|side| side.flux[k]));
        musta_states(state, flux, first[k], dt_over_dx)
    });
    let sides = [0, 1].map(|side| Side::new(model, opened.map(|pair| pair[side])));
    Polynomial::Force.between(model, &sides, dt_over_dx)
}

fn fixed<const N: usize>(values: &[f64]) -> [f64; N] {
    array::from_fn(|k| values[k])
}

/// A model of fixed size as a [`Law`].
#[derive(Debug)]
pub struct FixedLaw<'a, M, const N: usize>(pub &'a M);

impl<M: Model<N>, const N: usize> Law for FixedLaw<'_, M, N> {
    fn flux(&self, state: &[f64]) -> Vec<f64> {
        self.0.flux(fixed(state), self.0.to_primitive(fixed(state))).to_vec()
    }

    fn flux_derivative(&self, state: &[f64], direction: &[f64]) -> Vec<f64> {
        flux_derivative(self.0, fixed(state), fixed(direction)).to_vec()
    }
}
