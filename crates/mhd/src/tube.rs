//! MHD in one dimension.

use hllx_core::internal::sweep::{Fluid, Products, adiabatic_step, gas_weight};
use hllx_core::{Check, Model, ParameterError, Real, Side, SourceStep, Speeds};

use crate::hlld::{self, State};
use crate::plasma::{ENERGY, Plasma};

/// Ideal MHD in one dimension: `rho vx vy vz p By Bz` at a constant `Bx`.
///
/// The conserved variables are density, momentum, `E = p/(γ − 1) + ρv²/2 + (By² + Bz²)/2`, `By` and
/// `Bz`. A wall conducts perfectly: field lines that cross it are tied to it, so the plasma there
/// is at rest; with `Bx = 0` the plasma slips along it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mhd {
    plasma: Plasma,
    bx: f64,
}

impl Mhd {
    /// A plasma with the ratio of specific heats `gamma` in the normal field `bx`.
    ///
    /// # Errors
    /// Unless `gamma` is above 1 and `bx` is finite.
    pub fn new(gamma: f64, bx: f64) -> Result<Self, ParameterError> {
        Ok(Self { plasma: Plasma::new(gamma)?, bx: ParameterError::finite("Bx", bx)? })
    }

    /// Adds a constant acceleration along x, y and z.
    ///
    /// # Errors
    /// If a component is not finite.
    pub fn with_gravity(self, gravity: [f64; 3]) -> Result<Self, ParameterError> {
        Ok(Self { plasma: self.plasma.with_gravity(gravity)?, ..self })
    }
}

impl Model<7> for Mhd {
    fn variables(&self) -> [&'static str; 7] {
        ["rho", "vx", "vy", "vz", "p", "By", "Bz"]
    }

    fn conserved_variables(&self) -> [&'static str; 7] {
        ["rho", "rho_vx", "rho_vy", "rho_vz", "E", "By", "Bz"]
    }

    #[inline(always)]
    fn to_primitive<T: Real>(&self, conserved: [T; 7]) -> [T; 7] {
        self.plasma.primitive(conserved)
    }

    #[inline(always)]
    fn to_conserved<T: Real>(&self, primitive: [T; 7]) -> [T; 7] {
        self.plasma.conserved(primitive)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, conserved: [T; 7], primitive: [T; 7]) -> [T; 7] {
        Plasma::flux(conserved, primitive, primitive[0].constant(self.bx))
    }

    #[inline(always)]
    fn speeds<T: Real>(&self, primitive: [T; 7]) -> Speeds<T> {
        self.plasma.speeds(primitive, primitive[0].constant(self.bx))
    }

    #[inline(always)]
    fn quasilinear<T: Real>(&self, primitive: [T; 7], change: [T; 7]) -> [T; 7] {
        self.plasma.quasilinear(primitive, change, primitive[0].constant(self.bx))
    }

    #[inline(always)]
    fn admissibility<T: Real>(&self, [rho, _, _, _, p, ..]: [T; 7], check: &mut impl Check<T>) {
        check.positive("rho", rho);
        check.positive("p", p);
    }

    fn odd_at_wall(&self) -> Option<[bool; 7]> {
        let tied = self.bx != 0.0;
        Some([false, true, tied, tied, false, false, false])
    }

    fn has_source(&self) -> bool {
        self.plasma.has_gravity()
    }

    #[inline(always)]
    fn apply_source<T: Real>(&self, conserved: [T; 7], step: &SourceStep<T>) -> [T; 7] {
        self.plasma.fall(conserved, step.duration)
    }

    fn own_fluxes(&self) -> &'static [&'static str] {
        &["hlld"]
    }

    #[inline(always)]
    fn own_flux<T: Real>(&self, _index: usize, left: &Side<T, 7>, right: &Side<T, 7>) -> [T; 7] {
        hlld::flux(
            State { conserved: left.conserved, primitive: left.primitive },
            State { conserved: right.conserved, primitive: right.primitive },
            left.speeds.union(right.speeds),
            left.primitive[0].constant(self.bx),
        )
    }

    fn fluid(&self) -> Option<Fluid> {
        Some(self.plasma.fluid([None, Some(5), Some(6)], self.bx))
    }

    fn take_up_products(&mut self, axes: usize) -> Products {
        self.plasma.gravity.take_up(axes)
    }

    fn weight<T: Real>(&self, conserved: [T; 7], flux: [T; 7]) -> [T; 7] {
        gas_weight(conserved[0], flux[0], ENERGY)
    }

    fn steady_change<T: Real>(&self, primitive: [T; 7], rise: T) -> [T; 7] {
        adiabatic_step(primitive, ENERGY, self.plasma.gamma, rise)
    }
}
