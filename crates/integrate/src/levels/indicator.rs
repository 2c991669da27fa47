//! Which cells are too coarse for the solution, with no knowledge of the model and in any units.
//!
//! A cell is rough if the second difference of a conserved variable along an axis is more than a share of the variable's size there, as in
//! Löhner (1987). That size is its magnitude plus what its fluxes carry at the speed of the fastest wave, so a gas at rest has
//! a scale for its momentum too. Where all waves are small, as those of a tsunami are, the share is of their amplitude.

use hllx_core::Real;
use hllx_core::internal::sweep::Fluid;
use hllx_graph::Tape;
use hllx_native::Kernel;

use crate::arithmetic::{fraction, holds_mass};
use crate::mesh::block::{BLOCK_POINTS, Block, Span};
use crate::mesh::field::Field;
use crate::problem::Problem;

/// The share is the tolerance times this on a coarse grid of one, two and three dimensions. Fine cells cost least along a line.
const COARSE_SHARES: [f64; 3] = [0.1, 0.3, 0.3];

/// From so many cells along the finest level on, it falls with their width. The error in smooth flow then keeps pace with that at a shock.
const FINE_CELLS: f64 = 1000.0;

/// No size is below this share of the largest in the grid, or of the largest so far. Otherwise the far tail of a pulse would be refined,
/// and whatever it leaves behind.
const FLOORS: [f64; 2] = [0.02, 1e-3];

/// The same for the depth of water, whose thin edge is where a flood has got to.
const THINNEST: f64 = 1e-6;

/// The largest size is at most this many times the largest magnitude, plus what the largest flux carries at the fastest speed of all. A
/// cell's own is unbounded where its waves stand still and its flux does not vanish.
const CEILING: f64 = 4.0;

/// Waves below the second of these amplitudes hardly steepen. They stay smooth, and their error grows with the way that they have come. So the share
/// falls further with the amplitude, down to the first.
const WEAK: [f64; 2] = [0.01, 0.1];

/// Waves below this amplitude are taken for round-off.
const LEAST_AMPLITUDE: f64 = 1e-9;

/// What the coarsest level has shown of the sizes of a solution.
#[derive(Clone, Default)]
pub(super) struct Scales {
    /// The greatest range that a variable of the model has had, over its largest size.
    pub(super) amplitude: f64,
    /// The largest size of each row of the state when it was last measured, and so far.
    pub(super) largest: Vec<[f64; 2]>,
}

/// A row of the state that is tested.
pub(super) struct Tested {
    pub(super) row: usize,
    /// The share of its size that its second difference may have, and what is added to that size.
    pub(super) share: f64,
    pub(super) floor: f64,
}

/// The size of each row of a state, and then the speed of its fastest wave. Its argument is the cleaning speed.
pub(super) fn sizes(problem: &Problem) -> Kernel {
    Kernel::new(Tape::record(problem.system.rows(), |recorder, state| {
        let (mut carried, mut fastest) =
            (vec![recorder.constant(0.0); state.len()], recorder.constant(0.0));
        for (equations, order) in &problem.inspection.axes {
            let turned =
                equations.conserved_state(&Vec::from_iter(order.iter().map(|&row| state[row])));
            fastest = fastest.max(equations.speeds_of(&turned).fastest());
            order
                .iter()
                .zip(equations.flux_of(&turned))
                .for_each(|(&row, flux)| carried[row] = carried[row].max(flux.abs()));
        }
        // A scalar law has no other variable to take a scale from.
        let carried = carried.into_iter().map(|flux| {
            if problem.system.model_variables > 1 {
                fraction(flux, fastest)
            } else {
                recorder.constant(0.0)
            }
        });
        state
            .iter()
            .zip(carried)
            .map(|(value, carried)| value.abs() + carried)
            .chain([fastest])
            .collect()
    }))
}

impl Scales {
    /// Takes in a `state` of the coarsest level, whose rows have these `sizes`. Collective.
    pub(super) fn measure(&mut self, problem: &Problem, state: &Field, sizes: &Kernel) {
        let (Problem { system, part, solids, width, .. }, rows) = (problem, state.rows());
        let (mut found, mut ranges) =
            (Block::new(rows + 1), vec![[f64::INFINITY, f64::NEG_INFINITY]; rows]);
        // The largest magnitude and the largest flux of each row, and the fastest wave.
        let (mut peaks, mut fastest, bed) = (vec![[0.0; 2]; rows], 0.0, system.bed_row());
        self.largest.resize(rows, [0.0; 2]);
        self.largest.iter_mut().for_each(|largest| largest[0] = 0.0);
        for first in (0..part.cells()).step_by(BLOCK_POINTS) {
            let span = Span::new(BLOCK_POINTS.min(part.cells() - first), *width);
            found.compute(
                (sizes, span),
                state.all_rows().map(|row| &row[first..]),
                &[system.cleaning_speed],
            );
            for (row, (largest, [least, most])) in
                self.largest.iter_mut().zip(&mut ranges).enumerate()
            {
                let steady = problem.equilibrium.as_ref().map(|own| own.state.row(row));
                let bed = bed.filter(|_| row == 0 && steady.is_none()).map(|bed| state.row(bed));
                for (cell, size) in
                    (first..).zip(&found[row][..span.points]).filter(|own| !solids.contains(own.0))
                {
                    let (value, speed) = (state.row(row)[cell], found[rows][cell - first]);
                    let [magnitude, flux] = peaks[row];
                    peaks[row] = [
                        Real::max(value.abs(), magnitude),
                        Real::max((size - value.abs()) * speed, flux),
                    ];
                    fastest = Real::max(speed, fastest);
                    if bed.is_none() || holds_mass(value) {
                        let departure = value - steady.map_or(0.0, |own| own[cell])
                            + bed.map_or(0.0, |own| own[cell]);
                        (*least, *most, largest[0]) = (
                            Real::min(departure, *least),
                            Real::max(departure, *most),
                            Real::max(*size, largest[0]),
                        );
                    }
                }
            }
        }
        part.maximise(std::slice::from_mut(&mut fastest));
        part.maximise(peaks.as_flattened_mut());
        part.maximise(self.largest.as_flattened_mut());
        // The least is negated, so that both ends are maximised and their sum is the range.
        ranges.iter_mut().for_each(|range| range[0] = -range[0]);
        part.maximise(ranges.as_flattened_mut());
        for ([now, ever], [magnitude, flux]) in self.largest.iter_mut().zip(peaks) {
            *now = now.min(CEILING * (magnitude + fraction(flux, fastest)));
            *ever = ever.max(*now);
        }
        let own = (0..system.model_variables).filter(|&row| Some(row) != system.cleaning_potential);
        let amplitudes =
            own.map(|row| fraction(ranges[row][1] + ranges[row][0], self.largest[row][0]));
        self.amplitude = amplitudes.fold(self.amplitude.max(LEAST_AMPLITUDE), f64::max).min(1.0);
    }

    /// The variables and the fields in the fluxes of the coarsest `problem`, for so many finer `levels` and this `tolerance`.
    pub(super) fn tested(&self, problem: &Problem, levels: usize, tolerance: f64) -> Vec<Tested> {
        let (system, lengths) = (&problem.system, problem.part.grid.all().lengths());
        let finest = (lengths.into_iter().fold(1, usize::max) << levels) as f64;
        let share = tolerance
            * COARSE_SHARES[problem.part.axes().len() - 1]
            * (FINE_CELLS / finest).min(1.0);
        let is_swept = |row: usize| {
            system
                .directions
                .iter()
                .any(|own| own.swept_fields.iter().any(|&k| own.order[k] == row))
        };
        let is_tested = |&row: &usize| {
            Some(row) != system.cleaning_potential
                && (row < system.variables().len() || is_swept(row))
        };
        let weakness = self.amplitude.clamp(WEAK[0], WEAK[1]) / WEAK[1];
        let amplitude = (self.amplitude * weakness).max(LEAST_AMPLITUDE);
        let tested = |row: usize| Tested {
            row,
            share: if row < system.model_variables { share * amplitude } else { share },
            floor: match (row, system.fluid()) {
                (0, Some(Fluid::Water { .. })) => THINNEST * self.largest[row][1],
                _ => (FLOORS[0] * self.largest[row][0]).max(FLOORS[1] * self.largest[row][1]),
            },
        };
        (0..system.rows()).filter(is_tested).map(tested).collect()
    }
}
