//! An outflow over a bed, or under gravity.
//!
//! Ghost cells that copy the last cell let no wave in, as long as the equations are the same in both.
//! A slope in the bed or the potential turns a part of each leaving wave into an entering one, and nothing
//! from outside carries that part away again, so it feeds on itself. The last cell therefore keeps
//! the invariant of the entering wave: its stress `σ` and its outward velocity `u` change as in a wave that
//! leaves, `dσ = ρc du` (Hedstrom 1979).

use hllx_core::Real;
use hllx_core::internal::equations::State;
use hllx_core::internal::sweep::Fluid;
use hllx_graph::{Mask, Traced};

use super::acoustics::Acoustics;
use crate::arithmetic::{fraction, holds_mass};
use crate::scheme::{Cells, Faces, Given, Ramp, all_at};

/// The shares of its weight from which a gas is held up in part, and wholly.
pub(super) const SUPPORTED: Ramp = Ramp(0.2, 0.4);

/// How far a gas counts as held up by its pressure, from 0 to 1, if that bears this `share` of its weight.
/// A gas in orbit or in free fall is not.
pub(crate) fn support<T: Real>(share: T) -> T {
    T::select(share.greater(share.constant(0.0)), SUPPORTED.of(share), share.constant(0.0))
}

/// A cell, in case it is the last before an outflow.
pub(super) struct Outlet<'a> {
    fluid: Fluid,
    /// 0 for the lower side, and 1 for the upper.
    side: isize,
    is_last: Mask<'a>,
    /// That of the cell, and of its neighbour inside.
    last: Acoustics<Traced<'a>>,
    inner: Acoustics<Traced<'a>>,
    /// How far it keeps its invariant, from 0 to 1. A gas that no pressure holds up falls freely instead.
    share: Traced<'a>,
    /// How far the bed falls from it to the ghost cell, times `g`.
    fall: Traced<'a>,
}

fn acoustics<'a>(cells: &Cells<'a>, fluid: Fluid, state: &State<'a>) -> Acoustics<Traced<'a>> {
    Acoustics::new(
        fluid,
        [&state.conserved, &state.primitive, &cells.scheme.equations.flux_of(state)],
    )
}

impl<'a> Outlet<'a> {
    fn new(cells: &Cells<'a>, fluid: Fluid, side: usize) -> Self {
        let (outward, zero) = ([-1, 1][side], cells.constant(0.0));
        let [conserved, primitive] =
            [&cells.old.conserved, &cells.old.primitive].map(|set| all_at(set, -outward));
        Self {
            fluid,
            side: side.cast_signed(),
            is_last: cells.given[&Given::BeyondOutflow].at(outward).equal(zero + outward as f64),
            last: acoustics(cells, fluid, &cells.old),
            inner: acoustics(cells, fluid, &State { conserved, primitive }),
            share: zero + 1.0,
            fall: zero,
        }
    }

    /// The potential has this `rise` from the inner cell to the last.
    pub(super) fn of_gas(cells: &Cells<'a>, gas: Fluid, side: usize, rise: Traced<'a>) -> Self {
        let outlet @ Self { last, inner, fall: zero, .. } = Self::new(cells, gas, side);
        let share = support((inner.stress - last.stress) / ((last.mass + inner.mass) * 0.5 * rise));
        Self { share: rise.equal(zero).select(zero, share), ..outlet }
    }

    pub(super) fn of_water(cells: &Cells<'a>, gravity: f64, side: usize, bed: Traced<'a>) -> Self {
        let outlet = Self::new(cells, Fluid::Water { gravity }, side);
        Self { fall: (bed - bed.at(outlet.outward())) * gravity, ..outlet }
    }

    fn outward(&self) -> isize {
        2 * self.side - 1
    }

    /// Whether a wave enters through the side, and none of its family comes from the inner cell, as a standing
    /// shock does that is swept out. The means are Roe's.
    fn is_subsonic(&self) -> Mask<'a> {
        let Self { last, inner, .. } = self;
        let weights = [last.mass.sqrt(), inner.mass.sqrt()];
        let flow = weights[0] * last.velocity + weights[1] * inner.velocity;
        let sound = ((last.sound().squared() + inner.sound().squared()) * 0.5).sqrt();
        last.is_subsonic() & (flow * self.outward() as f64).less(sound * (weights[0] + weights[1]))
    }

    /// Adds to the flux through the side a `gain`, where a condition on the last cell `holds`.
    fn add_flux(&self, faces: &mut Faces<'a>, holds: Mask<'a>, gain: &[Traced<'a>]) {
        let (holds, gain) = (holds.at(-self.side), all_at(gain, -self.side));
        let changed =
            faces.flux.iter().zip(gain).map(|(&flux, gain)| holds.select(flux + gain, flux));
        faces.flux = self.is_last.at(-self.side).branch(&Vec::from_iter(changed), &faces.flux);
    }

    /// A gas goes on as it is at its edge, since a copy of the cell's mean would not carry its weight.
    pub(super) fn continue_gas(&self, cells: &Cells<'a>, faces: &mut Faces<'a>) {
        let equations = &cells.scheme.equations;
        let edge = equations.primitive_state(&faces.sides[usize::from(self.side == 0)]);
        let lack = equations.flux_of(&edge).into_iter().zip(&faces.flux);
        let lack = all_at(&Vec::from_iter(lack.map(|(own, &flux)| own - flux)), self.side);
        let gain: Vec<_> = lack.into_iter().map(|lack| lack * self.share).collect();
        self.add_flux(faces, self.is_subsonic() & self.share.holds(), &gain);
    }

    /// A supercritical inflow brings none of the water that a step up in the `bed` to the next cell dams. That
    /// would deepen the last cell, and with it the inflow.
    pub(super) fn hold_back_torrent(
        &self,
        cells: &Cells<'a>,
        mass_flux: Traced<'a>,
        bed: Traced<'a>,
        faces: &mut Faces<'a>,
    ) {
        let (outward, zero) = (self.outward() as f64, cells.constant(0.0));
        let dammed =
            (self.last.velocity * -outward).max(zero) * (bed.at(-self.outward()) - bed).max(zero);
        let excess = (mass_flux - mass_flux.at(1)).min(dammed);
        let carried = cells.old.conserved.iter().map(|&amount| fraction(amount, self.last.mass));
        let gain: Vec<_> = carried.map(|carried| excess * outward * carried).collect();
        self.add_flux(faces, !self.is_subsonic() & excess.greater(zero), &gain);
    }

    /// Adds to a `loss` that holds all forces but friction the push that keeps the invariant. Only the fall of the
    /// bed beyond the cell may change that, to balance the friction.
    pub(super) fn keep_invariant(&self, cells: &Cells<'a>, loss: &mut [Traced<'a>]) {
        let (before, ratio) = (self.last, cells.step.dt_over_dx);
        let after =
            cells.old.conserved.iter().zip(&*loss).map(|(&mean, &loss)| mean - loss * ratio);
        let after = cells.scheme.equations.conserved_state(&Vec::from_iter(after));
        let after = acoustics(cells, self.fluid, &after);
        let impedance = (before.impedance() + after.impedance()) * 0.5;
        let gain = ((after.stress - before.stress) / impedance + self.fall * ratio)
            * self.outward() as f64;
        let push = ((before.velocity - after.velocity) + gain) * self.share;
        // A cell that this step makes inadmissible is left to the safeguard.
        let holds =
            self.is_subsonic() & self.share.holds() & holds_mass(after.mass) & push.is_finite();
        let mut pushed = loss.to_vec();
        for (row, gain) in after.pushed(self.fluid, push) {
            pushed[row] = holds.select(loss[row] - gain / ratio, loss[row]);
        }
        loss.copy_from_slice(&self.is_last.branch(&pushed, loss));
    }
}
