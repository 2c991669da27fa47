//! Rings or shells of a model that is no built-in fluid.
//!
//! Its hoop stress `H` pushes with `H Δa`, as the pressure of a [gas](super::curvature) does. So a uniform state in
//! which it equals the flux stays as it is.

use std::sync::Arc;

use hllx_core::equations::State;
use hllx_graph::{Tape, Traced};

use crate::scheme::{Cells, Faces, Term};

pub(super) struct HoopStress(pub(super) Option<Arc<Tape>>);

impl HoopStress {
    /// A `loss` less the push of this `state`.
    fn pushed<'a>(
        &self,
        cells: &Cells<'a>,
        state: &State<'a>,
        loss: &[Traced<'a>],
    ) -> Vec<Traced<'a>> {
        let (Some(stress), [lower, upper]) = (&self.0, cells.areas()) else { return loss.to_vec() };
        let stress = cells.scheme.equations.apply(stress, [&state.conserved, &state.primitive]);
        loss.iter().zip(stress).map(|(&loss, stress)| loss - stress * (upper - lower)).collect()
    }

    /// The cell after half a step of a `loss` and its own push.
    fn midway<'a>(&self, cells: &Cells<'a>, loss: &[Traced<'a>]) -> State<'a> {
        let loss = self.pushed(cells, &cells.mean, loss);
        cells.scheme.equations.conserved_state(&cells.after(&loss, cells.half_ratio()))
    }
}

impl Term for HoopStress {
    fn centre<'a>(&self, cells: &Cells<'a>, centre: &mut [Traced<'a>]) {
        let ([lower, upper], flux) = (cells.areas(), cells.scheme.equations.flux_of(&cells.mean));
        let spread: Vec<_> = flux.into_iter().map(|flux| flux * (upper - lower)).collect();
        centre.copy_from_slice(&self.midway(cells, &spread).primitive);
    }

    fn loss<'a>(&self, cells: &Cells<'a>, _: &Faces<'a>, loss: &mut [Traced<'a>]) {
        loss.copy_from_slice(&self.pushed(cells, &self.midway(cells, loss), loss));
    }
}
