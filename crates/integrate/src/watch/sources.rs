//! What is watched of the source terms.

use hllx_graph::Function;

use super::contact::Contact;
use super::growth::Scales;
use super::limit::Limit;
use super::moment::Moment;
use super::relaxation::{Stiffness, find_in_code};
use super::sink::Sink;
use super::{diffusion, stiffness};
use crate::place::Brief;
use crate::problem::Problem;

/// The steps between two searches. Each costs about as much as a step.
const STEPS_PER_SEARCH: u64 = 64;

/// The searches for stiffness before the first of those.
const EARLY_STEPS: [u64; 2] = [8, 32];

/// Fronts are looked for in so many variables, since each costs as much as all of them.
const SEARCHED_VARIABLES: usize = 16;

/// A source that must stay split draws a warning once that makes its diffusion so many times as strong.
const TOO_STRONG: f64 = 1.05;

#[derive(Default)]
pub(super) struct SourceWatch {
    /// That of each stated source.
    stiffnesses: Vec<Stiffness>,
    sink: Option<Sink>,
    /// The first warning of each kind, whose cause may have passed by the end.
    found: Warnings,
}

#[derive(Clone, Default)]
struct Warnings {
    split: Option<String>,
    diffusion: Option<String>,
    front: Option<String>,
    contact: Option<String>,
    sink: Option<String>,
}

impl SourceWatch {
    pub(super) fn new(problem: &Problem) -> Self {
        let stiffnesses = problem
            .sources
            .stated
            .iter()
            .map(|source| Stiffness::of(source, problem.system.rows()));
        Self {
            stiffnesses: stiffnesses.collect(),
            sink: Sink::of(problem),
            found: Warnings::default(),
        }
    }

    pub(super) fn calls_for_coupling(&mut self, steps: u64, now: Moment<'_>) -> bool {
        let is_due = steps.is_multiple_of(STEPS_PER_SEARCH) || EARLY_STEPS.contains(&steps);
        is_due && judge_splitting(&self.stiffnesses, now, &mut self.found.split)
    }

    pub(super) fn look(&mut self, steps: u64, now: Moment<'_>, scales: &Scales) {
        if now.problem.system.has_source && steps.is_multiple_of(STEPS_PER_SEARCH) {
            self.found = self.search(now, scales);
        }
    }

    /// Collective.
    pub(super) fn warnings(
        &self,
        now: Moment<'_>,
        scales: &Scales,
    ) -> impl Iterator<Item = String> + use<> {
        let found = now.problem.system.has_source.then(|| self.search(now, scales));
        let Warnings { mut split, diffusion, front, contact, sink } = found.unwrap_or_default();
        judge_splitting(&self.stiffnesses, now, &mut split);
        [split, diffusion, front, contact, sink].into_iter().flatten()
    }

    /// The warnings so far, and any that the state adds.
    fn search(&self, now: Moment<'_>, scales: &Scales) -> Warnings {
        let Warnings { split, diffusion, front, contact, sink } = self.found.clone();
        let (variables, rows) = (now.problem.system.variables().len(), now.state.rows());
        let searched = (0..variables.min(SEARCHED_VARIABLES)).chain(variables..rows);
        let pairs = now.steepest_pairs(searched.filter(|_| front.is_none() || contact.is_none()));
        let contacts = Vec::from_iter(pairs.iter().map(|&pair| Contact::at(now, pair)));
        // The mixed states of a contact are not torn apart if there are none, and else have a warning of their own.
        let is_settled = |found: &Contact| found.is_kept || found.warning.is_some();
        let unsettled = pairs
            .into_iter()
            .zip(&contacts)
            .filter(|(_, found)| !found.as_ref().is_some_and(is_settled));
        let pairs = Vec::from_iter(unsettled.map(|(pair, _)| pair));
        let remedy = "a model that states it as `source_rates`, or in formulas, has it coupled";
        Warnings {
            split: split.or_else(|| split_warning(now, find_in_code(now, scales)?, remedy)),
            diffusion: diffusion
                .or_else(|| diffusion::warning(now, self.stiffnesses.first()?, scales)),
            front: front.or_else(|| stiffness::warning(now, &pairs)),
            contact: contact.or_else(|| contacts.into_iter().find_map(|found| found?.warning)),
            sink: sink.or_else(|| self.sink.as_ref()?.warning(now, scales)),
        }
    }
}

/// Whether to couple a source that is still split. It writes a `warning` for one that is stiff and must stay so.
fn judge_splitting(
    stiffnesses: &[Stiffness],
    now: Moment<'_>,
    warning: &mut Option<String>,
) -> bool {
    let (problem, coupled) = (now.problem, stiffnesses.len() - now.problem.sources.split().len());
    for (place, stiffness) in stiffnesses.iter().enumerate().skip(coupled) {
        let Some((cell, limit)) = stiffness.find(now) else { continue };
        let remedy = match problem.bar_to_coupling() {
            _ if place > 0 => {
                "only the model's own source can be coupled, so type both in a custom model"
            }
            Some(bar) => bar,
            None => return true,
        };
        *warning = warning.take().or_else(|| split_warning(now, (cell, limit), remedy));
    }
    false
}

/// What to say of a source that is split, and has this `limit` in a `cell`.
fn split_warning(now: Moment<'_>, (cell, limit): (usize, Limit), remedy: &str) -> Option<String> {
    let half = 0.5 * limit.rate * now.step();
    let factor = Some(half / Function::Tanh.value(half)).filter(|&factor| factor > TOO_STRONG)?;
    Some(format!(
        "at t = {} the source relaxes `{}` at {} within a step and is split from the transport, which makes the \
         diffusion that it leaves {} times too strong; {remedy}",
        Brief(now.time),
        now.problem.system.conserved_variables()[limit.row],
        now.problem.part.grid.place(cell),
        if factor < 100.0 { format!("{factor:.2}") } else { "over 100".to_owned() }
    ))
}
