//! MHD in two and three dimensions, with divergence cleaning.

use hllx_core::{Axis, Check, Model, ParameterError, Real, Side, SourceStep, Speeds};

use crate::hlld::{self, State};
use crate::plasma::Plasma;

/// Ideal MHD in any dimension: `rho vx vy vz p Bx By Bz psi`.
///
/// `psi` is the generalised Lagrange multiplier (GLM) of Dedner et al. (2002), which carries
/// `∇·B` away; start it at 0. It is scaled to the units of `B`, and the total energy
/// `E = p/(γ − 1) + (ρv² + B² + ψ²)/2` includes it, as in Derigs et al. (2018), so that cleaning
/// takes nothing from the thermal energy.
///
/// A wall conducts perfectly and the plasma slips along it. The field must lie parallel to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GlmMhd {
    plasma: Plasma,
    cleaning_speed: f64,
}

const ENERGY: usize = 4;
const BX: usize = 5;
const PSI: usize = 8;

impl GlmMhd {
    /// A plasma with the ratio of specific heats `gamma`.
    ///
    /// # Errors
    /// Unless `gamma` is above 1.
    pub fn new(gamma: f64) -> Result<Self, ParameterError> {
        Ok(Self { plasma: Plasma::new(gamma)?, cleaning_speed: 0.0 })
    }

    /// Adds a constant acceleration along x, y and z.
    ///
    /// # Errors
    /// If a component is not finite.
    pub fn with_gravity(self, gravity: [f64; 3]) -> Result<Self, ParameterError> {
        Ok(Self { plasma: self.plasma.with_gravity(gravity)?, ..self })
    }

    /// Adds the terms in `Bx` and `ψ` to a flux of the seven equations.
    #[inline(always)]
    fn complete_flux<T: Real>(&self, mut flux: [T; 7], bx: T, psi: T) -> [T; 9] {
        let bx_flux = psi * self.cleaning_speed;
        flux[1] = flux[1] - bx * bx * 0.5;
        flux[ENERGY] = flux[ENERGY] + bx_flux * bx;
        nine(flux, bx_flux, bx * self.cleaning_speed)
    }
}

#[inline(always)]
fn cleaning_energy<T: Real>(state: &[T; 9]) -> T {
    (state[BX].squared() + state[PSI].squared()) * 0.5
}

#[inline(always)]
fn seven<T: Real>([rho, x, y, z, thermal, _, by, bz, _]: [T; 9]) -> [T; 7] {
    [rho, x, y, z, thermal, by, bz]
}

#[inline(always)]
fn seven_conserved<T: Real>(mut conserved: [T; 9]) -> [T; 7] {
    conserved[ENERGY] = conserved[ENERGY] - cleaning_energy(&conserved);
    seven(conserved)
}

#[inline(always)]
fn nine<T: Real>([rho, x, y, z, thermal, by, bz]: [T; 7], bx: T, psi: T) -> [T; 9] {
    [rho, x, y, z, thermal, bx, by, bz, psi]
}

#[inline(always)]
fn nine_conserved<T: Real>(seven: [T; 7], bx: T, psi: T) -> [T; 9] {
    let mut conserved = nine(seven, bx, psi);
    conserved[ENERGY] = conserved[ENERGY] + cleaning_energy(&conserved);
    conserved
}

impl Model<9> for GlmMhd {
    fn variables(&self) -> [&'static str; 9] {
        ["rho", "vx", "vy", "vz", "p", "Bx", "By", "Bz", "psi"]
    }

    fn conserved_variables(&self) -> [&'static str; 9] {
        ["rho", "rho_vx", "rho_vy", "rho_vz", "E", "Bx", "By", "Bz", "psi"]
    }

    #[inline(always)]
    fn to_primitive<T: Real>(&self, conserved: [T; 9]) -> [T; 9] {
        nine(self.plasma.primitive(seven_conserved(conserved)), conserved[BX], conserved[PSI])
    }

    #[inline(always)]
    fn to_conserved<T: Real>(&self, primitive: [T; 9]) -> [T; 9] {
        nine_conserved(self.plasma.conserved(seven(primitive)), primitive[BX], primitive[PSI])
    }

    #[inline(always)]
    fn flux<T: Real>(&self, conserved: [T; 9], primitive: [T; 9]) -> [T; 9] {
        let flux = Plasma::flux(seven_conserved(conserved), seven(primitive), primitive[BX]);
        self.complete_flux(flux, primitive[BX], primitive[PSI])
    }

    #[inline(always)]
    fn speeds<T: Real>(&self, primitive: [T; 9]) -> Speeds<T> {
        self.plasma.speeds(seven(primitive), primitive[BX])
    }

    #[inline(always)]
    fn admissibility<T: Real>(&self, [rho, _, _, _, p, ..]: [T; 9], check: &mut impl Check<T>) {
        check.positive("rho", rho);
        check.positive("p", p);
    }

    fn along(&self, axis: Axis) -> Option<(Self, [usize; 9])> {
        Some((Self { plasma: self.plasma.along(axis), ..*self }, axis.exchange(&[1, BX])))
    }

    fn odd_at_wall(&self) -> Option<[bool; 9]> {
        Some(std::array::from_fn(|k| k == 1 || k == BX))
    }

    fn has_source(&self) -> bool {
        self.plasma.has_gravity()
    }

    #[inline(always)]
    fn apply_source<T: Real>(&self, conserved: [T; 9], step: &SourceStep<T>) -> [T; 9] {
        self.plasma.fall(conserved, step.duration)
    }

    fn own_fluxes(&self) -> &'static [&'static str] {
        &["hlld"]
    }

    /// Both sides must share `Bx` and `ψ`, as [`resolve_cleaning`](Model::resolve_cleaning) leaves them.
    #[inline(always)]
    fn own_flux<T: Real>(&self, _index: usize, left: &Side<T, 9>, right: &Side<T, 9>) -> [T; 9] {
        let (bx, psi) = (left.primitive[BX], left.primitive[PSI]);
        let flux = hlld::flux(
            State { conserved: seven_conserved(left.conserved), primitive: seven(left.primitive) },
            State {
                conserved: seven_conserved(right.conserved),
                primitive: seven(right.primitive),
            },
            left.speeds.union(right.speeds),
            bx,
        );
        self.complete_flux(flux, bx, psi)
    }

    fn cleaning_potential(&self) -> Option<usize> {
        Some(PSI)
    }

    fn set_cleaning_speed(&mut self, speed: f64) {
        self.cleaning_speed = speed;
    }

    /// `Bx` and `ψ` form a linear system of their own. Both sides take its solution at the face and
    /// keep their pressure, so any numerical flux is upwind in these two and sees a constant `Bx`.
    #[inline(always)]
    fn resolve_cleaning<T: Real>(&self, left: [T; 9], right: [T; 9]) -> ([T; 9], [T; 9]) {
        let bx = ((left[BX] + right[BX]) - (right[PSI] - left[PSI])) * 0.5;
        let psi = ((left[PSI] + right[PSI]) - (right[BX] - left[BX])) * 0.5;
        (
            nine_conserved(seven_conserved(left), bx, psi),
            nine_conserved(seven_conserved(right), bx, psi),
        )
    }
}
