//! Where the parabola holds back, judged from the wave speeds of the cells alone.
//!
//! It flattens to minmod slopes in strong shocks, where it would ripple, where a vacuum opens, and beside
//! huge ratios, where an edge could pair the density of one side with the field of the other.
//!
//! A stream much faster than its waves needs more. A wave then takes many steps to cross a cell of
//! the stream, so errors that would pass through a fluid element pile up in it, and lower its entropy.
//! Such a cell is *hasty*: it flattens in weaker shocks, loses ω, and corrects its edges for the
//! energy that its mean holds in variation.
//!
//! Where the speeds hardly change from cell to cell, the opposite holds. A face between two such *gentle*
//! cells is bounded by the speeds of their means, which spares finding those of its edges.
//!
//! The thresholds are tuned to the errors and the bound on entropy in `docs/method.md`.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, Speeds, with_lanes};

use crate::block::{Block, Row, Span, fixed, fixed_mut, load_speeds, store};
use crate::passes::Gentle;

/// The values of a measure at which a response begins and at which it is complete.
pub(super) struct Ramp(pub(super) f64, pub(super) f64);

/// The flow's convergence over three cells, as a share of the width of the fan.
const SHOCK: Ramp = Ramp(0.2, 0.8);
const SHOCK_IN_HASTE: Ramp = Ramp(0.0, 1.0 / 30.0);

/// The same for divergence. An expansion may be fast only because it is cold, and is then sharper left
/// alone. In a hypersonic stream it flattens too.
const NO_EXPANSION: Ramp = Ramp(-0.05, 0.0);

/// A divergence that tears the fluid apart. The parabola would leave a lump in the vacuum.
const TEAR: Ramp = Ramp(-2.7, -3.0);

/// The narrowest fan of three cells over the widest.
const HUGE_RATIO: Ramp = Ramp(0.1, 0.02);

/// The speed of the flow over that of the waves in it.
const MACH: Ramp = Ramp(2.0, 4.0);
const HYPERSONIC: Ramp = Ramp(6.0, 10.0);

/// The most that a gentle cell's flow converges or diverges, and that the widths of the three fans differ,
/// as shares of the widest. With no such limit the error beside a vacuum is up to a quarter larger.
const GENTLE: f64 = 0.05;

impl Ramp {
    #[inline(always)]
    pub(super) fn at<T: Real>(&self, measure: T) -> T {
        let share = (measure - self.0) * (self.1 - self.0).recip();
        share.max(measure.constant(0.0)).min(measure.constant(1.0))
    }
}

/// Four shares for each cell, each from 0 to 1.
pub(super) struct Caution(Block);

impl Caution {
    pub(super) fn new() -> Self {
        Self(Block::new(4))
    }

    /// The share of ω that a cell's faces give up.
    pub(super) fn haste(&self) -> &Row {
        &self.0[0]
    }

    /// The share of their excess that the edges give up: see [`Prediction`](crate::passes::Prediction).
    pub(super) fn excess_shares(&self) -> &Row {
        &self.0[1]
    }

    /// The cells that are gentle, with the `speeds` that they were judged by.
    pub(super) fn gentle<'a>(&'a self, speeds: &'a [Row]) -> Gentle<'a> {
        Gentle { roughness: &self.0[3], speeds: fixed(speeds) }
    }

    /// Judges the cell of `speeds` that lies two beyond point `i` into that point, and returns whether
    /// any cell is hasty.
    pub(super) fn judge(&mut self, span: Span, speeds: &[Row], dt_over_dx: f64) -> bool {
        let speeds = fixed(speeds);
        let rows = fixed_mut(&mut self.0);
        with_lanes!(span.width, zero => for point in span.vectors(zero) {
            let fans = [
                load_speeds(zero, speeds, point + span.stride()),
                load_speeds(zero, speeds, point + 2 * span.stride()),
                load_speeds(zero, speeds, point + 3 * span.stride()),
            ];
            store(shares(fans, dt_over_dx), rows, point);
        });
        is_any_set(&self.haste()[..span.points])
    }

    /// Moves the edges towards those of the minmod slope, between the second and the third of the
    /// `differences` from each point on.
    pub(super) fn flatten(&self, span: Span, differences: &[Row], [lower, upper]: [&mut [Row]; 2]) {
        let flatness = &self.0[2];
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let share = zero.load(&flatness[point..]);
            if is_zero(share) {
                continue;
            }
            for k in 0..differences.len() {
                let [_, behind, ahead] = span.load_along(zero, &differences[k], point);
                let rise = super::slopes::minmod(behind, ahead) * 0.5;
                for (edge, flat) in [(&mut lower[k], -rise), (&mut upper[k], rise)] {
                    let curved = zero.load(&edge[point..]);
                    let blend = curved + (flat - curved) * share;
                    Real::select(share.greater(zero), blend, curved).store(&mut edge[point..]);
                }
            }
        });
    }
}

#[inline(always)]
pub(crate) fn is_zero<T: Lanes>(share: T) -> bool {
    T::all(share.at_most(share.constant(0.0)))
}

fn is_any_set(shares: &[f64]) -> bool {
    shares.iter().fold(false, |any, &share| any | (share > 0.0))
}

/// The haste, the share of the excess, the flatness and the roughness of the middle one of three cells.
#[inline(always)]
fn shares<T: Lanes>([behind, here, ahead]: [Speeds<T>; 3], dt_over_dx: f64) -> [T; 4] {
    let widths = [behind.max - behind.min, here.max - here.min, ahead.max - ahead.min];
    let widest = widths[0].max(widths[2]).max(widths[1]);
    let narrowest = widths[0].min(widths[2]).min(widths[1]);
    let per_width = widest.max(widest.constant(f64::MIN_POSITIVE)).recip();
    let convergence = ((behind.min + behind.max) - (ahead.min + ahead.max)) * 0.5 * per_width;
    let twice_flow = here.min + here.max;

    let mach = twice_flow.abs() * per_width;
    // With no width anywhere, as in a dust, there is no ratio.
    let ratio = (narrowest - widest) * per_width + 1.0;
    let (zero, one) = (mach.constant(0.0), mach.constant(1.0));
    let is_gentle = convergence.abs().max(one - ratio).at_most(one * GENTLE);
    if T::all(is_gentle & mach.at_most(one * MACH.0)) {
        return [zero; 4];
    }

    let (fast, hypersonic, calm) =
        (MACH.at(mach), HYPERSONIC.at(mach), NO_EXPANSION.at(convergence));
    let haste = fast * calm.max(hypersonic);
    let shock = SHOCK.at(convergence).max(SHOCK_IN_HASTE.at(convergence) * fast);
    let steep = shock.max(hypersonic * (-calm + 1.0)).max(TEAR.at(convergence));
    // A quadratic's mean over a cell exceeds its middle value by a third of the edges' excess, and
    // that over the share ν which leaves in a step, by ν² of this.
    let courant = twice_flow * (0.5 * dt_over_dx);
    let excess = haste * (-courant.squared() + 1.0) * (1.0 / 3.0);
    [haste, excess, steep.max(HUGE_RATIO.at(ratio)), T::select(is_gentle, zero, one)]
}
