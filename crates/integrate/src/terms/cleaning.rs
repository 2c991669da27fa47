//! The waves that carry away the error in a divergence constraint (Dedner et al. 2002).

use hllx_graph::Traced;

use super::arguments::Arguments;
use crate::scheme::{Cells, Differences, Edges, Faces, Term, Update, all_at};

pub(super) struct Cleaning {
    /// The row that is damped.
    pub(super) potential: usize,
    /// In a cylinder, the component whose divergence is `∂(rB)/r∂r`.
    pub(super) radial: Option<usize>,
}

impl Term for Cleaning {
    /// They are a linear system of their own, which is solved exactly.
    fn sides<'a>(&self, cells: &Cells<'a>, _: &Edges<'a>, sides: &mut [Vec<Traced<'a>>; 2]) {
        let equations = &cells.scheme.equations;
        let Some(resolve) = &equations.extras.resolve_cleaning else { return };
        let resolved = equations.apply(resolve, [&sides[0], &sides[1]]);
        for (side, resolved) in sides.iter_mut().zip(resolved.chunks(equations.rows)) {
            side[..equations.rows].copy_from_slice(resolved);
        }
    }

    /// The flow carries them by a product, which is taken when half the fluxes have acted.
    fn loss<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let equations = &cells.scheme.equations;
        let Some(product) = &equations.extras.cleaning_product else { return };
        let midway = equations.conserved_state(&cells.midway(loss));
        let ends = all_at(&faces.sides[0], 1).into_iter().zip(&faces.sides[1]);
        let mut change: Vec<_> = ends.map(|(upper, &lower)| upper - lower).collect();
        if let (Some(k), [lower, upper]) = (self.radial, cells.areas()) {
            change[k] = faces.sides[0][k].at(1) * upper - faces.sides[1][k] * lower;
        }
        for (change, &value) in
            change.iter_mut().zip(&cells.mean.primitive).filter(|_| cells.scheme.is_fifth_order())
        {
            let differences = Differences::around(value - value.at(-1));
            let lower = cells.keep(&[differences.if_smooth(differences.correction())])[0];
            *change = *change + faces.net_unless_demoted([lower, lower.at(1)]);
        }
        let product = equations.apply(product, [&midway.primitive, &change]);
        loss.iter_mut().zip(product).for_each(|(loss, product)| *loss = *loss + product);
    }

    fn update<'a>(&self, cells: &Cells<'a>, _: &Faces<'a>, update: &mut Update<'a>) {
        let (one, step) = (cells.constant(1.0), cells.step);
        let damping = step.ends_step.holds().select(Arguments::of(step).damping, one);
        update.state[self.potential] = update.state[self.potential] * damping;
    }
}
