//! The solids whose force is wanted, and their faces.

use hllx_core::Axis;

use crate::mesh::index_box::Cell;
use crate::mesh::part::Part;
use crate::mesh::solids::{Shape, Solids};
use crate::mesh::sum::ExactSum;
use crate::mesh::thin_halo::ThinHalo;
use crate::sides::ends::Ends;
use crate::{SetupError, System};

/// A face between a cell of fluid and the wall of a body.
pub(crate) struct WallFace {
    /// The fluid's.
    pub(crate) cell: Cell,
    pub(crate) axis: usize,
    /// Whether it is the lower or the upper face of that cell.
    pub(crate) end: usize,
    body: usize,
}

#[derive(Default)]
pub(crate) struct Bodies {
    pub(crate) count: usize,
    /// Those of all ranks, since finer cells move between them.
    faces: Vec<WallFace>,
    /// The variable that is the momentum along each axis: the first that a wall across it reverses.
    momenta: Vec<usize>,
}

impl Bodies {
    /// Those that are the solid cells in each of the `regions`. Collective.
    pub(crate) fn new(
        regions: &[Shape],
        (system, part): (&System, &Part),
        (ends, solids): (&[Ends], &Solids),
    ) -> Result<Self, SetupError> {
        let (count, mut faces) = (regions.len(), Vec::new());
        if count == 0 {
            return Ok(Self::default());
        }
        let belongs = |body: usize, cell: usize| {
            f64::from(solids.is_wall(cell) && (regions[body].0)(part.centre(cell)))
        };
        for (&axis, ends) in part.axes().iter().zip(ends) {
            let halo = ThinHalo::touching((part, axis), count, ends.are_periodic(), belongs);
            for cell in (0..part.cells()).filter(|&cell| !solids.contains(cell)) {
                for body in 0..count {
                    let beside = halo.beside(body, cell, belongs);
                    for end in (0..2).filter(|&end| beside[end] == Some(1.0)) {
                        let [x, y, z] = part.indices(cell);
                        faces.push([x, y, z, axis.index(), end, body].map(usize::cast_signed));
                    }
                }
            }
        }
        let faces = Vec::from_iter(part.pool(faces).into_iter().map(|[x, y, z, rest @ ..]| {
            let [axis, end, body] = rest.map(isize::cast_unsigned);
            WallFace { cell: [x, y, z], axis, end, body }
        }));
        if let Some(body) = (0..count).find(|&body| faces.iter().all(|face| face.body != body)) {
            return Err(SetupError::NoBody(body));
        }
        let momentum = |&axis: &Axis| {
            system.direction(axis).odd_at_wall.as_ref()?.iter().position(|&is_odd| is_odd)
        };
        let lack = SetupError::Addition {
            addition: "a force",
            needs: "a momentum along each axis, which is the first variable that a wall reverses",
        };
        Ok(Self {
            count,
            faces,
            momenta: part.axes().iter().map(momentum).collect::<Option<_>>().ok_or(lack)?,
        })
    }

    /// The faces whose fluid a `part` holds.
    pub(crate) fn faces_in(&self, part: &Part) -> impl Iterator<Item = &WallFace> {
        let own = part.own();
        self.faces.iter().filter(move |face| own.contains(face.cell))
    }

    /// The force on each along each axis, given the `flux` of a variable through a face. Collective.
    pub(crate) fn forces(&self, part: &Part, flux: impl Fn(&WallFace, usize) -> f64) -> Vec<f64> {
        let (Self { count, momenta, .. }, grid) = (self, &part.grid);
        let mut sums = vec![ExactSum::default(); count * momenta.len()];
        for face in self.faces_in(part) {
            let outward = [-1.0, 1.0][face.end]
                * grid.face_area(face.cell[0].cast_unsigned(), face.axis, face.end);
            for (axis, &momentum) in momenta.iter().enumerate() {
                sums[face.body * momenta.len() + axis].add(flux(face, momentum) * outward);
            }
        }
        ExactSum::join(part, &mut sums);
        sums.iter().map(ExactSum::value).collect()
    }
}
