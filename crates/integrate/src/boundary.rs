//! What lies beyond the ends of a line.

use hllx_core::Axis;
use hllx_core::general::Set;
use ndarray::{ArrayView2, Ix4, s};

use crate::field::Field;
use crate::{Grid, SetupError, StateError, System};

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
    /// This primitive state lies outside, in the fields of the nearest cell.
    Fixed(Vec<f64>),
    /// The same for a state in conserved variables.
    #[doc(hidden)]
    FixedConserved(Vec<f64>),
}

enum End {
    Outflow,
    Periodic,
    /// Which variables change sign.
    Wall(Vec<bool>),
    /// The variables in one of the sets.
    Fixed(Set, Vec<f64>),
}

/// The two ends of every line along one axis: the only source of ghost cells.
pub(crate) struct Ends {
    lower: End,
    upper: End,
    /// The conserved states that lie outside the fixed ends, with their fields.
    fixed_states: Vec<Vec<f64>>,
    /// Their fastest wave.
    pub(crate) fastest: f64,
}

impl Ends {
    /// `blank` is a state with the fields of every cell.
    pub(crate) fn new(
        system: &System,
        (grid, axis): (&Grid, Axis),
        [lower, upper]: &[Boundary; 2],
        blank: &Field,
    ) -> Result<Self, SetupError> {
        if (*lower == Boundary::Periodic) != (*upper == Boundary::Periodic) {
            return Err(SetupError::HalfPeriodic(axis));
        }
        let (direction, mut fastest, mut fixed_states) =
            (system.direction(axis), 0.0_f64, Vec::new());
        let mut end = |end: usize, boundary: &Boundary| {
            let (set, given) = match boundary {
                Boundary::Outflow => return Ok(End::Outflow),
                Boundary::Periodic => return Ok(End::Periodic),
                Boundary::Wall => {
                    return direction
                        .odd_at_wall
                        .clone()
                        .map(End::Wall)
                        .ok_or(SetupError::NoWall(axis));
                }
                Boundary::Fixed(given) => (Set::Primitive, given),
                Boundary::FixedConserved(given) => (Set::Conserved, given),
            };
            let invalid = |error| SetupError::FixedState(axis, error);
            let (expected, found) = (system.variables().len(), given.len());
            if found != expected {
                return Err(invalid(StateError::Length { expected, found }));
            }
            for fields in fields_beside(system, (grid, axis), end, blank) {
                let state =
                    system.admitted(set, &[&given[..], &fields].concat()).map_err(invalid)?;
                let speeds = direction.examine(&state).map_err(|error| invalid(error.into()))?;
                fastest = fastest.max(speeds.fastest());
                fixed_states.push(state);
            }
            Ok(End::Fixed(set, given.clone()))
        };
        let (lower, upper) = (end(0, lower)?, end(1, upper)?);
        Ok(Self { lower, upper, fixed_states, fastest })
    }

    /// Writes the conserved states that lie `outside` the ends of `line`, where those are fixed.
    pub(crate) fn fix(
        &self,
        system: &System,
        line: &ArrayView2<'_, f64>,
        outside: &mut [Vec<f64>; 2],
    ) {
        let ends = [(&self.lower, 0), (&self.upper, line.ncols() - 1)];
        for ((end, nearest), state) in ends.into_iter().zip(outside) {
            let End::Fixed(set, given) = end else { continue };
            state.clone_from(given);
            state.extend(line.column(nearest).iter().skip(given.len()));
            if *set == Set::Primitive {
                system.convert(Set::Conserved, state);
            }
        }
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

    /// The conserved states outside the ends that are fixed, with their fields.
    pub(crate) fn fixed_states(&self) -> impl Iterator<Item = &[f64]> {
        self.fixed_states.iter().map(Vec::as_slice)
    }

    /// The value at `cell`, which may lie beyond either end, of the `variable` whose row is `line`.
    /// [`fix`](Self::fix) has written `outside` for this line.
    pub(crate) fn value(
        &self,
        line: &[f64],
        variable: usize,
        cell: isize,
        outside: &[Vec<f64>; 2],
    ) -> f64 {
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
            End::Periodic => self.value(line, variable, cell - cell.signum() * count, outside),
            End::Wall(odd) if odd[variable] => -self.value(line, variable, image, outside),
            End::Wall(_) => self.value(line, variable, image, outside),
            End::Fixed(..) => outside[usize::from(cell > 0)][variable],
        }
    }
}

/// The fields of the cells at the lower or the upper `end` of an axis, without those that repeat the
/// cell before.
fn fields_beside(
    system: &System,
    (grid, axis): (&Grid, Axis),
    end: usize,
    blank: &Field,
) -> Vec<Vec<f64>> {
    let counts = [2, 1, 0].map(|axis| grid.extents().get(axis).map_or(1, |extent| extent.cells));
    let state = blank.shaped(Ix4(system.rows(), counts[0], counts[1], counts[2]));
    let (fields, across) =
        (state.slice(s![system.variables().len().., .., .., ..]), 3 - axis.index());
    let layer = fields.index_axis(ndarray::Axis(across), end * (counts[across - 1] - 1));
    let mut distinct: Vec<Vec<f64>> = Vec::new();
    for (first, second) in ndarray::indices((layer.dim().1, layer.dim().2)) {
        let fields = layer.slice(s![.., first, second]);
        if distinct.last().is_none_or(|last| !fields.iter().eq(last)) {
            distinct.push(fields.to_vec());
        }
    }
    distinct
}
