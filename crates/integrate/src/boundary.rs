//! What lies beyond the ends of a line.

use hllx_core::Axis;

use crate::{SetupError, System};

/// The condition on one side of the grid.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Boundary {
    /// The nearest cell continues outwards.
    #[default]
    Outflow,
    /// The opposite side follows. It must be periodic too.
    Periodic,
    /// A mirror.
    Wall,
    /// This primitive state lies outside.
    Fixed(Vec<f64>),
}

enum End {
    Outflow,
    Periodic,
    /// Which variables change sign.
    Wall(Vec<bool>),
    /// The conserved state.
    Fixed(Vec<f64>),
}

/// The two ends of every line along one axis: the only source of ghost cells.
pub(crate) struct Ends {
    lower: End,
    upper: End,
    /// The fastest wave of the fixed states.
    pub(crate) fastest: f64,
}

impl Ends {
    pub(crate) fn new(
        system: &System,
        axis: Axis,
        [lower, upper]: &[Boundary; 2],
    ) -> Result<Self, SetupError> {
        if (*lower == Boundary::Periodic) != (*upper == Boundary::Periodic) {
            return Err(SetupError::HalfPeriodic(axis));
        }
        let (direction, mut fastest) = (system.direction(axis), 0.0_f64);
        let mut end = |boundary: &Boundary| match boundary {
            Boundary::Outflow => Ok(End::Outflow),
            Boundary::Periodic => Ok(End::Periodic),
            Boundary::Wall => {
                direction.odd_at_wall.clone().map(End::Wall).ok_or(SetupError::NoWall(axis))
            }
            Boundary::Fixed(primitive) => {
                let invalid = |error| SetupError::FixedState(axis, error);
                let conserved = system.to_conserved(primitive).map_err(invalid)?;
                let speeds =
                    direction.examine(&conserved).map_err(|error| invalid(error.into()))?;
                fastest = fastest.max(speeds.fastest());
                Ok(End::Fixed(conserved))
            }
        };
        let (lower, upper) = (end(lower)?, end(upper)?);
        Ok(Self { lower, upper, fastest })
    }

    pub(crate) fn are_periodic(&self) -> bool {
        matches!(self.lower, End::Periodic)
    }

    /// −1 if `cell`, which may lie beyond either end of `count` cells, is a mirror image, or else 1.
    pub(crate) fn orientation(&self, count: usize, cell: isize) -> f64 {
        let last = count.cast_signed() - 1;
        match (&self.lower, &self.upper) {
            (End::Wall(_), _) if cell < 0 => -self.orientation(count, -1 - cell),
            (_, End::Wall(_)) if cell > last => -self.orientation(count, 2 * last + 1 - cell),
            _ => 1.0,
        }
    }

    /// Makes the lower or the upper `end`, if it is a wall, change the sign of these variables.
    pub(crate) fn tie(&mut self, end: usize, odd: &[bool]) {
        if let End::Wall(old) = [&mut self.lower, &mut self.upper][end] {
            old.copy_from_slice(odd);
        }
    }

    /// Whether a wall changes the sign of `variable`.
    pub(crate) fn reverses(&self, variable: usize) -> bool {
        [&self.lower, &self.upper].iter().any(|end| matches!(end, End::Wall(odd) if odd[variable]))
    }

    /// Whether the lower and the upper end are walls.
    pub(crate) fn walls(&self) -> [bool; 2] {
        [&self.lower, &self.upper].map(|end| matches!(end, End::Wall(_)))
    }

    /// The conserved states of the ends that are fixed.
    pub(crate) fn fixed_states(&self) -> impl Iterator<Item = &[f64]> {
        [&self.lower, &self.upper].into_iter().filter_map(|end| match end {
            End::Fixed(state) => Some(&state[..]),
            _ => None,
        })
    }

    /// The value at `cell`, which may lie beyond either end, of the `variable` whose row is `line`.
    pub(crate) fn value(&self, line: &[f64], variable: usize, cell: isize) -> f64 {
        let count = line.len().cast_signed();
        let (end, nearest, image) = if cell < 0 {
            (&self.lower, 0, -1 - cell)
        } else if cell >= count {
            (&self.upper, line.len() - 1, 2 * count - 1 - cell)
        } else {
            return line[cell.cast_unsigned()];
        };
        match end {
            End::Outflow => line[nearest],
            End::Periodic => self.value(line, variable, cell - cell.signum() * count),
            End::Wall(odd) if odd[variable] => -self.value(line, variable, image),
            End::Wall(_) => self.value(line, variable, image),
            End::Fixed(state) => state[variable],
        }
    }
}
