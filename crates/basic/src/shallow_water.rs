//! The shallow-water equations.

use hllx_core::internal::sweep::Fluid;
use hllx_core::{Axis, Check, Model, ParameterError, Real, Speeds};

/// Shallow water with `N − 1` velocity components: `h`, `vx` (`vy`, `vz`).
///
/// The bed may be dry, `h = 0`; the velocity there is 0. It is flat and smooth, unless the engine's
/// `System::with_bed` or `System::with_manning` says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShallowWater<const N: usize = 2> {
    gravity: f64,
}

impl ShallowWater {
    /// Water in one dimension under the acceleration `gravity`.
    ///
    /// # Errors
    /// Unless `gravity` is positive.
    pub fn new(gravity: f64) -> Result<Self, ParameterError> {
        let gravity = ParameterError::require("gravity", gravity, gravity > 0.0, "positive")?;
        Ok(Self { gravity })
    }

    /// The same water with `vx` and `vy`.
    pub fn in_2d(self) -> ShallowWater<3> {
        ShallowWater { gravity: self.gravity }
    }

    /// The same equations with `vx`, `vy` and `vz`: those of an isentropic gas with γ = 2.
    pub fn in_3d(self) -> ShallowWater<4> {
        ShallowWater { gravity: self.gravity }
    }
}

impl<const N: usize> Model<N> for ShallowWater<N> {
    fn variables(&self) -> [&'static str; N] {
        std::array::from_fn(|k| ["h", "vx", "vy", "vz"][k])
    }

    fn conserved_variables(&self) -> [&'static str; N] {
        std::array::from_fn(|k| ["h", "h_vx", "h_vy", "h_vz"][k])
    }

    #[inline(always)]
    fn to_primitive<T: Real>(&self, mut state: [T; N]) -> [T; N] {
        // A subnormal depth has too few digits to divide by.
        let h = state[0];
        let per_depth = T::select(h.at_least(h.constant(f64::MIN_POSITIVE)), h.recip(), h * 0.0);
        for discharge in &mut state[1..] {
            *discharge = *discharge * per_depth;
        }
        state
    }

    #[inline(always)]
    fn to_conserved<T: Real>(&self, mut state: [T; N]) -> [T; N] {
        let h = state[0];
        for velocity in &mut state[1..] {
            *velocity = *velocity * h;
        }
        state
    }

    #[inline(always)]
    fn flux<T: Real>(&self, conserved: [T; N], primitive: [T; N]) -> [T; N] {
        let (h, vx) = (primitive[0], primitive[1]);
        let mut flux = conserved;
        for carried in &mut flux {
            *carried = *carried * vx;
        }
        flux[1] = flux[1] + h * h * (0.5 * self.gravity);
        flux
    }

    #[inline(always)]
    fn speeds<T: Real>(&self, primitive: [T; N]) -> Speeds<T> {
        Speeds::around(primitive[1], (primitive[0] * self.gravity).sqrt())
    }

    /// This form divides by no depth, so it holds on a dry bed.
    #[inline(always)]
    fn quasilinear<T: Real>(&self, primitive: [T; N], change: [T; N]) -> [T; N] {
        let mut rate = change;
        for carried in &mut rate {
            *carried = *carried * primitive[1];
        }
        rate[0] = rate[0] + primitive[0] * change[1];
        rate[1] = rate[1] + change[0] * self.gravity;
        rate
    }

    #[inline(always)]
    fn admissibility<T: Real>(&self, primitive: [T; N], check: &mut impl Check<T>) {
        check.non_negative("h", primitive[0]);
    }

    fn along(&self, axis: Axis) -> Option<(Self, [usize; N])> {
        (axis.index() < N - 1).then(|| (*self, axis.exchange(&[1])))
    }

    fn odd_at_wall(&self) -> Option<[bool; N]> {
        Some(std::array::from_fn(|k| k == 1))
    }

    fn fluid(&self) -> Option<Fluid> {
        Some(Fluid::Water { gravity: self.gravity })
    }
}
