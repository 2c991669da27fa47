//! A step that keeps a stated [equilibrium](crate::terms::equilibrium).
//!
//! The equilibrium drifts within the step, most of all beside a wall. A later stage would limit that drift, and not a wave
//! that is far smaller, which then ripples. So at fifth order each stage also takes off the drift of one Euler step
//! (Berberich, Chandrashekar and Klingenberg 2021).

use super::cleaning::Cleaning;
use super::splitting::{Advance, MAX_COURANT, Setback, Staging, Step, Stepper};
use crate::engine::inspection::Fastest;
use crate::mesh::field::Field;
use crate::problem::Problem;
use crate::terms::equilibrium::Equilibrium;
use crate::watch::imbalance;

impl Stepper {
    /// Attempts a `step` from a `state`, and takes off the drift of any equilibrium.
    pub(super) fn balance(
        &mut self,
        problem: &Problem,
        state: &Field,
        step: Step,
    ) -> Result<Advance, Setback> {
        let Some(equilibrium) = &problem.equilibrium else {
            return Ok(Advance {
                outcome: self.attempt(problem, state, step)?,
                is_unbalanced: false,
            });
        };
        // Whatever acts outside the stages is a part of the balance, and they would see only the rest.
        let is_whole = self.diffusion.is_none()
            && (step.stages_source || !problem.splits_source(&problem.system));
        let (mut steadied, mut drifts) = (None, Vec::new());
        if problem.scheme.is_fifth_order() && is_whole && !step.splits_forces {
            self.drift(problem, equilibrium, Step { staging: Staging::First, ..step })?;
            std::mem::swap(&mut self.drifted, &mut self.first_stage);
            let step = Step { staging: Staging::LessDrift, ..step };
            steadied = self
                .drift(problem, equilibrium, step)
                .and_then(|()| self.attempt(problem, state, step))
                .ok();
        }
        let mut outcome = match steadied {
            Some(outcome) => outcome,
            None => {
                self.drift(problem, equilibrium, step)?;
                drifts = std::mem::take(&mut self.passed);
                self.attempt(problem, state, step)?
            }
        };
        let has_wetted = equilibrium.correct(&problem.system, &self.engine.next, &mut self.drifted);
        let has_wetted = !problem.system.tracers().is_empty() && problem.part.anywhere(has_wetted);
        let judged = problem.visit(None).run(&mut self.visitors, None, &mut self.drifted);
        // In a cell that is all but empty the drift can make waves that would shrink the step to nothing.
        let uncorrected = problem.crossing_time(outcome.fastest, 1.0);
        let is_sound =
            |&fastest: &Fastest| problem.crossing_time(fastest, MAX_COURANT) >= uncorrected;
        let judged = judged.ok().filter(|fastest| !has_wetted && is_sound(fastest));
        if let Some(fastest) = judged {
            std::mem::swap(&mut self.engine.next, &mut self.drifted);
            outcome.fastest = fastest;
            self.passed.iter_mut().zip(&drifts).for_each(|(passed, drift)| *passed -= drift);
        }
        Ok(Advance { outcome, is_unbalanced: judged.is_none() })
    }

    /// What to say if the equilibrium is not steady.
    pub(crate) fn judge_equilibrium(
        &mut self,
        problem: &mut Problem,
        cfl: f64,
        max_step: f64,
    ) -> Option<String> {
        let fastest = problem.equilibrium.as_ref()?.fastest;
        let wanted = problem.crossing_time(fastest, cfl).min(max_step);
        let (duration, stiffness) = (self.diffusion.as_ref()).map_or((wanted, 0.0), |diffusion| {
            (diffusion.limit(0, wanted), diffusion.least_stiffness)
        });
        let cleaning = Cleaning::start(problem, fastest);
        let (equilibrium, reversed, splits_forces) = (problem.equilibrium.as_ref()?, false, false);
        let step = Step {
            time: 0.0,
            duration,
            end: duration,
            is_drift: true,
            fastest,
            reversed,
            cleaning,
            source_pieces: 1,
            splits_forces,
            stages_source: false,
            staging: Staging::All,
            halvings: 0,
        };
        duration.is_finite().then(|| self.drift(problem, equilibrium, step).ok())??;
        imbalance::warning(equilibrium, problem, &self.drifted, duration, stiffness)
    }

    /// Advances the `equilibrium` into `drifted`. Its step lies around time 0, so that whatever drives
    /// the state later is not subtracted with it.
    fn drift(
        &mut self,
        problem: &Problem,
        equilibrium: &Equilibrium,
        step: Step,
    ) -> Result<(), Setback> {
        let (end, fastest) = (0.5 * step.duration, equilibrium.fastest);
        self.attempt(
            problem,
            &equilibrium.state,
            Step { time: -end, end, is_drift: true, fastest, ..step },
        )?;
        std::mem::swap(&mut self.engine.next, &mut self.drifted);
        Ok(())
    }
}
