//! Motion and a magnetic field around the axis of a cylinder.

use hllx_core::sweep::Swirl;
use hllx_graph::Traced;

use crate::scheme::{Cells, Faces, Term};

impl Term for Swirl {
    fn centre<'a>(&self, cells: &Cells<'a>, centre: &mut [Traced<'a>]) {
        let [lower, upper] = cells.areas();
        for (k, rate) in self.rates(&cells.mean.primitive) {
            centre[k] = centre[k] + rate * (upper - lower) * cells.half_ratio();
        }
    }

    /// The area of a face is its radius over that of the cell's middle. So with its square, the sum of `rρv_z`
    /// times the volume changes only at the sides.
    fn loss<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let (mean, [lower, upper]) = (&cells.mean.primitive, cells.areas());
        for (k, power) in self.powers() {
            let more = |area: Traced<'a>| [cells.constant(1.0), area, area * area][power] - area;
            loss[k] = loss[k] + (faces.flux[k].at(1) * more(upper) - faces.flux[k] * more(lower));
        }
        loss[1] = loss[1] + (mean[4] + self.hoop_stress(mean)) * (lower - upper);
    }
}
