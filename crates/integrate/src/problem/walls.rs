//! Which walls a field crosses.
//!
//! A perfect conductor keeps the normal field that it starts with. So the initial data decide, once,
//! and for each side as a whole.

use hllx_core::Axis;

use crate::SetupError;
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::mesh::sum::ExactSum;
use crate::mesh::thin_halo::ThinHalo;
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
        for &axis in self.part.axes() {
            let (field, odd) = self.system.direction(axis).tied_wall.as_ref()?;
            let walls = self.ends[axis.index()].walls();
            for end in (0..2).filter(|&end| walls[end] && !self.part.grid.is_centre(axis, end)) {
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
        let (part, state) = (&self.part, state.view());
        for &axis in part.axes().iter().filter(|_| !self.solids.is_empty()) {
            let Some((field, _)) = self.system.direction(axis).tied_wall else { break };
            // The normal field, which is NaN in a solid.
            let normal = |_, cell| {
                if self.solids.contains(cell) { f64::NAN } else { state[(field[0], cell)] }
            };
            let halo = ThinHalo::touching((part, axis), 1, false, normal);
            let mut crossing = Crossing::default();
            for cell in (0..part.cells()).filter(|&cell| !self.solids.contains(cell)) {
                let (here, beside) =
                    (field.map(|row| state[(row, cell)]), halo.beside(0, cell, normal));
                for side in (0..2).filter(|&side| beside[side].is_some_and(f64::is_nan)) {
                    crossing.add(here, beside[1 - side].filter(|next| !next.is_nan()));
                }
            }
            if crossing.is_real(part) {
                return Err(SetupError::FieldThroughSolid(axis));
            }
        }
        Ok(())
    }

    /// Whether most of the normal field beside a wall is still there at the wall itself. One that
    /// only turns near it falls to zero on the way, and noise has no one sign.
    fn crosses(&self, state: &Field, field: [usize; 3], axis: Axis, end: usize) -> bool {
        let (part, state) = (&self.part, state.view());
        let normal = |_, cell| state[(field[0], cell)];
        let halo = ThinHalo::touching((part, axis), 1, false, normal);
        let mut crossing = Crossing::default();
        for cell in part.beside(axis, end) {
            crossing
                .add(field.map(|row| state[(row, cell)]), halo.beside(0, cell, normal)[1 - end]);
        }
        crossing.is_real(part)
    }
}

/// Sums over the faces of a wall.
#[derive(Default)]
struct Crossing {
    /// The size of the normal field at the wall, as far as the first cells agree on it.
    through: ExactSum,
    /// Its size beside the wall.
    beside: ExactSum,
    /// The size of the whole field there.
    whole: ExactSum,
}

impl Crossing {
    /// Adds a face, given the `field` in the nearest cell, with its normal component first, and that component
    /// in the `second` cell if there is one.
    fn add(&mut self, field: [f64; 3], second: Option<f64>) {
        let (first, second) = (field[0], second.unwrap_or(field[0]));
        let at_wall = (1.5 * first - 0.5 * second) * first.signum();
        self.through.add(at_wall.min(first.abs()).max(0.0));
        self.beside.add(first.abs().max(second.abs()));
        self.whole.add(field.map(f64::abs).iter().sum());
    }

    /// Collective.
    fn is_real(&mut self, part: &Part) -> bool {
        ExactSum::join(part, [&mut self.through, &mut self.beside, &mut self.whole]);
        let [through, beside, whole] =
            [&self.through, &self.beside, &self.whole].map(ExactSum::value);
        through > 0.5 * beside && through > ROUND_OFF * whole
    }
}
