//! Where the parabola and the quartic hold back, judged from the wave speeds of the cells around.
//!
//! It flattens to minmod slopes in strong shocks, where it would ripple, where a vacuum opens, and beside
//! huge ratios, where an edge could pair the density of one side with the field of the other.
//!
//! A stream much faster than its waves needs more. A wave then takes many steps to cross a cell of
//! the stream, so errors that would pass through a fluid element pile up in it, and lower its entropy.
//! There the parabola flattens in weaker shocks, the flux loses ω, and the edges are corrected for the
//! energy that the mean holds in variation.
//!
//! The quartic has no predictor to damp what a shock sheds, and would ring behind even a weak one. So it flattens in any
//! compression that is abrupt. A smooth one it leaves alone, however fast the stream, or it would fall to third order.
//!
//! Where the speeds hardly change from cell to cell, the opposite holds. A face between two such *smooth*
//! cells is bounded by the speeds of their means, which spares finding those of its edges.
//!
//! The thresholds are tuned to the errors and the bound on entropy in `docs/method.md`.

use hllx_core::{Real, Speeds};
use hllx_graph::{Passes, Traced};

use super::quartic::abruptness;
use super::ramp::Ramp;

/// The flow's convergence over three cells, as a share of the width of the fan.
const SHOCK: Ramp = Ramp(0.2, 0.8);
const SHOCK_IN_FAST_STREAM: Ramp = Ramp(0.0, 1.0 / 30.0);

/// The same over up to five cells for the quartic, and the [`abruptness`] of the flow there.
const WEAK_SHOCK: Ramp = Ramp(0.002, 0.02);
const ABRUPT: Ramp = Ramp(0.3, 0.6);

/// How far it flattens in such a shock. All the way adds a tenth to the error, and takes little more off the ripples.
const WEAK_FLATNESS: f64 = 0.7;

/// The convergence again, where it is negative. An expansion may be fast only because it is cold, and is then sharper left
/// alone. In a hypersonic stream it flattens too.
const NO_EXPANSION: Ramp = Ramp(-0.05, 0.0);

/// A divergence that tears the fluid apart. The parabola would leave a lump in the vacuum.
const TEAR: Ramp = Ramp(-2.7, -3.0);

/// The narrowest fan of three cells over the widest.
const HUGE_RATIO: Ramp = Ramp(0.1, 0.02);

/// The speed of the flow over that of the waves in it.
const MACH: Ramp = Ramp(2.0, 4.0);
const HYPERSONIC: Ramp = Ramp(6.0, 10.0);

/// The most that a smooth cell's flow converges or diverges, and that the widths of the three fans differ,
/// as shares of the widest. With no such limit the error beside a vacuum is up to a quarter larger.
const SMOOTH: f64 = 0.05;

/// Four shares for a cell, each from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Flattening<'a> {
    /// How far its shape is that of minmod.
    pub(crate) flatness: Traced<'a>,
    /// The share of ω that its faces give up.
    pub(crate) lost_omega: Traced<'a>,
    /// The share of their excess energy that its edges give up.
    pub(crate) lost_excess: Traced<'a>,
    /// 0 if it is smooth, and otherwise 1.
    pub(crate) roughness: Traced<'a>,
}

impl<'a> Flattening<'a> {
    /// Those of a cell with these `speeds`, whose shape `is_quartic` or else a parabola.
    pub(super) fn of(
        passes: &Passes<'a>,
        speeds: Speeds<Traced<'a>>,
        dt_over_dx: Traced<'a>,
        is_quartic: bool,
    ) -> Self {
        let (width, twice_flow) = (speeds.max - speeds.min, speeds.min + speeds.max);
        let [zero, one] = [0.0, 1.0].map(|value| width.constant(value));
        let widest = width.at(-1).max(width.at(1)).max(width);
        let narrowest = width.at(-1).min(width.at(1)).min(width);
        let per_width = widest.max(width.constant(f64::MIN_POSITIVE)).recip();
        let convergence = (twice_flow.at(-1) - twice_flow.at(1)) * 0.5 * per_width;
        let mach = twice_flow.abs() * per_width;
        // With no width anywhere, as in a dust, there is no ratio.
        let ratio = (narrowest - widest) * per_width + 1.0;
        let is_smooth = convergence.abs().max(one - ratio).at_most(one * SMOOTH);

        let (fast, hypersonic) = (MACH.of(mach), HYPERSONIC.of(mach));
        let unexpanded = NO_EXPANSION.of(convergence);
        let lost_omega = fast * unexpanded.max(hypersonic);
        let (in_flow, is_compressed) = if is_quartic {
            let wide = ((twice_flow.at(-2) - twice_flow.at(2)) * 0.5 * per_width).max(convergence);
            let rises = [-1, 0, 1, 2].map(|shift| twice_flow.at(shift) - twice_flow.at(shift - 1));
            let share = WEAK_SHOCK.of(wide) * ABRUPT.of(abruptness(rises)) * WEAK_FLATNESS;
            (share, wide.greater(one * WEAK_SHOCK.0))
        } else {
            let shock = SHOCK_IN_FAST_STREAM.of(convergence) * fast;
            (shock.max(hypersonic * (one - unexpanded)), zero.holds())
        };
        let steep = SHOCK.of(convergence).max(in_flow).max(TEAR.of(convergence));
        // A quadratic's mean over a cell exceeds its middle value by a third of the edges' excess, and
        // that over the share ν which leaves in a step, by ν² of this.
        let courant = twice_flow * (dt_over_dx * 0.5);
        let lost_excess = lost_omega * (one - courant.squared()) * (1.0 / 3.0);
        let flatness = steep.max(HUGE_RATIO.of(ratio));
        let shares = [flatness, lost_omega, lost_excess, (!is_smooth).as_number()];
        let has_any = is_compressed | !(is_smooth & mach.at_most(one * MACH.0));
        let kept = passes.keep(&has_any.branch(&shares, &[zero; 4]));
        Self { flatness: kept[0], lost_omega: kept[1], lost_excess: kept[2], roughness: kept[3] }
    }
}
