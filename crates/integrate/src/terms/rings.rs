//! Swirl around an axis, and the hoop stress `H` of a model that is no built-in fluid. That pushes with `H Δa`, as
//! the pressure of a [gas](super::curvature) does, so a uniform state in which it equals the flux stays as it is.

use hllx_core::equations::{HoopStress, Swirl};
use hllx_graph::Traced;

use crate::scheme::{Cells, Faces, Term, all_at};

/// Some `values` less `Δa` times a `rate`.
fn less<'a>(cells: &Cells<'a>, values: &[Traced<'a>], rate: Vec<Traced<'a>>) -> Vec<Traced<'a>> {
    let [lower, upper] = cells.areas();
    values.iter().zip(rate).map(|(&value, rate)| value - rate * (upper - lower)).collect()
}

impl Term for Swirl {
    fn centre<'a>(&self, cells: &Cells<'a>, centre: &mut [Traced<'a>]) {
        let losses = self.losses(&cells.scheme.equations, &cells.mean.primitive).into_iter();
        let losses = losses.map(|loss| loss * cells.half_ratio()).collect();
        centre.copy_from_slice(&less(cells, centre, losses));
    }

    fn loss<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let areas @ [lower, upper] = cells.areas();
        let outflows = self.outflows([&faces.flux, &all_at(&faces.flux, 1)], areas);
        outflows.into_iter().for_each(|(k, outflow)| loss[k] = loss[k] + outflow);
        loss[1] = loss[1] + self.hoop_stress(&cells.mean.primitive) * (lower - upper);
    }
}

impl Term for HoopStress {
    fn centre<'a>(&self, cells: &Cells<'a>, centre: &mut [Traced<'a>]) {
        let (equations, [lower, upper]) = (&cells.scheme.equations, cells.areas());
        let flux = equations.flux_of(&cells.mean).into_iter().zip(self.of(equations, &cells.mean));
        let spread = Vec::from_iter(flux.map(|(flux, stress)| (flux - stress) * (upper - lower)));
        if cells.scheme.is_one_step {
            let midway = equations.conserved_state(&cells.after(&spread, cells.half_ratio()));
            centre.copy_from_slice(&midway.primitive);
        }
    }

    fn loss<'a>(&self, cells: &Cells<'a>, _: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let (equations, [inner, _]) = (&cells.scheme.equations, cells.areas());
        let first = less(cells, loss, self.of(equations, &cells.mean));
        let midway = equations.conserved_state(&cells.after(&first, cells.half_ratio()));
        loss.copy_from_slice(&less(cells, loss, self.with_ram(equations, &midway, inner)));
    }
}
