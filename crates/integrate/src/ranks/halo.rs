//! The cells of other ranks that a sweep needs, and how far its result can be trusted.
//!
//! A stage reads a *margin* of cells beyond those that it advances. Each round of the safeguard's repairs
//! can then pass a change on by one more cell. So a rank fetches, once a sweep, a halo that is deep enough
//! for all stages and for a number of *rounds* in each, and repeats there what its neighbour does. If a
//! repair near a cut needs more rounds, all ranks take the step again with deeper halos. Either way the bits
//! are those of an unbroken line.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use hllx_core::Axis;
use ndarray::{ArrayView2, ArrayViewMut2};

use super::Fringe;
use crate::field::{row_of, row_of_mut};
use crate::ghosts::Limit;
use crate::operator::Operator;
use crate::problem::Problem;

/// After so many steps the halos shrink to what those have needed.
const STEPS_PER_REVIEW: u32 = 16;

/// The most rounds that a repair near a cut has needed in this sweep.
type Needed = Arc<AtomicUsize>;

/// The halo along one axis.
pub(crate) struct Halo {
    /// The rows of the state, and then 1 in solid cells if the grid has any.
    pub(crate) fringe: Fringe,
    /// What lies beyond the lower and the upper layers.
    pub(crate) limits: [Limit; 2],
    /// The index in the whole grid of its lowest layer, or of the part if it has none.
    pub(crate) start: usize,
    /// That of the part, in a line with its halo.
    cone: Cone,
    needed: Needed,
}

impl Halo {
    fn new(
        problem: &Problem,
        (axis, reach): (Axis, usize),
        rounds: usize,
        needed: &Needed,
    ) -> Self {
        let Problem { system, grid, scheme, solids, .. } = problem;
        // The rise of a potential at the outer face of a ghost cell may need two more.
        let has_potential = system.height.is_some() && system.is_pulled_along(axis);
        let margin = reach + 2 * usize::from(has_potential);
        let depth = (1 + scheme.integrator.later_stages().len()) * (margin + rounds);
        let is_periodic = problem.ends[axis.index()].are_periodic();
        let rows = system.rows() + usize::from(!solids.is_empty());
        let fringe = Fringe::around((grid, axis), rows, depth, is_periodic);

        let (part, all) = (&grid.part()[axis.index()], grid.length(axis.index()));
        let [lower, upper] = fringe.layers();
        let at_side = [lower == part.start, part.end + upper == all];
        let own = lower.cast_signed()..(lower + part.len()).cast_signed();
        let [below, above] = [lower, upper].map(|layers| if layers > 0 { depth + 1 } else { 0 });
        let unseen = own.start + below.cast_signed()..own.end - above.cast_signed();
        Self {
            fringe,
            limits: at_side.map(|is| if is && !is_periodic { Limit::Side } else { Limit::Cut }),
            start: (part.start + all - lower % all) % all,
            cone: Cone { own, unseen, margin, rounds },
            needed: Arc::clone(needed),
        }
    }

    /// Fetches the layers of a `state`. Collective.
    fn fill(&mut self, Problem { grid, solids, .. }: &Problem, state: ArrayView2<'_, f64>) {
        let rows: Vec<_> = (0..state.nrows()).map(|row| row_of(&state, row)).collect();
        self.fringe.fill(grid, |row, cell| match rows.get(row) {
            Some(row) => row[cell],
            None => f64::from(solids.contains(cell)),
        });
    }

    /// Where the part lies in a line with its halo.
    pub(crate) fn own(&self) -> Range<usize> {
        self.cone.own.start.cast_unsigned()..self.cone.own.end.cast_unsigned()
    }

    /// The cells of such a line.
    pub(crate) fn length(&self) -> usize {
        self.own().end + self.fringe.layers()[1]
    }

    /// The cone of a reach that begins this far along it.
    pub(crate) fn cone(&self, offset: usize) -> Cone {
        let shift = |range: &Range<isize>| {
            range.start - offset.cast_signed()..range.end - offset.cast_signed()
        };
        Cone { own: shift(&self.cone.own), unseen: shift(&self.cone.unseen), ..self.cone }
    }

    /// Whether it is deep enough for repairs near a cut.
    pub(crate) fn allows_repairs(&self) -> bool {
        self.cone.rounds > 0
    }

    /// Notes that a repair needs so many `rounds`, and returns whether the halo allows them.
    pub(crate) fn allows(&self, rounds: usize) -> bool {
        self.needed.fetch_max(rounds, Relaxed);
        rounds <= self.cone.rounds
    }

    /// Writes the halo at both ends of some `lines`, `[row, point]`, whose `lanes` begin with the cells of the part
    /// from `first` on.
    pub(crate) fn write(&self, (first, lanes): (usize, usize), mut lines: ArrayViewMut2<'_, f64>) {
        let (layers, line, own) = (self.fringe.view(), self.fringe.line_of(first), self.own());
        for (layer, cell) in layers.outer_iter().zip((0..own.start).chain(own.end..)) {
            for row in 0..lines.nrows() {
                let to = &mut row_of_mut(&mut lines, row)[cell * lanes..][..lanes];
                to.copy_from_slice(&row_of(&layer, row)[line..][..lanes]);
            }
        }
    }
}

/// Which cells of a reach must be advanced for the part's sake, and which of those can be trusted.
#[derive(Clone)]
pub(crate) struct Cone {
    /// The part, which may pass either end of the reach.
    own: Range<isize>,
    /// Those of its cells whose repair changes nothing in another rank's halo.
    unseen: Range<isize>,
    margin: usize,
    rounds: usize,
}

impl Cone {
    /// That of a reach that has no cut.
    pub(crate) fn whole(length: usize) -> Self {
        let own = 0..length.cast_signed();
        Self { unseen: own.clone(), own, margin: 0, rounds: 0 }
    }

    /// The cells of a reach of this `length` that are right after so many `rounds` of a stage, which
    /// `later` stages follow.
    pub(crate) fn trusted(&self, length: usize, later: usize, rounds: usize) -> Range<usize> {
        let spare = later * (self.margin + self.rounds) + self.rounds.saturating_sub(rounds);
        let inside = |cell: isize| cell.clamp(0, length.cast_signed()).cast_unsigned();
        inside(self.own.start - spare.cast_signed())..inside(self.own.end + spare.cast_signed())
    }

    pub(crate) fn owns(&self, cell: usize) -> bool {
        self.own.contains(&cell.cast_signed())
    }

    pub(crate) fn is_near_cut(&self, cell: usize) -> bool {
        !self.unseen.contains(&cell.cast_signed())
    }
}

/// The halo of each axis that is cut.
pub(crate) struct Halos {
    halos: Vec<Option<Halo>>,
    rounds: usize,
    needed: Needed,
    /// The most rounds that any rank has needed since the last review, and the steps since.
    lately_needed: usize,
    steps: u32,
}

impl Halos {
    pub(crate) fn new(problem: &Problem, operators: &[Operator], rounds: usize) -> Self {
        let (grid, needed) = (&problem.grid, Needed::default());
        let halo = |&axis: &Axis| {
            grid.is_cut(axis).then(|| {
                Halo::new(problem, (axis, operators[axis.index()].reach()), rounds, &needed)
            })
        };
        let halos = grid.axes().iter().map(halo).collect();
        Self { halos, rounds, needed, lately_needed: 0, steps: 0 }
    }

    pub(crate) fn along(&self, axis: Axis) -> Option<&Halo> {
        self.halos[axis.index()].as_ref()
    }

    /// Fetches the halo of a `state` along `axis`, if there is one. Collective.
    pub(crate) fn start_sweep(
        &mut self,
        problem: &Problem,
        axis: Axis,
        state: ArrayView2<'_, f64>,
    ) {
        self.needed.store(0, Relaxed);
        self.halos[axis.index()].iter_mut().for_each(|halo| halo.fill(problem, state));
    }

    /// As [`Halo::allows`], in a sweep along any axis.
    pub(crate) fn allow(&self, rounds: usize) -> bool {
        self.needed.fetch_max(rounds, Relaxed);
        rounds <= self.rounds
    }

    /// The rounds that this rank has needed in this sweep.
    pub(crate) fn needed(&self) -> usize {
        self.needed.load(Relaxed)
    }

    pub(crate) fn rounds(&self) -> usize {
        self.rounds
    }

    /// Notes the most rounds that any rank has `needed` in a sweep, and returns how many to allow instead if
    /// that was too many.
    pub(crate) fn too_shallow(&mut self, needed: usize) -> Option<usize> {
        self.lately_needed = self.lately_needed.max(needed);
        (needed > self.rounds).then_some(2 * needed)
    }

    /// Notes a step, and returns how many rounds to allow from now on if fewer will do.
    pub(crate) fn too_deep(&mut self) -> Option<usize> {
        self.steps = (self.steps + 1) % STEPS_PER_REVIEW;
        let enough = (self.steps == 0).then(|| 2 * std::mem::take(&mut self.lately_needed));
        enough.filter(|&enough| enough < self.rounds)
    }
}
