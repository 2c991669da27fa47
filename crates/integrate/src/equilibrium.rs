//! A steady state that the scheme keeps exactly.
//!
//! Each step advances the equilibrium `E` beside the state `U`, and takes `E + (S(U) − S(E))`. That
//! needs nothing from the model, and holds for every flux, boundary and source. Subtracting inside each
//! sweep instead (Berberich, Chandrashekar and Klingenberg 2021) would shift the state about which a
//! split source acts, and cost an order.

use hllx_core::Axis;
use hllx_core::sweep::Fluid;
use ndarray::{Zip, s};

use crate::System;
use crate::additions::{fraction, holds_mass};
use crate::engine::inspection::Fastest;
use crate::mesh::field::Field;
use crate::problem::Problem;

/// The cells at which the balance is judged.
const SAMPLES: usize = 512;

/// The share of the terms in an equation by which they may fail to cancel. The truncation error
/// reaches a few hundredths on 16 cells, most of it at the boundaries.
const IMBALANCE: f64 = 0.1;

const ROUND_OFF: f64 = 1e-11;

/// A cell with less than this share of the equilibrium's mass is no small departure from it.
const THIN: f64 = 0.5;

pub(crate) struct Equilibrium {
    pub(crate) state: Field,
    pub(crate) fastest: Fastest,
}

impl Equilibrium {
    /// Replaces `drifted`, the equilibrium after a step, by the state after it less that drift. Tracers keep
    /// their fractions, and so their bounds. Returns whether that has wetted a dry cell, which has none to keep.
    pub(crate) fn correct(&self, system: &System, stepped: &Field, drifted: &mut Field) -> bool {
        let (steady, stepped, mut drifted, m) =
            (self.state.view(), stepped.view(), drifted.view_mut(), system.mass_row());
        for (k, mut row) in drifted.outer_iter_mut().enumerate() {
            if k < system.model_variables {
                Zip::from(row).and(steady.row(k)).and(stepped.row(k)).for_each(
                    |drifted, steady, stepped| {
                        *drifted = steady + (stepped - *drifted);
                    },
                );
            } else {
                row.assign(&stepped.row(k));
            }
        }
        for k in system.tracers() {
            let (tracer, mass) = drifted.multi_slice_mut((s![k, ..], s![m, ..]));
            Zip::from(tracer).and(&mass).and(stepped.row(m)).for_each(|tracer, mass, &before| {
                *tracer = fraction(*tracer, before) * mass;
            });
        }
        let Some(Fluid::Water { .. }) = system.fluid() else { return false };
        // The drift of a discharge is an error in the force on the equilibrium's depth. A film would take all
        // of it and outrun every wave, so it takes only its share.
        let mut has_wetted = false;
        for (cell, mut state) in drifted.columns_mut().into_iter().enumerate() {
            let (depth, full) = (stepped[(0, cell)], THIN * steady[(0, cell)]);
            has_wetted |= !holds_mass(depth) && holds_mass(state[0]);
            for k in (1..system.model_variables).filter(|_| depth < full) {
                let carried = fraction(stepped[(k, cell)], depth) * state[0];
                state[k] = carried + (state[k] - carried) * (depth / full);
            }
        }
        has_wetted
    }

    /// Mends the `state` of a fluid, which has been averaged as its departure from the equilibrium, from its
    /// `plain` averages. The errors of the two rules would put a tracer out of its bounds, and a dry cell below 0.
    pub(crate) fn mend_averages(&self, system: &System, plain: &Field, state: &mut Field) {
        let (steady, plain, mut state) = (self.state.view(), plain.view(), state.view_mut());
        for (cell, mut state) in state.columns_mut().into_iter().enumerate() {
            let (plain, m) = (plain.column(cell), system.mass_row());
            if plain[m] < THIN * steady[(m, cell)] {
                state.assign(&plain);
            } else {
                system.tracers().for_each(|k| state[k] = fraction(plain[k], plain[m]) * state[m]);
            }
        }
    }

    /// What to say if it has `drifted` in a step of this `duration` by more than a truncation error.
    /// The measure is what the terms of each equation would move, were none to cancel another.
    pub(crate) fn warning(
        &self,
        problem: &Problem,
        drifted: &Field,
        duration: f64,
    ) -> Option<String> {
        let (Problem { system, grid, solids, .. }, whole) = (problem, problem.grid.whole());
        // Each sample is followed by a neighbour along each axis.
        let with_neighbours = |cell: usize| {
            let (indices, whole) = (whole.indices(cell), &whole);
            let next = move |&axis: &Axis| match (indices[axis.index()], whole.stride(axis)) {
                (index, stride) if index + 1 < whole.count(axis) => cell + stride,
                (index, stride) => cell - stride * index.min(1),
            };
            [cell].into_iter().chain(whole.axes().iter().map(next))
        };
        let samples = whole.spread(SAMPLES / system.rows().div_ceil(16).pow(2));
        let cells: Vec<_> = samples.flat_map(with_neighbours).collect();
        let [state, drifted] = [&self.state, drifted].map(|field| grid.states(field, &cells));
        let is_solid = solids.among(grid, &cells);

        let (mut drifts, mut terms) = (vec![0.0; system.rows()], vec![0.0; system.rows()]);
        for cell in (0..cells.len()).step_by(1 + grid.axes().len()).filter(|&cell| !is_solid[cell])
        {
            let here = state.column(cell).to_vec();
            for ((&axis, extent), next) in grid.axes().iter().zip(grid.extents()).zip(cell + 1..) {
                let next = if is_solid[next] { cell } else { next };
                let size =
                    |k: usize| (state[(k, next)] - here[k]).abs() + ROUND_OFF * here[k].abs();
                let changes: Vec<_> = (0..here.len()).map(size).collect();
                let moved = system.direction(axis).gross_transport(&here, &changes);
                for (k, terms) in terms.iter_mut().enumerate() {
                    let carried = self.fastest.waves[axis.index()] * changes[k];
                    *terms += (moved[k] + carried) * duration / extent.spacing();
                }
            }
            for (k, drift) in drifts.iter_mut().enumerate() {
                *drift += (drifted[(k, cell)] - here[k]).abs();
            }
        }
        let mut names = system.conserved_variables()[..system.model_variables].iter().enumerate();
        let (_, name) = names.find(|&(k, _)| drifts[k] > IMBALANCE * terms[k])?;
        Some(format!(
            "the equilibrium is not steady on this grid: the terms of the equation for `{name}` do \
             not cancel; the run keeps it all the same, by a force that the equations do not have"
        ))
    }
}
