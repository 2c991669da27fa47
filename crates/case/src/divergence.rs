//! How far a magnetic field is from free of divergence.

use hllx_integrate::{Boundary, Solver};
use serde::Serialize;

use crate::case::Case;
use crate::flat::flat_fields;
use crate::model::{BX, Layout};
use crate::norms::Sums;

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
        let (extents, cells) = (solver.grid().extents(), solver.grid().cells());
        let fields = flat_fields(solver.conserved());
        let field = fields.get(BX..BX + 3)?;
        let smallest = extents.iter().map(|extent| extent.spacing()).fold(f64::INFINITY, f64::min);
        let at = |cell: usize| {
            let (mut sum, mut stride) = (0.0, 1);
            for ((extent, sides), component) in extents.iter().zip(&self.sides).zip(field) {
                let (count, index) = (extent.cells, cell / stride % extent.cells);
                let on_edge = index == 0 || index == count - 1;
                if on_edge && count > 2 && sides[0].boundary != Boundary::Periodic {
                    return None;
                }
                let near = [count - 1, 0, 1]
                    .map(|shift| cell - index * stride + (index + shift) % count * stride);
                if near.iter().any(|&cell| solver.is_solid(cell)) {
                    return None;
                }
                sum +=
                    0.5 * (component[near[2]] - component[near[0]]) * (smallest / extent.spacing());
                stride *= count;
            }
            Some(sum)
        };
        let (mut divergence, mut components) = (Sums::default(), Sums::default());
        (0..cells).filter_map(at).for_each(|value| divergence.add(value));
        field.iter().copied().flatten().for_each(|&value| components.add(value));
        let (norms, strength) =
            (divergence.finish("div B"), components.finish("B").l2 * 3_f64.sqrt());
        let relative = |size: f64| if size == 0.0 { 0.0 } else { size / strength };
        Some(Divergence { mean: relative(norms.l1), max: relative(norms.max) })
    }
}
