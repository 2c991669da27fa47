//! The solids whose force is wanted, and their faces.

use hllx_core::Axis;

use crate::mesh::index_box::Cell;
use crate::mesh::part::Part;
use crate::mesh::solids::{Shape, Solids};
use crate::mesh::sum::ExactSum;
use crate::mesh::thin_halo::ThinHalo;
use crate::sides::ends::Ends;
use crate::{SetupError, System};

/// A face between a cell of fluid in this part and a wall.
pub(crate) struct WallFace {
    /// The fluid's.
    pub(crate) cell: Cell,
    pub(crate) axis: usize,
    /// Whether it is the lower or the upper face of that cell.
    pub(crate) end: usize,
    /// Those that the solid cell belongs to.
    bodies: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Bodies {
    pub(crate) count: usize,
    pub(crate) faces: Vec<WallFace>,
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
                for end in 0..2 {
                    let bodies = Vec::from_iter(
                        (0..count)
                            .filter(|&body| halo.beside(body, cell, belongs)[end] == Some(1.0)),
                    );
                    if !bodies.is_empty() {
                        faces.push(WallFace {
                            cell: part.held().cell(cell),
                            axis: axis.index(),
                            end,
                            bodies,
                        });
                    }
                }
            }
        }
        if let Some(body) = (0..count)
            .find(|body| !part.anywhere(faces.iter().any(|face| face.bodies.contains(body))))
        {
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

    /// The force on each along each axis, given the `flux` of a variable through a face. Collective.
    pub(crate) fn forces(&self, part: &Part, flux: impl Fn(&WallFace, usize) -> f64) -> Vec<f64> {
        let (Self { count, faces, momenta }, grid) = (self, &part.grid);
        let mut sums = vec![ExactSum::default(); count * momenta.len()];
        for face in faces {
            let outward = [-1.0, 1.0][face.end]
                * grid.face_area(face.cell[0].cast_unsigned(), face.axis, face.end);
            for (axis, &momentum) in momenta.iter().enumerate() {
                let push = flux(face, momentum) * outward;
                face.bodies.iter().for_each(|body| sums[body * momenta.len() + axis].add(push));
            }
        }
        ExactSum::join(part, &mut sums);
        sums.iter().map(ExactSum::value).collect()
    }
}
