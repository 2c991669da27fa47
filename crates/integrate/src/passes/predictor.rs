//! The states at the two faces of a cell, averaged over a step.
//!
//! With `W` the cell's mean and `ξ` from −½ to ½, the shape inside is `W + sξ + c(ξ² − 1/12)`. Under
//! `∂W/∂t + A ∂W/∂x = 0` with `r = Δt/Δx`, its edges average to
//!
//! ```text
//! W± = W + (upper or lower) − rAs/2 ∓ rAc/2 + (rA)²c/3
//! ```
//!
//! For `c = 0` that is Hancock's predictor in primitive variables (Toro 1997, section 14.4). In
//! conserved variables its error in the kinetic energy would swamp the pressure of a fast stream.

use hllx_core::{Model, Real};

/// How the edges advance.
#[derive(Clone, Copy)]
pub(crate) struct Lead {
    /// `Δt/2Δx`.
    pub(crate) half_ratio: f64,
    /// Whether `c` may differ from 0.
    pub(crate) is_curved: bool,
}

/// How far the edges of a cell lie from its mean.
#[derive(Clone, Copy)]
pub(crate) struct Shape<T> {
    pub(crate) lower: T,
    pub(crate) upper: T,
}

impl<T: Real> Shape<T> {
    /// `s`.
    #[inline(always)]
    pub(crate) fn slope(self) -> T {
        self.upper - self.lower
    }

    /// `c/3`, which spares a product.
    #[inline(always)]
    pub(crate) fn curvature(self) -> T {
        self.upper + self.lower
    }

    /// `s − 2rAc/3`, given the `bend` `Ac/3`. Its product with `A` saves a third one.
    #[inline(always)]
    pub(crate) fn bent_slope(self, bend: T, lead: Lead) -> T {
        self.slope() - bend * (4.0 * lead.half_ratio)
    }

    /// The averaged edges of a cell with this `mean`, given the product of `A` with the bent slope.
    #[inline(always)]
    pub(crate) fn advanced(self, mean: T, drift: T, bend: T, lead: Lead) -> [T; 2] {
        let (middle, turn) = (mean - drift * lead.half_ratio, bend * (3.0 * lead.half_ratio));
        [middle + (self.lower + turn), middle + (self.upper - turn)]
    }
}

/// The lower and the upper edge of a cell, averaged over the step.
#[inline(always)]
pub(super) fn advance<T: Real, const N: usize>(
    model: &impl Model<N>,
    mean: [T; N],
    shapes: [Shape<T>; N],
    lead: Lead,
) -> [[T; N]; 2] {
    let (mut bend, mut slope) = ([mean[0].constant(0.0); N], mean);
    if lead.is_curved {
        for k in 0..N {
            bend[k] = shapes[k].curvature();
        }
        bend = model.quasilinear(mean, bend);
    }
    for k in 0..N {
        slope[k] = shapes[k].bent_slope(bend[k], lead);
    }
    let drift = model.quasilinear(mean, slope);
    let (mut lower, mut upper) = (mean, mean);
    for k in 0..N {
        [lower[k], upper[k]] = shapes[k].advanced(mean[k], drift[k], bend[k], lead);
    }
    [lower, upper]
}

/// The `conserved` edges of a cell less a `share` of their excess: their mean, less the conserved state
/// half way between the `primitive` edges.
#[inline(always)]
pub(super) fn without_excess<T: Real, const N: usize>(
    model: &impl Model<N>,
    [mut middle, other]: [[T; N]; 2],
    [mut lower, mut upper]: [[T; N]; 2],
    share: T,
) -> [[T; N]; 2] {
    for k in 0..N {
        middle[k] = (middle[k] + other[k]) * 0.5;
    }
    let middle = model.to_conserved(middle);
    for k in 0..N {
        let excess = excess([lower[k], upper[k]], middle[k], share);
        (lower[k], upper[k]) = (lower[k] - excess, upper[k] - excess);
    }
    [lower, upper]
}

/// That `share` of the excess in one conserved variable.
#[inline(always)]
pub(super) fn excess<T: Real>([lower, upper]: [T; 2], middle: T, share: T) -> T {
    let zero = share.constant(0.0);
    // With no share even the sign of a zero must stay, as in a tile that skips this.
    T::select(share.greater(zero), ((lower + upper) * 0.5 - middle) * share, zero)
}
