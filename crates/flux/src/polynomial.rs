//! The fluxes whose dissipation is a polynomial of degree two or less.
//!
//! Each is a map from the two speeds to the [`Weights`] of one formula. Every sum pairs left with
//! right, so that a mirrored face gives the mirrored flux bit for bit.

use hllx_core::{Model, Real, Side, Speeds};

/// A flux whose dissipation is a polynomial in the Jacobian.
#[derive(Clone, Copy, Debug)]
pub enum Polynomial {
    /// `d(ν) = 1`.
    LaxFriedrichs,
    /// `d(ν) = max |ν|`.
    Rusanov,
    /// The chord of `|ν|`.
    Hll,
    /// The chord of `ων² + (1 − ω)|ν|`.
    HllOmega {
        /// The weight ω of Lax–Wendroff.
        omega: f64,
    },
    /// `d(ν) = ν²`.
    LaxWendroff,
    /// `d(ν) = (1 + ν²)/2`.
    Force,
    /// HLLXω, probed half the face's own crossing time ahead.
    HllxLocal {
        /// The weight ω of Lax–Wendroff.
        omega: f64,
    },
    /// HLLXω, probed half a time step ahead.
    HllxStep {
        /// The weight ω of Lax–Wendroff.
        omega: f64,
    },
}

/// `F = left·f_L + right·f_R − jump·ΔU + probe·f(Ū − reach·Δf)`.
///
/// Weighting `f_L` and `f_R` apart, rather than their mean and difference, lets a supersonic face
/// ignore its downwind side exactly: no round-off from a full cell lands in an empty one.
#[derive(Clone, Copy, Debug)]
pub struct Weights<T> {
    /// The weight of the flux on the left.
    pub left: T,
    /// The weight of the flux on the right.
    pub right: T,
    /// The weight of the jump in the state.
    pub jump: T,
    /// The weight of the flux of the probed state.
    pub probe: T,
    /// How far ahead that state lies, as a time over Δx.
    pub reach: T,
}

impl<T: Real> Weights<T> {
    /// One component of the flux, without the probe's share.
    #[inline(always)]
    pub fn linear_part(&self, state: [T; 2], flux: [T; 2]) -> T {
        (self.left * flux[0] + self.right * flux[1]) - self.jump * (state[1] - state[0])
    }

    /// One component of the state at which the flux is probed.
    #[inline(always)]
    pub fn probed_state(&self, state: [T; 2], flux: [T; 2]) -> T {
        (state[0] + state[1]) * 0.5 - self.reach * (flux[1] - flux[0])
    }

    /// The whole flux, from the conserved state and the flux on each side. Only a flux that `is_quadratic`
    /// needs the probe.
    #[inline(always)]
    pub fn flux<const N: usize>(
        &self,
        model: &impl Model<N>,
        [[mut probed, mut flux], right]: [[[T; N]; 2]; 2],
        is_quadratic: bool,
    ) -> [T; N] {
        for k in 0..N {
            let (state, physical) = ([probed[k], right[0][k]], [flux[k], right[1][k]]);
            (probed[k], flux[k]) =
                (self.probed_state(state, physical), self.linear_part(state, physical));
        }

        if is_quadratic {
            let probed_flux = model.flux(probed, model.to_primitive(probed));
            for k in 0..N {
                flux[k] = flux[k] + self.probe * probed_flux[k];
            }
        }

        flux
    }

    #[inline(always)]
    fn linear(left: T, right: T, jump: T) -> Self {
        let zero = left.constant(0.0);
        Self { left, right, jump, probe: zero, reach: zero }
    }

    /// Adds `share · (f(Ū − reach·Δf) − f̄)`.
    #[inline(always)]
    fn with_probe(self, share: T, reach: T) -> Self {
        let half = share * 0.5;
        Self { left: self.left - half, right: self.right - half, probe: share, reach, ..self }
    }

    /// `(1 − ω)` of these weights and `ω` of the mean flux.
    #[inline(always)]
    fn thinned(self, omega: T) -> Self {
        let (kept, central) = (-omega + 1.0, omega * 0.5);
        Self::linear(self.left * kept + central, self.right * kept + central, self.jump * kept)
    }
}

/// The speeds of the Riemann fan away from the face, each zero if no wave goes that way.
#[derive(Clone, Copy)]
pub(crate) struct Fan<T> {
    leftward: T,
    rightward: T,
}

impl<T: Real> Fan<T> {
    #[inline(always)]
    pub(crate) fn new(speeds: Speeds<T>) -> Self {
        let zero = speeds.min.constant(0.0);
        Self { leftward: (-speeds.min).max(zero), rightward: speeds.max.max(zero) }
    }

    #[inline(always)]
    fn width(self) -> T {
        self.leftward + self.rightward
    }

    /// HLL (appendix A.1), given the reciprocal width. With no waves it is the mean flux.
    #[inline(always)]
    fn hll(self, moving: T::Mask, per_width: T) -> Weights<T> {
        let half = per_width.constant(0.5);
        Weights::linear(
            T::select(moving, self.rightward * per_width, half),
            T::select(moving, self.leftward * per_width, half),
            self.leftward * self.rightward * per_width,
        )
    }

    /// Half the coefficient of `(A − λ_min)(A − λ_max)` in HLLX. The α of section 4.3 is
    /// `2 min(−ν_min, ν_max)/(ν_max − ν_min)²` where the waves go both ways, and 0 elsewhere.
    #[inline(always)]
    pub(crate) fn half_bend(self, per_width: T) -> T {
        self.leftward.min(self.rightward) * per_width * per_width
    }

    #[inline(always)]
    pub(crate) fn per_width(self) -> (T::Mask, T) {
        guarded_reciprocal(self.width())
    }
}

/// Whether `value` has a finite reciprocal, and that reciprocal or else 0.
#[inline(always)]
fn guarded_reciprocal<T: Real>(value: T) -> (T::Mask, T) {
    let normal = value.at_least(value.constant(f64::MIN_POSITIVE));
    (normal, T::select(normal, value.recip(), value.constant(0.0)))
}

/// HLLXω without its term in `A²`, and that term's coefficient.
///
/// The conditions of section 6.4 are linear in ω, so HLLXω is `(1 − ω)` HLLX + `ω` Lax–Wendroff.
/// This form has none of the 0/0 of appendix A.3.
#[inline(always)]
fn hllx<T: Real>(
    fan: Fan<T>,
    (moving, per_width): (T::Mask, T),
    omega: T,
    dt_over_dx: T,
) -> (Weights<T>, T) {
    let (hll, half_bend) = (fan.hll(moving, per_width), fan.half_bend(per_width));
    let tilt = half_bend * (fan.rightward - fan.leftward);
    let jump = hll.jump - half_bend * (fan.leftward * fan.rightward);
    let linear = Weights::linear(hll.left - tilt, hll.right + tilt, jump).thinned(omega);
    (linear, half_bend * ((-omega + 1.0) * 2.0) + omega * dt_over_dx)
}

impl Polynomial {
    /// Whether the flux needs the probe.
    #[inline(always)]
    pub fn is_quadratic(self) -> bool {
        !matches!(self, Self::LaxFriedrichs | Self::Rusanov | Self::Hll | Self::HllOmega { .. })
    }

    /// The weights at a face whose waves lie between these `speeds`.
    #[inline(always)]
    pub fn weights<T: Real>(self, speeds: Speeds<T>, dt_over_dx: T) -> Weights<T> {
        self.faded_weights(speeds, dt_over_dx, speeds.min.constant(1.0))
    }

    /// The weights with only the share `kept` of the ω in HLLXω.
    #[inline(always)]
    pub fn faded_weights<T: Real>(self, speeds: Speeds<T>, dt_over_dx: T, kept: T) -> Weights<T> {
        let (zero, half) = (speeds.min.constant(0.0), speeds.min.constant(0.5));
        let (fan, half_step) = (Fan::new(speeds), half * dt_over_dx);
        let fastest = fan.leftward.max(fan.rightward);
        match self {
            Self::LaxFriedrichs => Weights::linear(half, half, half / dt_over_dx),
            Self::Rusanov => Weights::linear(half, half, fastest * 0.5),
            Self::Hll => {
                let (moving, per_width) = fan.per_width();
                fan.hll(moving, per_width)
            }
            Self::HllOmega { omega } => {
                // Appendix A.2, as the chord of |λ| blended with the chord of λ².
                let (moving, per_width) = fan.per_width();
                let hll = fan.hll(moving, per_width).thinned(zero.constant(omega));
                let share = dt_over_dx * (0.5 * omega);
                let tilt = (speeds.min + speeds.max) * share;
                let jump = hll.jump - speeds.min * speeds.max * share;
                Weights::linear(hll.left + tilt, hll.right - tilt, jump)
            }
            Self::LaxWendroff => {
                Weights::linear(half, half, zero).with_probe(zero.constant(1.0), half_step)
            }
            Self::Force => Weights::linear(half, half, zero.constant(0.25) / dt_over_dx)
                .with_probe(half, half_step),
            Self::HllxStep { omega } => {
                let (linear, quadratic) = hllx(fan, fan.per_width(), kept * omega, dt_over_dx);
                linear.with_probe(quadratic / dt_over_dx, half_step)
            }
            Self::HllxLocal { omega } => {
                // One division gives the reciprocals of both the width and the fastest speed.
                let (moving, per_both) = guarded_reciprocal(fan.width() * fastest);
                let (linear, quadratic) =
                    hllx(fan, (moving, per_both * fastest), kept * omega, dt_over_dx);
                linear.with_probe(quadratic * fastest, per_both * fan.width() * 0.5)
            }
        }
    }

    pub(crate) fn between<const N: usize>(
        self,
        model: &impl Model<N>,
        sides: &[Side<f64, N>; 2],
        dt_over_dx: f64,
    ) -> [f64; N] {
        let weights = self.weights(sides[0].speeds.union(sides[1].speeds), dt_over_dx);
        weights.flux(model, sides.map(|side| [side.conserved, side.flux]), self.is_quadratic())
    }
}

/// One component of the two states after MUSTA's inner update with the flux `face` between them.
#[inline(always)]
pub fn musta_states<T: Real>(state: [T; 2], flux: [T; 2], face: T, dt_over_dx: T) -> [T; 2] {
    [state[0] - (face - flux[0]) * dt_over_dx, state[1] - (flux[1] - face) * dt_over_dx]
}
