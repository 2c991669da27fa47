//! Finding where a source relaxes within a step, and leaves a [diffusion](super::limit).

use hllx_core::{Axis, Real};
use hllx_graph::{Graph, Tape};
use hllx_native::Kernel;
use hllx_source::Source;
use nalgebra::DMatrix;
use ndarray::Array2;

use super::growth::Scales;
use super::limit::Limit;
use super::moment::{Moment, Peak};
use crate::mesh::block::{BLOCK_POINTS, target};
use crate::problem::Problem;
use crate::system::waves::MOST_EXAMINED;

/// A source is stiff if a variable's own rate times the step exceeds this. Its fastest mode is seldom over twice as fast,
/// and splitting then adds 1.3 % to the diffusion.
const STIFF: f64 = 0.2;

/// In 1-D a linear source costs little more when coupled. It counts as stiff too if the grid is so many mean free paths
/// long, so that refining does not change the method.
const OPAQUE: f64 = 10.0;

/// A source has run its course after so many times of relaxation.
const COURSE: f64 = 30.0;

/// How many cells from all over the grid are analysed besides the stiffest.
const SAMPLES: usize = 4;

/// A nonlinear source counts only if it is stiff in this share of the cells in which anything decays, or in a region so
/// many cells thick. A thinner one, such as a shell that cools, is a front, whose diffusion the grid sets in any case.
const LEAST_SHARE: f64 = 1.0 / 16.0;
const THICK: usize = 12;

/// The shares of a step and of a variable's scale over which differences are taken. A rate that is faster still shows as
/// one over that time.
const INSTANT: f64 = 1e-3;
const NUDGE: f64 = 1e-6;

/// The Jacobian of a source.
pub(super) struct Stiffness {
    is_linear: bool,
    moving: Vec<usize>,
    /// The Jacobian times a direction, which is its arguments from the second on.
    product: Kernel,
    /// The rate at which each moving variable decays by itself, and the greatest of those times the second argument.
    rates: Kernel,
    fastest: Kernel,
}

impl Stiffness {
    pub(super) fn of(source: &Source, rows: usize) -> Self {
        let (moving, rates) = (Vec::from_iter(source.moving()), source.rates(rows));
        let product = Tape::record(rows + 4, |recorder, inputs| {
            let direction = (0..rows).map(|row| recorder.argument(1 + row));
            recorder.rates(
                &rates,
                inputs,
                &Vec::from_iter(direction.chain([recorder.constant(0.0); 4])),
            )
        });
        let mut graph = Graph::default();
        let inputs = graph.inputs(0, rows + 4);
        let diagonal = graph.diagonal(&rates, &inputs, &moving);
        let decays =
            Vec::from_iter(diagonal.into_iter().map(|entry| graph.difference(None, entry)));
        let decays = graph.padded_tape(&decays, moving.len());
        let fastest = Tape::record(rows + 4, |recorder, inputs| {
            let (mut decays, zero) = (recorder.import(&decays, inputs), recorder.constant(0.0));
            decays.dedup();
            let finite = decays.into_iter().map(|rate| rate.is_finite().select(rate, zero));
            vec![finite.fold(zero, Real::max) * recorder.argument(1)]
        });
        let [product, rates, fastest] = [product, decays, fastest].map(Kernel::new);
        Self { product, rates, fastest, moving, is_linear: source.is_linear() }
    }

    /// A cell, counted in the whole, in which it is stiff and leaves a diffusion; and the limit there. Collective.
    pub(super) fn find(&self, now: Moment<'_>) -> Option<(usize, Limit)> {
        let (part, step) = (&now.problem.part, Some(now.step()).filter(|step| step.is_finite())?);
        let arguments = [now.problem.system.cleaning_speed, step / self.threshold(now)];
        let Peak { cell, counts: [decaying, stiff], .. } = now.peak(&self.fastest, &arguments);
        let counts_anywhere = self.is_linear || stiff as f64 >= LEAST_SHARE * decaying as f64;
        let cells =
            Vec::from_iter([cell].into_iter().chain(part.spread(SAMPLES)).filter(|_| stiff > 0));
        cells.into_iter().find_map(|cell| {
            let mut limits = part.axes().iter().filter_map(|&axis| self.limit(now, axis, cell));
            let limit = limits.find(|limit| limit.diffusivity.is_some())?;
            (self.is_linear || self.lasts(now, cell, &limit)).then_some(())?;
            (counts_anywhere || self.is_thick(now, cell)).then_some((cell, limit))
        })
    }

    /// The rate times the step from which it counts as stiff.
    fn threshold(&self, now: Moment<'_>) -> f64 {
        match now.problem.part.extents() {
            [line] if self.is_linear => STIFF.min(OPAQUE * now.cfl / line.cells as f64),
            _ => STIFF,
        }
    }

    /// Whether a `cell` with this `limit` still has a diffusion once the source has run its course, as a gas that has
    /// burnt does not. Collective.
    fn lasts(&self, now: Moment<'_>, cell: usize, limit: &Limit) -> bool {
        let Problem { part, sources, .. } = now.problem;
        let (mut state, position) =
            (part.states(now.state, &[cell]), |_| part.whole().centre(cell));
        now.problem.try_sources(
            &sources.stated,
            state.view_mut(),
            position,
            [now.time, COURSE / limit.rate],
        );
        let mut limits = part
            .axes()
            .iter()
            .map(|&axis| self.limit_of(now, (axis, cell), &state.column(0).to_vec(), 0.0));
        limits.any(|limit| limit.is_some_and(|limit| limit.diffusivity.is_some()))
    }

    /// Whether it is still stiff [far](THICK) from a `cell`, on some side along each axis. Collective.
    fn is_thick(&self, now: Moment<'_>, cell: usize) -> bool {
        let whole = now.problem.part.whole();
        whole.axes().iter().all(|&axis| {
            let (index, way) = (whole.indices(cell)[axis.index()], THICK * whole.stride(axis));
            let far = [
                (index >= THICK).then(|| cell - way),
                (index + THICK < whole.count(axis)).then(|| cell + way),
            ];
            far == [None; 2]
                || far.into_iter().flatten().any(|far| self.limit(now, axis, far).is_some())
        })
    }

    /// That in a `cell`, which is counted in the whole, if it holds fluid and the source is stiff there. Collective.
    pub(super) fn limit(&self, now: Moment<'_>, axis: Axis, cell: usize) -> Option<Limit> {
        let Problem { part, solids, .. } = now.problem;
        let state = part.states(now.state, &[cell]).column(0).to_vec();
        (!solids.among(part, &[cell])[0]).then_some(())?;
        self.limit_of(now, (axis, cell), &state, self.threshold(now) / now.step())
    }

    /// That of any `state` in such a cell, if it relaxes at more than the `least` rate.
    fn limit_of(
        &self,
        now: Moment<'_>,
        (axis, cell): (Axis, usize),
        state: &[f64],
        least: f64,
    ) -> Option<Limit> {
        let (system, part) = (&now.problem.system, &now.problem.part);
        let (along, size) = (system.direction(axis), system.model_variables);
        let inputs = [state, &part.whole().centre(cell), &[now.time]].concat();
        if size > MOST_EXAMINED {
            let (mut rates, arguments) = (vec![0.0; self.moving.len()], [system.cleaning_speed]);
            self.rates.run(
                target(now.problem.width),
                inputs.chunks(1),
                &arguments,
                rates.chunks_mut(1),
            );
            let rates = self.moving.iter().copied().zip(rates).filter(|rate| rate.1 > least);
            return Limit::assumed(along, state, rates.max_by(|a, b| a.1.total_cmp(&b.1))?);
        }
        let (mut jacobian, mut column) = (DMatrix::zeros(size, size), vec![0.0; state.len()]);
        for (j, &row) in along.order[..size].iter().enumerate() {
            let mut arguments = vec![0.0; 1 + state.len()];
            (arguments[0], arguments[1 + row]) = (system.cleaning_speed, 1.0);
            self.product.run(
                target(now.problem.width),
                inputs.chunks(1),
                &arguments,
                column.chunks_mut(1),
            );
            (0..size).for_each(|i| jacobian[(i, j)] = column[along.order[i]]);
        }
        Limit::of(along, state, &jacobian, least)
    }
}

/// [`Stiffness::find`] for the sources that only the user's code can integrate. Their Jacobian is taken from differences, in
/// a few cells. Collective.
pub(super) fn find_in_code(now: Moment<'_>, Scales(scales): &Scales) -> Option<(usize, Limit)> {
    let (Problem { system, part, solids, .. }, duration) = (now.problem, INSTANT * now.step());
    let size = system.model_variables;
    (system.has_coded_source() && duration.is_finite() && size < BLOCK_POINTS).then_some(())?;
    let cells = Vec::from_iter(part.spread(SAMPLES));
    let (states, are_solid) = (part.states(now.state, &cells), solids.among(part, &cells));
    let nudge = |row: usize| NUDGE * if scales[row] > 0.0 { scales[row] } else { 1.0 };
    (0..cells.len()).filter(|&k| !are_solid[k]).find_map(|k| {
        // The last point is the state itself.
        let nudged = |(row, point): (usize, usize)| {
            states[(row, k)] + if row == point && row < size { nudge(row) } else { 0.0 }
        };
        let before = Array2::from_shape_fn((states.nrows(), size + 1), nudged);
        let mut after = before.clone();
        now.problem.try_sources(
            &[],
            after.view_mut(),
            |_| part.whole().centre(cells[k]),
            [now.time, duration],
        );
        let rates = (after - before) / duration;
        part.axes().iter().find_map(|&axis| {
            let (along, state) = (system.direction(axis), states.column(k).to_vec());
            let entry = |i: usize, j: usize| (rates[(i, j)] - rates[(i, size)]) / nudge(j);
            let jacobian =
                DMatrix::from_fn(size, size, |i, j| entry(along.order[i], along.order[j]));
            let limit = Limit::of(along, &state, &jacobian, STIFF / now.step())?;
            limit.diffusivity.map(|_| (cells[k], limit))
        })
    })
}
