//! The primitive variables of a conserved state, by Newton's method with exact derivatives.
//!
//! A short step of it moves the conserved state straight towards its target. So where the admissible
//! states form a convex set, damped steps from any of them lead to the root without leaving that set.
//! Each point starts from its own state alone, so a result depends on no other point and no earlier one.

use std::cell::RefCell;

use hllx_core::VectorWidth;
use ndarray::{ArrayView2, ArrayViewMut1, ArrayViewMut2, Axis};

use super::ModelError;
use super::conditions::Conditions;
use super::conversion::{jacobian, solve};
use crate::graph::Graph;
use crate::machine::Program;
use crate::operation::Operation::{Abs, Add, Divide, If, Max, Multiply, Subtract};
use crate::tape::Tape;

/// A step that moves each conserved variable by less than this share of its terms is the last. The
/// error that it leaves is about the square of this.
const TOLERANCE: f64 = 1e-10;

/// The most evaluations from one start. Each can halve a variable that must stay positive.
const MAX_EVALUATIONS: u32 = 400;

/// An attempt ends once its step has been cut to less than this share.
const LEAST_DAMPING: f64 = 1e-9;

/// The values that every variable takes in the seeds after the first.
const UNIFORM_SEEDS: [f64; 7] = [0.5, 0.1, 2.0, 0.0, 1e3, 1e-3, -0.5];

#[derive(Clone, Debug)]
pub(super) struct Newton {
    /// From a primitive state and then the conserved variables that it should have. For each variable
    /// it gives the step, then the residual, then the size to measure that by. Two more rows hold the
    /// relative size of the step, NaN if there is none, and a mark that is NaN if the state is
    /// inadmissible.
    step: Program,
    /// States to start from. The first has a 0 wherever it can, as for a gas at rest.
    seeds: Vec<Vec<f64>>,
}

/// A point that is still being solved.
#[derive(Clone, Copy)]
struct Search {
    point: usize,
    /// 0 and 1 start from the point's own values, and the others from each seed. Only 0 may pass
    /// through inadmissible states, which is quickest where it works.
    attempt: usize,
    evaluations: u32,
    /// The share of the last good step that is being tried.
    damping: f64,
    /// The size of the residual before that step.
    merit: f64,
}

/// What a search does next.
enum Next {
    Step,
    Restart,
    Stop,
}

#[derive(Default)]
struct Work {
    rows: Vec<f64>,
    /// For each point its last good state, the step from it, and the sizes of its residuals.
    bases: Vec<f64>,
    searches: Vec<Search>,
}

thread_local! {
    static WORK: RefCell<Work> = RefCell::default();
}

impl Newton {
    /// `conserved` and the `conditions` are functions of a primitive state of so many `rows`.
    pub(super) fn new(
        conserved: &Tape,
        conditions: &Conditions,
        rows: usize,
    ) -> Result<Self, ModelError> {
        let (step, count) = (compile(conserved, conditions, rows)?, conserved.outputs.len());
        let is_safe = |seed: &[f64]| {
            let (mut inputs, mut outputs) = (vec![0.5; rows + count], vec![0.0; 3 * count + 2]);
            inputs[..count].copy_from_slice(seed);
            step.evaluate(&inputs, &mut outputs);
            !outputs[3 * count..].iter().any(|value| value.is_nan())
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
        Ok(Self { step: Program::new(&step), seeds })
    }

    /// Converts one conserved state in place.
    pub(super) fn solve_one(&self, state: &mut [f64]) {
        let conserved = ndarray::arr1(state).insert_axis(Axis(1));
        let primitive = ndarray::aview_mut1(state).insert_axis(Axis(1));
        self.solve(conserved.view(), primitive, VectorWidth::default());
    }

    /// Writes an admissible root for each state, or else one that is not, or else NaN.
    pub(super) fn solve(
        &self,
        conserved: ArrayView2<'_, f64>,
        mut primitive: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    ) {
        const SHAPE: &str = "the buffer was sized for these rows";
        let ((rows, points), count) = (conserved.dim(), self.seeds[0].len());
        primitive.assign(&conserved);
        primitive.slice_axis_mut(Axis(0), (..count).into()).fill(f64::NAN);
        WORK.with_borrow_mut(|Work { rows: buffer, bases, searches }| {
            buffer.resize((rows + 4 * count + 2) * points, 0.0);
            bases.resize(3 * count * points, 0.0);
            let (inputs, outputs) = buffer.split_at_mut((rows + count) * points);
            let mut inputs =
                ArrayViewMut2::from_shape((rows + count, points), inputs).expect(SHAPE);
            let mut outputs =
                ArrayViewMut2::from_shape((3 * count + 2, points), outputs).expect(SHAPE);
            let is_finite = |&point: &usize| conserved.column(point).iter().all(|u| u.is_finite());
            searches.clear();
            searches.extend((0..points).filter(is_finite).map(|point| Search::new(point, 0)));
            while !searches.is_empty() {
                inputs.slice_axis_inplace(Axis(1), (..searches.len()).into());
                outputs.slice_axis_inplace(Axis(1), (..searches.len()).into());
                for (row, mut to) in inputs.outer_iter_mut().enumerate() {
                    let from = conserved.row(row % rows);
                    for (to, search) in to.iter_mut().zip(&*searches) {
                        let base = &bases[3 * count * search.point..];
                        *to = match search.evaluations {
                            _ if row >= count => from[search.point],
                            0 => self.start(search.attempt, row, from[search.point]),
                            _ => base[row] + search.damping * base[count + row],
                        };
                    }
                }
                self.step.run(inputs.view(), outputs.view_mut(), None, width);
                let mut column = 0;
                searches.retain_mut(|search| {
                    let base = &mut bases[3 * count * search.point..][..3 * count];
                    let (tried, found) = (|k| inputs[(k, column)], |k| outputs[(k, column)]);
                    let next = search.judge(tried, found, base, primitive.column_mut(search.point));
                    column += 1;
                    match next {
                        Next::Step => true,
                        Next::Stop => false,
                        Next::Restart => {
                            // One safe start is as good as another.
                            let is_spent = search.attempt > 1 && search.evaluations > 1;
                            *search = Search::new(search.point, search.attempt + 1);
                            !is_spent && search.attempt < 2 + self.seeds.len()
                        }
                    }
                });
            }
        });
    }

    /// Where an `attempt` starts a `variable`. The conserved one in the same place, whose value is
    /// `own`, is often of its kind, as an energy is of a pressure's.
    fn start(&self, attempt: usize, variable: usize, own: f64) -> f64 {
        match attempt.checked_sub(2) {
            Some(seed) => self.seeds[seed][variable],
            None if self.seeds[0][variable] == 0.0 => 0.0,
            None => own,
        }
    }
}

impl Search {
    fn new(point: usize, attempt: usize) -> Self {
        Self { point, attempt, evaluations: 0, damping: 1.0, merit: f64::INFINITY }
    }

    /// Takes in what was `found` at the state just `tried`, and writes a `root` if that is one.
    #[inline]
    fn judge(
        &mut self,
        tried: impl Fn(usize) -> f64,
        found: impl Fn(usize) -> f64,
        base: &mut [f64],
        mut root: ArrayViewMut1<'_, f64>,
    ) -> Next {
        let count = base.len() / 3;
        let (error, is_admissible) = (found(3 * count), !found(3 * count + 1).is_nan());
        let is_allowed = !error.is_nan() && (is_admissible || self.attempt == 0);
        let merit = |base: &[f64]| {
            let sized = (0..count).filter(|k| base[2 * count + k] > 0.0);
            sized.map(|k| found(count + k).abs() / base[2 * count + k]).fold(0.0, f64::max)
        };
        self.evaluations += 1;
        if is_allowed && error <= TOLERANCE {
            (0..count).for_each(|k| root[k] = tried(k) + found(k));
            return if is_admissible { Next::Stop } else { Next::Restart };
        } else if is_allowed && (self.evaluations == 1 || merit(base) < self.merit) {
            for k in 0..count {
                (base[k], base[count + k], base[2 * count + k]) =
                    (tried(k), found(k), found(2 * count + k));
            }
            (self.merit, self.damping) = (merit(base), (4.0 * self.damping).min(1.0));
        } else {
            self.damping *= if self.evaluations == 1 { 0.0 } else { 0.5 };
        }
        let goes_on = self.damping > LEAST_DAMPING && self.evaluations < MAX_EVALUATIONS;
        if goes_on { Next::Step } else { Next::Restart }
    }
}

/// The tape of [`Newton::step`].
fn compile(conserved: &Tape, conditions: &Conditions, rows: usize) -> Result<Tape, ModelError> {
    let (mut graph, count) = (Graph::default(), conserved.outputs.len());
    let (state, targets) = (graph.inputs(0, rows), graph.inputs(rows, count));
    let values = graph.import(conserved, &state);
    let residuals: Vec<_> =
        (0..count).map(|k| Some(graph.apply(Subtract, &[targets[k], values[k]]))).collect();
    let matrix = jacobian(&mut graph, conserved, &state, count);
    let steps = solve(&mut graph, &matrix, &residuals)?;
    let steps: Vec<_> = steps.into_iter().map(|step| graph.or_zero(step)).collect();

    let zero = graph.constant(0.0);
    let (mut sizes, mut error) = (Vec::new(), zero);
    for (row, &target) in matrix.iter().zip(&targets) {
        let target = graph.apply(Abs, &[target]);
        let [terms, moved] = [(target, &state), (zero, &steps)].map(|(start, vector)| {
            row.iter().zip(vector).fold(start, |sum, (entry, &value)| {
                let Some(entry) = *entry else { return sum };
                let term = graph.apply(Multiply, &[entry, value]);
                let term = graph.apply(Abs, &[term]);
                graph.apply(Add, &[sum, term])
            })
        });
        let size = graph.apply(Add, &[terms, moved]);
        let share = graph.apply(Divide, &[moved, size]);
        // No step in a variable that stays zero is no error, not 0/0.
        let share = graph.apply(If, &[moved, share, moved]);
        error = graph.apply(Max, &[share, error]);
        sizes.push(size);
    }
    let mark = conditions.guard(&mut graph, &state, zero, &[]);
    let residuals = residuals.into_iter().flatten().collect();
    Ok(graph.tape(&[steps, residuals, sizes, vec![error, mark]].concat()))
}
