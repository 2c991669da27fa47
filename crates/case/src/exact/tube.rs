//! A case that is a Riemann problem along x, and how long its boundaries let it be one.

use hllx_core::Axis;
use hllx_exact::Solution;
use hllx_integrate::internal::has_diffusion;
use hllx_integrate::{Boundary, Geometry};
use ndarray::{Array2, ArrayView1};

use crate::case::Case;
use crate::no_exact::NoExact;

#[derive(Clone, Debug)]
pub(crate) struct Tube {
    pub(super) solution: Solution,
    /// The time after which a boundary alters the solution.
    pub(super) lifetime: f64,
    split: f64,
    /// The left and the right state, in the variables of files.
    states: [Vec<f64>; 2],
}

impl Tube {
    pub(super) fn new(case: &Case, split: f64, [l, r]: [&[f64]; 2]) -> Result<Self, NoExact> {
        let solve = case.model.physics.riemann_solver().ok_or(NoExact::Model(case.model.name))?;
        if case.system.has_source() {
            return Err(NoExact::Source);
        } else if has_diffusion(&case.system) {
            return Err(NoExact::Diffusion);
        } else if case.grid.geometry() != Geometry::Cartesian {
            return Err(NoExact::Curved);
        }
        Ok(Self::placed(case, split, solve(l, r)?, [l, r]))
    }

    /// The same tube with its compound solution, whose waves reach the ends at other times.
    pub(super) fn compound(&self, case: &Case) -> Result<Self, NoExact> {
        let solution = self.solution.compound().map_err(NoExact::Compound)?;
        Ok(Self::placed(case, self.split, solution, [&self.states[0], &self.states[1]]))
    }

    fn placed(case: &Case, split: f64, solution: Solution, states: [&[f64]; 2]) -> Self {
        let mut tube = Self { split, ..Self::of(solution, states) };
        let x = case.grid.extents()[0];
        if x.lower < split && split < x.upper && tube.stays_planar(case) && !case.fields.has_solid()
        {
            tube.lifetime = tube.arrival(case, 0).min(tube.arrival(case, 1));
        }
        tube
    }

    /// The `solution` between these `states`, which meet at `x = 0`.
    pub(crate) fn of(solution: Solution, states: [&[f64]; 2]) -> Self {
        Self { solution, lifetime: 0.0, split: 0.0, states: states.map(<[f64]>::to_vec) }
    }

    pub(crate) fn profile(
        &self,
        names: &[String],
        xs: ArrayView1<'_, f64>,
        time: f64,
    ) -> Result<Array2<f64>, NoExact> {
        let distances = xs.mapv(|x| x - self.split);
        let solved = self.solution.profile(distances.view(), time)?;
        let mut profile = Array2::zeros((names.len(), xs.len()));
        for (place, mut row) in profile.outer_iter_mut().enumerate() {
            match self.row_of(&names[place]) {
                Some(solved_row) => row.assign(&solved.row(solved_row)),
                // The fluid carries the other variables. It is faster than x/t just where it came
                // from the left.
                None => row.indexed_iter_mut().for_each(|(point, value)| {
                    let from_left = distances[point] < solved[[1, point]] * time;
                    let is_empty = solved[[0, point]] == 0.0 && names[place] != "Bx";
                    *value =
                        if is_empty { 0.0 } else { self.states[usize::from(!from_left)][place] };
                }),
            }
        }
        Ok(profile)
    }

    fn row_of(&self, name: &str) -> Option<usize> {
        self.solution.variables().iter().position(|&solved| solved == name)
    }

    /// Whether the sides along y and z leave a flow that varies only with x as it is.
    fn stays_planar(&self, case: &Case) -> bool {
        Axis::ALL.into_iter().zip(&case.sides).skip(1).all(|(axis, sides)| {
            sides.iter().all(|side| match side.boundary {
                Boundary::Outflow | Boundary::Periodic => true,
                Boundary::Wall => {
                    self.states.iter().all(|state| case.model.physics.rests_at_wall(axis, state))
                }
                _ => false,
            })
        })
    }

    /// The time from which the lower (0) or upper (1) `end` of x alters the solution.
    fn arrival(&self, case: &Case, end: usize) -> f64 {
        let (side, state) = (&case.sides[0][end], &self.states[end]);
        let is_quiet = match side.boundary {
            Boundary::Outflow => true,
            Boundary::Periodic => self.states[0] == self.states[1],
            Boundary::Wall => case.model.physics.rests_at_wall(Axis::X, state),
            _ => side.state.as_ref().is_some_and(|fixed| fixed.values == *state),
        };
        if !is_quiet {
            return 0.0;
        }
        let (x, outward) = (case.grid.extents()[0], [-1.0, 1.0][end]);
        let distance = ([x.lower, x.upper][end] - self.split).abs();
        let echoes =
            self.solution.waves().iter().enumerate().map(|(index, wave)| match side.boundary {
                Boundary::Outflow => self.fastest_echo(case, index, end),
                _ => outward * wave.speeds[end],
            });
        distance / echoes.filter(|&speed| speed > 0.0).fold(0.0, f64::max)
    }

    /// The outward speed of the first part of a wave that an open `end` would reflect, or 0. Where
    /// no signal moves inwards, a wave leaves without an echo.
    fn fastest_echo(&self, case: &Case, index: usize, end: usize) -> f64 {
        let (wave, outward) = (self.solution.waves()[index], [-1.0, 1.0][end]);
        let leaves = |state: &[f64]| self.all_moves(case, state, outward);
        let (mut outer, mut inner) = (wave.speeds[end], wave.speeds[1 - end]);
        let states = &self.solution.states()[index..=index + 1];
        match (leaves(&states[end]), leaves(&states[1 - end])) {
            (true, true) => return 0.0,
            (true, false) if wave.kind.is_fan() => {
                const BISECTIONS: usize = 30;
                for _ in 0..BISECTIONS {
                    let middle = outer.midpoint(inner);
                    *(if leaves(&self.solution.sample(middle)) {
                        &mut outer
                    } else {
                        &mut inner
                    }) = middle;
                }
                outer = inner;
            }
            _ => {}
        }
        outward * outer
    }

    /// Whether no signal in a state of the solution moves against the `direction`, ±1.
    fn all_moves(&self, case: &Case, solved: &[f64], direction: f64) -> bool {
        let names = case.variables.names.iter().zip(&self.states[0]);
        let state: Vec<_> =
            names.map(|(name, &v)| self.row_of(name).map_or(v, |row| solved[row])).collect();
        let waves = case.system.waves(Axis::X, &case.variables.for_solver(&state));
        waves.is_ok_and(|w| direction * w.bounds.min >= 0.0 && direction * w.bounds.max >= 0.0)
    }
}
