//! The fluxes that a side states.
//!
//! A Riemann solver takes a mean of the two sides of a face, so it would pass only a part of a discharge
//! that the state inside does not have yet.

use hllx_core::internal::general::Set;
use hllx_core::internal::sweep::Fluid;
use hllx_graph::Function;

use super::{Driven, Target};
use crate::System;
use crate::arithmetic::fraction;

/// A flux and a variable that agree to this share are the same quantity.
const ROUND_OFF: f64 = 1e-14;

impl Driven {
    pub(crate) fn may_state_discharge(&self) -> bool {
        !self.free.is_empty() || self.targets.contains(&self.normal_momentum())
    }

    pub(super) fn normal_momentum(&self) -> Target {
        Target::Momentum(1 + self.axis.index())
    }

    /// What can pass of a `discharge` of water whose depth follows the `primitive` state inside. One
    /// condition cannot set a supercritical inflow, so that enters at the critical depth, `(q²/g)^⅓`.
    pub(super) fn passable(&self, system: &System, primitive: &mut [f64], discharge: f64) -> f64 {
        let Some(Fluid::Water { gravity }) = system.fluid() else { return discharge };
        let (depth, outward) = (primitive[0], self.outward());
        if self.gives_mass() {
            discharge
        } else if discharge * outward < 0.0 {
            primitive[0] = depth.max(Function::Cbrt.value(discharge * discharge / gravity));
            discharge
        } else {
            let speed = (gravity * depth).sqrt().max(primitive[1 + self.axis.index()] * outward);
            discharge.abs().min(depth * speed) * outward
        }
    }

    fn gives_mass(&self) -> bool {
        self.targets.iter().any(|target| target.row() == 0)
    }

    /// Corrects the `flux` through the side, which is in the order of the sweep, given the conserved state
    /// `inside`. A discharge that enters always passes. One that leaves passes if it `may_leave`, and if the
    /// flow is subsonic and can carry it.
    pub(crate) fn state_discharge(
        &self,
        system: &System,
        inside: &[f64],
        (point, time): ([f64; 3], f64),
        may_leave: bool,
        flux: &mut [f64],
    ) {
        let (direction, mut outside) = (system.direction(self.axis), inside.to_vec());
        let Ok(values) = self.values(system, inside, (point, time)) else { return };
        self.replace(system, &mut outside, &values, time);
        let may_leave = may_leave
            && direction.examine(inside).is_ok_and(|speeds| self.inward(speeds).max > 0.0);
        let physical = direction.physics.flux(&direction.turned(&outside));
        for (&target, &value) in self.targets.iter().zip(&values) {
            let is_stated = |flux: f64| (flux - value).abs() <= ROUND_OFF * value.abs();
            let enters = value * self.outward() <= 0.0;
            if system.fluid().is_none() {
                let rows = flux.iter_mut().zip(&physical).zip(&direction.order);
                for ((flux, &physical), row) in rows.filter(|_| enters || may_leave) {
                    if *row < system.model_variables && is_stated(physical) {
                        *flux = value;
                    }
                }
            } else if target == self.normal_momentum()
                && is_stated(physical[0])
                && (enters || (may_leave && !self.gives_mass()))
            {
                self.carry(system, &outside, value, flux);
            }
        }
    }

    /// Makes the `flux` of a fluid's mass the `discharge`. The mass that this adds brings the transverse
    /// momentum and the enthalpy of the state `outside`.
    fn carry(&self, system: &System, outside: &[f64], discharge: f64, flux: &mut [f64]) {
        let mut carried = system.direction(self.axis).turned(outside);
        let mut rows = 2..flux.len();
        if let Some(Fluid::Gas { energy, .. }) = system.fluid() {
            let mut primitive = outside.to_vec();
            system.convert(Set::Primitive, &mut primitive);
            (carried[energy], rows.end) = (carried[energy] + primitive[energy], energy + 1);
        }
        let added = discharge - std::mem::replace(&mut flux[0], discharge);
        rows.for_each(|row| flux[row] += added * fraction(carried[row], carried[0]));
    }
}
