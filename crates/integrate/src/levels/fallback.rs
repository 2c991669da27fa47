//! What a run does when its equations break down.
//!
//! Products give a system no convex set of states that a scheme could keep to. The moment equations blow up once their
//! waves are resolved, at the same time on every fine grid, and by then no repair of a few cells can help. Dissipation from
//! the start keeps those waves together, as the gas itself does. So the run is repeated with more of it.

use super::hierarchy::Hierarchy;
use super::origin::{Origin, scheme_after};
use super::snapshot::Snapshot;
use crate::mesh::field::Field;
use crate::mesh::grid::cells_near;
use crate::place::Brief;
use crate::step::control::{Launch, Run};
use crate::system::waves::{discrepancies, is_examined};
use crate::{Progress, RunError};

/// The variables at whose extremes the cause of a stall is looked for.
const SEARCHED_ROWS: usize = 8;

impl Hierarchy {
    /// Takes one step towards a later `end`. If that fails, it may come as far with another scheme.
    pub(crate) fn step_or_fall_back(&mut self, end: f64) -> Result<(), RunError> {
        let Err(error) = self.step(end) else { return Ok(()) };
        let Some(origin) = self.origin.take() else { return Err(error) };
        let (mut levels, base) = (Snapshot::default(), self.base());
        self.take_snapshot(&mut levels);
        let is_lost = base.progress.breakdowns[1].is_some() || base.has_known_cause(&error);
        let copy =
            base.state.try_clone().and_then(|state| Ok((state, self.all_maps().try_clone()?)));
        let is_lost = base.problem.part.anywhere(is_lost || copy.is_err());
        let (Ok((state, maps)), progress, false) = (copy, base.progress, is_lost) else {
            return Err(error);
        };

        let (mut breakdowns, mut time) = (progress.breakdowns, progress.time);
        while let Some(next) = breakdowns.iter_mut().find(|time| time.is_none()) {
            *next = Some(time);
            let start = Progress { breakdowns, ..origin.progress };
            self.return_to(&origin, ([&origin.state, &origin.maps], &origin.levels), start)?;
            while self.base().progress.time <= progress.time && self.step(end).is_ok() {}
            time = self.base().progress.time;
            if time > progress.time {
                self.origin = Some(origin);
                return Ok(());
            }
        }
        self.return_to(&origin, ([&state, &maps], &levels), progress)?;
        Err(error)
    }

    /// Goes on from a `state` that the run from this `origin` has had, and from the `maps` and the finer `levels` of that time.
    fn return_to(
        &mut self,
        origin: &Origin,
        ([state, maps], levels): ([&Field; 2], &Snapshot),
        mut progress: Progress,
    ) -> Result<(), RunError> {
        self.all_maps_mut().view_mut().assign(&maps.view());
        let run = self.base_mut();
        let problem = &mut run.problem;
        problem.scheme = scheme_after(origin.scheme, progress.breakdowns);
        (problem.sources.coupling, problem.remark) = (None, None);
        run.state.view_mut().assign(&state.view());
        let next = std::mem::take(&mut run.stepper.engine.next);
        let launch = Launch::new(problem, state, &mut progress, next, [run.cfl, run.max_step]);
        let Launch { stepper, fastest, watch } = launch.expect("the run has had this state");
        (run.stepper, run.fastest, run.watch, run.progress) = (stepper, fastest, watch, progress);
        if self.is_refined() {
            self.follow_base();
            self.restore(levels, progress)?;
        }
        Ok(())
    }
}

impl Run {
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
