//! What a flux lacks for fifth order when the state is that at the centres.
//!
//! The difference of `f − Δx² ∂²f/24 + 7Δx⁴ ∂⁴f/5760` between two faces is `Δx ∂f` at the centre, to sixth order (Jiang,
//! Shu and Zhang 2013). The first term is the Riemann solver's flux. The others are central differences of the fluxes of
//! six cells, so they need no eigenvectors. They would ring at a jump, and fade where the flow is not smooth.
//!
//! Products join the flux as their integral along the straight path from the cell's own centre. That is a smooth function
//! of the path's other end, and has the products for its derivative. So a product that is the derivative of a flux acts as
//! that flux would, and a state that is steady along straight paths, such as a lake at rest, stays so.

use hllx_core::{Real, Speeds};
use hllx_graph::Traced;

use super::cells::{Cells, Discretisation, Faces, all_at};
use super::paths::integral;
use super::quartic::roughness;
use super::ramp::Ramp;
use super::reconstruction::near_step;

/// The [`roughness`] at which a correction is gone, and that up to which it is whole. To fade sooner only adds ripples.
const SMOOTH: Ramp = Ramp(6.0, 2.0);

/// Wave speeds are smooth if their fourth difference is under this share of the fan, however little they vary.
const UNFELT: f64 = 1e-5;

/// The same as a share of the speeds themselves, for a fan that has no width.
const ROUND_OFF: f64 = 1e-12;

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
        let tiny = value.constant(f64::MIN_POSITIVE);
        let [below, above] = cells.map(|[fourth, least]| fourth / least.max(tiny));
        (lower | upper).branch(&[value * SMOOTH.of(below.max(above))], &[value])[0]
    }

    /// The correction to the value at the face, however rough they are.
    pub(crate) fn correction(self) -> Traced<'a> {
        let (second, [lower, upper]) = self.higher();
        (lower + upper) * (19.0 / 3840.0) - second * (1.0 / 48.0)
    }

    /// The same to the mean of the two cells.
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
        let common = by_speeds(cells);
        let barred = scheme.terms.iter().filter_map(|term| term.bars_correction(cells));
        let barred = barred.chain(near_step(cells).map(|is_near| is_near.at(-1) | is_near));
        let kept = barred
            .fold(common.unwrap_or(zero + 1.0), |kept, is_barred| is_barred.select(zero, kept));
        let kept = cells.keep(&[kept])[0];
        let at_face = |differences: Differences<'a>, end: isize| match common {
            Some(_) => differences.correction() * kept.at(end),
            None => differences.if_smooth(differences.correction()) * kept.at(end),
        };
        for k in 0..scheme.variables {
            if ahead[0][k] == zero {
                found.flux[k] = at_face(Differences::around(rises[k]), 0);
                continue;
            }
            let to = |shift: isize| match shift {
                0 => zero,
                1.. => ahead[shift.unsigned_abs() - 1][k],
                _ => -ahead[shift.unsigned_abs() - 1][k].at(shift),
            };
            found.own[k] = [0, 1].map(|end: isize| {
                let faces = [-2, -1, 0, 1, 2].map(|face| end + face);
                at_face(Differences(faces.map(|at| rises[k].at(at) + (to(at) - to(at - 1)))), end)
            });
        }
        found
    }

    /// What a cell with these `faces` loses in each equation, besides what their fluxes hold.
    pub(super) fn loss(&self, faces: &Faces<'a>) -> impl Iterator<Item = Traced<'a>> {
        self.own.iter().map(|&own| faces.net_unless_demoted(own))
    }
}

/// The share of its corrections that the lower face keeps, if the wave speeds tell: they do in a system in which they vary with
/// the state.
///
/// In a fast stream the pressure is a small difference of large fluxes. If each of those faded by its own roughness, the error
/// would grow with the square of the Mach number. So they fade together, by a measure that is the same in any frame.
fn by_speeds<'a>(cells: &Cells<'a>) -> Option<Traced<'a>> {
    let Discretisation { equations, variables, .. } = &*cells.scheme;
    let is_read =
        |k: usize| equations.speeds.reads(k) || equations.speeds.reads(equations.rows + k);
    (*variables > 1 && (0..*variables).any(is_read)).then_some(())?;
    let Speeds { min, max } = cells.speeds;
    let around =
        |value: Traced<'a>| roughness([-1, 0, 1, 2].map(|k| value.at(k) - value.at(k - 1)));
    let (slowest, fastest, tiny) = (around(min), around(max), cells.constant(f64::MIN_POSITIVE));
    let unfelt = (max - min) * UNFELT + (min.abs() + max.abs()) * ROUND_OFF + tiny;
    let (fourth, least) = (slowest[0] + fastest[0], (slowest[1] + fastest[1]) + unfelt);
    // The bounds have a kink where one wave overtakes another, however smooth the variables are.
    let ratios = cells.mean.primitive[..*variables].iter().map(|&value| around(value));
    let roughest = ratios.map(|[fourth, least]| fourth / least.max(tiny)).fold(tiny, Real::max);
    let share = SMOOTH.of((fourth / least).min(roughest));
    let share =
        cells.keep(&fourth.greater(least * SMOOTH.1).branch(&[share], &[cells.constant(1.0)]))[0];
    Some(share.at(-1).min(share))
}
