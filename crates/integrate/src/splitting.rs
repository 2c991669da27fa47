//! One time step as a sequence of sweeps and source terms.

use hllx_core::{Axis, VectorWidth};
use hllx_flux::kernel::Method;

use crate::boundary::Ends;
use crate::error::Fault;
use crate::field::Field;
use crate::inspection::{Fastest, Inspection};
use crate::line::{LineSolver, Outcome};
use crate::pointwise::{Visit, Visitor};
use crate::sweep::{Sweeper, sweep_grid};
use crate::team::Team;
use crate::tile::Sweep;
use crate::{Grid, Scheme, SetupError, System};

/// The rate at which the cleaning potential decays, in crossings of a cell by its waves: the α of
/// Mignone and Tzeferacos (2010). Their values, below 1, suit an unsplit scheme. Between sweeps a
/// potential that lingers feeds ripples in supersonic flow across the field.
const DAMPING: f64 = 2.0;

/// A source term or an earlier sweep may speed the waves up within a step. A sweep that would
/// start past this Courant number is not attempted.
const MAX_COURANT: f64 = 1.1;

/// Everything about a problem that no step changes.
pub(crate) struct Problem {
    pub(crate) system: System,
    pub(crate) grid: Grid,
    pub(crate) scheme: Scheme,
    pub(crate) method: Method,
    pub(crate) ends: Vec<Ends>,
    pub(crate) width: VectorWidth,
    pub(crate) team: Team,
}

impl Problem {
    /// The step in which the fastest wave, a fixed boundary's included, crosses `share` of a cell.
    pub(crate) fn crossing_time(&self, fastest: Fastest, share: f64) -> f64 {
        let axes = self.grid.extents().iter().zip(self.with_ends(fastest).0);
        axes.map(|(extent, speed)| share * extent.spacing() / speed).fold(f64::INFINITY, f64::min)
    }

    fn with_ends(&self, mut fastest: Fastest) -> Fastest {
        for (speed, ends) in fastest.0.iter_mut().zip(&self.ends) {
            *speed = speed.max(ends.fastest);
        }
        fastest
    }

    fn visit(&self, source: Option<(f64, f64)>) -> Visit<'_> {
        Visit { system: &self.system, grid: &self.grid, width: self.width, source }
    }

    /// How to judge the result of a sweep that starts with the waves `before`.
    fn inspection(&self, before: Fastest) -> Inspection<'_> {
        // A scalar law has one wave, so there the mildest overshoot would count as a runaway.
        let watches = self.scheme.safeguard && self.system.variables().len() > 1;
        let before = watches.then(|| self.with_ends(before));
        Inspection { system: &self.system, axes: self.grid.axes(), width: self.width, before }
    }
}

/// A step to attempt.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) time: f64,
    pub(crate) duration: f64,
    /// The fastest waves at the start.
    pub(crate) fastest: Fastest,
    /// Whether the sweeps run from the last axis to the first. Two steps in opposite orders are
    /// Strang's (1968) second-order splitting, at the cost of first-order splitting.
    pub(crate) reversed: bool,
    /// The share of the smallest cell that the cleaning waves cross.
    pub(crate) cleaning_courant: f64,
}

/// Why a step must be shorter.
pub(crate) enum Setback {
    Inadmissible(Fault),
    /// These waves arose within the step.
    TooFast(Fastest),
}

impl From<Fault> for Setback {
    fn from(fault: Fault) -> Self {
        Self::Inadmissible(fault)
    }
}

enum Sweepers {
    /// The threads share the one line. `kicked` holds it after the first half of the source term,
    /// and `spare` between stages; each is empty unless it is needed.
    Line { solver: Box<LineSolver>, kicked: Field, spare: Field },
    /// Each thread takes whole lines, and advances them in place.
    Grid(Vec<Sweeper>),
}

/// The working memory of a step.
pub(crate) struct Stepper {
    /// The result of the last attempt. The state before it is kept until that succeeds.
    pub(crate) next: Field,
    visitors: Vec<Visitor>,
    sweepers: Sweepers,
}

impl Stepper {
    pub(crate) fn new(problem: &Problem) -> Result<Self, SetupError> {
        let Problem { system, grid, scheme, team, .. } = problem;
        let variables = system.variables().len();
        let field = |needed: bool| Field::zeros(variables, if needed { grid.cells() } else { 0 });
        let sweepers = if grid.axes().len() == 1 {
            Sweepers::Line {
                solver: Box::new(LineSolver::new(team, variables)),
                kicked: field(system.has_source)?,
                spare: field(!scheme.integrator.later_stages().is_empty())?,
            }
        } else {
            let sweepers = team.workers(|| Sweeper::new(grid, team.size(), variables));
            Sweepers::Grid(sweepers.into_iter().collect::<Result<_, _>>()?)
        };
        Ok(Self {
            next: field(true)?,
            visitors: team.workers(|| Visitor::new(variables)),
            sweepers,
        })
    }

    /// The fastest waves of a state, if it is admissible.
    pub(crate) fn inspect(&mut self, problem: &Problem, state: &Field) -> Result<Fastest, Fault> {
        let visit = problem.visit(None);
        visit.run(&problem.team, &mut self.visitors, Some(state.view()), self.next.view_mut())
    }

    /// Advances `state` into [`next`](Stepper::next): half the source term, a sweep along each
    /// axis, and the other half.
    pub(crate) fn attempt(
        &mut self,
        problem: &Problem,
        state: &Field,
        step: Step,
    ) -> Result<Outcome, Setback> {
        let (Problem { system, grid, team, .. }, half) = (problem, 0.5 * step.duration);
        let mut order = Axis::ALL;
        let order = &mut order[..grid.axes().len()];
        if step.reversed {
            order.reverse();
        }
        let (mut outcome, mut from) =
            (Outcome { fastest: step.fastest, safeguarded_faces: 0 }, Some(state));
        if system.has_source {
            let to = match &mut self.sweepers {
                Sweepers::Line { kicked, .. } => kicked.view_mut(),
                Sweepers::Grid(_) => self.next.view_mut(),
            };
            let visit = problem.visit(Some((step.time, half)));
            outcome.fastest =
                visit.run(team, &mut self.visitors, from.take().map(Field::view), to)?;
        }
        for (place, &axis) in order.iter().enumerate() {
            if problem.crossing_time(outcome.fastest, MAX_COURANT) < step.duration {
                return Err(Setback::TooFast(outcome.fastest));
            }
            let is_last = place + 1 == order.len();
            let sweep = Sweep {
                system,
                scheme: &problem.scheme,
                method: problem.method,
                width: problem.width,
                axis,
                ends: &problem.ends[axis.index()],
                dt_over_dx: step.duration / grid.extents()[axis.index()].spacing(),
                inspection: problem.inspection(outcome.fastest),
                // A rational factor, since `exp` differs in its last bit between platforms.
                damping: is_last.then(|| 1.0 / (1.0 + DAMPING * step.cleaning_courant)),
            };
            outcome.fastest = Fastest::default();
            outcome.merge(self.sweep(problem, &sweep, from.take())?);
        }
        if system.has_source {
            let visit = problem.visit(Some((step.time + half, half)));
            outcome.fastest = visit.run(team, &mut self.visitors, None, self.next.view_mut())?;
        }
        Ok(outcome)
    }

    /// Sweeps `from`, or else the latest result of this step.
    fn sweep(
        &mut self,
        Problem { grid, team, .. }: &Problem,
        sweep: &Sweep<'_>,
        from: Option<&Field>,
    ) -> Result<Outcome, Fault> {
        match &mut self.sweepers {
            Sweepers::Line { solver, kicked, spare } => {
                let from = from.unwrap_or(kicked).view();
                solver.advance(team, sweep, from, self.next.view_mut(), spare.view_mut())
            }
            Sweepers::Grid(sweepers) => {
                sweep_grid(team, sweepers, sweep, grid, from, &mut self.next)
            }
        }
    }
}
