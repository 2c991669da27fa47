//! The working memory of the sweeps, for a line or for a grid of more dimensions.

use hllx_core::Axis;
use ndarray::s;

use crate::SetupError;
use crate::error::Fault;
use crate::field::Field;
use crate::line::{LineSolver, Outcome, Sweep};
use crate::problem::Problem;
use crate::ranks::{Halo, Halos};
use crate::sweep::{Sweeper, sweep_grid};

pub(crate) enum Sweepers {
    /// The threads share the one line. Each field is empty unless it is needed.
    Line {
        solver: Box<LineSolver>,
        /// The line after the first half of the source term.
        kicked: Field,
        /// The line between stages.
        spare: Field,
        /// The line with its halo, before the sweep and after it.
        extended: Field,
    },
    /// Each thread takes whole lines, and advances them in place.
    Grid(Vec<Sweeper>),
}

impl Sweepers {
    pub(crate) fn new(problem: &Problem, halos: &Halos) -> Result<Self, SetupError> {
        let Problem { system, grid, scheme, team, .. } = problem;
        if grid.axes().len() > 1 {
            return Ok(Self::Grid(Sweeper::for_team(problem, halos)?));
        }
        let (rows, halo) = (system.rows(), halos.along(Axis::X).map(Halo::length));
        let is_kicked = problem.with_split_forces.as_ref().unwrap_or(system).has_source;
        let field = |needed: bool, cells| Field::zeros(rows, if needed { cells } else { 0 });
        Ok(Self::Line {
            solver: Box::new(LineSolver::new(team)),
            kicked: field(is_kicked, grid.cells())?,
            spare: field(scheme.has_stages(), halo.unwrap_or(grid.cells()))?,
            extended: Field::zeros(2 * rows, halo.unwrap_or(0))?,
        })
    }

    /// Where the latest result of a step lies before a sweep, if not in the field that takes the sweep's.
    pub(crate) fn kicked(&mut self) -> Option<&mut Field> {
        if let Self::Line { kicked, .. } = self { Some(kicked) } else { None }
    }

    /// Sweeps this part of `from`, or else of the latest result of this step, into `to`.
    pub(crate) fn sweep(
        &mut self,
        Problem { team, .. }: &Problem,
        sweep: &Sweep<'_>,
        from: Option<&Field>,
        to: &mut Field,
    ) -> Result<Outcome, Fault> {
        let (solver, from, spare, extended) = match self {
            Self::Grid(sweepers) => return sweep_grid(team, sweepers, sweep, from, to),
            Self::Line { solver, kicked, spare, extended } => {
                (solver, from.unwrap_or(kicked).view(), spare.view_mut(), extended)
            }
        };
        let Some(halo) = sweep.halo else {
            return solver.advance((team, sweep), (0, 1), from, [to.view_mut(), spare]);
        };
        let (mut start, mut end) = extended.view_mut().split_at(ndarray::Axis(0), from.nrows());
        halo.write((0, 1), start.view_mut());
        start.slice_mut(s![.., halo.own()]).assign(&from);
        let outcome =
            solver.advance((team, sweep), (0, 1), start.view(), [end.view_mut(), spare])?;
        to.view_mut().assign(&end.slice(s![.., halo.own()]));
        Ok(outcome)
    }
}
