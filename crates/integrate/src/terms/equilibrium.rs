//! A steady state that the scheme keeps exactly.
//!
//! Each step advances the equilibrium `E` beside the state `U`, and takes `E + (S(U) − S(E))`. That
//! needs nothing from the model, and holds for every flux, boundary and source. Subtracting inside each
//! sweep instead (Berberich, Chandrashekar and Klingenberg 2021) would shift the state about which a
//! split source acts, and cost an order.

use hllx_core::internal::sweep::Fluid;
use ndarray::{Zip, s};

use crate::System;
use crate::arithmetic::{fraction, holds_mass};
use crate::engine::inspection::Fastest;
use crate::mesh::field::Field;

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

    /// Takes off a `stage` this `share` of the change from the equilibrium to `drifted`. Tracers keep their fractions.
    pub(crate) fn take_off(
        &self,
        system: &System,
        (drifted, share): (&Field, f64),
        stage: &mut Field,
    ) {
        let (steady, drifted, mut stage) = (self.state.view(), drifted.view(), stage.view_mut());
        let less = |value: f64, steady: f64, drifted: f64| value - (drifted - steady) * share;
        for (k, m) in system.tracers().map(|k| (k, system.mass_row())) {
            let (tracer, mass) = stage.multi_slice_mut((s![k, ..], s![m, ..]));
            Zip::from(tracer).and(&mass).and(steady.row(m)).and(drifted.row(m)).for_each(
                |tracer, &mass, &steady, &drifted| {
                    *tracer = fraction(*tracer, mass) * less(mass, steady, drifted)
                },
            );
        }
        for k in 0..system.model_variables {
            Zip::from(stage.row_mut(k))
                .and(steady.row(k))
                .and(drifted.row(k))
                .for_each(|value, &steady, &drifted| *value = less(*value, steady, drifted));
        }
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
}
