//! The step that the waves allow (Courant, Friedrichs and Lewy 1928).

use crate::engine::inspection::Fastest;
use crate::problem::Problem;
use crate::{Reconstruction, Scheme};

/// Each sweep feels the force of its own part of a divergence, which only the next one cancels. As the
/// order of the sweeps alternates, that force pumps any wave whose period is four steps. By von Neumann
/// analysis that ends once the waves cross at most 0.6 of a cell of the flow in a step, which is the
/// default CFL number over this margin.
const RESONANCE_MARGIN: f64 = 1.5;

/// An unsplit step divides by the weight of an axis, and a force may act along one that has no waves yet.
const LEAST_WEIGHT: f64 = 0.01;

/// An unsplit step lacks the term that couples three axes. By von Neumann analysis the parabola then bears a fast
/// diagonal stream up to a Courant number of 2/3, which is the default times this share.
const DIAGONAL_SHARE: f64 = 0.74;

impl Problem {
    /// The step in which the fastest wave crosses `share` of a cell, or a shorter one where a
    /// divergence constraint or the centre of a sphere needs it.
    pub(crate) fn crossing_time(&self, fastest: Fastest, share: f64) -> f64 {
        let share = share * self.part.grid.stable_share();
        if self.is_unsplit() {
            let Scheme { reconstruction, .. } = self.scheme;
            let is_diagonal = self.part.axes().len() == 3
                && reconstruction == Reconstruction::Parabolic
                && !self.scheme.has_stages();
            let share = if is_diagonal { share * DIAGONAL_SHARE } else { share };
            return share / self.crossing_rates(fastest).iter().sum::<f64>();
        }
        let (Fastest { waves, in_flow, .. }, extents) =
            (self.with_unseen(fastest), self.part.extents());
        let margin = if extents.len() > 1 { RESONANCE_MARGIN } else { 0.0 };
        let speeds =
            waves.into_iter().zip(in_flow).map(|(wave, in_flow)| wave.max(margin * in_flow));
        let times =
            extents.iter().zip(speeds).map(|(extent, speed)| share * extent.spacing() / speed);
        times.fold(f64::INFINITY, f64::min)
    }

    /// The same for a `share` of the greatest Courant number that the integrator bears.
    pub(crate) fn stable_time(&self, fastest: Fastest, share: f64) -> f64 {
        self.crossing_time(fastest, share * self.scheme.integrator.most_cfl())
    }

    /// How many cells the fastest wave crosses along each axis in a unit of time, and at least a small share of the most.
    fn crossing_rates(&self, fastest: Fastest) -> [f64; 3] {
        let (waves, extents) = (self.with_unseen(fastest).waves, self.part.extents());
        let rate = |axis: usize| extents.get(axis).map(|extent| waves[axis] / extent.spacing());
        let least = LEAST_WEIGHT * (0..3).filter_map(rate).fold(0.0, f64::max);
        [0, 1, 2].map(|axis| rate(axis).map_or(0.0, |rate| rate.max(least)))
    }

    /// The weight of each axis in an unsplit step: its share of the sum of the Courant numbers.
    pub(crate) fn weights(&self, fastest: Fastest) -> [f64; 3] {
        let rates = self.crossing_rates(fastest);
        let (sum, even) = (rates.iter().sum::<f64>(), (self.part.axes().len() as f64).recip());
        rates.map(|rate| if sum.is_normal() { rate / sum } else { even })
    }

    /// Adds the waves that no cell shows: those of fixed boundaries, of the inflections of a flux, and
    /// of the equilibrium.
    pub(crate) fn with_unseen(&self, mut fastest: Fastest) -> Fastest {
        for (axis, ends) in self.ends.iter().enumerate() {
            let inflections = self.scalar.iter().flat_map(|scalar| &scalar.inflections[axis]);
            let unseen = inflections.map(|point| point.speed.abs()).fold(ends.fastest, f64::max);
            fastest.waves[axis] = fastest.waves[axis].max(unseen);
        }
        self.equilibrium.as_ref().map_or(fastest, |equilibrium| fastest.max(equilibrium.fastest))
    }
}
