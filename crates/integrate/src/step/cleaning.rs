//! The speed and the damping of the waves that carry away the error in a divergence constraint.

use crate::engine::inspection::Fastest;
use crate::problem::Problem;

/// The speed of waves that stand apart from the flow, as a share of the fastest wave's. At 1 the two
/// resonate.
const FIXED_SPEED: f64 = 0.7;

/// The same for waves that a slow flow carries. They act on the divergence that one sweep leaves for
/// the next to undo, so faster ones draw stripes behind an oblique shock.
const CARRIED_SPEED: f64 = 1.0 / 3.0;

/// The rate at which the potential decays, in crossings of a cell by its waves: the α of Mignone and
/// Tzeferacos (2010).
const CARRIED_DAMPING: f64 = 1.0;

/// A potential that lingers while the flow passes feeds ripples in supersonic flow across the field.
const FIXED_DAMPING: f64 = 2.0;

/// The rate in time at which the potential decays.
#[derive(Clone, Copy)]
pub(crate) struct Cleaning(f64);

impl Cleaning {
    /// Sets the speed of the waves for a step from a state with these `fastest` speeds.
    pub(crate) fn start(problem: &mut Problem, fastest: Fastest) -> Self {
        let rate = problem.crossing_time(fastest, 1.0).recip();
        let spacings = problem.part.extents().iter().map(|extent| extent.spacing());
        // The length that these waves may cross in a step, and the speed that the flow leaves them.
        let (length, left) = if problem.is_unsplit() {
            let length = spacings.clone().map(f64::recip).sum::<f64>().recip();
            let taken: f64 = spacings.zip(fastest.flow).map(|(spacing, flow)| flow / spacing).sum();
            (length, (rate - taken) * length)
        } else {
            let left =
                spacings.clone().zip(fastest.flow).map(|(spacing, flow)| rate * spacing - flow);
            (spacings.fold(f64::INFINITY, f64::min), left.fold(f64::INFINITY, f64::min))
        };
        let (speed, damping) = if problem.system.carries_cleaning() {
            // The error that a shock leaves in the normal field grows as the flow outruns these waves.
            // So they keep up with it, within the speed that it leaves them (Derigs et al. 2018).
            let wanted = fastest.flow.into_iter().fold(CARRIED_SPEED * rate * length, f64::max);
            (left.min(wanted).max(0.0), CARRIED_DAMPING)
        } else {
            (FIXED_SPEED * rate * length, FIXED_DAMPING)
        };
        for system in [&mut problem.system].into_iter().chain(&mut problem.with_split_forces) {
            system.set_cleaning_speed(speed);
        }
        Self(damping * speed / length)
    }

    /// The factor on the potential after a step. It is rational, since `exp` differs in its last bit
    /// between platforms.
    pub(crate) fn decay(self, duration: f64) -> f64 {
        1.0 / (1.0 + self.0 * duration)
    }
}
