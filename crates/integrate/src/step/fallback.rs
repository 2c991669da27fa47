//! What a run does when its equations break down.
//!
//! Products give a system no convex set of states that a scheme could keep to. The moment equations blow up once their
//! waves are resolved, at the same time on every fine grid, and by then no repair of a few cells can help. Dissipation from
//! the start keeps those waves together, as the gas itself does. So the run is repeated with more of it.

use super::control::{Launch, Run};
use super::origin::Origin;
use crate::mesh::field::Field;
use crate::mesh::grid::cells_near;
use crate::place::Brief;
use crate::system::waves::{discrepancies, is_examined};
use crate::{Progress, RunError};

/// The variables at whose extremes the cause of a stall is looked for.
const SEARCHED_ROWS: usize = 8;

impl Run {
    /// Takes one step towards a later `end`. If that fails, it may come as far with another scheme.
    pub(crate) fn step_or_fall_back(&mut self, end: f64) -> Result<(), RunError> {
        let Err(error) = self.step(end) else { return Ok(()) };
        let Some(origin) = self.origin.take() else { return Err(error) };
        let is_lost = self.progress.breakdowns[1].is_some() || self.has_known_cause(&error);
        let copy = self.state.try_clone().and_then(|state| Ok((state, self.maps.try_clone()?)));
        let is_lost = self.problem.part.anywhere(is_lost || copy.is_err());
        let (Ok((state, maps)), progress, false) = (copy, self.progress, is_lost) else {
            return Err(error);
        };

        let (mut breakdowns, mut time) = (progress.breakdowns, progress.time);
        while let Some(next) = breakdowns.iter_mut().find(|time| time.is_none()) {
            *next = Some(time);
            self.return_to(
                &origin,
                [&origin.state, &origin.maps],
                Progress { breakdowns, ..origin.progress },
            );
            while self.progress.time <= progress.time && self.step(end).is_ok() {}
            time = self.progress.time;
            if time > progress.time {
                self.origin = Some(origin);
                return Ok(());
            }
        }
        self.return_to(&origin, [&state, &maps], progress);
        Err(error)
    }

    /// Whether no dissipation should hide this `error`: a boundary has failed, or the waves there are complex or outrun
    /// their bounds. Collective.
    fn has_known_cause(&self, error: &RunError) -> bool {
        let (system, part) = (&self.problem.system, &self.problem.part);
        let cells = match error {
            RunError::Inadmissible { place, .. } => cells_near(&part.grid, place),
            RunError::Stalled { .. } => (0..system.model_variables.min(SEARCHED_ROWS))
                .flat_map(|row| part.extreme_cells(self.state.row(row)))
                .collect(),
            _ => return true,
        };
        let states = part.states(&self.state, &cells);
        let is_faulty = |state: &[f64]| {
            let waves = part.axes().iter().flat_map(|&axis| system.waves_of_conserved(axis, state));
            waves.flat_map(|waves| discrepancies(&waves)).any(|(_, is_fault)| is_fault)
        };
        is_examined(system) && states.columns().into_iter().any(|state| is_faulty(&state.to_vec()))
    }

    /// Goes on from a `state` that the run from this `origin` has had, and from the `maps` of that time.
    fn return_to(&mut self, origin: &Origin, [state, maps]: [&Field; 2], mut progress: Progress) {
        let problem = &mut self.problem;
        problem.scheme = origin.scheme_after(progress.breakdowns);
        (problem.sources.coupling, problem.remark) = (None, None);
        self.state.view_mut().assign(&state.view());
        self.maps.view_mut().assign(&maps.view());
        let next = std::mem::take(&mut self.stepper.engine.next);
        let launch = Launch::new(problem, state, &mut progress, next, [self.cfl, self.max_step]);
        let Launch { stepper, fastest, watch } = launch.expect("the run has had this state");
        (self.stepper, self.fastest, self.watch, self.progress) =
            (stepper, fastest, watch, progress);
    }

    /// What to say if it has fallen back.
    pub(crate) fn fallback_warning(&self) -> Option<String> {
        let [first, second] = self.progress.breakdowns;
        let (first, used) = (
            Brief(first?),
            match second {
                None => "minmod slopes".to_owned(),
                Some(time) => {
                    format!("first-order HLL, since minmod broke down at t = {} too", Brief(time))
                }
            },
        );
        Some(format!(
            "the default scheme broke down at t = {first}, so the run was repeated from its start with {used}; results \
             from then on are more smeared, and earlier ones may have ripples. The equations themselves may blow up \
             from these data, in which case finer cells do not converge"
        ))
    }
}
