//! What the data of a scalar law say about its solution: its range, the bounds that it keeps, and its inflections.

use hllx_core::Axis;
use hllx_graph::Tape;
use hllx_native::Kernel;

use crate::System;
use crate::mesh::block::{BLOCK_POINTS, Block, Span};
use crate::mesh::field::{Field, row_of};
use crate::mesh::part::Part;
use crate::mesh::thin_halo::ThinHalo;
use crate::problem::Problem;
use crate::scheme::integral;
use crate::sides::ends::Ends;
use crate::system::direction::Direction;
use crate::terms::scalar_law::{Inflection, ScalarLaw};

/// The intervals in which the wave speed is sampled over the range.
const SAMPLES: usize = 512;

/// The share of the speeds, or of the range, that is no more than round-off.
const ROUND_OFF: f64 = 1e-9;

/// The same for the flux.
const FLUX_ROUND_OFF: f64 = 1e-13;

/// The times at which a law that depends on time is examined. No period is likely to fit them all.
const TIMES: [f64; 3] = [0.0, 0.314_2, 271.828];

impl Problem {
    /// That of a `state`, or `None` for a system. The `known` range of an earlier state holds if this one can stem from it.
    pub(super) fn scalar_law(&self, state: &Field, known: Option<[f64; 2]>) -> Option<ScalarLaw> {
        let Self { system, part, ends, .. } = self;
        if system.model_variables != 1 {
            return None;
        }
        let found = range_of(part, ends, state);
        let holds = |&[least, most]: &[f64; 2]| {
            let slack = ROUND_OFF * least.abs().max(most.abs());
            let may_leave = system.has_source
                || system.has_diffusion()
                || system.has_fields()
                || part.grid.is_curved(Axis::X)
                || self.is_driven()
                || self.equilibrium.is_some();
            slack.is_finite()
                && (may_leave || (least - slack <= found[0] && found[1] <= most + slack))
        };
        let range = known.filter(holds).unwrap_or(found);
        let bound = |end: f64, none: f64| {
            if !self.is_driven() && !system.has_diffusion() && self.is_steady(state, end) {
                end
            } else {
                none
            }
        };
        let bounds = [bound(range[0], f64::NEG_INFINITY), bound(range[1], f64::INFINITY)];
        let cells = extreme_cells(system, part, state);
        let along = |&axis: &Axis| {
            let direction = system.direction(axis);
            cells
                .iter()
                .flat_map(|cell| inflections(direction, direction.turned(cell), range))
                .collect()
        };
        Some(ScalarLaw {
            range,
            bounds,
            reached: range,
            inflections: Axis::ALL[..ends.len()].iter().map(along).collect(),
        })
    }

    /// Whether a uniform `value` stays as it is in every sweep through the fields of `state`. Only
    /// such a value is a bound: traffic piles up beyond its initial density where the road narrows.
    fn is_steady(&self, state: &Field, value: f64) -> bool {
        let times = &TIMES[..if self.system.time_row().is_some() { TIMES.len() } else { 1 }];
        self.part.axes().iter().all(|&axis| {
            self.system.direction(axis).swept_fields.is_empty()
                || times.iter().all(|&time| self.is_steady_along(axis, state, value, time))
        })
    }

    fn is_steady_along(&self, axis: Axis, state: &Field, value: f64, time: f64) -> bool {
        let (direction, rows, cells) =
            (self.system.direction(axis), self.system.rows(), state.view());
        let (held, equations) = (|row, cell| cells[(row, cell)], self.equations(axis));
        let halo = ThinHalo::touching((&self.part, axis), rows, false, held);
        let next = |row, cell| halo.beside(row, cell, held)[1].unwrap_or(held(row, cell));
        let is_unsteady = Kernel::new(Tape::record(2 * rows, |_, states| {
            let [here, ahead] =
                [&states[..rows], &states[rows..]].map(|state| equations.conserved_state(state));
            let products = integral(equations, [&here.primitive, &ahead.primitive])[0];
            let [here, ahead] = [here, ahead].map(|state| equations.flux_of(&state)[0]);
            vec![
                (!(ahead - here + products).abs().at_most(here.abs() * FLUX_ROUND_OFF)).as_number(),
            ]
        }));
        let (mut states, mut marks) = (Block::new(2 * rows), Block::new(1));
        let is_steady = (0..cells.ncols()).step_by(BLOCK_POINTS).all(|first| {
            let span = Span::new(BLOCK_POINTS.min(cells.ncols() - first), self.width);
            for (side, states) in states.chunks_mut(rows).enumerate() {
                for (row, &k) in states.iter_mut().zip(&direction.order) {
                    for (cell, to) in (first..).zip(&mut row[..span.points]) {
                        *to = match k {
                            0 => value,
                            _ if Some(k) == self.system.time_row() => time,
                            _ if side == 0 => held(k, cell),
                            _ => next(k, cell),
                        };
                    }
                }
            }
            marks.compute(
                (&is_unsteady, span),
                states.iter().map(|row| &row[..]),
                &[self.system.cleaning_speed],
            );
            !marks[0][..span.points].contains(&1.0)
        });
        !self.part.anywhere(!is_steady)
    }
}

fn range_of(part: &Part, ends: &[Ends], state: &Field) -> [f64; 2] {
    let fixed = ends.iter().flat_map(|ends| &ends.outer_states).map(|state| &state[0]);
    let values = state.view().index_axis_move(ndarray::Axis(0), 0).into_iter().chain(fixed);
    let [least, most] = part.range_of(values.copied());
    if ends.iter().any(|ends| ends.reverses(0)) {
        [least.min(-most), most.max(-least)]
    } else {
        [least, most]
    }
}

/// The cells in which each field is least and greatest, at time 0; or any cell if there is no field.
fn extreme_cells(system: &System, part: &Part, state: &Field) -> Vec<Vec<f64>> {
    let rows = state.view();
    let varying = (1..rows.nrows()).filter(|&row| Some(row) != system.time_row());
    let extremes = varying.flat_map(|row| part.extreme_cells(row_of(&rows, row)));
    let cells: std::collections::BTreeSet<_> = extremes.chain([0]).collect();
    let mut states = part.states(state, &Vec::from_iter(cells));
    system.time_row().into_iter().for_each(|row| states.row_mut(row).fill(0.0));
    states.columns().into_iter().map(|column| column.to_vec()).collect()
}

/// The samples at which the wave speed turns, by more than round-off, in the fields of `cell`.
fn inflections(
    direction: &Direction,
    mut cell: Vec<f64>,
    [least, most]: [f64; 2],
) -> Vec<Inflection> {
    let unit: Vec<_> = (0..cell.len()).map(|row| f64::from(row == 0)).collect();
    let sample = |index: usize| {
        let share = index as f64 / SAMPLES as f64;
        cell[0] = least * (1.0 - share) + most * share;
        Inflection { state: cell[0], speed: direction.physics.flux_derivative(&cell, &unit)[0] }
    };
    let samples: Vec<_> = (0..=SAMPLES).map(sample).filter(|s| s.speed.is_finite()).collect();
    let noise = ROUND_OFF * samples.iter().map(|s| s.speed.abs()).fold(0.0, f64::max);
    let (mut found, mut trend) = (Vec::new(), 0.0);
    let Some(&(mut extreme)) = samples.first() else { return found };
    for sample in samples {
        let change = sample.speed - extreme.speed;
        if change * trend > 0.0 {
            extreme = sample;
        } else if change.abs() > noise {
            found.extend((trend != 0.0).then_some(extreme));
            (extreme, trend) = (sample, change.signum());
        }
    }
    found
}
