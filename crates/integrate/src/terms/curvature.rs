//! A gas in cells that are rings or shells.
//!
//! With `a` the area of a face over the mean area of its cell, the cell loses `Δ(aF)`, and its curved
//! walls push it with `p Δa`. A gas at rest has `F = p`, and so stays at rest.

use hllx_core::Real;
use hllx_core::sweep::Swirl;
use hllx_graph::Traced;

use crate::scheme::{Cells, Faces, Term};

/// Gas that falls onto an axis meets itself, but no face there has the area to stop it. So the first cell
/// adds this share of its `ρu²` to the pressure. Without it Noh's implosion leaves a cold lump of twice the
/// true density.
const RAM: f64 = 0.5;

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
        let stress = |state: &[_]| self.swirl.map_or(zero, |swirl| swirl.hoop_stress(state));
        let before = cells.mean.primitive[self.energy] + stress(&cells.mean.primitive);
        // A swirl has pushed with that already, as an estimate for the terms in between.
        let estimate = self.swirl.map_or(zero, |_| before);
        let mut midway = cells.after(loss, cells.half_ratio());
        midway[1] = midway[1] + (before - estimate) * (upper - lower) * cells.half_ratio();
        let midway = cells.scheme.equations.conserved_state(&midway).primitive;
        let inward = lower.greater(zero).select(zero, midway[1].min(zero));
        // A cell that this takes to a negative pressure fails in the update, if it fails at all.
        let pressure = midway[self.energy].max(zero) + midway[0] * inward.squared() * RAM;
        loss[1] = loss[1] + (pressure + stress(&midway) - estimate) * (lower - upper);
    }
}
