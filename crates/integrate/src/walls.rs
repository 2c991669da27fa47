//! Which walls a field crosses.
//!
//! A perfect conductor keeps the normal field that it starts with. So the initial data decide, once,
//! and for each side as a whole.

use hllx_core::Axis;
use ndarray::{ArrayView1, IxDyn};

use crate::field::Field;
use crate::problem::Problem;

/// A normal field below this share of the whole field is round-off.
const ROUND_OFF: f64 = 1e-12;

/// For the lower and the upper end of x, y and z.
pub(crate) type TiedWalls = [[bool; 2]; 3];

impl Problem {
    /// Ties the walls that are `known` to be crossed, or else those that the field of `state`
    /// crosses. `None` if there is no field or no wall.
    pub(crate) fn tie_walls(
        &mut self,
        state: &Field,
        known: Option<TiedWalls>,
    ) -> Option<TiedWalls> {
        let mut tied = None;
        for &axis in self.grid.axes() {
            let (field, odd) = self.system.direction(axis).tied_wall.as_ref()?;
            let walls = self.ends[axis.index()].walls();
            for end in (0..2).filter(|&end| walls[end]) {
                let is_crossed = known.map(|known| known[axis.index()][end]);
                let is_crossed =
                    is_crossed.unwrap_or_else(|| self.crosses(state, *field, axis, end));
                tied.get_or_insert(TiedWalls::default())[axis.index()][end] = is_crossed;
                if is_crossed {
                    self.ends[axis.index()].tie(end, odd);
                }
            }
        }
        tied
    }

    /// Whether most of the normal field beside a wall is still there at the wall itself. One that
    /// only turns near it falls to zero on the way, and noise has no one sign.
    fn crosses(&self, state: &Field, field: [usize; 3], axis: Axis, end: usize) -> bool {
        let state = state.shaped(IxDyn(&self.grid.shape(self.system.rows())));
        let mut components = field.map(|variable| state.index_axis(ndarray::Axis(0), variable));
        let inward = ndarray::Axis(self.grid.axes().len() - 1 - axis.index());
        if end == 1 {
            components.iter_mut().for_each(|component| component.invert_axis(inward));
        }
        let (mut through, mut beside) = (0.0, 0.0);
        for line in components[0].lanes(inward) {
            let [at_wall, near] = extrapolate(line);
            (through, beside) = (through + at_wall, beside + near);
        }
        let size = |component: &ndarray::ArrayViewD<'_, f64>| {
            component.index_axis(inward, 0).fold(0.0, |sum, value| sum + value.abs())
        };
        through > 0.5 * beside && through > ROUND_OFF * components.iter().map(size).sum::<f64>()
    }
}

/// The size of the normal field at the wall, as far as the first cells agree on it, and beside it.
fn extrapolate(line: ArrayView1<'_, f64>) -> [f64; 2] {
    let (first, second) = (line[0], line[1.min(line.len() - 1)]);
    let at_wall = (1.5 * first - 0.5 * second) * first.signum();
    [at_wall.min(first.abs()).max(0.0), first.abs().max(second.abs())]
}
