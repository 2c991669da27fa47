//! The equations.

use hllx_core::internal::sweep::{Fluid, Gravity, Products, adiabatic_step, gas_weight};
use hllx_core::{Axis, Check, Model, ParameterError, Real, Side, SourceStep, Speeds};

use crate::vectors::dot;
use crate::{hllc, roe};

/// An ideal gas with `N − 2` velocity components.
///
/// The primitive variables are `rho`, `vx` (`vy`, `vz`) and `p`; the conserved ones are density,
/// momentum and total energy, `p/(γ − 1) + ρv²/2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Euler<const N: usize = 3> {
    gamma: f64,
    /// `1/(γ − 1)`, kept so that no kernel divides by it.
    energy_per_pressure: f64,
    gravity: Gravity,
}

impl Euler {
    /// A gas in one dimension with the ratio of specific heats `gamma`.
    ///
    /// # Errors
    /// Unless `gamma` is above 1.
    pub fn new(gamma: f64) -> Result<Self, ParameterError> {
        let gamma = ParameterError::require("gamma", gamma, gamma > 1.0, "above 1")?;
        Ok(Self { gamma, energy_per_pressure: 1.0 / (gamma - 1.0), gravity: Gravity::default() })
    }

    /// Adds a constant acceleration along x, y and z. Directions that the gas lacks are not used.
    ///
    /// # Errors
    /// If a component is not finite.
    pub fn with_gravity(self, gravity: [f64; 3]) -> Result<Self, ParameterError> {
        Ok(Self { gravity: Gravity::new(gravity)?, ..self })
    }

    /// The same gas with `vx` and `vy`.
    pub fn in_2d(self) -> Euler<4> {
        self.resized()
    }

    /// The same gas with `vx`, `vy` and `vz`.
    pub fn in_3d(self) -> Euler<5> {
        self.resized()
    }

    fn resized<const N: usize>(self) -> Euler<N> {
        let Self { gamma, energy_per_pressure, gravity } = self;
        Euler { gamma, energy_per_pressure, gravity }
    }
}

fn names<const N: usize>(all: [&'static str; 5]) -> [&'static str; N] {
    std::array::from_fn(|k| if k == N - 1 { all[4] } else { all[k] })
}

impl<const N: usize> Model<N> for Euler<N> {
    fn variables(&self) -> [&'static str; N] {
        names(["rho", "vx", "vy", "vz", "p"])
    }

    fn conserved_variables(&self) -> [&'static str; N] {
        names(["rho", "rho_vx", "rho_vy", "rho_vz", "E"])
    }

    #[inline(always)]
    fn to_primitive<T: Real>(&self, conserved: [T; N]) -> [T; N] {
        let volume = conserved[0].recip();
        let mut primitive = conserved;
        for k in 1..N - 1 {
            primitive[k] = conserved[k] * volume;
        }
        let kinetic = dot(&conserved, &primitive) * 0.5;
        primitive[N - 1] = (conserved[N - 1] - kinetic) * (self.gamma - 1.0);
        primitive
    }

    #[inline(always)]
    fn to_conserved<T: Real>(&self, primitive: [T; N]) -> [T; N] {
        let mut conserved = primitive;
        for k in 1..N - 1 {
            conserved[k] = primitive[0] * primitive[k];
        }
        let kinetic = dot(&conserved, &primitive) * 0.5;
        conserved[N - 1] = primitive[N - 1] * self.energy_per_pressure + kinetic;
        conserved
    }

    #[inline(always)]
    fn flux<T: Real>(&self, conserved: [T; N], primitive: [T; N]) -> [T; N] {
        let (vx, p) = (primitive[1], primitive[N - 1]);
        let mut flux = [conserved[1]; N];
        for k in 1..N - 1 {
            flux[k] = conserved[k] * vx;
        }
        flux[1] = flux[1] + p;
        flux[N - 1] = (conserved[N - 1] + p) * vx;
        flux
    }

    #[inline(always)]
    fn speeds<T: Real>(&self, primitive: [T; N]) -> Speeds<T> {
        // The reciprocal is the one in `to_primitive`, so a kernel that calls both divides once.
        let sound = (primitive[N - 1] * self.gamma * primitive[0].recip()).sqrt();
        Speeds::around(primitive[1], sound)
    }

    /// Toro (1997), section 3.1.2.
    #[inline(always)]
    fn quasilinear<T: Real>(&self, primitive: [T; N], change: [T; N]) -> [T; N] {
        let (rho, vx, p) = (primitive[0], primitive[1], primitive[N - 1]);
        let mut rate = change;
        for carried in &mut rate {
            *carried = *carried * vx;
        }
        rate[0] = rate[0] + rho * change[1];
        rate[1] = rate[1] + change[N - 1] * rho.recip();
        rate[N - 1] = rate[N - 1] + p * self.gamma * change[1];
        rate
    }

    #[inline(always)]
    fn admissibility<T: Real>(&self, primitive: [T; N], check: &mut impl Check<T>) {
        check.positive("rho", primitive[0]);
        check.positive("p", primitive[N - 1]);
    }

    fn along(&self, axis: Axis) -> Option<(Self, [usize; N])> {
        let turned = Self { gravity: self.gravity.along(axis), ..*self };
        (axis.index() < N - 2).then(|| (turned, axis.exchange(&[1])))
    }

    fn odd_at_wall(&self) -> Option<[bool; N]> {
        Some(std::array::from_fn(|k| k == 1))
    }

    fn has_source(&self) -> bool {
        self.gravity.0[..N - 2].iter().any(|&component| component != 0.0)
    }

    /// Free fall, which is exact: the energy gains just the change in kinetic energy.
    #[inline(always)]
    fn apply_source<T: Real>(&self, mut conserved: [T; N], step: &SourceStep<T>) -> [T; N] {
        let (before, mut gain) = (conserved, conserved);
        for k in 1..N - 1 {
            gain[k] = before[0].constant(self.gravity.0[k - 1] * step.duration);
            conserved[k] = before[k] + before[0] * gain[k];
        }
        conserved[N - 1] = before[N - 1] + (dot(&before, &gain) + dot(&conserved, &gain)) * 0.5;
        conserved
    }

    fn own_fluxes(&self) -> &'static [&'static str] {
        &["roe", "hllc"]
    }

    #[inline(always)]
    fn own_flux<T: Real>(&self, index: usize, left: &Side<T, N>, right: &Side<T, N>) -> [T; N] {
        if index == 0 { roe::flux(self.gamma, left, right) } else { hllc::flux(left, right) }
    }

    fn fluid(&self) -> Option<Fluid> {
        Some(Fluid::Gas { energy: N - 1, gamma: self.gamma, field: [None; 3], normal_field: 0.0 })
    }

    fn take_up_products(&mut self, axes: usize) -> Products {
        self.gravity.take_up(axes)
    }

    fn weight<T: Real>(&self, conserved: [T; N], flux: [T; N]) -> [T; N] {
        gas_weight(conserved[0], flux[0], N - 1)
    }

    fn steady_change<T: Real>(&self, primitive: [T; N], rise: T) -> [T; N] {
        adiabatic_step(primitive, N - 1, self.gamma, rise)
    }
}
