//! Noticing a source that acts on the mixed states which the scheme makes inside a contact.
//!
//! Between a hot gas and a cold one these may be just those that cool. Unlike a shock, a contact has no such states of its
//! own, and never steepens again.

use hllx_core::Speeds;
use hllx_flux::Flux;
use hllx_flux::kernel::Method;

use super::moment::Moment;
use super::stiffness::Front;
use crate::place::Brief;
use crate::system::direction::Direction;

/// The sides of a contact are taken so many cells from its steepest jump.
const WIDTH: usize = 3;

/// The waves in a contact are at most this share of the fastest, relative to the flow.
const SLOW: f64 = 0.1;

/// It stands still if the flow is below this share of them.
const STANDING: f64 = 1e-6;

/// A side that has so many times less mass than the other, and faster waves, has passed through no shock.
const THIN: f64 = 10.0;

/// The source matters if in a step it changes a mixed state by this share, and by so many times more than its sides.
const NOTABLE: f64 = 1e-3;
const CONTRAST: f64 = 10.0;

pub(super) struct Contact {
    /// Whether the scheme makes no mixed states in it.
    pub(super) is_kept: bool,
    pub(super) warning: Option<String>,
}

impl Contact {
    /// That at a `pair` of cells, if there is one. Collective.
    pub(super) fn at(now: Moment<'_>, pair: [usize; 2]) -> Option<Self> {
        let (Moment { problem, state, time, .. }, (axis, line)) = (now, now.line(pair, WIDTH));
        let (system, part, direction) =
            (&problem.system, &problem.part, problem.system.direction(axis));
        let sides = part.states(state, &[line[0], line[line.len() - 1]]);
        let turned = [0, 1].map(|side| direction.turned(&sides.column(side)));
        let [left, right] = turned.each_ref().map(|side| direction.physics.examine(side).ok());
        let (speeds, width) = ([left?, right?], |speeds: Speeds| speeds.max - speeds.min);

        // A shell that sweeps up gas on both sides is no pure contact, but mixes as one does.
        let is_sharp =
            matches!(problem.method, Method::Own(_)) || problem.scheme.flux == Flux::Upwind;
        let is_thin = |&side: &usize| {
            let masses = system.mass.map(|row| sides.row(row));
            masses.is_some_and(|mass| THIN * mass[side] < mass[1 - side])
                && width(speeds[side]) > width(speeds[1 - side])
        };
        let is_pure = is_slow(direction, &turned, system.model_variables);
        let thin = (0..2).find(is_thin).filter(|_| !is_sharp);
        ((is_pure || thin.is_some()) && now.step().is_finite()).then_some(())?;
        let stands =
            speeds.iter().all(|&side| (side.min + side.max).abs() < STANDING * width(side));
        if is_sharp && stands {
            return Some(Self { is_kept: true, warning: None });
        }

        let front = Front { now, sides: sides.view(), place: part.grid.place(pair[0]) };
        let (before, after) = (front.after(0.0), front.after(now.step()));
        let row = (0..system.variables().len()).find(|&row| {
            let size = before.row(row).fold(0.0, |most, value| value.abs().max(most));
            let changes = (&after.row(row) - &before.row(row)).abs();
            let (most, ends) = (
                changes.fold(0.0, |most, &change| change.max(most)),
                [changes[0], changes[changes.len() - 1]],
            );
            most > NOTABLE * size
                && most > CONTRAST * thin.map_or(ends[0].max(ends[1]), |side| ends[side])
        });
        let own = ["hllc", "hlld"].into_iter().find(|name| system.own_fluxes().contains(name));
        let remedy = match is_sharp {
            true => "finer cells make that layer thinner".to_owned(),
            false => format!(
                "the flux `{}` mixes less, and keeps a standing contact sharp",
                own.unwrap_or("upwind")
            ),
        };
        let warning = row.map(|row| {
            format!(
                "at t = {} the source of `{}` acts strongly on the mixed states that the scheme makes inside the contact \
                 at {}, so much of its effect there may be false; {remedy}",
                Brief(time),
                system.conserved_variables()[row],
                front.place
            )
        });
        Some(Self { is_kept: false, warning })
    }
}

/// Whether the jump between two `sides` moves with the flow. Each of their first `variables` is measured by its size, or
/// by what its flux moves in the time of the waves.
fn is_slow(direction: &Direction, [left, right]: &[Vec<f64>; 2], variables: usize) -> bool {
    let (mean, jump): (Vec<_>, Vec<_>) =
        left.iter().zip(right).map(|(a, b)| (0.5 * (a + b), b - a)).unzip();
    let Some(speeds) =
        direction.physics.examine(&mean).ok().filter(|speeds| speeds.min < speeds.max)
    else {
        return false;
    };
    let flux = direction.physics.flux(&mean);
    let size = |change: &[f64]| {
        let scale =
            |k: usize| left[k].abs().max(right[k].abs()).max(flux[k].abs() / speeds.fastest());
        (0..variables).map(|k| change[k].abs() / scale(k)).fold(0.0, f64::max)
    };
    size(&direction.centred_product(&mean, speeds, &jump)) < SLOW * size(&jump)
}
