//! The primitive variables of a conserved state, by Newton's method with exact derivatives.
//!
//! A short step of it moves the conserved state straight towards its target. So where the admissible
//! states form a convex set, damped steps from any of them lead to the root without leaving that set.
//! Each point starts from its own state alone, so a result depends on no other point and no earlier one.

use hllx_core::Real;
use hllx_graph::{Graph, Mask, Table, Tape, Traced};

use super::ModelError;
use super::conditions::Conditions;
use super::jacobian::{jacobian, solve};

/// A step that moves each conserved variable by less than this share of its terms is the last. The
/// error that it leaves is about the square of this.
const TOLERANCE: f64 = 1e-10;

/// The most evaluations from one start. Each can halve a variable that must stay positive.
const MAX_EVALUATIONS: u32 = 400;

/// An attempt ends once its step has been cut to less than this share.
const LEAST_DAMPING: f64 = 1e-9;

/// The values that every variable takes in the seeds after the first.
const UNIFORM_SEEDS: [f64; 7] = [0.5, 0.1, 2.0, 0.0, 1e3, 1e-3, -0.5];

/// The first two attempts start from the point's own values, and the others from each seed. Only the
/// first may pass through inadmissible states, which is quickest where it works.
const OWN_ATTEMPTS: usize = 2;

/// The primitive variables as a function of a conserved state of so many `rows`: an admissible root, or
/// else one that is not, or else NaN. `conserved` and the `conditions` are functions of a primitive state.
pub(super) fn inverse(
    conserved: &Tape,
    conditions: &Conditions,
    rows: usize,
) -> Result<Tape, ModelError> {
    let count = conserved.outputs().len();
    let newton = Newton { step: step(conserved, rows)?, conditions, count };
    let seeds = newton.seeds(rows);
    Ok(Tape::record(rows, |recorder, target| {
        let [zero, one, nan] = [0.0, 1.0, f64::NAN].map(|value| recorder.constant(value));
        let is_finite = recorder.all(target.iter().map(|value| value.is_finite()));
        let (state, attempts) =
            ([vec![nan; count], vec![zero]].concat(), OWN_ATTEMPTS + seeds.len());
        let mut root = recorder.repeat(is_finite, &state, attempts as u32, |state| {
            let (root, attempt) = (&state[..count], state[count]);
            let seed = attempt - OWN_ATTEMPTS as f64;
            // The conserved variable in the same place is often of a primitive one's kind, as an energy
            // is of a pressure's.
            let start = |k: usize| {
                let own = if seeds[0][k] == 0.0 { zero } else { target[k] };
                let table: Table = seeds.iter().map(|seed| seed[k]).collect();
                seed.less(zero).select(own, seed.index(&table))
            };
            let end = newton.search((0..count).map(start).collect(), target, attempt.equal(zero));
            // One safe start is as good as another.
            let is_spent = zero.at_most(seed) & one.less(end.evaluations);
            let mut next = either(zero.less(end.outcome), &end.tried, root);
            next.push(attempt + 1.0);
            (next, !(is_spent | one.less(end.outcome)))
        });
        root.truncate(count);
        root
    }))
}

struct Newton<'a> {
    /// See [`step`].
    step: Tape,
    conditions: &'a Conditions,
    /// The number of variables.
    count: usize,
}

/// One attempt, between two evaluations.
struct Search<'a> {
    /// The state to evaluate next, or the root.
    tried: Vec<Traced<'a>>,
    /// The last good state, the step from it, and the sizes of its residuals.
    base: Vec<Traced<'a>>,
    /// The size of the residual there.
    merit: Traced<'a>,
    /// The share of that step that is being tried.
    damping: Traced<'a>,
    evaluations: Traced<'a>,
    /// 2 at an admissible root, 1 at another, and otherwise 0.
    outcome: Traced<'a>,
}

impl<'a> Search<'a> {
    fn from_state(state: &[Traced<'a>]) -> Self {
        let (vectors, &[merit, damping, evaluations, outcome]) =
            state.split_last_chunk().expect("the state has these numbers");
        let (tried, base) = vectors.split_at(vectors.len() / 4);
        Self { tried: tried.to_vec(), base: base.to_vec(), merit, damping, evaluations, outcome }
    }

    fn into_state(self) -> Vec<Traced<'a>> {
        [self.tried, self.base, vec![self.merit, self.damping, self.evaluations, self.outcome]]
            .concat()
    }
}

impl Newton<'_> {
    /// The end of an attempt from `start`, which may cross inadmissible states where it `is_free`.
    fn search<'a>(
        &self,
        start: Vec<Traced<'a>>,
        target: &[Traced<'a>],
        is_free: Mask<'a>,
    ) -> Search<'a> {
        let (recorder, count) = (target[0].recorder(), self.count);
        let [zero, one] = [0.0, 1.0].map(|value| recorder.constant(value));
        let (base, merit) = (vec![zero; 3 * count], zero);
        let first =
            Search { tried: start, base, merit, damping: one, evaluations: zero, outcome: zero };
        let starts = recorder.all(target.iter().map(|value| value.is_finite()));
        let end = recorder.repeat(starts, &first.into_state(), MAX_EVALUATIONS, |state| {
            let next = self.advance(&Search::from_state(state), target, is_free);
            let goes_on =
                next.outcome.equal(zero) & recorder.constant(LEAST_DAMPING).less(next.damping);
            (next.into_state(), goes_on)
        });
        Search::from_state(&end)
    }

    /// Evaluates the state that is to be tried, and chooses the next.
    fn advance<'a>(
        &self,
        search: &Search<'a>,
        target: &[Traced<'a>],
        is_free: Mask<'a>,
    ) -> Search<'a> {
        let (recorder, count) = (target[0].recorder(), self.count);
        let [zero, one, two] = [0.0, 1.0, 2.0].map(|value| recorder.constant(value));
        let state = [&search.tried, &target[count..]].concat();
        let found = recorder.import(&self.step, &[&state, &target[..count]].concat());
        let [steps, residuals, moves, sizes] =
            std::array::from_fn(|k| &found[k * count..][..count]);
        let merit = |sizes: &[Traced<'a>]| {
            let share = |k: usize| zero.less(sizes[k]).select(residuals[k].abs() / sizes[k], zero);
            (0..count).fold(zero, |most, k| share(k).max(most))
        };

        let is_admissible = self.conditions.hold(recorder, &state);
        let is_allowed =
            recorder.all(sizes.iter().map(|size| size.is_finite())) & (is_admissible | is_free);
        let is_root =
            is_allowed & recorder.all((0..count).map(|k| moves[k].at_most(sizes[k] * TOLERANCE)));
        let is_first = search.evaluations.equal(zero);
        let is_better =
            is_allowed & (is_first | merit(&search.base[2 * count..]).less(search.merit));

        let base = either(is_better, &[&search.tried, steps, sizes].concat(), &search.base);
        let cut = is_first.select(zero, search.damping * 0.5);
        let damping = is_better.select((search.damping * 4.0).min(one), cut);
        let next = |k: usize| {
            is_root.select(search.tried[k] + steps[k], base[k] + damping * base[count + k])
        };
        Search {
            tried: (0..count).map(next).collect(),
            merit: is_better.select(merit(sizes), search.merit),
            base,
            damping,
            evaluations: search.evaluations + 1.0,
            outcome: is_root.select(is_admissible.select(two, one), zero),
        }
    }

    /// States to start from. The first has a 0 wherever it can, as for a gas at rest.
    fn seeds(&self, rows: usize) -> Vec<Vec<f64>> {
        let count = self.count;
        let is_safe = |seed: &[f64]| {
            let (mut inputs, mut outputs) = (vec![0.5; rows + count], vec![0.0; 4 * count]);
            inputs[..count].copy_from_slice(seed);
            self.step.evaluate(&inputs, &mut outputs);
            outputs[3 * count..].iter().all(|size| size.is_finite())
                && self.conditions.check(&inputs).is_ok()
        };
        let mut seeds = UNIFORM_SEEDS.map(|value| vec![value; count]).to_vec();
        let mut first = seeds.iter().find(|seed| is_safe(seed)).unwrap_or(&seeds[0]).clone();
        for variable in 0..count {
            let value = std::mem::take(&mut first[variable]);
            if !is_safe(&first) {
                first[variable] = value;
            }
        }
        seeds.insert(0, first);
        seeds
    }
}

fn either<'a>(mask: Mask<'a>, then: &[Traced<'a>], otherwise: &[Traced<'a>]) -> Vec<Traced<'a>> {
    then.iter().zip(otherwise).map(|(&then, &otherwise)| mask.select(then, otherwise)).collect()
}

/// From a primitive state of so many `rows`, and then the conserved variables that it should have. It gives
/// four numbers for each variable: the steps, the residuals, how far the step moves the terms of each
/// equation, and the sizes to measure those two by.
fn step(conserved: &Tape, rows: usize) -> Result<Tape, ModelError> {
    let (mut graph, count) = (Graph::default(), conserved.outputs().len());
    let (state, targets) = (graph.inputs(0, rows), graph.inputs(rows, count));
    let values = graph.import(conserved, &state);
    let residuals: Vec<_> =
        (0..count).map(|k| graph.difference(Some(targets[k]), Some(values[k]))).collect();
    let matrix = jacobian(&mut graph, conserved, &state, count)?;
    let steps = solve(&mut graph, &matrix, &residuals)?;
    let steps: Vec<_> = steps.into_iter().map(|step| graph.or_zero(step)).collect();

    let (moves, sizes): (Vec<_>, Vec<_>) = graph.record(|recorder| {
        let measure = |k: usize| {
            let [terms, moved] = [&state, &steps].map(|vector| {
                let entries = matrix[k].iter().zip(vector);
                let terms = entries.filter_map(|(entry, &value)| {
                    Some((recorder.traced((*entry)?) * recorder.traced(value)).abs())
                });
                terms.reduce(|sum, term| sum + term).unwrap_or(recorder.constant(0.0))
            });
            (moved.id(), (recorder.traced(targets[k]).abs() + terms + moved).id())
        };
        (0..count).map(measure).unzip()
    });
    Ok(graph.tape(&[steps, residuals.into_iter().flatten().collect(), moves, sizes].concat()))
}
