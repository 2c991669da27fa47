//! What a flux lacks for fifth order when the state is that at the centres.
//!
//! The difference of `f − Δx² ∂²f/24 + 7Δx⁴ ∂⁴f/5760` between two faces is `Δx ∂f` at the centre, to sixth order (Jiang,
//! Shu and Zhang 2013). The first term is the Riemann solver's flux. The others are central differences of the fluxes of
//! six cells, so they need no eigenvectors. They would ring at a jump, and fade where those fluxes are not smooth.
//!
//! Products join the flux as their integral along the straight path from the cell's own centre. That is a smooth function
//! of the path's other end, and has the products for its derivative. So a product that is the derivative of a flux acts as
//! that flux would, and a state that is steady along straight paths, such as a lake at rest, stays so.

use std::array;

use hllx_core::Real;
use hllx_graph::Traced;

use super::cells::{Cells, Faces, all_at};
use super::paths::integral;
use super::quartic::roughness;
use super::ramp::Ramp;
use super::reconstruction::near_step;

/// The [`roughness`] at which a correction is gone, and that up to which it is whole. To fade sooner only adds ripples.
const SMOOTH: Ramp = Ramp(6.0, 2.0);

/// The five differences between the six cells around a face.
#[derive(Clone, Copy)]
pub(crate) struct Differences<'a>(pub(crate) [Traced<'a>; 5]);

impl<'a> Differences<'a> {
    /// Those at the lower face, from the `difference` across it.
    pub(crate) fn around(difference: Traced<'a>) -> Self {
        Self([-2, -1, 0, 1, 2].map(|shift| difference.at(shift)))
    }

    /// The sum of the second differences in the two cells at the face, and the fourth difference in each.
    fn higher(self) -> (Traced<'a>, [Traced<'a>; 2]) {
        let [a, b, c, d, e] = self.0;
        (d - b, [(d - a) - (c - b) * 3.0, (e - b) - (d - c) * 3.0])
    }

    /// The `value` where they are smooth. It fades to 0 as they become rough.
    pub(crate) fn if_smooth(self, value: Traced<'a>) -> Traced<'a> {
        let [a, b, c, d, e] = self.0;
        let cells = [[a, b, c, d], [b, c, d, e]].map(roughness);
        let [lower, upper] = cells.map(|[fourth, least]| fourth.greater(least * SMOOTH.1));
        let least = value.constant(f64::MIN_POSITIVE);
        let [below, above] = cells.map(|cell| cell[0] / cell[1].max(least));
        (lower | upper).branch(&[value * SMOOTH.of(below.max(above))], &[value])[0]
    }

    /// The correction to the value at the face.
    pub(crate) fn correction(self) -> Traced<'a> {
        let (second, [lower, upper]) = self.higher();
        self.if_smooth((lower + upper) * (19.0 / 3840.0) - second * (1.0 / 48.0))
    }

    /// That to the mean of the two cells, however rough they are.
    pub(crate) fn central(self) -> Traced<'a> {
        let (second, [lower, upper]) = self.higher();
        (lower + upper) * (1.0 / 60.0) - second * (1.0 / 12.0)
    }
}

/// What the equations lack at fifth order. At a lower one all is 0.
pub(super) struct Corrections<'a> {
    /// That of the flux through the lower face, in an equation without products.
    pub(super) flux: Vec<Traced<'a>>,
    /// In any other, those of the lower and the upper face, as this cell sees them.
    own: Vec<[Traced<'a>; 2]>,
}

impl<'a> Corrections<'a> {
    pub(super) fn of(cells: &Cells<'a>) -> Self {
        let (scheme, zero, count) =
            (&cells.scheme, cells.constant(0.0), cells.mean.primitive.len());
        let mut found = Self { flux: vec![zero; count], own: vec![[zero; 2]; count] };
        if !scheme.is_fifth_order() {
            return found;
        }
        let fluxes = cells.keep(&scheme.equations.flux_of(&cells.mean));
        let behind = fluxes.iter().zip(all_at(&fluxes, -1));
        let rises = cells.keep(&Vec::from_iter(behind.map(|(&here, behind)| here - behind)));
        let ahead = [1, 2, 3].map(|shift| {
            let ends = [&cells.mean.primitive[..], &all_at(&cells.mean.primitive, shift)];
            let mut products = integral(&scheme.equations, ends);
            scheme.terms.iter().for_each(|term| term.path(ends, &mut products));
            cells.keep(&products)
        });
        for k in 0..scheme.variables {
            if ahead[0][k] == zero {
                found.flux[k] = Differences::around(rises[k]).correction();
                continue;
            }
            let to = |shift: isize| match shift {
                0 => zero,
                1.. => ahead[shift.unsigned_abs() - 1][k],
                _ => -ahead[shift.unsigned_abs() - 1][k].at(shift),
            };
            found.own[k] = [-2, -1].map(|first: isize| {
                let faces: [_; 5] = array::from_fn(|face| first + face.cast_signed());
                Differences(faces.map(|at| rises[k].at(at) + (to(at) - to(at - 1)))).correction()
            });
        }
        let is_barred = scheme.terms.iter().filter_map(|term| term.bars_correction(cells));
        let is_barred = is_barred.chain(near_step(cells).map(|is_near| is_near.at(-1) | is_near));
        if let Some(is_barred) = is_barred.reduce(|any, is_barred| any | is_barred) {
            let is_barred = cells.keep(&[is_barred.as_number()])[0].holds();
            found.flux.iter_mut().for_each(|flux| *flux = is_barred.select(zero, *flux));
            for own in &mut found.own {
                *own = [is_barred.select(zero, own[0]), is_barred.at(1).select(zero, own[1])];
            }
        }
        found
    }

    /// What a cell with these `faces` loses in each equation, besides what their fluxes hold.
    pub(super) fn loss(&self, faces: &Faces<'a>) -> impl Iterator<Item = Traced<'a>> {
        self.own.iter().map(|&own| faces.net_unless_demoted(own))
    }
}
