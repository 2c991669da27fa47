//! What the data of a scalar law say about its solution: its range, and whether the flux is convex.

use hllx_core::Axis;
use hllx_flux::{Flux, Omega};

use crate::ends::Ends;
use crate::grid::Brief;
use crate::mesh::field::Field;
use crate::mesh::field::row_of;
use crate::problem::Problem;
use crate::system::Direction;
use crate::{Grid, Limiter, Reconstruction, Scheme, System};

/// The intervals in which the wave speed is sampled over the range.
const SAMPLES: usize = 512;

/// The share of the speeds, or of the range, that is no more than round-off.
const ROUND_OFF: f64 = 1e-9;

/// A state at which the wave speed has an extremum, so that it outruns those on both sides.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inflection {
    pub(crate) state: f64,
    pub(crate) speed: f64,
}

/// What a flux that is not convex means for the scheme.
pub(crate) enum Remark {
    /// The choice was open, and has been made.
    Adapted(String),
    /// The scheme that was asked for runs, at a risk.
    Unsuited(String),
}

pub(crate) struct ScalarLaw {
    /// The least and the greatest conserved value of the initial data and the boundaries.
    pub(crate) range: [f64; 2],
    /// The ends of the range that the solution cannot pass, and infinity for the others.
    pub(crate) bounds: [f64; 2],
    /// The range, widened by all that the solution has reached beyond an end that is no bound.
    pub(crate) reached: [f64; 2],
    /// Those within the range, along each axis.
    pub(crate) inflections: Vec<Vec<Inflection>>,
}

impl ScalarLaw {
    /// `None` for a system. The `known` range of an earlier state holds if this one can stem from it.
    pub(crate) fn new(problem: &Problem, state: &Field, known: Option<[f64; 2]>) -> Option<Self> {
        let Problem { system, grid, ends, .. } = problem;
        if system.model_variables != 1 {
            return None;
        }
        let found = range_of(grid, ends, state);
        let holds = |&[least, most]: &[f64; 2]| {
            let slack = ROUND_OFF * least.abs().max(most.abs());
            let may_leave = system.has_source
                || system.has_fields()
                || grid.is_curved(Axis::X)
                || problem.is_driven()
                || problem.equilibrium.is_some();
            slack.is_finite()
                && (may_leave || (least - slack <= found[0] && found[1] <= most + slack))
        };
        let range = known.filter(holds).unwrap_or(found);
        let bound = |end: f64, none: f64| {
            if !problem.is_driven() && problem.is_steady(state, end) { end } else { none }
        };
        let bounds = [bound(range[0], f64::NEG_INFINITY), bound(range[1], f64::INFINITY)];
        let cells = extreme_cells(system, grid, state);
        let along = |&axis: &Axis| {
            let direction = system.direction(axis);
            cells
                .iter()
                .flat_map(|cell| inflections(direction, direction.turned(cell), range))
                .collect()
        };
        Some(Self {
            range,
            bounds,
            reached: range,
            inflections: Axis::ALL[..ends.len()].iter().map(along).collect(),
        })
    }

    /// Widens what has been reached by `state` and by the `record` of it, and updates that.
    pub(crate) fn follow(&mut self, grid: &Grid, state: &Field, record: &mut Option<[f64; 2]>) {
        if self.bounds == self.range {
            return;
        }
        let (known, found) = (record.unwrap_or(self.range), range_of(grid, &[], state));
        let (least, most) = (known[0].min(found[0]), known[1].max(found[1]));
        self.reached = [least.max(self.bounds[0]), most.min(self.bounds[1])];
        *record = Some(self.reached);
    }

    /// The scheme to run in place of the one asked for, and what the user should know of it.
    ///
    /// Where the flux is not convex, steep slopes and ω both leave shocks that break Oleinik's
    /// entropy condition, on every mesh (Kurganov, Petrova and Popov 2007).
    pub(crate) fn adapt(&self, scheme: Scheme) -> (Scheme, Option<Remark>) {
        if self.inflections.iter().all(Vec::is_empty) {
            return (scheme, None);
        }
        let [least, most] = self.range.map(Brief);
        let finding = format!(
            "the flux is not convex from {least} to {most}, so the speeds of two states can miss \
             those between them"
        );
        let flux = match scheme.flux {
            Flux::HllxOmega(_, probe) => Flux::Hllx(probe),
            Flux::HllOmega(_) => Flux::Hll,
            Flux::UpwindOmega(_) | Flux::Upwind | Flux::LaxWendroff => Flux::Hll,
            monotone => monotone,
        };
        let cautious = Reconstruction::Muscl(Limiter::Minmod);
        let is_monotone = flux == scheme.flux || scheme.flux.omega() == Omega::new(0.0).ok();
        if scheme.leaves_reconstruction_open() {
            let remark =
                format!("{finding}; `{flux}` with minmod is used, to find the entropy solution");
            (scheme.with_flux(flux).with_reconstruction(cautious), Some(Remark::Adapted(remark)))
        } else if is_monotone
            && [cautious, Reconstruction::Constant].contains(&scheme.reconstruction)
        {
            (scheme, None)
        } else {
            let risk = "this scheme may converge to a wrong shock, which `hllx` with minmod avoids";
            (scheme, Some(Remark::Unsuited(format!("{finding}; {risk}"))))
        }
    }
}

fn range_of(grid: &Grid, ends: &[Ends], state: &Field) -> [f64; 2] {
    let fixed = ends.iter().flat_map(|ends| &ends.outer_states).map(|state| &state[0]);
    let values = state.view().index_axis_move(ndarray::Axis(0), 0).into_iter().chain(fixed);
    let [least, most] = grid.range_of(values.copied());
    if ends.iter().any(|ends| ends.reverses(0)) {
        [least.min(-most), most.max(-least)]
    } else {
        [least, most]
    }
}

/// The cells in which each field is least and greatest, at time 0; or any cell if there is no field.
fn extreme_cells(system: &System, grid: &Grid, state: &Field) -> Vec<Vec<f64>> {
    let rows = state.view();
    let varying = (1..rows.nrows()).filter(|&row| Some(row) != system.time_row());
    let extremes = varying.flat_map(|row| grid.extreme_cells(row_of(&rows, row)));
    let cells: std::collections::BTreeSet<_> = extremes.chain([0]).collect();
    let mut states = grid.states(state, &Vec::from_iter(cells));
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
