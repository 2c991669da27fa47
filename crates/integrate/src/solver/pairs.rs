//! A flux between pairs of states that belong to no grid.

use std::sync::Arc;

use hllx_core::{Axis, VectorWidth};
use hllx_flux::kernel::Method;
use hllx_flux::{Flux, FluxError};
use hllx_graph::Stencil;
use hllx_native::Pipeline;
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::System;
use crate::mesh::block::{BLOCK_POINTS, target};
use crate::mesh::field::{Aligned, row_of, row_of_mut};
use crate::mesh::threads::pieces;
use crate::scheme::{Riemann, Step};
use crate::system::physics::Physics;

/// Tests that [`flux_between`] can be asked for this `flux` and `dt_over_dx`.
///
/// # Errors
/// If the ratio is not positive, or the model lacks the flux or has fields, tracers or products.
pub fn check_flux(system: &System, flux: Flux, dt_over_dx: f64) -> Result<Method, FluxError> {
    if !(dt_over_dx > 0.0 && dt_over_dx.is_finite()) {
        return Err(FluxError::StepRatio(dt_over_dx));
    } else if system.rows() > system.model_variables
        || system.direction(Axis::X).has_path_products
        || system.cleaning_potential.is_some()
    {
        return Err(FluxError::NotConservative);
    }
    Method::of(flux, system.own_fluxes())
}

/// Writes [`Flux::between`] for each pair of [admitted](crate::internal::admitted) conserved states. All three
/// arrays are `[variable, pair]`, with contiguous rows. A flux may be NaN or infinite.
///
/// # Errors
/// As [`check_flux`].
pub fn flux_between(
    system: &System,
    flux: Flux,
    [left, right]: [ArrayView2<'_, f64>; 2],
    dt_over_dx: f64,
    to: ArrayViewMut2<'_, f64>,
) -> Result<(), FluxError> {
    let (method, width, rows) =
        (check_flux(system, flux, dt_over_dx)?, VectorWidth::default(), system.rows());
    let physics: Arc<dyn Physics> = system.direction(Axis::X).physics.boxed_clone().into();
    let equations = &physics.equations(width);
    let stencil = Stencil::record(2 * rows, |passes| {
        let step = Step::from_arguments(|index| passes.recorder().argument(index));
        let riemann = Riemann { passes, equations, physics: &physics, step };
        let given: Vec<_> = (0..2 * rows).map(|row| passes.given(row)).collect();
        let states = [&given[..rows], &given[rows..]].map(|state| equations.conserved_state(state));
        let speeds = states.each_ref().map(|state| equations.speeds_of(state));
        riemann.flux(method, &riemann.sides(states, speeds).0, passes.recorder().constant(1.0))
    });
    let pipeline = Pipeline::new(&stencil, target(width), 1, BLOCK_POINTS);
    let (mut memory, step) =
        (Aligned::zeros(pipeline.size()), Step { weighted_ratio: dt_over_dx, ..Step::default() });
    for (first, mut to) in pieces(to, 1, BLOCK_POINTS) {
        let (given, pairs) =
            ((0..2 * rows).map(|row| row_of([&left, &right][row / rows], row % rows)), to.ncols());
        for (row, place) in given.zip(pipeline.given()) {
            place
                .inspect(|&place| memory[place..][..pairs].copy_from_slice(&row[first..][..pairs]));
        }
        pipeline.run(&mut memory, 0..pairs, &step.arguments());
        for (row, &place) in pipeline.results().iter().enumerate() {
            row_of_mut(&mut to, row).copy_from_slice(&memory[place..][..pairs]);
        }
    }
    Ok(())
}
