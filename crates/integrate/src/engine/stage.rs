//! One Euler step of a transport on the whole part, whose patches are shared among the threads.

use super::domain::Domain;
use super::inspection::Fastest;
use super::operator::Operator;
use super::register::Registers;
use super::rounds::Rounds;
use super::safeguard::{Negligible, Safeguard};
use super::tile::{Sweep, Tile};
use super::transport::Transport;
use crate::error::Fault;
use crate::mesh::copying::Overlap;
use crate::mesh::field::{Aligned, Field};
use crate::mesh::halo::Halo;
use crate::mesh::index_box::IndexBox;
use crate::mesh::patch::{Patch, Rows, fill, fill_in_place};
use crate::mesh::strips::{Patches, Share};
use crate::scheme::Step;
use crate::sides::ghosts::Sides;

/// What a successful pass over some cells has to say.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outcome {
    pub(crate) fastest: Fastest,
    pub(crate) safeguarded_faces: u64,
}

impl Outcome {
    pub(crate) fn merge(&mut self, other: Self) {
        self.fastest = self.fastest.max(other.fastest);
        self.safeguarded_faces += other.safeguarded_faces;
    }
}

#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pub(super) domain: Domain<'a>,
    pub(super) transport: &'a Transport,
    /// The arguments of the operators, with `Δt` itself for its ratios to the length of a cell.
    pub(super) step: Step<f64>,
    /// The time of the sides when the cells have their state.
    pub(super) time: f64,
    /// The state, unless it is advanced in place; and that with which the result is blended.
    pub(super) from: Option<&'a Field>,
    pub(super) start: Option<&'a Field>,
    /// What other ranks hold of those two, and then of the solids.
    pub(super) halo: Option<&'a Halo>,
    pub(super) margin: usize,
    pub(super) rounds: &'a Rounds,
    pub(super) negligible: Negligible<'a>,
    pub(super) registers: &'a Registers,
    pub(super) patches: &'a Patches,
}

/// The working memory of one thread.
#[derive(Default)]
pub(super) struct Worker {
    /// The state of a patch, its start and its solids.
    pub(super) stored: [Field; 3],
    /// The results of the predictors and of the partial steps.
    swept: [[Field; 3]; 2],
    pub(super) overlaps: Vec<Overlap>,
    tile: Tile,
    safeguard: Safeguard,
    waves: Vec<Fastest>,
    outcome: Outcome,
}

impl Stage<'_> {
    /// Advances every patch `to` a field, `from` another unless that holds the state already.
    pub(super) fn run(
        &self,
        workers: &mut [(Worker, Aligned)],
        (to, from): (&mut Field, Option<&Field>),
    ) -> Result<Outcome, Fault> {
        let threads = (self.domain.threads, &mut *workers);
        self.patches.share(threads, (to, from), |worker, share| self.advance(worker, share));
        let (mut outcome, mut first) = (Outcome::default(), None);
        for (worker, _) in workers {
            outcome.merge(std::mem::take(&mut worker.outcome));
            worker.safeguard.fault.take().into_iter().for_each(|fault| fault.record(&mut first));
        }
        first.map_or(Ok(outcome), Err)
    }

    /// The patch of a `share`, whose field holds the state if it is advanced in place. It copies into the `stored`
    /// fields whatever it cannot read where that lies.
    fn patch<'a>(
        &'a self,
        &Share { cells: own, ref array, field, .. }: &Share<'_, '_>,
        (stored, overlaps): (&'a mut [Field; 3], &mut Vec<Overlap>),
    ) -> Patch<'a> {
        let (Domain { system, part, solids, .. }, axes) = (self.domain, &self.transport.axes);
        let (rows, [state, start, marks]) = (system.rows(), stored);
        let cells = self.domain.around(own, axes.clone(), self.margin + self.rounds.allowed);
        let beyond = |first: usize| self.halo.map(|halo| (halo, first));
        let of_field = |(field, first): (&'a Field, usize),
                        (copy, cells): (&'a mut Field, IndexBox),
                        overlaps: &mut Vec<Overlap>| {
            // Lines across the rows are read much faster from a copy.
            let holder = (axes.start == 0).then(|| part.held().meeting(cells).next()).flatten();
            if let Some(holder) = holder.filter(|holder| cells.intersection(holder.0) == cells) {
                return Rows::within(field, holder);
            }
            fill((copy, cells), part, (field.all_rows(), beyond(first)), overlaps);
            Rows::new(copy, cells)
        };
        let state = match self.from {
            Some(from) => of_field((from, 0), (state, cells), overlaps),
            None => {
                match field {
                    Some(field) => fill((state, cells), part, (field.rows(), beyond(0)), overlaps),
                    None => fill_in_place(
                        (state, cells),
                        part,
                        ((own, array.view()), beyond(0)),
                        overlaps,
                    ),
                }
                Rows::new(state, cells)
            }
        };
        let advanced = self.domain.around(own, axes.clone(), self.rounds.allowed);
        let start = self.start.map(|field| of_field((field, rows), (start, advanced), overlaps));
        let solids = solids.marks().map(|solids| {
            let first = rows * (1 + usize::from(start.is_some()));
            fill((marks, cells), part, ([solids].into_iter(), beyond(first)), overlaps);
            Rows::new(marks, cells)
        });
        Patch { own, cells, state, start, solids }
    }

    fn sweep<'a>(
        &'a self,
        operator: &'a Operator,
        patch: Patch<'a>,
        swept: [&'a [Field; 3]; 2],
    ) -> Sweep<'a> {
        let (Domain { system, scheme, part, ends, skips, .. }, axis) = (self.domain, operator.axis);
        let (ends, times) = (&ends[axis.index()], [self.time, self.step.times[2]]);
        Sweep {
            operator,
            sides: Sides { system, scheme, grid: &part.grid, axis, ends, times },
            step: operator.arguments(self.step, part),
            patch,
            swept: swept.map(|fields| fields.each_ref().map(|field| Rows::new(field, patch.cells))),
            registers: self.registers,
            skips,
            // What lies between two lines could keep the substeps of a source busy.
            packs: self.domain.is_refined && self.domain.coupled.is_empty(),
            is_in_place: self.from.is_none() && matches!(self.patches, Patches::OfBox(..)),
        }
    }

    /// Advances the patch of a `share`. If its ghost layers turn out too shallow, it notes that, and
    /// the result means nothing.
    fn advance(&self, worker: &mut Worker, share: Share<'_, '_>) {
        let Worker {
            stored,
            swept: [predicted, partial],
            overlaps,
            tile,
            safeguard,
            waves,
            outcome,
        } = worker;
        let Transport { axes, predictors, partials, last } = self.transport;
        let (patch, rounds) = (self.patch(&share, (stored, overlaps)), self.rounds.allowed);
        let Share { cells: own, array: mut to, .. } = share;
        let (cells, rows) = (patch.cells, self.domain.system.rows());
        let region = own.grown(axes.clone(), rounds).intersection(cells);
        let into = |work: (&mut Tile, &mut Safeguard),
                    sweep: Sweep<'_>,
                    region,
                    field: &mut Field| {
            field.reshape(rows, cells.count()).expect("a patch fits in memory");
            sweep.run(work, region, Some((cells, &mut field.shaped_mut(cells.shape(rows)))), None);
        };
        safeguard.start(cells, axes.clone());
        waves.clear();

        for (axis, (operator, field)) in predictors.iter().zip(&mut *predicted).enumerate() {
            let reach = partials
                .iter()
                .map(Operator::reach_in_predicted)
                .fold(last.reach_in_predicted(), usize::max);
            let region =
                region.grown(axes.clone().filter(|&k| k != axis), reach).intersection(cells);
            into((tile, safeguard), self.sweep(operator, patch, [partial; 2]), region, field);
        }
        // The repairs of these cells change nothing that a neighbour advances.
        let unseen = axes.clone().fold(own, |unseen, axis| {
            let depth = |is_cut: bool| if is_cut { rounds.cast_signed() + 1 } else { 0 };
            let lower = own.lower[axis] + depth(cells.lower[axis] < own.lower[axis]);
            unseen.with(axis, lower..own.upper[axis] - depth(cells.upper[axis] > own.upper[axis]))
        });
        loop {
            for (operator, field) in partials.iter().zip(&mut partial[1..]) {
                into((tile, safeguard), self.sweep(operator, patch, [predicted; 2]), region, field);
            }
            let sweep = self.sweep(last, patch, [predicted, partial]);
            sweep.run((tile, safeguard), own, Some((own, &mut to)), Some(waves));
            region.without(own).for_each(|ghosts| sweep.run((tile, safeguard), ghosts, None, None));

            let trusted = own.grown(axes.clone(), rounds.saturating_sub(safeguard.rounds));
            // The rim beyond a strip keeps its state, whatever it would become.
            let trusted =
                |cell| trusted.contains(cell) && self.patches.hold(self.domain.part, cell);
            let failing = safeguard.review((self.domain, &patch), trusted, self.negligible);
            let is_near_cut = failing.iter().any(|&cell| !unseen.contains(cell));
            if failing.is_empty() || (is_near_cut && !self.rounds.allow(safeguard.rounds + 1)) {
                break;
            }
            safeguard.repair(failing);
        }
        let fastest = waves.iter().fold(Fastest::default(), |all, &tile| all.max(tile));
        outcome.merge(Outcome { fastest, safeguarded_faces: safeguard.demoted_faces(&patch) });
    }
}
