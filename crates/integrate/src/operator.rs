//! The scheme along one axis with the terms of a problem, compiled for a tile of cells.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use hllx_core::lanes::MAX_LANES;
use hllx_core::{Axis, Real};
use hllx_graph::{Mask, Passes, Stencil, Traced};
use hllx_native::{Pipeline, Target};

use crate::block::target;
use crate::inspection::Inspection;
use crate::problem::Problem;
use crate::scheme::{Cells, Discretisation, Faces, Given, Step, advance, all_at};
use crate::{System, terms};

/// The most points that are advanced at a time. Fewer would fit the first-level cache, but lose more than that gains
/// to their ghost layers and to the start of each pass.
pub(crate) const TILE_POINTS: usize = 512;

/// The flags in the result that follows the new state. The measures of its speeds come after that.
pub(crate) mod defect {
    /// The safeguard should redo the faces of the cell, unless it has.
    pub(crate) const SUSPECT: u8 = 1;
    pub(crate) const INADMISSIBLE: u8 = 2;
    /// A side of the lower or of the upper face is inadmissible.
    pub(crate) const FACES: [u8; 2] = [4, 8];
}

/// One Euler step along an axis. Its code is made when it is first needed.
pub(crate) struct Operator {
    pub(crate) scheme: Arc<Discretisation>,
    pub(crate) inspection: Inspection,
    /// The rows that it may read. Those that only the safeguard needs come last, after so many others.
    pub(crate) given: Vec<Given>,
    unguarded: usize,
    rows: usize,
    time_row: Option<usize>,
    target: Target,
    /// Without the safeguard's flux, and with it.
    stencils: [OnceLock<Stencil>; 2],
    /// Each of those for one line, and for several side by side.
    pipelines: [[OnceLock<Pipeline>; 2]; 2],
}

impl Operator {
    /// That of a `system` in this `problem`.
    pub(crate) fn new(problem: &Problem, system: &System, axis: Axis) -> Self {
        let (direction, rows, time_row) =
            (system.direction(axis), system.rows(), system.time_row());
        let scheme = Discretisation {
            equations: Arc::clone(problem.equations(axis)),
            physics: direction.physics.boxed_clone().into(),
            order: direction.order.clone(),
            variables: system.model_variables,
            swept_fields: direction.swept_fields.clone(),
            is_convex: problem.scalar.iter().all(|law| law.inflections[axis.index()].is_empty()),
            method: problem.method,
            reconstruction: problem.scheme.reconstruction,
            is_one_step: !problem.scheme.has_stages(),
            terms: terms::along(problem, system, axis),
        };

        let ends = &problem.ends[axis.index()];
        let mut given: Vec<_> =
            (0..rows).filter(|&row| Some(row) != time_row).map(Given::State).collect();
        given.extend(
            (0..system.variables().len()).map(Given::Start).filter(|_| !scheme.is_one_step),
        );
        given.extend((0..2).map(Given::Area).filter(|_| problem.grid.is_curved(axis)));
        given.extend((ends.has_outflow(0) || ends.has_outflow(1)).then_some(Given::BeyondOutflow));
        given.extend(
            scheme.terms.iter().flat_map(|term| term.rows()).map(|&name| Given::Term(name)),
        );
        let unguarded = given.len();
        if problem.scheme.safeguard {
            given.push(Given::Demoted);
            given.extend(
                (0..scheme.variables).flat_map(|k| [0, 1].map(|end| Given::FluxLimit(end, k))),
            );
        }
        Self {
            scheme: Arc::new(scheme),
            inspection: problem.inspection.clone(),
            given,
            unguarded,
            rows,
            time_row,
            target: target(problem.width),
            stencils: Default::default(),
            pipelines: Default::default(),
        }
    }

    /// How many cells on each side the new state of a cell depends on. With the safeguard's flux that is no more,
    /// but at least one.
    pub(crate) fn reach(&self) -> usize {
        self.stencil(false).reach.max(1)
    }

    /// The code for one lane or for [`MAX_LANES`], which `is_guarded` if it can demote a face.
    pub(crate) fn pipeline(&self, lanes: usize, is_guarded: bool) -> &Pipeline {
        self.pipelines[usize::from(is_guarded)][usize::from(lanes == MAX_LANES)].get_or_init(|| {
            Pipeline::new(self.stencil(is_guarded), self.target, lanes, TILE_POINTS)
        })
    }

    fn stencil(&self, is_guarded: bool) -> &Stencil {
        let given = if is_guarded { &self.given } else { &self.given[..self.unguarded] };
        self.stencils[usize::from(is_guarded)]
            .get_or_init(|| Stencil::record(given.len(), |passes| self.record(passes, given)))
    }

    fn record<'a>(&self, passes: &'a Passes<'a>, given: &[Given]) -> Vec<Traced<'a>> {
        let recorder = passes.recorder();
        let (step, zero) =
            (Step::from_arguments(|index| recorder.argument(index)), recorder.constant(0.0));
        let mut rows = HashMap::from([
            (Given::Area(0), zero + 1.0),
            (Given::Area(1), zero + 1.0),
            (Given::BeyondOutflow, zero),
        ]);
        rows.extend(self.time_row.map(|row| (Given::State(row), step.times[0])));
        rows.extend(given.iter().enumerate().map(|(row, &given)| (given, passes.given(row))));
        let cells =
            Cells::new((passes, Arc::clone(&self.scheme)), step, rows, self.scheme.variables);

        let (mut update, faces) = advance(&cells, self.rows);
        self.time_row.inspect(|&row| update.state[row] = step.times[1]);
        let (is_unsound, never) = ([0, 1].map(|face| !faces.is_sound[1].at(face)), zero.holds());
        let (is_unsound, is_lost) = if self.given.len() > self.unguarded {
            (is_unsound, never)
        } else {
            update.state = self.with_unsound_side(&faces, is_unsound, &update.state);
            update.is_suspect = never;
            ([never; 2], is_unsound[0] | is_unsound[1])
        };

        let verdict = self.inspection.verdict(&update.state);
        let flags = [
            (update.is_suspect | verdict.is_runaway(step.runaway), defect::SUSPECT),
            (!verdict.is_admissible | is_lost, defect::INADMISSIBLE),
            (is_unsound[0], defect::FACES[0]),
            (is_unsound[1], defect::FACES[1]),
        ];
        let defects = flags
            .into_iter()
            .fold(zero, |sum, (holds, flag)| sum + holds.select(zero.constant(flag.into()), zero));
        [update.state, vec![defects], verdict.measures].concat()
    }

    /// With no safeguard, a cell whose lower or upper face `is_unsound` takes on that side for its new `state`, and so
    /// reports what is wrong with it.
    fn with_unsound_side<'a>(
        &self,
        faces: &Faces<'a>,
        is_unsound: [Mask<'a>; 2],
        state: &[Traced<'a>],
    ) -> Vec<Traced<'a>> {
        let conserved =
            |side: usize| self.scheme.equations.primitive_state(&faces.sides[side]).conserved;
        let sides = conserved(0).into_iter().zip(conserved(1));
        let side: Vec<_> =
            sides.map(|(left, right)| faces.is_sound[0].select(right, left)).collect();
        let mut taken = state.to_vec();
        for ((&row, &lower), upper) in self.scheme.order.iter().zip(&side).zip(all_at(&side, 1)) {
            taken[row] = is_unsound[0].select(lower, upper);
        }
        (is_unsound[0] | is_unsound[1]).branch(&taken, state)
    }
}
