//! From the edges of the cells to the flux through the face between them.

use hllx_core::internal::equations::State;
use hllx_core::{Real, Speeds};
use hllx_flux::kernel::{Method, Polynomial};
use hllx_graph::Traced;

use super::cells::{Cells, Edges, Faces, Given, all_at};
use super::riemann::Riemann;
use super::standing;

/// A stream that leaves an empty cell at just the bound's speed draws nothing from it, but only up to
/// round-off of either sign. A fan wider by more than round-off fixes the sign.
const WIDENING: f64 = 1.0 + 1e-10;

/// The scheme's own flux plus its `corrections`, with the safeguard's if the patch has rows for that, as the terms leave it.
pub(super) fn solve<'a>(
    cells: &Cells<'a>,
    edges: Edges<'a>,
    corrections: &[Traced<'a>],
) -> Faces<'a> {
    let mut faces = between(cells, edges, false);
    faces.flux.iter_mut().zip(corrections).for_each(|(flux, &more)| *flux = *flux + more);
    if let Some(demoted) = cells.given.get(&Given::Demoted) {
        faces.is_demoted = demoted.holds() | !faces.is_sound[1];
        let (mut safe, is_demoted) = (first_order(cells), faces.is_demoted);
        for (own, safe) in parts(&mut faces).into_iter().zip(parts(&mut safe)) {
            own.iter_mut().zip(safe).for_each(|(own, safe)| *own = is_demoted.select(*safe, *own));
        }
        cells.keep_all(parts(&mut faces));
    }
    cells.scheme.terms.iter().for_each(|term| term.flux(cells, &mut faces));
    for (k, flux) in faces.flux.iter_mut().enumerate() {
        if let [Some(&least), Some(&most)] =
            [0, 1].map(|end| cells.given.get(&Given::FluxLimit(end, k)))
        {
            *flux = most.min(least.max(*flux));
        }
    }
    cells.keep_all([&mut faces.flux, &mut faces.across]);
    faces
}

/// The safeguard's flux: first-order HLL.
pub(crate) fn first_order<'a>(cells: &Cells<'a>) -> Faces<'a> {
    between(cells, [(); 2].map(|()| cells.old.primitive.clone()), true)
}

fn parts<'a, 'b>(faces: &'b mut Faces<'a>) -> [&'b mut Vec<Traced<'a>>; 6] {
    let Faces { reconstructed: [a, b], sides: [c, d], flux, across, .. } = faces;
    [a, b, c, d, flux, across]
}

fn between<'a>(cells: &Cells<'a>, edges: Edges<'a>, is_safe: bool) -> Faces<'a> {
    let (scheme, zero) = (&*cells.scheme, cells.constant(0.0));
    let reconstructed = [all_at(&edges[1], -1), edges[0].clone()];
    let mut sides = reconstructed.clone();
    scheme.terms.iter().for_each(|term| term.sides(cells, &edges, &mut sides));

    let states = states_of(cells, &sides);
    let flattening = cells.flattening.filter(|_| !is_safe);
    let is_rough =
        flattening.map_or(zero + 1.0, |shares| shares.roughness.at(-1) + shares.roughness);
    let of_means = [-1, 0].map(|shift| [cells.speeds.min.at(shift), cells.speeds.max.at(shift)]);
    let own = [0, 1].map(|side| {
        let Speeds { min, max } = scheme.equations.speeds_of(&states[side]);
        if is_from(&cells.mean, &sides, side) { of_means[side] } else { [min, max] }
    });
    let mut speeds = pair(&is_rough.holds().branch(own.as_flattened(), of_means.as_flattened()));
    let [left, right] = [0, 1].map(|side| scheme.equations.admits(&states[side], speeds[side]));
    scheme.terms.iter().for_each(|term| term.speeds(&states, &mut speeds[0]));

    if is_safe && scheme.is_fifth_order() {
        // The stages may leave a plasma all but cold, and HLL keeps that admissible only with up to twice the fan of its two
        // states (Wu 2018). Half a step has room for it.
        for Speeds { min, max } in &mut speeds {
            let more = (*max - *min) * (cells.step.is_halved * 0.5);
            (*min, *max) = (*min - more, *max + more);
        }
    }
    let widening = if is_safe { WIDENING } else { 1.0 };
    let mut bounds =
        Vec::from_iter(speeds.iter().flat_map(|side| [side.min * widening, side.max * widening]));
    let mut marks = vec![left.as_number(), (left & right).as_number()];

    let riemann = Riemann {
        passes: cells.passes,
        equations: &scheme.equations,
        physics: &scheme.physics,
        step: cells.step,
    };
    let method = if is_safe { Method::Polynomial(Polynomial::Hll) } else { scheme.method };
    let lost = flattening.map_or(zero, |shares| shares.lost_omega.at(-1).max(shares.lost_omega));
    let mut weights = match method {
        Method::Polynomial(polynomial) => {
            riemann.weights(polynomial, pair(&bounds), zero + 1.0 - lost)
        }
        _ => Vec::new(),
    };
    cells.keep_all(sides.iter_mut().chain([&mut bounds, &mut marks, &mut weights]));

    let (solved, mut across) = riemann.sides(states_of(cells, &sides), pair(&bounds));
    let mut flux = match method {
        Method::Polynomial(_) => riemann.weighted(&weights, &solved),
        _ => riemann.flux(method, &solved, zero + 1.0 - lost),
    };
    scheme.terms.iter().for_each(|term| term.solved(&mut flux));
    cells.keep_all([&mut flux]);
    standing::replace(cells, (method, is_safe), &solved, [&mut flux, &mut across]);
    cells.keep_all([&mut flux, &mut across]);
    let is_sound = [marks[0].holds(), marks[1].holds()];
    Faces { edges, reconstructed, sides, flux, across, is_sound, is_demoted: zero.holds() }
}

/// Whether the left or the right of two `sides` is this `state` of its cell, of which all is known.
fn is_from<'a>(state: &State<'a>, sides: &[Vec<Traced<'a>>; 2], side: usize) -> bool {
    sides[side] == all_at(&state.primitive, side as isize - 1)
}

fn states_of<'a>(cells: &Cells<'a>, sides: &[Vec<Traced<'a>>; 2]) -> [State<'a>; 2] {
    [0, 1].map(|side| {
        match [&cells.mean, &cells.old].into_iter().find(|cell| is_from(cell, sides, side)) {
            Some(cell) => State {
                conserved: all_at(&cell.conserved, side as isize - 1),
                primitive: sides[side].clone(),
            },
            None => cells.scheme.equations.primitive_state(&sides[side]),
        }
    })
}

fn pair<'a>(bounds: &[Traced<'a>]) -> [Speeds<Traced<'a>>; 2] {
    [0, 2].map(|first| Speeds { min: bounds[first], max: bounds[first + 1] })
}
