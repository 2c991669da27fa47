//! The model.

use hllx_core::internal::sweep::{Gravity, Products, pressure_step};
use hllx_core::{Axis, Check, Model, ParameterError, Real, SourceStep, Speeds};
use hllx_graph::Function;

use crate::kinetics::MaxwellMolecules;
use crate::moments::{difference, join, scaled, split};
use crate::{grad, quasilinear, source, speeds};

/// A monatomic gas described by its density, velocity, pressure tensor and heat flux:
/// `rho vx vy vz pxx pxy pxz pyy pyz pzz qx qy qz`.
///
/// The conserved variables are `ρ`, `ρvᵢ`, `Pᵢⱼ = pᵢⱼ + ρvᵢvⱼ` and the energy flux
/// `Qᵢ = qᵢ + E vᵢ + pᵢₖvₖ`, where `E = Pₖₖ/2` is the total energy. A state is admissible if its
/// density is positive and its pressure tensor positive definite. A plain wall reflects specularly: it
/// takes up neither shear nor heat.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct R13 {
    gravity: Gravity,
    relaxation_time: Option<f64>,
    /// In the form that a solver sweeps, the collisions are rates, and no part of `apply_source`.
    collision_rate: f64,
}

/// A shorter relaxation time counts as this one, whose rate can still be squared.
const INSTANT: f64 = 1e-100;

impl R13 {
    /// A gas without collisions or gravity.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a constant acceleration along x, y and z.
    ///
    /// # Errors
    /// If a component is not finite.
    pub fn with_gravity(self, gravity: [f64; 3]) -> Result<Self, ParameterError> {
        Ok(Self { gravity: Gravity::new(gravity)?, ..self })
    }

    /// Adds BGK collisions: the stress deviator and the heat flux decay as `exp(−t/τ)`.
    ///
    /// The decay is integrated exactly, so any `tau` is stable at any time step. With 0 the gas
    /// returns to equilibrium at once and follows the Euler equations with γ = 5/3.
    ///
    /// # Errors
    /// If `tau` is negative or not finite.
    pub fn with_relaxation_time(self, tau: f64) -> Result<Self, ParameterError> {
        let tau = ParameterError::require("relaxation_time", tau, tau >= 0.0, "zero or positive")?;
        Ok(Self { relaxation_time: Some(tau), ..self })
    }
}

impl Model<13> for R13 {
    fn variables(&self) -> [&'static str; 13] {
        ["rho", "vx", "vy", "vz", "pxx", "pxy", "pxz", "pyy", "pyz", "pzz", "qx", "qy", "qz"]
    }

    fn conserved_variables(&self) -> [&'static str; 13] {
        [
            "rho", "rho_vx", "rho_vy", "rho_vz", "Pxx", "Pxy", "Pxz", "Pyy", "Pyz", "Pzz", "Qx",
            "Qy", "Qz",
        ]
    }

    #[inline(always)]
    fn to_primitive<T: Real>(&self, conserved: [T; 13]) -> [T; 13] {
        grad::to_primitive(conserved)
    }

    #[inline(always)]
    fn to_conserved<T: Real>(&self, primitive: [T; 13]) -> [T; 13] {
        grad::to_conserved(primitive)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, conserved: [T; 13], primitive: [T; 13]) -> [T; 13] {
        grad::flux(conserved, primitive)
    }

    /// See [the bound on the speeds](crate#the-bound-on-the-speeds).
    #[inline(always)]
    fn speeds<T: Real>(&self, primitive: [T; 13]) -> Speeds<T> {
        speeds::bound(primitive)
    }

    #[inline(always)]
    fn quasilinear<T: Real>(&self, primitive: [T; 13], change: [T; 13]) -> [T; 13] {
        quasilinear::rate(primitive, change)
    }

    /// Sylvester's criterion, with the conditions on y repeated for z so that neither is preferred.
    #[inline(always)]
    fn admissibility<T: Real>(&self, primitive: [T; 13], check: &mut impl Check<T>) {
        let (rho, _, [xx, xy, xz, yy, yz, zz], _) = split(primitive);
        check.positive("rho", rho);
        check.positive("pxx", xx);
        check.positive("pyy", yy);
        check.positive("pzz", zz);
        check.positive("pxx*pyy - pxy^2", xx * yy - xy * xy);
        check.positive("pxx*pzz - pxz^2", xx * zz - xz * xz);
        let determinant =
            xx * (yy * zz - yz * yz) + xy * xz * yz * 2.0 - (xy * xy * zz + xz * xz * yy);
        check.positive("the determinant of the pressure tensor", determinant);
    }

    fn along(&self, axis: Axis) -> Option<(Self, [usize; 13])> {
        let turned = Self { gravity: self.gravity.along(axis), ..*self };
        let mut order = axis.exchange(&[1, 10]);
        order[4..10].copy_from_slice(match axis {
            Axis::X => &[4, 5, 6, 7, 8, 9],
            Axis::Y => &[7, 5, 8, 4, 6, 9],
            Axis::Z => &[9, 8, 6, 7, 5, 4],
        });
        Some((turned, order))
    }

    fn odd_at_wall(&self) -> Option<[bool; 13]> {
        let odd = ["vx", "pxy", "pxz", "qx"];
        Some(self.variables().map(|name| odd.contains(&name)))
    }

    fn source_rates<T: Real>(&self, _: [T; 13], primitive: [T; 13], _: [T; 3], _: T) -> [T; 13] {
        let mut rates = [primitive[0].constant(0.0); 13];
        if self.collision_rate > 0.0 {
            let departure = source::departure(primitive);
            (4..13).for_each(|k| rates[k] = departure[k] * -self.collision_rate);
        }
        rates
    }

    fn has_source(&self) -> bool {
        self.relaxation_time.is_some() || self.gravity.0 != [0.0; 3]
    }

    #[inline(always)]
    fn apply_source<T: Real>(&self, mut conserved: [T; 13], step: &SourceStep<T>) -> [T; 13] {
        if let Some(tau) = self.relaxation_time {
            let left = if tau > 0.0 { Function::Exp.value(-step.duration / tau) } else { 0.0 };
            let departure = source::departure(self.to_primitive(conserved));
            conserved = difference(conserved, scaled(departure, conserved[0].constant(1.0 - left)));
        }
        if self.gravity.0 != [0.0; 3] {
            conserved = source::fall(conserved, self.gravity.0, step.duration);
        }
        conserved
    }

    fn take_up_products(&mut self, axes: usize) -> Products {
        if let Some(tau) = self.relaxation_time.take() {
            self.collision_rate = tau.max(INSTANT).recip();
        }
        Products { kinetics: Some(&MaxwellMolecules), ..self.gravity.take_up(axes) }
    }

    fn weight<T: Real>(&self, conserved: [T; 13], flux: [T; 13]) -> [T; 13] {
        source::fall_rate(conserved, flux)
    }

    fn steady_change<T: Real>(&self, primitive: [T; 13], rise: T) -> [T; 13] {
        let (rho, _, pressure, _) = split(primitive);
        let (zero, step) = (rho.constant(0.0), pressure_step(rho, pressure[0], rise));
        join(
            step * rho / pressure[0] * 0.6,
            [zero; 3],
            [step, zero, zero, step, zero, step],
            [zero; 3],
        )
    }
}
