//! MHD in two and three dimensions, with divergence cleaning.

use hllx_core::internal::sweep::{Fluid, Products, adiabatic_step, gas_weight};
use hllx_core::{Axis, Check, Model, ParameterError, Real, Side, SourceStep, Speeds};

use crate::hlld::{self, State};
use crate::plasma::{ENERGY, Plasma};

/// Ideal MHD in any dimension: `rho vx vy vz p Bx By Bz psi`.
///
/// `psi` is the generalised Lagrange multiplier (GLM) of Dedner et al. (2002), which carries
/// `∇·B` away; start it at 0. It is scaled to the units of `B`, and the total energy
/// `E = p/(γ − 1) + (ρv² + B² + ψ²)/2` includes it, as in Derigs et al. (2018), so that cleaning
/// takes nothing from the thermal energy.
///
/// The methods of [`Model`] give the conservative equations. Where `∇·B` is not zero, as between two
/// sweeps, these depend on the frame. The engine therefore adds Janhunen's (2000) term `v ∇·B` to the
/// induction equation, and lets the flow carry `ψ`. Mass, momentum and energy stay conserved, and `B`
/// does not, unless [`with_conservative_induction`](Self::with_conservative_induction) says so.
///
/// A wall conducts perfectly. The plasma slips along it if the initial field is parallel to it. A
/// field that crosses it is tied to it, so that the plasma there is at rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GlmMhd {
    plasma: Plasma,
    cleaning_speed: f64,
    induction: Induction,
}

/// The form of the equations for `B` and `ψ`.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Induction {
    Conservative,
    /// Conservative until the engine takes up the products.
    ConservativeOutsideSweeps,
    Galilean,
}

const BX: usize = 5;
const PSI: usize = 8;

impl GlmMhd {
    /// A plasma with the ratio of specific heats `gamma`.
    ///
    /// # Errors
    /// Unless `gamma` is above 1.
    pub fn new(gamma: f64) -> Result<Self, ParameterError> {
        let induction = Induction::ConservativeOutsideSweeps;
        Ok(Self { plasma: Plasma::new(gamma)?, cleaning_speed: 0.0, induction })
    }

    /// Conserves the total of `B`. A field that the flow carries across the grid is then distorted,
    /// and in fast flow may grow without bound.
    #[must_use]
    pub fn with_conservative_induction(self) -> Self {
        Self { induction: Induction::Conservative, ..self }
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
    fn complete_flux<T: Real>(&self, mut flux: [T; 7], vx: T, bx: T, psi: T) -> [T; 9] {
        let bx_flux = psi * self.cleaning_speed;
        flux[1] = flux[1] - bx * bx * 0.5;
        flux[ENERGY] = flux[ENERGY] + bx_flux * bx;
        if self.induction == Induction::Galilean {
            flux[ENERGY] = flux[ENERGY] + vx * (psi * psi * 0.5);
        }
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
        self.complete_flux(flux, primitive[1], primitive[BX], primitive[PSI])
    }

    #[inline(always)]
    fn speeds<T: Real>(&self, primitive: [T; 9]) -> Speeds<T> {
        self.plasma.speeds(seven(primitive), primitive[BX])
    }

    #[inline(always)]
    fn quasilinear<T: Real>(&self, primitive: [T; 9], change: [T; 9]) -> [T; 9] {
        let [rho, vx, vy, vz, _, bx, by, bz, psi] = primitive;
        let (d_bx, d_psi) = (change[BX], change[PSI]);
        let gas = self.plasma.quasilinear(seven(primitive), seven(change), bx);
        let mut rate = nine(gas, d_psi * self.cleaning_speed, d_bx * self.cleaning_speed);
        let pull = d_bx * rho.recip();
        for k in 0..3 {
            rate[1 + k] = rate[1 + k] - primitive[BX + k] * pull;
        }
        let heating = if self.induction == Induction::Galilean {
            (rate[BX], rate[PSI]) = (rate[BX] + vx * d_bx, rate[PSI] + vx * d_psi);
            psi * psi * 0.5 * change[1]
        } else {
            (rate[BX + 1], rate[BX + 2]) = (rate[BX + 1] - vy * d_bx, rate[BX + 2] - vz * d_bx);
            (vx * bx + (vy * by + vz * bz)) * d_bx
        };
        rate[ENERGY] = rate[ENERGY] + heating * (self.plasma.gamma - 1.0);
        rate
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
        self.complete_flux(flux, (left.primitive[1] + right.primitive[1]) * 0.5, bx, psi)
    }

    #[inline]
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
        let (mut forward, mut backward) = (left[BX] + left[PSI], right[BX] - right[PSI]);
        if self.induction == Induction::Galilean {
            // `Bx ± ψ` move at `vx ± c_h`, so in fast flow both come from one side.
            let (momentum, sonic) =
                (left[1] + right[1], (left[0] + right[0]) * self.cleaning_speed);
            forward = T::select(momentum.less(-sonic), right[BX] + right[PSI], forward);
            backward = T::select(momentum.greater(sonic), left[BX] - left[PSI], backward);
        }
        let (bx, psi) = ((forward + backward) * 0.5, (forward - backward) * 0.5);
        (
            nine_conserved(seven_conserved(left), bx, psi),
            nine_conserved(seven_conserved(right), bx, psi),
        )
    }

    fn fluid(&self) -> Option<Fluid> {
        Some(self.plasma.fluid([BX, BX + 1, BX + 2].map(Some), 0.0))
    }

    fn take_up_products(&mut self, axes: usize) -> Products {
        let carries_cleaning = self.induction != Induction::Conservative;
        if carries_cleaning {
            self.induction = Induction::Galilean;
        }
        Products { carries_cleaning, cleaned: &[BX, PSI], ..self.plasma.gravity.take_up(axes) }
    }

    /// `v ∂Bx/∂x` for `B` (Janhunen 2000) and `vx ∂ψ/∂x` for `ψ` (Derigs et al. 2018).
    fn cleaning_product<T: Real>(&self, primitive: [T; 9], change: [T; 9]) -> [T; 9] {
        let mut product = [change[0].constant(0.0); 9];
        if self.induction == Induction::Galilean {
            for k in 0..3 {
                product[BX + k] = primitive[1 + k] * change[BX];
            }
            product[PSI] = primitive[1] * change[PSI];
        }
        product
    }

    fn weight<T: Real>(&self, conserved: [T; 9], flux: [T; 9]) -> [T; 9] {
        gas_weight(conserved[0], flux[0], ENERGY)
    }

    fn steady_change<T: Real>(&self, primitive: [T; 9], rise: T) -> [T; 9] {
        adiabatic_step(primitive, ENERGY, self.plasma.gamma, rise)
    }
}
