//! A source that is mild enough to be one more rate in each Runge–Kutta stage.
//!
//! Split or coupled, a source is of second order at most. As a rate it has the order of the method, but nothing then controls its
//! error. So each step at fifth order asks whether the source is slow and smooth in every cell, before and after.

use std::ops::Add;
use std::sync::Arc;

use hllx_core::{Axis, Real};
use hllx_graph::{Callback, Graph, Node, Operation, Tape};
use hllx_native::Kernel;

use crate::mesh::block::{BLOCK_POINTS, Block, Span};
use crate::mesh::field::Field;
use crate::problem::Problem;
use crate::problem::pointwise::locate;

/// The greatest rate times Δt. A decay then errs by 2e-4 in a step, and its Euler steps stay positive.
const MILD: f64 = 1.0;

/// How far a rate may bend away from its chord over a step, as a share of the greatest rate. An oscillation in time does so
/// at 1.4 radians a step.
const EVEN: f64 = 0.25;

/// The shares of a step at which that is tested. They are uneven, so that no fast oscillation fits them all.
const SAMPLES: [f64; 3] = [0.23, 0.5, 0.81];

pub(crate) struct MildSource {
    /// Those of all sources together, from a state and then x, y, z and t.
    pub(crate) rates: Arc<Tape>,
    /// From the states before and after a step, the position and the time, and with Δt for its second argument: 1 where the
    /// source is too fast or a comparison in it flips, and then for each rate that depends on time its [bend](EVEN) and its size.
    measures: Kernel,
    workers: Vec<Worker>,
}

struct Worker {
    coordinates: Block,
    measures: Block,
    greatest: Vec<f64>,
}

impl MildSource {
    /// That of a `problem` at fifth order, if all its sources are rates. Those that are a Rust function cannot be examined,
    /// and are mild by their contract.
    pub(crate) fn of(problem: &Problem) -> Option<Self> {
        let (system, stated) = (&problem.system, &problem.sources.stated);
        let are_rates = !system.direction(Axis::X).physics.has_source();
        (problem.scheme.is_fifth_order() && are_rates).then_some(())?;
        let function = system.added_function();
        (function.is_some() || !stated.is_empty()).then_some(())?;
        let (rows, variables) = (system.rows(), system.variables().len());
        let sum = |function: Option<Arc<dyn Callback>>| {
            Tape::record(rows + 4, |recorder, inputs| {
                let parts =
                    stated.iter().map(|source| recorder.import(&source.rates(rows), inputs));
                let parts =
                    Vec::from_iter(parts.chain(function.map(|own| recorder.call(own, inputs))));
                let sum = |row: usize| parts.iter().map(|part| part[row]).reduce(Add::add);
                (0..variables).map(|row| sum(row).unwrap_or(recorder.constant(0.0))).collect()
            })
        };
        let (measures, rates) = (measures(&sum(None), rows)?, sum(function));
        let count = measures.outputs().len();
        let worker = || Worker {
            coordinates: Block::new(4),
            measures: Block::new(count),
            greatest: vec![0.0; count],
        };
        let workers = problem.threads.workers(worker);
        Some(Self { rates: Arc::new(rates), measures: Kernel::new(measures), workers })
    }

    pub(crate) fn reads_time(&self) -> bool {
        self.measures.tape().outputs().len() > 1
    }

    /// Whether it is mild in every fluid cell, for a step between two `states` from this `time` and of this `duration`. Before
    /// the step, the first stands for both. Collective.
    pub(crate) fn holds(
        &mut self,
        problem: &Problem,
        states: [&Field; 2],
        [time, duration]: [f64; 2],
    ) -> bool {
        let Problem { system, part, solids, threads, width, inspection, .. } = problem;
        for worker in &mut self.workers {
            worker.greatest.fill(0.0);
            worker.coordinates[3].fill(time);
        }
        let firsts = (0..part.cells()).step_by(BLOCK_POINTS);
        threads.share(&mut self.workers, firsts, |worker, first| {
            let Worker { coordinates, measures, greatest } = worker;
            let points = BLOCK_POINTS.min(part.cells() - first);
            locate(part, first..first + points, coordinates);
            let rows =
                states.into_iter().flat_map(|state| (0..state.rows()).map(|row| state.row(row)));
            let inputs = rows.map(|row| &row[first..]);
            let inputs = inputs.chain(coordinates.iter().map(|row| &row[..]));
            let kernel = (&self.measures, Span::new(points, *width));
            measures.compute(kernel, inputs, &[system.cleaning_speed, duration]);
            let runs = solids.runs(points, |point| solids.contains(first + point));
            for (run, _) in runs.filter(|(_, is_solid)| !is_solid) {
                for (most, row) in greatest.iter_mut().zip(measures.iter()) {
                    *most = most.max(inspection.largest(&row[run.clone()]));
                }
            }
        });
        let (own, others) = self.workers.split_first_mut().expect("each thread has one");
        for other in others {
            own.greatest
                .iter_mut()
                .zip(&other.greatest)
                .for_each(|(most, &its)| *most = most.max(its));
        }
        part.maximise(&mut own.greatest);
        own.greatest[0] == 0.0 && own.greatest[1..].chunks(2).all(|pair| pair[0] <= EVEN * pair[1])
    }
}

/// The tape of [`MildSource::measures`], for these `rates` of a state with so many `rows`.
fn measures(rates: &Tape, rows: usize) -> Option<Tape> {
    let (fastest, every_node) = (squared_rates(rates, rows + 4)?, rates.with_every_node());
    let nodes = rates.nodes().iter().enumerate();
    let switches = nodes.filter(|(_, node)| matches!(node, Node::Apply(Operation::Test(_), _)));
    let switches = Vec::from_iter(switches.map(|(id, _)| id));
    Some(Tape::record(2 * rows + 4, |recorder, inputs| {
        let (before, after, duration) =
            (&inputs[..rows], &inputs[rows..][..rows], recorder.argument(1));
        let at = |state: &[_], share: f64| {
            [state, &inputs[2 * rows..][..3], &[inputs[2 * rows + 3] + duration * share]].concat()
        };
        let squares = recorder.import(&fastest, &at(after, 1.0)).into_iter();
        let most = recorder.constant(MILD * MILD);
        let mut conditions =
            Vec::from_iter(squares.map(|square| (square * duration.squared()).at_most(most)));

        let rates_at = |share: f64| recorder.import(rates, &at(before, share));
        let ([start, end], inner) = ([0.0, 1.0].map(rates_at), SAMPLES.map(rates_at));
        let mut driven = before.to_vec();
        driven.iter_mut().zip(&start).for_each(|(value, &rate)| *value = *value + rate * duration);
        let [first, later @ ..] = [(before, 0.0), (before, 0.5), (&driven, 1.0), (after, 1.0)]
            .map(|(state, share)| recorder.import(&every_node, &at(state, share)));
        for later in &later {
            conditions.extend(switches.iter().map(|&id| later[id].equal(first[id])));
        }

        let in_time = (0..start.len()).filter(|&k| inner[0][k] != end[k]).flat_map(|k| {
            let ends = [recorder.constant(0.0), start[k].abs().max(end[k].abs())];
            inner.iter().zip(SAMPLES).fold(ends, |[bend, size], (rates, share)| {
                let chord = start[k] + (end[k] - start[k]) * share;
                [bend.max((rates[k] - chord).abs()), size.max(rates[k].abs())]
            })
        });
        [(!recorder.all(conditions)).as_number()].into_iter().chain(in_time).collect()
    }))
}

/// For each of some `rates` of so many `inputs`, `Σⱼ |Jᵢⱼ Jⱼᵢ|` with their Jacobian `J`. That is the square of a rate of
/// decay or of oscillation, whatever units the variables have. There is none if `J` is too large to record.
fn squared_rates(rates: &Tape, inputs: usize) -> Option<Tape> {
    let (mut graph, columns) = (Graph::default(), Vec::from_iter(0..rates.outputs().len()));
    let state = graph.inputs(0, inputs);
    let rows = graph.jacobian(rates, &state, &columns)?;
    let mut pairs = Vec::new();
    let counts = rows.iter().enumerate().map(|(i, row)| {
        let before = pairs.len();
        for &(j, entry) in row {
            let mirrored = rows[j].binary_search_by_key(&i, |&(column, _)| column);
            pairs.extend(mirrored.into_iter().flat_map(|place| [entry, rows[j][place].1]));
        }
        pairs.len() - before
    });
    let counts: Vec<_> = counts.collect();
    let entries = graph.tape(&pairs);
    Some(Tape::record(inputs, |recorder, state| {
        let mut entries = &recorder.import(&entries, state)[..];
        let sum = |&count: &usize| {
            let pairs = entries.split_off(..count).expect("they have been counted").chunks(2);
            pairs.fold(recorder.constant(0.0), |sum, pair| sum + (pair[0] * pair[1]).abs())
        };
        counts.iter().map(sum).collect()
    }))
}
