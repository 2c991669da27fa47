//! What a run has noticed that may make its result wrong.

mod contact;
mod diffusion;
mod growth;
pub(crate) mod imbalance;
mod limit;
mod moment;
mod net_flux;
mod relaxation;
mod sink;
mod sources;
mod stiffness;

use self::growth::Scales;
pub(crate) use self::moment::Moment;
use self::net_flux::NetFlux;
use self::sources::SourceWatch;
use crate::Progress;
use crate::problem::Problem;

const MOST_CLEANED_CFL: f64 = 0.9;

/// By default it sees nothing, as on a finer level.
#[derive(Default)]
pub(crate) struct Watch {
    scales: Scales,
    net_flux: Option<NetFlux>,
    sources: SourceWatch,
    /// How many steps have had to take the forces as a source term.
    pub(crate) split_steps: u64,
    /// Why the equilibrium is none.
    pub(crate) unsteady: Option<String>,
    /// Why an outflow does not suit a plasma.
    pub(crate) open_plasma: Option<String>,
    /// How many steps have had to go without the equilibrium.
    pub(crate) unbalanced_steps: u64,
}

impl Watch {
    pub(crate) fn new(start: Moment<'_>) -> Self {
        Self {
            scales: Scales::of(start.problem, start.state, start.fastest),
            net_flux: NetFlux::of(start),
            sources: SourceWatch::new(start.problem),
            split_steps: 0,
            unsteady: None,
            open_plasma: None,
            unbalanced_steps: 0,
        }
    }

    /// Whether the source should be coupled from the state after so many `steps` on. That depends on nothing else, so a
    /// run that resumes does the same. Collective.
    pub(crate) fn calls_for_coupling(&mut self, steps: u64, now: Moment<'_>) -> bool {
        self.sources.calls_for_coupling(steps, now)
    }

    /// Looks at that state, if that is due. Collective.
    pub(crate) fn look(&mut self, steps: u64, now: Moment<'_>) {
        self.sources.look(steps, now, &self.scales);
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
        [
            ripples,
            self.open_plasma.clone(),
            split,
            self.unsteady.clone(),
            unbalanced,
            smeared,
            self.net_flux.as_ref().and_then(|net_flux| net_flux.warning(now)),
            self.scales.warning(now.problem, now.state),
        ]
        .into_iter()
        .flatten()
        .chain(self.sources.warnings(now, &self.scales))
    }
}
