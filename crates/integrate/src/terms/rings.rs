//! Swirl around an axis, and the hoop stress `H` of a model that is no built-in fluid. That pushes with `H Δa`, as
//! the pressure of a [gas](super::curvature) does, so a uniform state in which it equals the flux stays as it is.

use hllx_core::internal::equations::{HoopStress, Swirl};
use hllx_graph::Traced;

use crate::scheme::{Cells, Faces, Term, all_at};

fn less<'a>(values: &[Traced<'a>], rates: Vec<Traced<'a>>, factor: Traced<'a>) -> Vec<Traced<'a>> {
    values.iter().zip(rates).map(|(&value, rate)| value - rate * factor).collect()
}

impl Term for Swirl {
    fn centre<'a>(&self, cells: &Cells<'a>, centre: &mut [Traced<'a>]) {
        let [lower, upper] = cells.areas();
        let losses = self.losses(&cells.scheme.equations, &cells.mean.primitive);
        centre.copy_from_slice(&less(centre, losses, (upper - lower) * cells.half_ratio()));
    }

    fn loss<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let fluxes = [&faces.flux[..], &all_at(&faces.flux, 1)];
        self.add_outflows(&cells.mean.primitive, fluxes, cells.areas(), loss);
    }
}

impl Term for HoopStress {
    fn centre<'a>(&self, cells: &Cells<'a>, centre: &mut [Traced<'a>]) {
        let (equations, [lower, upper]) = (&cells.scheme.equations, cells.areas());
        let losses = self.losses(equations, &cells.mean);
        let midway = less(&cells.mean.conserved, losses, (upper - lower) * cells.half_ratio());
        if cells.scheme.is_one_step {
            centre.copy_from_slice(&equations.conserved_state(&midway).primitive);
        }
    }

    fn loss<'a>(&self, cells: &Cells<'a>, _: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let (equations, [lower, upper]) = (&cells.scheme.equations, cells.areas());
        let first = less(loss, self.of(equations, &cells.mean), upper - lower);
        let midway = equations.conserved_state(&cells.midway(&first));
        loss.copy_from_slice(&less(loss, self.with_ram(equations, &midway, lower), upper - lower));
    }
}
