//! Noticing a scheme whose own diffusion exceeds that which a stiff relaxation leaves.

use ndarray::{Array1, ArrayView1, Axis};

use super::growth::Scales;
use super::limit::Limit;
use super::moment::Moment;
use super::relaxation::Stiffness;
use crate::Reconstruction;
use crate::place::Brief;

/// The data are judged on so many cells to each side of their steepest jump.
const REACH: usize = 64;

/// A variable that varies by less than this share of its scale is uniform.
const UNIFORM: f64 = 1e-10;

/// Data have a front if their slopes vary so many times faster than their values, in the square of the wavenumber.
const FRONT: f64 = 8.0;

/// A source is instant if it relaxes so many times in a step. No diffusion is then meant.
const INSTANT: f64 = 1e30;

/// What to say if that is so for the variable that varies most, of those that the coupled source leaves alone. If
/// there are none it judges the mass, or else all. Collective.
pub(super) fn warning(
    now: Moment<'_>,
    stiffness: &Stiffness,
    Scales(scales): &Scales,
) -> Option<String> {
    let (problem, source) = (now.problem, &now.problem.sources.coupling.as_ref()?.source);
    let (system, part) = (&problem.system, &problem.part);
    let moves_all = source.moving().count() == system.model_variables;
    let is_slow = |&row: &usize| match moves_all {
        true => system.mass.is_none_or(|mass| mass == row),
        false => source.moving().all(|k| k != row),
    };
    let slow = (0..system.model_variables).filter(is_slow);
    let spread = |row: usize| {
        let [least, most] = part.range_of(now.state.row(row).iter().copied());
        Some((row, (most - least) / scales[row].max(most.abs())))
            .filter(|&(_, spread)| spread > UNIFORM)
    };
    let (row, _) = slow.filter_map(spread).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let pair = now.steepest_pairs(row..=row).pop()?;
    let (axis, line) = now.line(pair, REACH);
    let values = part.collect(1, &line, |_, cell| now.state.row(row)[cell]);
    let Limit { rate, waves, diffusivity, .. } = stiffness.limit(now, axis, pair[0])?;
    let (waves, [height, slope, bend, turn]) = (waves?, mean_squares(values.row(0))?);

    // Any scheme spreads a front that moves, as its user knows.
    let (fastest, squares) = (now.fastest.waves[axis.index()], &waves * &waves);
    let has_waves = squares.trace() > (0.01 * fastest).powi(2);
    (rate * now.step() < INSTANT && !(has_waves && bend * height > FRONT * slope * slope))
        .then_some(())?;

    // Von Neumann analysis gives these shares of `cΔx`, in the square and the fourth power of the wavenumber.
    let component = system.direction(axis).order.iter().position(|&k| k == row)?;
    let speed = squares[(component, component)].abs().sqrt() / fastest;
    let share = match problem.scheme.reconstruction {
        Reconstruction::Constant => 0.5,
        Reconstruction::Muscl(_) => bend / slope / 8.0,
        Reconstruction::Parabolic => (speed * bend / 100.0 + turn / 70.0) / slope,
        Reconstruction::Quartic => turn / 170.0 / slope,
    };
    let (own, physical) = (share * fastest * part.extents()[axis.index()].spacing(), diffusivity?);
    let remedy = match problem.scheme.reconstruction {
        Reconstruction::Parabolic | Reconstruction::Quartic => "finer cells would help",
        _ => "the parabola has far less",
    };
    (own > physical).then(|| {
        format!(
            "at t = {} the scheme's own diffusion of `{}` near {}, about {own:.0e}, exceeds the {physical:.0e} that the \
             source leaves, so the grid sets how fast it spreads; {remedy}",
            Brief(now.time),
            system.conserved_variables()[row],
            part.grid.place(pair[0])
        )
    })
}

/// Those of some `values` about their mean and of their first three differences, in units of their range.
fn mean_squares(values: ArrayView1<'_, f64>) -> Option<[f64; 4]> {
    let centred = &values - values.mean().filter(|_| values.len() > 3)?;
    let mut differences: Array1<f64> =
        &centred / centred.fold(0.0, |most, value| value.abs().max(most));
    Some([(); 4].map(|()| {
        let square = differences.dot(&differences) / differences.len() as f64;
        differences = differences.diff(usize::from(differences.len() > 1), Axis(0));
        square
    }))
}
