//! What a run has noticed that may make its result wrong.

mod growth;
pub(crate) mod imbalance;
mod moment;
mod net_flux;
mod stiffness;

use self::growth::Scales;
pub(crate) use self::moment::Moment;
use self::net_flux::NetFlux;
use crate::Progress;
use crate::problem::Problem;

/// The steps between two searches for a stiff front. Each costs about as much as a step.
const STEPS_PER_SEARCH: u64 = 64;

const MOST_CLEANED_CFL: f64 = 0.9;

pub(crate) struct Watch {
    scales: Scales,
    net_flux: Option<NetFlux>,
    /// The first stiff front. It may have left the grid by the end.
    stiff_front: Option<String>,
    /// How many steps have had to take the forces as a source term.
    pub(crate) split_steps: u64,
    /// Why the equilibrium is none.
    pub(crate) unsteady: Option<String>,
    /// Why an outflow does not suit a plasma.
    pub(crate) open_plasma: Option<String>,
    /// How many steps have had to go without the equilibrium.
    pub(crate) unbalanced_steps: u64,
}

impl Moment<'_> {
    fn stiff_front(self) -> Option<String> {
        let Self { problem, state, fastest, time, cfl } = self;
        let step = problem.crossing_time(fastest, cfl);
        (problem.system.has_source && step.is_finite())
            .then(|| stiffness::warning(problem, state, &problem.part.largest(state), time, step))?
    }
}

impl Watch {
    pub(crate) fn new(start: Moment<'_>) -> Self {
        let scales = Scales::of(start.problem, start.state, start.fastest);
        Self {
            scales,
            net_flux: NetFlux::of(start),
            stiff_front: start.stiff_front(),
            split_steps: 0,
            unsteady: None,
            open_plasma: None,
            unbalanced_steps: 0,
        }
    }

    /// Looks at the state after so many `steps`, if that is due.
    pub(crate) fn look(&mut self, steps: u64, now: Moment<'_>) {
        if self.stiff_front.is_none() && steps.is_multiple_of(STEPS_PER_SEARCH) {
            self.stiff_front = now.stiff_front();
        }
    }

    pub(crate) fn warnings(
        &self,
        now: Moment<'_>,
        progress: Progress,
    ) -> impl Iterator<Item = String> {
        let split = (self.split_steps > 0).then(|| {
            format!(
                "in {} steps the gas was too cold to pay for the mass that the scheme lifts; these \
                 conserve energy plus potential energy only to the truncation error, and finer \
                 cells would help",
                self.split_steps
            )
        });
        let unbalanced = (self.unbalanced_steps > 0).then(|| {
            format!(
                "in {} steps the state was so far from the equilibrium that keeping that would have \
                 made it inadmissible or far too fast; these steps do not keep it",
                self.unbalanced_steps
            )
        });
        let Problem { system, part, .. } = now.problem;
        let is_cleaned = system.cleaning_potential.is_some() && now.problem.is_split();
        let ripples = (is_cleaned && now.cfl > MOST_CLEANED_CFL).then(|| {
            format!(
                "with a divergence to clean, the sweeps are stable only up to a CFL number of \
                 {MOST_CLEANED_CFL}: beyond it ripples can grow in oblique flow"
            )
        });
        let has_fields = part.axes().iter().any(|&a| !system.direction(a).swept_fields.is_empty());
        // A fault that feeds itself at one face needs the safeguard in most steps.
        let smeared = (has_fields && progress.safeguarded_faces > progress.steps / 2).then(|| {
            "the safeguard has redone many faces; where a field jumps it may smear what jumps with \
             it, so that a step in a bed which falls dry keeps up a false waterfall; the \
             built-in shallow water has a bed that may fall dry"
                .to_owned()
        });
        let stiff_front = self.stiff_front.clone().or_else(|| now.stiff_front());
        [
            ripples,
            self.open_plasma.clone(),
            stiff_front,
            split,
            self.unsteady.clone(),
            unbalanced,
            smeared,
            self.net_flux.as_ref().and_then(|net_flux| net_flux.warning(now)),
            self.scales.warning(now.problem, now.state),
        ]
        .into_iter()
        .flatten()
    }
}
