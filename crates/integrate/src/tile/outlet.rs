//! An outflow over a bed, or under gravity.
//!
//! Ghost cells that copy the last cell let no wave in, as long as the equations are the same in both.
//! A slope in the bed or the potential turns a part of each leaving wave into an entering one, and nothing
//! from outside carries that part away again, so it feeds on itself. The last cell therefore keeps
//! the invariant of the entering wave: its stress `σ` and its outward velocity `u` change as in a wave that
//! leaves, `dσ = ρc du` (Hedstrom 1979).

use std::ops::Range;

use hllx_core::sweep::Fluid;

use super::{HAS_EDGES, Stage, Sweep, Tile, support};
use crate::acoustics::Acoustics;
use crate::additions::{fraction, holds_mass};

/// The last cell before such an outflow.
#[derive(Clone, Copy)]
pub(super) struct Outlet {
    /// Its place among the cells of the tile.
    cell: usize,
    /// The lower or the upper.
    side: usize,
    before: Acoustics,
    is_subsonic: bool,
    /// How far it keeps its invariant, from 0 to 1. A gas that no pressure holds up falls freely instead.
    share: f64,
    /// How far the bed or the potential rises from the inner cell to it.
    rise: f64,
    /// How far the bed falls from it to the ghost cell, times `g`.
    fall: f64,
}

/// Whether a wave enters through the side beyond the `last` cell, and none of its family comes from the `inner`
/// one, as a standing shock does that is swept out. The means are Roe's.
fn is_subsonic(last: Acoustics, inner: Acoustics, outward: f64) -> bool {
    let weights = [last.mass.sqrt(), inner.mass.sqrt()];
    let flow = weights[0] * last.velocity + weights[1] * inner.velocity;
    let sound = (0.5 * (last.sound().powi(2) + inner.sound().powi(2))).sqrt();
    last.is_subsonic() && flow * outward < sound * (weights[0] + weights[1])
}

impl Tile {
    /// Corrects the fluxes through the outlets among the `cells`, and returns those that are subsonic.
    pub(super) fn open(&mut self, stage: &Stage<'_>, cells: &Range<usize>) -> [Option<Outlet>; 2] {
        [0, 1].map(|side| {
            let outlet = self.outlet(stage, cells, side)?;
            match (stage.sweep.water(), outlet.is_subsonic) {
                (None, true) => self.continue_gas(stage.sweep, outlet),
                (Some(_), false) => self.hold_back_torrent(stage.sweep, outlet),
                _ => {}
            }
            outlet.is_subsonic.then_some(outlet)
        })
    }

    /// A gas goes on as it is at its edge, since a copy of the cell's mean would not carry its weight.
    fn continue_gas(&mut self, sweep: &Sweep<'_>, Outlet { cell, side, share, .. }: Outlet) {
        let faces = self.edges.as_ref().expect(HAS_EDGES).faces();
        let edge = [faces.right, faces.left][side].conserved.column(cell + 1);
        for (row, flux) in self.face_flux.iter_mut().zip(sweep.passes().flux(&edge)) {
            row[cell + side] += (flux - row[cell + side]) * share;
        }
    }

    /// A supercritical inflow brings none of the water that a step up to the next cell dams. That would deepen
    /// the last cell, and with it the inflow.
    fn hold_back_torrent(
        &mut self,
        sweep: &Sweep<'_>,
        Outlet { cell, side, before, rise, .. }: Outlet,
    ) {
        let (inward, flux) = ([1.0, -1.0][side], &mut self.face_flux);
        let dammed = (before.velocity * inward).max(0.0) * (-rise).max(0.0);
        let excess = (flux[0][cell] - flux[0][cell + 1]).min(dammed);
        if excess > 0.0 {
            for (flux, mean) in flux.iter_mut().zip(&*self.cells.means.conserved) {
                let carried = fraction(mean[cell + sweep.ghost_layers()], before.mass);
                flux[cell + side] -= inward * excess * carried;
            }
        }
    }

    fn outlet(&self, stage: &Stage<'_>, cells: &Range<usize>, side: usize) -> Option<Outlet> {
        let (sweep, length) = (stage.sweep, stage.from.ncols());
        let is_reached = [cells.start == 0, cells.end == length][side] && length > 1;
        let fluid =
            sweep.passes().fluid().filter(|_| is_reached && stage.ghosts.is_outflow(side))?;
        let cell = side * (cells.len() - 1);
        let point = cell + sweep.ghost_layers();
        let [inner, outer] = [[point + 1, point - 1], [point - 1, point + 1]][side];
        let (outward, bed) = ([-1.0, 1.0][side], &self.cells.bed[0]);
        let (rise, fall) = match fluid {
            Fluid::Water { gravity } => {
                (bed[point] - bed[inner], gravity * (bed[point] - bed[outer]))
            }
            Fluid::Gas { gravity, .. } => {
                let [below, above] = [point.min(inner), point.max(inner)];
                let is_product = sweep.direction().products.of_position;
                let uniform = if is_product { gravity.in_product * sweep.spacing } else { 0.0 };
                let potential = sweep
                    .direction()
                    .forces
                    .map_or(0.0, |_| self.cells.rises[1][below] + self.cells.rises[0][above]);
                ((potential - uniform) * outward, 0.0)
            }
        };
        if rise == 0.0 && (sweep.water().is_none() || sweep.system.height.is_none()) {
            return None;
        }
        let [before, inner] = [point, inner].map(|point| {
            Acoustics::of(sweep.passes(), fluid, &self.cells.means.conserved.column(point))
        });
        let weight = 0.5 * (before.mass + inner.mass) * rise;
        let share = match fluid {
            Fluid::Water { .. } => 1.0,
            Fluid::Gas { .. } => support((inner.stress - before.stress) / weight),
        };
        let is_subsonic = is_subsonic(before, inner, outward);
        (share > 0.0).then_some(Outlet { cell, side, before, is_subsonic, share, rise, fall })
    }

    /// Adds to the products, which hold all forces but friction, the push that keeps the invariant of an
    /// `outlet`. Only the fall of the bed beyond it may change that, to balance the friction.
    pub(super) fn keep_invariant(&mut self, sweep: &Sweep<'_>, outlet: Outlet) {
        let Outlet { cell, side, before, share, fall, .. } = outlet;
        let Some(fluid) = sweep.passes().fluid() else { return };
        let (products, ratio) = (&mut *self.spare.sides.flux, sweep.dt_over_dx);
        let mut state = self.cells.means.conserved.column(cell + sweep.ghost_layers());
        for ((value, flux), product) in state.iter_mut().zip(&*self.face_flux).zip(&*products) {
            *value -= ((flux[cell + 1] - flux[cell]) + product[cell]) * ratio;
        }
        let after = Acoustics::of(sweep.passes(), fluid, &state);
        let impedance = 0.5 * (before.impedance() + after.impedance());
        let gain = ((after.stress - before.stress) / impedance + fall * ratio) * [-1.0, 1.0][side];
        let push = ((before.velocity - after.velocity) + gain) * share;
        // A cell that this step makes inadmissible is left to the safeguard.
        if holds_mass(after.mass) && push.is_finite() {
            after.pushed(fluid, push).for_each(|(row, gain)| products[row][cell] -= gain / ratio);
        }
    }
}
