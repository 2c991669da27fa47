//! The shape of the primitive variables inside a cell.

use hllx_core::Real;
use hllx_graph::{Mask, Traced};

use super::cells::{Cells, all_at};
use super::flattening::Flattening;
use super::ramp::Ramp;
use super::slopes::{Shape, half_slope};
use super::{capacity, parabola, quartic};
use crate::Reconstruction;

/// A difference is a jump from this many times the larger of its neighbours, and wholly so from twice that.
const JUMP: f64 = 2.0;

/// A smaller share of a field is no step.
const ROUND_OFF: f64 = 1e-12;

/// The lesser of the two outer differences over the greater of the inner ones. With a coupled source the parabola gives
/// way to minmod as that falls. Its predictor is not monotone for the waves of the limit, which would overshoot by 7 %.
const FRONT: Ramp = Ramp(0.2, 0.0);

pub(super) fn shapes<'a>(cells: &Cells<'a>) -> Vec<Shape<Traced<'a>>> {
    let means = &cells.mean.primitive;
    let differences = means.iter().zip(all_at(means, -1)).map(|(&here, behind)| here - behind);
    let differences = without_steps(cells, differences.collect());
    let mut shapes = flattened(cells, &differences, |shapes| capacity::excess(cells, shapes));
    if let Some(is_near) = cells.scheme.is_fifth_order().then(|| near_step(cells)).flatten() {
        let monotone = shapes
            .iter()
            .zip(&differences)
            .map(|(&shape, &behind)| parabola::monotone(shape, behind, behind.at(1)));
        shapes = Shape::branch(is_near, &Vec::from_iter(monotone), &shapes);
    }
    cells.scheme.terms.iter().for_each(|term| term.shapes(cells, &differences, &mut shapes));
    shapes
}

/// Whether a field jumps within the five cells around this one, if the waves feel any. The variables have a kink there,
/// and what a stencil carries across it from air into water is as many times too large as their impedances differ.
pub(super) fn near_step<'a>(cells: &Cells<'a>) -> Option<Mask<'a>> {
    let jumps = cells.scheme.swept_fields.iter().map(|&row| {
        let field = cells.mean.primitive[row];
        let size = (field - field.at(-1)).abs();
        let noise = (field.abs() + field.at(-1).abs()) * ROUND_OFF;
        size.greater(size.at(-1).max(size.at(1)) * JUMP + noise)
    });
    let jumps = cells.keep(&[jumps.reduce(|any, jumps| any | jumps)?.as_number()])[0].holds();
    Some(jumps.at(-1) | jumps | jumps.at(1) | jumps.at(2))
}

/// The shapes of variables that have these `differences` at each face, flattened where the waves call for that.
pub(crate) fn limit<'a>(cells: &Cells<'a>, differences: &[Traced<'a>]) -> Vec<Shape<Traced<'a>>> {
    let zero = cells.constant(0.0);
    flattened(cells, differences, |_| (zero.holds(), zero))
}

/// The same if the shapes themselves may call for `more`: they say where, and how much.
fn flattened<'a>(
    cells: &Cells<'a>,
    differences: &[Traced<'a>],
    more: impl FnOnce(&[Shape<Traced<'a>>]) -> (Mask<'a>, Traced<'a>),
) -> Vec<Shape<Traced<'a>>> {
    let is_coupled = cells.scheme.coupling.is_some();
    let shapes: Vec<_> = differences
        .iter()
        .map(|&behind| limited(cells.scheme.reconstruction, behind, is_coupled))
        .collect();
    let Some(Flattening { flatness, .. }) = cells.flattening else { return shapes };
    let (is_wanted, share) = more(&shapes);
    let (is_flat, flatness) =
        (flatness.greater(cells.constant(0.0)) | is_wanted, flatness.max(share));
    let minmod = differences.iter().map(|&behind| Shape::minmod(behind, behind.at(1)));
    let flat: Vec<_> =
        shapes.iter().zip(minmod).map(|(shape, minmod)| shape.towards(minmod, flatness)).collect();
    Shape::branch(is_flat, &flat, &shapes)
}

/// That of one variable, whatever the waves do.
pub(crate) fn shape<'a>(cells: &Cells<'a>, difference: Traced<'a>) -> Shape<Traced<'a>> {
    limited(cells.scheme.reconstruction, difference, false)
}

/// The same for a variable whose flux gets no [correction](super::correction). In a uniform flow the parabola holds that.
pub(crate) fn mean_shape<'a>(cells: &Cells<'a>, difference: Traced<'a>) -> Shape<Traced<'a>> {
    match cells.scheme.reconstruction {
        Reconstruction::Quartic => limited(Reconstruction::Parabolic, difference, false),
        _ => shape(cells, difference),
    }
}

/// The same for a variable whose parabola may be [eased at fronts](FRONT).
fn limited(
    reconstruction: Reconstruction,
    difference: Traced<'_>,
    is_eased: bool,
) -> Shape<Traced<'_>> {
    let (behind, ahead) = (difference, difference.at(1));
    let differences = [behind.at(-1), behind, ahead, behind.at(2)];
    match reconstruction {
        Reconstruction::Quartic => quartic::shape(differences),
        Reconstruction::Constant => Shape::line(behind.constant(0.0)),
        Reconstruction::Muscl(limiter) => Shape::line(half_slope(limiter, behind, ahead)),
        Reconstruction::Parabolic => {
            let smooth = parabola::unlimited(differences);
            let mut monotone = parabola::monotone(smooth, behind, ahead);
            if is_eased {
                let [far_behind, near_behind, near_ahead, far_ahead] = differences.map(Traced::abs);
                let share = FRONT.of(far_behind.min(far_ahead) / near_behind.max(near_ahead));
                monotone = monotone.towards(Shape::minmod(behind, ahead), share);
            }
            Shape::branch(!parabola::is_smooth(differences), &[monotone], &[smooth])[0]
        }
    }
}

/// Takes out the `differences` across a step in a field, if a variable jumps there too.
///
/// The limiter would take that jump for a front, and steepen the one variable that has it. Between two
/// layers of water over a step, that feeds a wave which grows without bound. So every variable is
/// reconstructed as if the step were a wall. Where all of them are continuous, nothing changes.
fn without_steps<'a>(cells: &Cells<'a>, differences: Vec<Traced<'a>>) -> Vec<Traced<'a>> {
    let [zero, one] = [0.0, 1.0].map(|value| cells.constant(value));
    let abruptness = |difference: Traced<'a>| {
        let usual = difference.at(-1).abs().max(difference.at(1).abs()) * JUMP;
        let size = difference.abs();
        size.greater(usual).select(((size - usual) / usual).min(one), zero)
    };
    let most = |rows: &mut dyn Iterator<Item = usize>| {
        rows.map(|row| abruptness(differences[row])).fold(zero, Real::max)
    };
    let in_field = most(&mut cells.scheme.swept_fields.iter().copied());
    let in_variable = most(&mut (0..cells.scheme.variables));
    let kept = cells.keep(&in_field.greater(zero).branch(&[one - in_field * in_variable], &[one]));
    differences.iter().map(|&difference| difference * kept[0]).collect()
}
