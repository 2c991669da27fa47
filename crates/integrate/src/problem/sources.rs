//! The source terms of a problem, and how they meet the transport.
//!
//! A mild source is split from it: half a step before, and half after (Strang 1968). For a relaxation that multiplies the
//! diffusion of its limit by `(z/2) coth(z/2)`, where `z` is its rate times Δt. So a stiff one is coupled instead.

use std::sync::Arc;

use hllx_core::SourceStep;
use hllx_core::internal::equations::Rates;
use hllx_graph::Tape;
use hllx_source::{Coupling, Source};
use ndarray::ArrayViewMut2;

use crate::mesh::block::{BLOCK_POINTS, Block, Span, target};
use crate::mesh::threads::pieces;
use crate::problem::Problem;
use crate::terms::Manning;
use crate::terms::scalar_law::Remark;
use crate::{Splitting, System};

impl Problem {
    /// Whether this form of its `system` has a source that is split from the transport.
    pub(crate) fn splits_source(&self, system: &System) -> bool {
        system.has_coded_source() || !self.sources.split().is_empty()
    }

    /// Why the first stated source cannot be coupled, if it cannot.
    pub(crate) fn bar_to_coupling(&self) -> Option<&'static str> {
        let moves_tracer =
            |source: &Arc<Source>| source.moving().any(|row| self.system.tracers().contains(&row));
        if self.sources.stated.first().is_none_or(moves_tracer) {
            Some(
                "a source that changes a tracer is always split, so make that a variable of a custom model",
            )
        } else if self.scheme.has_stages() && !self.scheme.is_fifth_order() {
            Some("`scheme.integrator = \"hancock\"` would couple it")
        } else if self.is_split() && self.scheme.splitting.is_some() {
            Some("`scheme.splitting = \"none\"` would couple it")
        } else {
            None
        }
    }

    /// Couples that source from now on, unless something [bars](Self::bar_to_coupling) that.
    pub(crate) fn couple(&mut self) {
        if self.bar_to_coupling().is_some() {
            return;
        }
        let (system, mut source) = (&self.system, Arc::clone(&self.sources.stated[0]));
        if let Some(friction) = Manning::new(system, 0.0) {
            let rows = system.rows();
            let tape = Tape::record(rows + 4, |recorder, inputs| {
                let mut rates = recorder.import(&source.rates(rows), inputs);
                friction.add_rates(inputs, system.model_variables, &mut rates);
                rates
            });
            let rates = Rates { rows, tape, in_primitive: None, modes: Vec::new() };
            source = Source::new(&rates, &self.sources.non_negative, (0..rows).collect())
                .map_or(source, Arc::new);
        }
        self.sources.coupling = Some(Coupling::new(&source, target(self.width)));
        if self.is_split() {
            self.scheme = self.scheme.with_splitting(Splitting::None);
            let note = "the source is stiff, so the step is unsplit: only then is the diffusion right that the source \
                        leaves, on cells wider than its mean free path";
            self.remark = Some(Remark::Adapted(note.to_owned()));
        }
    }

    /// Advances conserved `states` under some `stated` sources, between two halves of any that the `system` has in code.
    /// Those need a `scratch` block, and a whole row of positions from the start of each block.
    pub(crate) fn apply_sources(
        &self,
        (system, stated): (&System, &[Arc<Source>]),
        (states, scratch): (&mut ArrayViewMut2<'_, f64>, &mut Block),
        step: &SourceStep<&[f64]>,
    ) {
        let parts = usize::from(system.has_coded_source()) + stated.len();
        for (turn, part) in (0..parts).chain((0..parts.saturating_sub(1)).rev()).enumerate() {
            let duration = step.duration * if part + 1 == parts { 1.0 } else { 0.5 };
            let time = if turn < parts { step.time } else { step.time + duration };
            if let Some(place) = (part + stated.len()).checked_sub(parts) {
                let step = SourceStep::new(step.position, time, duration);
                stated[place].advance(states, &step, target(self.width));
            } else {
                for (first, mut states) in pieces(states.view_mut(), 1, BLOCK_POINTS) {
                    let span = Span::new(states.ncols(), self.width);
                    let position = step
                        .position
                        .map(|row| row[first..].first_chunk().expect("it has a whole row"));
                    scratch.read(&states.view(), 0..span.points);
                    system.apply_coded_source(
                        span,
                        scratch,
                        &SourceStep::new(position, time, duration),
                    );
                    scratch.write(&mut states);
                }
            }
        }
    }

    /// Lets `sources` act on a few `states` at these `positions`, from a `time` on and for a `duration`.
    pub(crate) fn try_sources(
        &self,
        sources: &[Arc<Source>],
        mut states: ArrayViewMut2<'_, f64>,
        position: impl Fn(usize) -> [f64; 3],
        [time, duration]: [f64; 2],
    ) {
        let (mut positions, mut scratch) = (Block::new(3), Block::new(states.nrows()));
        for point in 0..states.ncols() {
            positions.iter_mut().zip(position(point)).for_each(|(row, x)| row[point] = x);
        }
        let step = SourceStep::new([0, 1, 2].map(|axis| &positions[axis][..]), time, duration);
        self.apply_sources((&self.system, sources), (&mut states, &mut scratch), &step);
    }
}
