//! A flux between pairs of states that belong to no grid.

use hllx_core::{Axis, VectorWidth};
use hllx_flux::kernel::Method;
use hllx_flux::{Flux, FluxError};
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::System;
use crate::block::{Block, Sides, Span, TILE_CELLS, write};
use crate::passes::Faces;
use crate::team::pieces;
use crate::tile::Riemann;

impl System {
    /// Tests that [`flux_between`](Self::flux_between) can be asked for this `flux` and `dt_over_dx`.
    ///
    /// # Errors
    /// If the ratio is not positive, or the model lacks the flux or has fields, tracers or products.
    #[doc(hidden)]
    pub fn check_flux(&self, flux: Flux, dt_over_dx: f64) -> Result<Method, FluxError> {
        if !(dt_over_dx > 0.0 && dt_over_dx.is_finite()) {
            return Err(FluxError::StepRatio(dt_over_dx));
        } else if self.rows() > self.model_variables
            || self.direction(Axis::X).has_path_products
            || self.cleaning_potential.is_some()
        {
            return Err(FluxError::NotConservative);
        }
        flux.method(self.own_fluxes())
    }

    /// Writes [`Flux::between`] for each pair of [admitted](Self::admitted) conserved states. All three
    /// arrays are `[variable, pair]`, with contiguous rows. A flux may be NaN or infinite.
    ///
    /// # Errors
    /// As [`check_flux`](Self::check_flux).
    #[doc(hidden)]
    pub fn flux_between(
        &self,
        flux: Flux,
        [left, right]: [ArrayView2<'_, f64>; 2],
        dt_over_dx: f64,
        to: ArrayViewMut2<'_, f64>,
    ) -> Result<(), FluxError> {
        let (method, direction) = (self.check_flux(flux, dt_over_dx)?, self.direction(Axis::X));
        let [mut behind, mut ahead, mut probed] = [(); 3].map(|()| Sides::new(self.rows()));
        let (mut found, mut weights) = (Block::new(self.rows()), Block::new(5));
        for (first, mut to) in pieces(to, 1, TILE_CELLS) {
            let (pairs, span) =
                (first..first + to.ncols(), Span::new(to.ncols(), VectorWidth::default()));
            behind.conserved.read(&left, pairs.clone());
            ahead.conserved.read(&right, pairs);
            // The right side of a face lies one point further on.
            ahead.conserved.iter_mut().for_each(|row| row.copy_within(..span.points, 1));
            let riemann = Riemann { direction, span, dt_over_dx };
            for stage in 0..=usize::from(matches!(method, Method::Musta1)) {
                if stage > 0 {
                    riemann.open([&mut behind, &mut ahead], &found);
                }
                direction.passes.evaluate(span, None, &mut behind);
                direction.passes.evaluate(span.longer(1), None, &mut ahead);
                let faces = Faces { left: &behind, right: &ahead };
                riemann.solve(method, faces, None, &mut found, (&mut probed, &mut weights));
            }
            write(&found, &mut to);
        }
        Ok(())
    }
}
