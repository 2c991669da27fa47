//! The stated wave speeds against the eigenvalues of the flux Jacobian, with the matrix of any products.

use std::num::NonZeroUsize;

use hllx_core::Axis;
use hllx_integrate::{Solver, Waves};
use serde::Serialize;

use crate::case::Case;
use crate::error::CaseError;
use crate::flat::{flat_fields, states_in};
use crate::model::State;
use crate::sections::initial::Initial;
use hllx_integrate::internal::{discrepancies, has_fields, is_examined, primitive_with_fields};

/// The cells that a check samples, which takes about a second in a system of [`FULL_SAMPLE_SIZE`].
const THOROUGH: usize = 4096;
const FULL_SAMPLE_SIZE: usize = 23;

/// The equal parts into which the way across a jump is cut.
const JUMP_PARTS: usize = 16;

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
    pub(crate) fn new(state: &str, axis: Axis, waves: &Waves) -> (Self, f64) {
        let bounds = [waves.bounds.min, waves.bounds.max];
        let eigenvalues: Vec<_> =
            waves.eigenvalues.iter().map(|value| [value.re, value.im]).collect();
        let (fault, share) = match discrepancies(waves) {
            [(imaginary, true), _] => (Some(SpeedFault::Complex), imaginary),
            [_, (outside, is_fault)] => (is_fault.then_some(SpeedFault::NotEnclosed), outside),
        };
        let (state, axis) = (state.to_owned(), axis.to_string());
        (Self { state, axis, bounds, eigenvalues, fault }, share)
    }
}

impl Case {
    /// Sets up the initial data and compares the model's speeds with the true ones, along each axis.
    ///
    /// It reports on both states of a jump and on the states of fixed boundaries. Of other data it
    /// samples up to 4096 cells, fewer for a large system, and reports the worst. Last comes the
    /// worst state between the two sides of the jump, or of the steepest jumps in other data. Of a model with more
    /// than 200 variables it reports nothing.
    ///
    /// # Errors
    /// As [`start`](Self::start), or if a state's Jacobian is not finite.
    pub fn check_speeds(&self) -> Result<Vec<SpeedCheck>, CaseError> {
        check_speeds_of(self, &mut self.solver(Some(NonZeroUsize::MIN))?)
    }

    /// [`check_speeds`](Self::check_speeds) on the initial `fields`, in at most about `most` cells.
    pub(crate) fn check_data(
        &self,
        fields: &[&[f64]],
        most: usize,
    ) -> Result<Vec<SpeedCheck>, CaseError> {
        let mut states: Vec<_> = self.fixed_states().collect();
        let mut checks = Vec::new();
        if let Initial::Jump { left, right, .. } = &self.initial {
            states.splice(..0, [left, right]);
        } else {
            let cells = self.sample(fields, most);
            let sampled = states_in(&self.part, fields, &cells);
            for &axis in self.axes() {
                let sampled = cells.iter().zip(&sampled).map(|(&cell, state)| {
                    let place = self.place(cell);
                    let waves = self.system.waves(axis, state);
                    let waves =
                        waves.map_err(|e| self.document.error(format!("at {place}: {e}")))?;
                    let name = format!("the worst sampled cell, at {place}");
                    Ok(SpeedCheck::new(&name, axis, &waves))
                });
                checks.extend(worst(sampled.collect::<Result<Vec<_>, CaseError>>()?));
            }
        }
        for state in states {
            for &axis in self.axes() {
                let waves = self.system.waves(axis, &self.variables.for_solver(&state.values));
                let waves = waves.map_err(|error| state.error(error))?;
                checks.push(SpeedCheck::new(&state.node.key, axis, &waves).0);
            }
        }
        let jumps = self.jumps(fields, most);
        for &axis in self.axes() {
            checks.extend(worst(jumps.iter().flat_map(|jump| {
                let waves = self.waves_within(jump, axis);
                waves.map(move |waves| SpeedCheck::new(&jump.name, axis, &waves))
            })));
        }
        Ok(checks)
    }

    /// Those of the admissible states between the sides of a `jump`. These are made up, so one is passed
    /// over if the formulas do not hold in it, as when it breaks a relation between two fields.
    pub(crate) fn waves_within(&self, jump: &Jump, axis: Axis) -> impl Iterator<Item = Waves> {
        let inversion = self.model.physics.inversion();
        let holds =
            move |state: &Vec<f64>| inversion.is_none_or(|formulas| formulas.hold_in(state));
        jump.blends().filter(holds).filter_map(move |state| self.system.waves(axis, &state).ok())
    }

    /// Those of the boundaries. With fields one differs from cell to cell, and the solver has tested each.
    pub(crate) fn fixed_states(&self) -> impl Iterator<Item = &State> {
        let fixed = self.sides.iter().flatten().flat_map(|side| &side.state);
        fixed.filter(|_| !has_fields(&self.system))
    }

    /// The jump of the initial data, or else the steepest of each variable in `fields`.
    pub(crate) fn jumps(&self, fields: &[&[f64]], most: usize) -> Vec<Jump> {
        let affordable = self.affordable(most);
        let parts = affordable.min(JUMP_PARTS);
        if let Initial::Jump { left, right, .. } = &self.initial {
            let sides = [left, right].map(|state| self.variables.for_solver(&state.values));
            return vec![Jump { name: "between left and right".to_owned(), sides, parts }];
        }
        let pairs = self.part.steepest_pairs(fields);
        let states = states_in(&self.part, fields, pairs.as_flattened());
        let jump = |(cells, sides): (&[usize; 2], &[Vec<f64>; 2])| Jump {
            name: format!("between the cell at {} and the next", self.place(cells[0])),
            sides: sides.clone(),
            parts,
        };
        pairs.iter().zip(states.as_chunks().0).take(affordable / parts).map(jump).collect()
    }

    pub(crate) fn axes(&self) -> &'static [Axis] {
        &Axis::ALL[..self.sides.len()]
    }

    /// Up to `most` states, at a cost that grows as the cube of the system's size.
    fn affordable(&self, most: usize) -> usize {
        (most * FULL_SAMPLE_SIZE.pow(3) / self.system.variables().len().pow(3)).clamp(4, most)
    }

    /// Cells spread over the grid, and those that hold the extremes of a variable.
    pub(crate) fn sample(&self, fields: &[&[f64]], most: usize) -> Vec<usize> {
        let (cells, count) = (self.grid.cells(), self.affordable(most));
        if count >= cells {
            return (0..cells).collect();
        }
        let extremes = fields.iter().flat_map(|row| self.part.extreme_cells(row));
        extremes.take(count).chain(self.part.spread(count)).collect()
    }

    pub(crate) fn place(&self, cell: usize) -> String {
        let centre = self.axes().iter().zip(self.centre_in_files(cell));
        let coordinates = centre.map(|(axis, at)| format!("{axis} = {:?}", at as f32));
        coordinates.collect::<Vec<_>>().join(", ")
    }
}

/// Two primitive states side by side.
pub(crate) struct Jump {
    pub(crate) name: String,
    pub(crate) sides: [Vec<f64>; 2],
    parts: usize,
}

impl Jump {
    /// States evenly spaced between the sides. Some may be inadmissible.
    fn blends(&self) -> impl Iterator<Item = Vec<f64>> {
        (1..self.parts).map(|part| {
            let (share, [left, right]) = (part as f64 / self.parts as f64, &self.sides);
            left.iter().zip(right).map(|(left, right)| left + (right - left) * share).collect()
        })
    }
}

/// The check with the largest discrepancy.
pub(crate) fn worst(checks: impl IntoIterator<Item = (SpeedCheck, f64)>) -> Option<SpeedCheck> {
    checks.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|worst| worst.0)
}

/// [`Case::check_speeds`] on a `solver` of the `case` at time 0, for a caller that
/// has already set up the initial data.
///
/// # Errors
/// If a state's Jacobian is not finite.
pub fn check_speeds_of(case: &Case, solver: &mut Solver) -> Result<Vec<SpeedCheck>, CaseError> {
    if !is_examined(&case.system) {
        return Ok(Vec::new());
    }
    case.check_data(&flat_fields(primitive_with_fields(solver)), THOROUGH)
}
