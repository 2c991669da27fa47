//! The stated wave speeds against the eigenvalues of the flux Jacobian.

use std::num::NonZeroUsize;

use hllx_core::Axis;
use hllx_integrate::Waves;
use serde::Serialize;

use crate::sections::initial::Initial;
use crate::variables::flat_fields;
use crate::{Case, CaseError};

/// Round-off splits a triple eigenvalue that lacks eigenvectors by the cube root of the precision,
/// 6e-6 of the fastest speed. Less than this share is therefore no evidence of a fault.
const TOLERANCE: f64 = 5e-5;

/// What is wrong with the wave speeds of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SpeedFault {
    /// Some eigenvalues are complex.
    #[error("the flux Jacobian has complex eigenvalues, so the system is not hyperbolic there")]
    Complex,
    /// An eigenvalue lies outside the stated bounds.
    #[error("the stated speeds do not enclose the eigenvalues of the flux Jacobian")]
    NotEnclosed,
}

/// The waves of one state along one axis.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpeedCheck {
    /// Which state, in words.
    pub state: String,
    /// `x`, `y` or `z`.
    pub axis: String,
    /// The bounds that the model states.
    pub bounds: [f64; 2],
    /// The real and the imaginary part of each eigenvalue, in order of the real part.
    pub eigenvalues: Vec<[f64; 2]>,
    /// What is wrong, if anything.
    pub fault: Option<SpeedFault>,
}

impl SpeedCheck {
    /// The check, and its worst discrepancy as a share of the fastest speed.
    fn new(state: &str, axis: Axis, waves: &Waves) -> (Self, f64) {
        let bounds = [waves.bounds.min, waves.bounds.max];
        let eigenvalues: Vec<_> =
            waves.eigenvalues.iter().map(|value| [value.re, value.im]).collect();
        let greatest = |size: &dyn Fn(&[f64; 2]) -> f64| {
            eigenvalues.iter().map(size).fold(f64::NEG_INFINITY, f64::max)
        };
        let scale = greatest(&|[re, im]| re.hypot(*im)).max(waves.bounds.fastest());
        let imaginary = greatest(&|[_, im]| im.abs());
        let outside = greatest(&|[re, _]| (bounds[0] - re).max(re - bounds[1]));
        let (fault, size) = if imaginary > TOLERANCE * scale {
            (Some(SpeedFault::Complex), imaginary)
        } else {
            ((outside > TOLERANCE * scale).then_some(SpeedFault::NotEnclosed), outside)
        };
        let (state, axis) = (state.to_owned(), axis.to_string());
        let share = if scale > 0.0 { size / scale } else { f64::NEG_INFINITY };
        (Self { state, axis, bounds, eigenvalues, fault }, share)
    }
}

impl Case {
    /// Sets up the initial data and compares the model's speeds with the true ones, along each axis.
    ///
    /// It reports on both states of a jump and on the states of fixed boundaries. Of other data it
    /// samples up to 4096 cells, fewer for a large system, and reports the worst.
    ///
    /// # Errors
    /// As [`start`](Self::start), or if a state's Jacobian is not finite.
    pub fn check_speeds(&self) -> Result<Vec<SpeedCheck>, CaseError> {
        let mut solver = self.solver(Some(NonZeroUsize::MIN))?;
        let axes = &Axis::ALL[..self.sides.len()];
        let mut states: Vec<_> = self.sides.iter().flatten().flat_map(|side| &side.state).collect();
        let mut checks = Vec::new();
        if let Initial::Jump { left, right, .. } = &self.initial {
            states.splice(..0, [left, right]);
        } else {
            let fields = flat_fields(solver.primitive_view());
            for &axis in axes {
                let sampled = self.sample().map(|cell| {
                    let place = self.place(cell);
                    let state: Vec<_> = fields.iter().map(|field| field[cell]).collect();
                    let waves = self.system.waves(axis, &state);
                    let waves =
                        waves.map_err(|e| self.document.error(format!("at {place}: {e}")))?;
                    Ok(SpeedCheck::new(
                        &format!("the worst sampled cell, at {place}"),
                        axis,
                        &waves,
                    ))
                });
                let sampled = sampled.collect::<Result<Vec<_>, CaseError>>()?.into_iter();
                checks.extend(sampled.max_by(|a, b| a.1.total_cmp(&b.1)).map(|worst| worst.0));
            }
        }
        for state in states {
            for &axis in axes {
                let waves = self.system.waves(axis, &self.variables.for_solver(&state.values));
                let waves = waves.map_err(|error| state.error(error))?;
                checks.push(SpeedCheck::new(&state.node.key, axis, &waves).0);
            }
        }
        Ok(checks)
    }

    /// As many cells as take about a second, at a cost that grows as the cube of the system's size.
    fn sample(&self) -> impl Iterator<Item = usize> {
        let cells = self.grid.cells();
        let count = (50_000_000 / self.system.variables().len().pow(3)).clamp(4, 4096).min(cells);
        // Multiples of the golden ratio spread evenly without lining up with the rows of the grid.
        let spread =
            move |k: usize| ((k as f64 * 0.618_033_988_749_895).fract() * cells as f64) as usize;
        (0..count).map(move |k| if count == cells { k } else { spread(k) })
    }

    fn place(&self, mut cell: usize) -> String {
        let coordinates = Axis::ALL.iter().zip(self.grid.extents()).map(|(axis, extent)| {
            let centre = extent.centre(cell % extent.cells);
            cell /= extent.cells;
            format!("{axis} = {:?}", centre as f32)
        });
        coordinates.collect::<Vec<_>>().join(", ")
    }
}
