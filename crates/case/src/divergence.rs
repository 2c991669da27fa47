//! How far a magnetic field is from free of divergence.

use hllx_core::Axis;
use hllx_integrate::internal::{ThinHalo, part_of};
use hllx_integrate::{Boundary, Geometry, Solver};
use serde::Serialize;

use crate::case::Case;
use crate::flat::flat_fields;
use crate::model::{BX, Layout};
use crate::norms::Sums;
use hllx_integrate::internal::is_solid;

/// The size of `∇·B` by central differences, as `|∇·B| Δx` over the root mean square of `|B|`.
/// `Δx` is the smallest spacing. Cells on a boundary that is not periodic are left out, and so are
/// solid cells and their neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Divergence {
    /// The mean over the cells.
    pub mean: f64,
    /// The greatest in any cell.
    pub max: f64,
}

impl Case {
    /// The size of `∇·B` in a solver of this case, if it is MHD in two or three dimensions.
    pub fn divergence(&self, solver: &Solver) -> Option<Divergence> {
        if self.variables.layout != Layout::WithPsi {
            return None;
        }
        let (part, fields) = (part_of(solver), flat_fields(solver.conserved()));
        let (extents, field) = (part.extents(), fields.get(BX..BX + 3)?);
        let smallest = extents.iter().map(|extent| extent.spacing()).fold(f64::INFINITY, f64::min);
        let component = |k: usize| {
            move |_, cell| if is_solid(solver, cell) { f64::NAN } else { field[k][cell] }
        };
        let halo =
            |&axis: &Axis| ThinHalo::touching((part, axis), 1, true, component(axis.index()));
        let halos: Vec<_> = self.axes().iter().map(halo).collect();
        let at = |cell: usize| {
            let mut sum = 0.0;
            for (k, (extent, index)) in extents.iter().zip(part.indices(cell)).enumerate() {
                let on_edge = index == 0 || index == extent.cells - 1;
                if on_edge && extent.cells > 2 && self.sides[k][0].boundary != Boundary::Periodic {
                    return None;
                }
                let [below, above] = halos[k].beside(0, cell, component(k));
                sum += 0.5 * (above? - below?) * (smallest / extent.spacing());
            }
            if part.grid().geometry() == Geometry::Cylindrical {
                sum += field[0][cell] * smallest / extents[0].centre(part.indices(cell)[0]);
            }
            Some(sum).filter(|sum| !sum.is_nan() && !is_solid(solver, cell))
        };
        let (mut divergence, mut components) = (Sums::default(), Sums::default());
        (0..part.cells()).filter_map(at).for_each(|value| divergence.add(value));
        field.iter().copied().flatten().for_each(|&value| components.add(value));
        let norms = divergence.joined(part).finish("div B");
        let strength = components.joined(part).finish("B").l2 * 3_f64.sqrt();
        let relative = |size: f64| if size == 0.0 { 0.0 } else { size / strength };
        Some(Divergence { mean: relative(norms.l1), max: relative(norms.max) })
    }
}
