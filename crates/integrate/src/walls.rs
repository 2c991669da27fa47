//! Which walls a field crosses.
//!
//! A perfect conductor keeps the normal field that it starts with. So the initial data decide, once,
//! and for each side as a whole.

use hllx_core::Axis;
use ndarray::{IxDyn, Zip};

use crate::SetupError;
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

    /// Tests that no field crosses the faces of the solids, which are never tied.
    pub(crate) fn check_solid_faces(&self, state: &Field) -> Result<(), SetupError> {
        let (grid, state) = (&self.grid, state.view());
        for &axis in grid.axes().iter().filter(|_| !self.solids.is_empty()) {
            let Some((field, _)) = self.system.direction(axis).tied_wall else { break };
            let (stride, length) = (grid.stride(axis), grid.extents()[axis.index()].cells);
            let mut crossing = Crossing::default();
            for first in grid.lines(axis) {
                for (run, _) in self.solids.runs(first, stride, length).filter(|run| !run.1) {
                    let [low, high] = [run.start, run.end - 1].map(|index| first + index * stride);
                    let ends = [
                        (run.start > 0).then_some([low, high.min(low + stride)]),
                        (run.end < length).then_some([high, low.max(high.saturating_sub(stride))]),
                    ];
                    for cells in ends.into_iter().flatten() {
                        let normal = cells.map(|cell| state[(field[0], cell)]);
                        crossing.add(normal, field.map(|row| state[(row, cells[0])]));
                    }
                }
            }
            if crossing.is_real() {
                return Err(SetupError::FieldThroughSolid(axis));
            }
        }
        Ok(())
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
        let beside = |component: usize, layer: usize| {
            let layers = &components[component];
            layers.index_axis(inward, layer.min(layers.len_of(inward) - 1))
        };
        let mut crossing = Crossing::default();
        Zip::from(beside(0, 0))
            .and(beside(0, 1))
            .and(beside(1, 0))
            .and(beside(2, 0))
            .for_each(|&first, &second, &y, &z| crossing.add([first, second], [first, y, z]));
        crossing.is_real()
    }
}

/// Sums over the faces of a wall.
#[derive(Default)]
struct Crossing {
    /// The size of the normal field at the wall, as far as the first cells agree on it.
    through: f64,
    /// Its size beside the wall.
    beside: f64,
    /// The size of the whole field there.
    whole: f64,
}

impl Crossing {
    /// Adds a face, given the normal field in the two nearest cells and the `field` in the nearest.
    fn add(&mut self, [first, second]: [f64; 2], field: [f64; 3]) {
        let at_wall = (1.5 * first - 0.5 * second) * first.signum();
        self.through += at_wall.min(first.abs()).max(0.0);
        self.beside += first.abs().max(second.abs());
        self.whole += field.map(f64::abs).iter().sum::<f64>();
    }

    fn is_real(&self) -> bool {
        self.through > 0.5 * self.beside && self.through > ROUND_OFF * self.whole
    }
}
