//! Fractions that move with the mass.
//!
//! A face carries its final flux of mass times the fraction on its upwind side (Larrouturou 1991), so the
//! model keeps its own Riemann solver. That fraction is the mean of a monotone shape over the share of the
//! cell that leaves, and what stays is another such mean. So no new extremum can arise.

use std::ops::Range;

use hllx_core::Real;
use hllx_graph::Traced;

use super::groups::{self, Upwind};
use crate::arithmetic::{fraction, holds_mass, minmod};
use crate::scheme::{Cells, Faces, Given, Shape, Term, Update, mean_shape};

/// The share of the amounts in a cell and its neighbours that is round-off.
const ROUND_OFF: f64 = 1e-13;

pub(super) struct Tracers {
    pub(super) rows: Range<usize>,
    /// The row that carries them.
    pub(super) mass: usize,
}

impl Term for Tracers {
    fn complete<'a>(&self, cells: &Cells<'a>, state: &mut [Traced<'a>]) {
        let mass = cells.given[&Given::State(self.mass)];
        self.rows
            .clone()
            .for_each(|row| state[row] = fraction(state[row], mass) * state[self.mass]);
    }

    fn update<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, update: &mut Update<'a>) {
        let k = cells.scheme.order.iter().take_while(|&&row| row != self.mass).count();
        let (mass, moved, [lower, upper]) = (cells.old.conserved[k], faces.flux[k], cells.areas());
        let amount = |row: usize| cells.given[&Given::State(row)];
        let fractions =
            cells.keep(&Vec::from_iter(self.rows.clone().map(|row| fraction(amount(row), mass))));

        let (is_forward, one) = (moved.greater(cells.constant(0.0)), cells.constant(1.0));
        let outflow = moved.abs() * is_forward.select(upper.at(-1), lower);
        let [leaving, drained] = [cells.step.dt_over_dx, cells.step.weighted_ratio]
            .map(|ratio| fraction(outflow * ratio, is_forward.select(mass.at(-1), mass)).min(one));
        // How many times the difference behind its cell an offset may be, for what stays to make up for it.
        let room = drained.max(cells.constant(0.25)).recip() - 1.0;
        let carried = |row: usize| amount(row) + cells.gain_across(row);
        let upwind = self.rows.clone().zip(&fractions).map(|(row, &own)| {
            let across = (carried(row) != amount(row))
                .then(|| fraction(carried(row), carried(self.mass)) - own);
            look_upwind(cells, (own, across), [mass, moved, leaving, room])
        });
        let upwind: Vec<_> = upwind.collect();
        let values = upwind.iter().zip(groups::reconciled(&upwind, room));
        let fluxes = cells
            .keep(&Vec::from_iter(values.map(|(tracer, offset)| moved * (tracer[0] + offset))));

        // In an unsplit step a face may draw on mass that the other axes bring meanwhile. Its fraction is not known here.
        if carried(self.mass) != mass {
            let is_from_dry =
                holds_mass(outflow) & !holds_mass(is_forward.select(mass.at(-1), mass));
            let is_overdrawn =
                update.state[self.mass].less(cells.constant(0.0)) | is_from_dry | is_from_dry.at(1);
            update.is_suspect = update.is_suspect | is_overdrawn;
        }
        for ((row, own), flux) in self.rows.clone().zip(fractions).zip(fluxes) {
            let loss = flux.at(1) * upper - flux * lower;
            (update.change[row], update.fluxes[row]) = (-(loss * cells.step.dt_over_dx), flux);
            let mut new = amount(row) - loss * cells.step.weighted_ratio;
            let mut sources = Vec::from([-1, 0, 1].map(|k| [own.at(k), mass.at(k)]));
            if let [Some(&start), Some(&mass)] =
                [row, self.mass].map(|row| cells.given.get(&Given::Start(row)))
            {
                sources.push([fraction(start, mass), mass]);
                new = start + (new - start) * cells.step.share;
            }
            // In a cell that is almost drained round-off alone would pass the bounds, and is taken off. More takes
            // a flux of more mass than the cell holds.
            let (within, noise) = bounded(new, update.state[self.mass], &sources);
            let is_out = (within - new).abs().greater(noise);
            update.state[row] = is_out.select(new, within);
            update.is_suspect = update.is_suspect | is_out;
        }
    }
}

/// A `fraction` on the upwind side of a face, through which some of the `mass` has `moved`. In an unsplit step it comes with what
/// it gains meanwhile along the other axes.
fn look_upwind<'a>(
    cells: &Cells<'a>,
    (fraction, gain): (Traced<'a>, Option<Traced<'a>>),
    [mass, moved, leaving, room]: [Traced<'a>; 4],
) -> Upwind<Traced<'a>> {
    let zero = cells.constant(0.0);
    let (is_forward, is_wet) = (moved.greater(zero), holds_mass(mass.at(-1).min(mass)));
    let mean = is_forward.select(fraction.at(-1), fraction);
    let across = cells.keep(&[is_wet.select(fraction - fraction.at(-1), zero)])[0];
    let Shape { lower, upper } = Shape::of(&cells.keep(&mean_shape(cells, across).edges()));
    if upper == zero {
        return [mean, zero, zero, zero];
    }
    // The upwind cell, turned so that the flow leaves through its upper edge.
    let (behind, ahead) =
        (is_forward.select(across.at(-1), -across.at(1)), is_forward.select(across, -across));
    let fall = minmod(-is_forward.select(lower.at(-1), upper), behind);
    let rise = minmod(is_forward.select(upper.at(-1), lower), ahead);
    let shape = Shape { lower: -minmod(fall, rise * 2.0), upper: minmod(rise, fall * 2.0) };
    let offset = if cells.scheme.is_one_step {
        let mean_slope =
            (shape.slope() + shape.curvature() * 3.0) * 0.5 - shape.curvature() * leaving;
        let offset = shape.upper - leaving * mean_slope;
        gain.map_or(offset, |gain| {
            minmod(offset + is_forward.select(gain.at(-1), gain), minmod(ahead, behind * room))
        })
    } else {
        // A stage takes the edge itself, as far as what stays can make up for it.
        minmod(shape.upper, behind * room)
    };
    [mean, behind, ahead, offset]
}

/// The nearest `amount` in this `mass` whose fraction lies between those of some `sources`, which each come with
/// their mass; and how far round-off may have taken it from there.
fn bounded<T: Real>(amount: T, mass: T, sources: &[[T; 2]]) -> (T, T) {
    let (mut least, mut most) = (mass.constant(f64::MAX), mass.constant(f64::MIN));
    let mut largest = mass.constant(0.0);
    for &[fraction, mass] in sources {
        least = T::select(holds_mass(mass), least.min(fraction), least);
        most = T::select(holds_mass(mass), most.max(fraction), most);
        largest = largest.max(mass);
    }
    let within = T::select(holds_mass(largest), amount.max(least * mass).min(most * mass), amount);
    let noise = (largest * ROUND_OFF + f64::MIN_POSITIVE) * least.abs().max(most.abs());
    (within, noise + (largest + 1.0) * f64::MIN_POSITIVE)
}
