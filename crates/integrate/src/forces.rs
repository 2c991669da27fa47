//! The products that the engine adds to a fluid along one axis: the push of curved walls, the pull of
//! a potential or a bed, and friction.

use hllx_core::sweep::{Fluid, Products};

use crate::system::Direction;
use crate::{Geometry, System};

#[derive(Clone, Copy)]
pub(crate) struct Forces {
    /// Whether the axis is a radius.
    pub(crate) is_curved: bool,
    /// The row of the potential or the bed.
    pub(crate) height: Option<usize>,
    pub(crate) on: Medium,
}

#[derive(Clone, Copy)]
pub(crate) enum Medium {
    Gas(Gas),
    Water(Water),
}

#[derive(Clone, Copy)]
pub(crate) struct Gas {
    /// The place of the energy, and of the pressure.
    pub(crate) energy: usize,
    pub(crate) gamma: f64,
    /// A constant acceleration along a radius.
    pub(crate) pull: f64,
    /// Whether the work is just the gain in kinetic energy. That keeps the pressure of a cold gas
    /// positive, but is not quite the change in potential energy.
    pub(crate) keeps_heat: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Water {
    pub(crate) gravity: f64,
    /// `g n²`, with Manning's `n`.
    pub(crate) friction: f64,
}

impl Forces {
    /// Those along a `direction` of `system` that has this `geometry`, if there are any. Along a radius
    /// they take over the model's gravity, since its own product knows no volumes.
    pub(crate) fn take_over(
        system: &System,
        direction: &mut Direction,
        geometry: Geometry,
        keeps_heat: bool,
    ) -> Option<Self> {
        let (is_curved, height) = (geometry != Geometry::Cartesian, system.height_row());
        let on = match direction.passes.fluid()? {
            Fluid::Gas { energy, gamma, gravity, .. } => {
                let pull = if is_curved { gravity.in_product } else { 0.0 };
                Medium::Gas(Gas { energy, gamma, pull, keeps_heat })
            }
            Fluid::Water { gravity } => Medium::Water(Water {
                gravity,
                friction: gravity * system.manning * system.manning,
            }),
        };
        if is_curved {
            direction.products = Products::default();
        }
        (is_curved || height.is_some() || system.manning > 0.0).then_some(Self {
            is_curved,
            height,
            on,
        })
    }

    /// Whether they do work on a gas.
    pub(crate) fn lifts(self) -> bool {
        matches!(self.on, Medium::Gas(gas) if self.height.is_some() || gas.pull != 0.0)
    }
}
