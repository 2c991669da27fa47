//! How the faces of an inlet share a discharge: in proportion to their conveyance `d^(5/3)/n`, as in uniform flow across a
//! compound channel (Chow 1959, section 6-5).
//!
//! The depths `d` lie under one level surface. Each cell's own depth would draw more water to where there is more already, and
//! a dry inlet would have no conveyance at all.

use std::sync::{PoisonError, RwLock};

use hllx_core::Axis;
use hllx_graph::Function;

use crate::{Extent, Grid};

/// From above, Newton's method on a convex function falls to the root. It takes far fewer steps than these.
const MOST_STEPS: usize = 100;

/// A face of an inlet, and the cell inside it.
pub(crate) struct Station {
    /// Its place along the side.
    pub(crate) place: usize,
    pub(crate) width: f64,
    pub(crate) bed: f64,
    pub(crate) depth: f64,
    pub(crate) roughness: f64,
}

/// The share of a discharge that enters through a unit of width, at each face of a side.
pub(crate) struct Shares {
    /// The axis that runs along the side, if the grid has one.
    along: Option<(usize, Extent)>,
    per_width: RwLock<Vec<f64>>,
}

impl Shares {
    /// Those of a side across `axis`, which are all 0 so far.
    pub(super) fn new(grid: &Grid, axis: Axis) -> Self {
        let along =
            grid.extents().iter().copied().enumerate().find(|other| other.0 != axis.index());
        Self {
            along,
            per_width: RwLock::new(vec![0.0; along.map_or(1, |(_, extent)| extent.cells)]),
        }
    }

    /// That of the face at this `point`.
    pub(super) fn at(&self, point: [f64; 3]) -> f64 {
        let place = self
            .along
            .map_or(0, |(axis, extent)| ((point[axis] - extent.lower) / extent.spacing()) as usize);
        self.per_width.read().unwrap_or_else(PoisonError::into_inner)[place]
    }

    /// Shares among these `stations`, for this `inflow`. Their level holds the water that they have, and is at least that of
    /// critical flow.
    pub(crate) fn update(&self, stations: &[Station], inflow: f64, gravity: f64) {
        let lowest = stations.iter().map(|station| station.bed).fold(f64::INFINITY, f64::min);
        let area = stations.iter().map(|station| station.depth * station.width).sum();
        let held =
            level(stations, lowest, area, area / stations.first().map_or(1.0, |s| s.width), |d| {
                [d, 1.0]
            });
        let critical = |d: f64| [d * (gravity * d).sqrt(), 1.5 * (gravity * d).sqrt()];
        let deepest = Function::Cbrt
            .value(stations.first().map_or(0.0, |s| inflow / s.width).powi(2) / gravity);
        let level = held.max(level(stations, lowest, inflow.max(0.0), deepest, critical));

        // A face without friction would take it all, so then only the depths count.
        let is_rough = stations.iter().all(|station| station.roughness > 0.0);
        let conveyance = |station: &Station| {
            let height = station.bed - lowest;
            // Under a level of 0 the lowest faces still take what a step brings.
            let depth = if height == 0.0 { 1.0 } else { (1.0 - height / level).max(0.0) };
            depth * Function::Cbrt.value(depth * depth)
                / if is_rough { station.roughness } else { 1.0 }
        };
        let total: f64 = stations.iter().map(|station| conveyance(station) * station.width).sum();
        let mut per_width = self.per_width.write().unwrap_or_else(PoisonError::into_inner);
        per_width.fill(0.0);
        stations.iter().for_each(|station| per_width[station.place] = conveyance(station) / total);
    }
}

/// The level above the `lowest` bed at which a convex `function` of the depth, which comes with its slope, has this `integral` across
/// the `stations`. The search starts `above` it.
fn level(
    stations: &[Station],
    lowest: f64,
    integral: f64,
    above: f64,
    function: impl Fn(f64) -> [f64; 2],
) -> f64 {
    let mut level = if integral > 0.0 { above } else { 0.0 };
    for _ in 0..MOST_STEPS {
        let depths = stations.iter().map(|station| (level - (station.bed - lowest), station.width));
        let [excess, slope] = depths.filter(|&(depth, _)| depth > 0.0).fold(
            [-integral, 0.0],
            |[sum, slope], (depth, width)| {
                let [value, rise] = function(depth);
                [sum + value * width, slope + rise * width]
            },
        );
        match level - excess / slope {
            next if next < level => level = next,
            _ => break,
        }
    }
    level
}
