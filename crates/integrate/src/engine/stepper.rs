//! The Runge–Kutta stages of a transport, over the whole grid.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::OnceLock;

use super::domain::Domain;
use super::inspection::Fastest;
use super::layout::Layout;
use super::operator::Form;
use super::register::Registers;
use super::rounds::Rounds;
pub(crate) use super::stage::Outcome;
use super::stage::{Stage, Worker};
use super::sweep::lanes;
use super::transport::Transport;
use crate::SetupError;
use crate::error::Fault;
use crate::integrator::Stages;
use crate::mesh::blocks::RIM;
use crate::mesh::field::{Aligned, Field, row_of_mut};
use crate::mesh::halo::Halo;
use crate::mesh::strips::Patches;
use crate::mesh::threads::{Threads, pieces};
use crate::scheme::Step;

/// A cell that falls below zero by less than this share of a variable's largest value is empty, and
/// no sign of a fault. Models commonly take a cell as dry from about 1e-10 down.
const EMPTY: f64 = 1e-8;

/// How many cells a thread gathers at a time.
const GATHERED_CELLS: usize = 4096;

/// What a transport is to do.
pub(crate) struct Task<'a> {
    pub(crate) domain: Domain<'a>,
    pub(crate) transport: &'a Transport,
    pub(crate) stages: Stages,
    /// What is done to the result of each stage but the last, whose Euler step has this share in it.
    pub(crate) between_stages: &'a (dyn Fn(&mut Field, f64) + Sync),
    /// The arguments of its last stage, with `Δt` itself for its ratios to the length of a cell, and with the start of
    /// the step for the time of the fluxes.
    pub(crate) step: Step<f64>,
    /// The times of the sides at the start and at the end of the step.
    pub(crate) times: [f64; 2],
    /// The state at the start of the step, and whether the transport starts from that.
    pub(crate) state: &'a Field,
    pub(crate) is_first: bool,
    /// The largest magnitude of each variable in that state, once it is known.
    pub(crate) largest: &'a OnceLock<Vec<f64>>,
    /// How often the step has been halved.
    pub(crate) halvings: i32,
    /// The axes of the transports that follow in this step, and the layers of a rim that must have been advanced after the last.
    pub(crate) later: (Range<usize>, usize),
}

impl Task<'_> {
    /// How many layers of a rim it advances along each axis, if operators read this `margin`. Those along x fill whole vectors. Several
    /// stages take all that they can, since each reads what the last has left.
    fn layers_of_rim(&self, margin: usize) -> [usize; 3] {
        if !self.domain.part.has_blocks() {
            return [0; 3];
        }
        let (later, last) = &self.later;
        let own = if self.stages.shares.len() > 1 {
            RIM.saturating_sub(margin).max(*last)
        } else {
            *last
        };
        [0, 1, 2].map(|axis| match axis {
            _ if self.transport.axes.contains(&axis) => own,
            _ if !later.contains(&axis) => *last,
            0 => RIM,
            _ => RIM.min(margin + own),
        })
    }
}

/// The working memory of the transports.
pub(crate) struct Stepper {
    /// The latest result of a step.
    pub(crate) next: Field,
    /// Each of these is empty unless it is needed.
    spare: [Field; 2],
    /// The state that the last stage is blended with, if that is [more than the start](Stages::gathered).
    gathered: Field,
    workers: Vec<(Worker, Aligned)>,
    rounds: Rounds,
    /// By the first axis of each transport, its margin and its halo, if other ranks hold some of that.
    layers: Vec<(usize, Option<Halo>)>,
    /// The cells to advance, by the first axis of the transport and the layers of any rim.
    patches: HashMap<(usize, [usize; 3]), Patches>,
}

impl Stepper {
    /// That for some `transports` in a system that may have a source.
    pub(crate) fn new(
        domain: Domain<'_>,
        (transports, has_source): (&[Transport], bool),
        next: Field,
    ) -> Result<Self, SetupError> {
        let Domain { system, scheme, part, threads, .. } = domain;
        let (rows, mut workers) = (system.rows(), threads.workers(<(Worker, Aligned)>::default));
        for transport in transports.iter().filter(|_| !part.has_blocks()) {
            let layout = Layout::new(part, &transport.axes, threads.size());
            // The time of a step is then that of the scheme alone.
            for operator in transport.operators() {
                operator.pipeline(Form::default(), lanes(operator.axis.index(), layout.patch[0]));
            }
            let cells = layout.cells(&transport.axes, transport.margin());
            for (worker, _) in &mut workers[..layout.takers] {
                worker.stored[0].reshape(rows, cells)?;
                // A patch may come round both ends of each axis.
                worker.overlaps.reserve(3_usize.pow(transport.axes.len() as u32));
            }
        }
        let fields = scheme.fields(part, has_source);
        let spare = |k: usize| Field::zeros(if k < fields { rows } else { 0 }, part.cells());
        let gathers = !scheme.integrator.stages().gathered.is_empty();
        let layers = transports.iter().map(|transport| (transport.margin(), None)).collect();
        let mut stepper = Self {
            next,
            spare: [spare(1)?, spare(2)?],
            gathered: Field::zeros(if gathers { rows } else { 0 }, part.cells())?,
            workers,
            rounds: Rounds::default(),
            layers,
            patches: HashMap::new(),
        };
        stepper.allow_rounds(domain, 0);
        Ok(stepper)
    }

    /// Takes up the new blocks of a `domain`. Collective.
    pub(crate) fn refit(&mut self, domain: Domain<'_>) -> Result<(), SetupError> {
        let (part, [first, second]) = (domain.part, &mut self.spare);
        let others = [first, second, &mut self.gathered];
        let made = others.into_iter().try_for_each(|field| field.refit(field.rows(), part.cells()));
        part.all_fit(made.and(self.next.refit(domain.system.rows(), part.cells())))?;
        self.patches.clear();
        self.plan_halos(domain);
        Ok(())
    }

    /// Makes the halos deep enough for so many `rounds` of repairs. Collective.
    fn allow_rounds(&mut self, domain: Domain<'_>, rounds: usize) {
        self.rounds = Rounds::new(rounds);
        self.plan_halos(domain);
    }

    fn plan_halos(&mut self, domain: Domain<'_>) {
        let transports = domain.scheme.axes_at_once(domain.part.axes().len());
        for (axes, (margin, halo)) in transports.zip(&mut self.layers) {
            *halo = domain.halo(axes, *margin + self.rounds.allowed);
        }
    }

    /// Lets the ghost layers shrink after a step, once the safeguard has calmed down.
    pub(crate) fn review_rounds(&mut self, domain: Domain<'_>) {
        self.rounds.too_many().inspect(|&rounds| self.allow_rounds(domain, rounds));
    }

    /// Advances the state of a `task`, or else the latest result, into [`next`](Self::next), and fills those of the
    /// `registers` that lie along its axes. It gives no outcome if the ghost layers have had to be made deeper, and
    /// the step must be taken again. Collective.
    pub(crate) fn advance(
        &mut self,
        task: &Task<'_>,
        registers: &mut Registers,
    ) -> Result<Option<Outcome>, Fault> {
        let &Task { domain, transport, step, times: [begin, end], state, largest, .. } = task;
        let Domain { scheme, part, solids, threads, .. } = domain;
        let Layout { is_in_place, patch, takers } =
            Layout::new(part, &transport.axes, threads.size());
        // No thread can ask the other ranks, so their answer is fetched only for steps that repair.
        let is_shared = part.is_shared();
        if is_shared && self.rounds.allowed > 0 {
            largest.get_or_init(|| part.largest(state));
        }
        let margin = self.layers[transport.axes.start].0;
        let lines = (transport.axes.start, task.layers_of_rim(margin));
        let patches = self.patches.entry(lines).or_insert_with(|| Patches::new(part, lines, patch));
        let is_in_place = is_in_place && patches.are_apart(margin + self.rounds.allowed);
        let stages @ Stages { reach, shares, .. } = task.stages;
        let is_one_step = !scheme.has_stages();
        // The latest result must outlast the stages that read it.
        let is_set_aside = !task.is_first && (!is_in_place || !is_one_step);
        if is_set_aside {
            std::mem::swap(&mut self.next, &mut self.spare[0]);
        }
        // One stage looks half a step ahead. Of several, each is as far on as its blend has come.
        let (mut outcome, mut progress) = (Outcome::default(), if is_one_step { 0.5 } else { 0.0 });
        for (done, &share) in shares.iter().enumerate() {
            let Self { next, spare: [first, second], gathered, workers, rounds, layers, patches } =
                self;
            let (mut start, other) = match is_set_aside {
                true => (Some(&*first), second),
                false => (task.is_first.then_some(state), first),
            };
            let is_last = done + 1 == shares.len();
            if let (Some(start), Some(before)) = (start, done.checked_sub(1))
                && let Some(&multiple) = stages.gathered.get(before).filter(|&&own| own > 0.0)
            {
                gather(threads, gathered, [start, next], (multiple, before == 0));
            }
            let from = if done == 0 {
                start
            } else if is_in_place {
                None
            } else {
                std::mem::swap(next, other);
                Some(&*other)
            };
            if is_last && !stages.gathered.is_empty() {
                start = Some(gathered);
            }
            let start = start.filter(|_| !is_one_step);
            let (_, halo) = &mut layers[transport.axes.start];
            if let Some(halo) = halo {
                let states = [from.unwrap_or(next)].into_iter().chain(start);
                halo.fetch(states.flat_map(Field::all_rows), solids.marks());
            }
            // A true deficit shrinks with the step, so the threshold must shrink too.
            let negligible = |variable: usize| match !is_shared || rounds.allow(1) {
                true => {
                    let share = EMPTY * 0.5_f64.powi(task.halvings);
                    share * largest.get_or_init(|| state.largest())[variable]
                }
                false => 0.0,
            };
            let (Step { times: [first, last, _], .. }, at_sides) =
                (step, begin + progress * (end - begin));
            let step = Step {
                share,
                dt_over_dx: step.dt_over_dx / reach,
                span: match is_one_step {
                    true => step.span,
                    false => [first + progress * (last - first), step.span[1] / reach],
                },
                ends_step: if is_last { step.ends_step } else { 0.0 },
                times: [first + progress * (last - first), last, at_sides],
                ..step
            };
            let stage = Stage {
                domain,
                transport,
                step,
                time: if is_one_step { begin } else { at_sides },
                // Strips go through a copy of the state anyway, and write its cells soonest once they have read them.
                from: from.filter(|_| !(is_in_place && part.has_blocks())),
                start,
                halo: halo.as_ref(),
                margin,
                rounds,
                negligible: &negligible,
                registers,
                patches: &patches[&lines],
            };
            let found = stage.run(&mut workers[..takers], (next, from));
            let Some(found) = self.conclude(domain, found)? else { return Ok(None) };
            outcome.fastest = Fastest::default();
            outcome.merge(found);
            registers.end_stage(&transport.axes, done, stages.weight(done));
            if !is_last {
                (task.between_stages)(&mut self.next, share);
            }
            progress = share * (progress + reach.recip());
        }
        Ok(Some(outcome))
    }

    /// The outcome of a stage for the whole grid, from what it has `found` in this part; or none if the ghost layers
    /// have had to be made deeper.
    fn conclude(
        &mut self,
        domain: Domain<'_>,
        found: Result<Outcome, Fault>,
    ) -> Result<Option<Outcome>, Fault> {
        let faces = found.as_ref().map_or(0, |own| own.safeguarded_faces);
        let mut most = [self.rounds.take_needed() as f64, faces as f64];
        let fastest = domain.part.agree(found.map(|own| own.fastest), &mut most);
        if let Some(rounds) = self.rounds.too_few(most[0] as usize) {
            self.allow_rounds(domain, rounds);
            return Ok(None);
        }
        let fastest = fastest?;
        let faces = if most[1] > 0.0 { domain.part.count_all(faces as usize) } else { 0 };
        Ok(Some(Outcome { fastest, safeguarded_faces: faces as u64 }))
    }
}

/// Adds to a `sum` this `multiple` of the change from the `start` to the `latest` stage. The first sum begins at the start.
fn gather(
    threads: &Threads,
    sum: &mut Field,
    [start, latest]: [&Field; 2],
    (multiple, is_first): (f64, bool),
) {
    threads.each(pieces(sum.view_mut(), 1, GATHERED_CELLS), |(first, mut sum)| {
        for row in 0..start.rows() {
            let states = start.row(row)[first..].iter().zip(&latest.row(row)[first..]);
            for (sum, (&start, &latest)) in row_of_mut(&mut sum, row).iter_mut().zip(states) {
                *sum = if is_first { start } else { *sum } + (latest - start) * multiple;
            }
        }
    });
}
