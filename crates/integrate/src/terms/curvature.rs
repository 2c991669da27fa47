//! A gas in cells that are rings or shells.
//!
//! With `a` the area of a face over the mean area of its cell, the cell loses `Δ(aF)`, and its curved
//! walls push it with `p Δa`. A gas at rest has `F = p`, and so stays at rest.

use hllx_core::Real;
use hllx_core::internal::equations::{RAM, Swirl};
use hllx_graph::Traced;

use crate::scheme::{Cells, Faces, Term};

pub(super) struct CurvedWalls {
    /// The place of the energy, and of the pressure.
    pub(super) energy: usize,
    pub(super) gamma: f64,
    pub(super) swirl: Option<Swirl>,
}

impl Term for CurvedWalls {
    /// A gas that spreads out expands adiabatically.
    fn centre<'a>(&self, cells: &Cells<'a>, centre: &mut [Traced<'a>]) {
        let (mean, [lower, upper]) = (&cells.mean.primitive, cells.areas());
        let expansion = mean[1] * (upper - lower) * cells.half_ratio();
        centre[0] = centre[0] - mean[0] * expansion;
        centre[self.energy] = centre[self.energy] - mean[self.energy] * self.gamma * expansion;
    }

    /// The pressure is that of the cell when half the fluxes have acted. By an eigenvalue analysis the mean of
    /// the two edges would be unstable beside an axis, from a Courant number of about 0.8.
    fn loss<'a>(&self, cells: &Cells<'a>, _: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let ([lower, upper], zero) = (cells.areas(), cells.constant(0.0));
        let (mean, mut midway) = (&cells.mean.primitive, cells.midway(loss));
        // A swirl has pushed already with its stress before the step, so that the terms in between see a push.
        let estimate = self.swirl.map_or(zero, |swirl| swirl.hoop_stress(mean));
        if self.swirl.is_none() {
            midway[1] = midway[1] + mean[self.energy] * (upper - lower) * cells.half_ratio();
        }
        let midway = cells.scheme.equations.conserved_state(&midway).primitive;
        let inward = lower.greater(zero).select(zero, midway[1].min(zero));
        // A cell that this takes to a negative pressure fails in the update, if it fails at all.
        let pressure = midway[self.energy].max(zero) + midway[0] * inward.squared() * RAM;
        let more = self.swirl.map_or(zero, |own| own.hoop_stress(&midway) - midway[self.energy]);
        loss[1] = loss[1] + (pressure + more - estimate) * (lower - upper);
    }
}
