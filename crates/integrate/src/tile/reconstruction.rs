//! From the means of a tile's cells to the states at their edges.

use hllx_core::lanes::Lanes;
use hllx_core::sweep::Fluid;
use hllx_core::with_lanes;

use super::caution::Caution;
use super::cells::{Cells, Window};
use super::faces::Spare;
use super::water::{Banks, Shaped};
use super::{Sweep, balance, gas, parabola, slopes, steps, water};
use crate::Reconstruction;
use crate::block::{Row, Sides, Span};
use crate::forces::{Forces, Medium};
use crate::passes::{Lead, Prediction};

/// Writes the conserved states at the `lower` and the `upper` edge of the first `count` cells from
/// the last ghost layer on, and returns whether `caution` finds any of them hasty.
pub(super) fn reconstruct(
    (sweep, window): (&Sweep<'_>, &Window<'_, '_>),
    count: usize,
    cells: &mut Cells,
    [lower, upper]: [&mut Sides; 2],
    (caution, banks): (&mut Caution, &mut Banks),
    Spare { sides: spare, work, .. }: &mut Spare,
) -> bool {
    let (passes, span, kind) = (sweep.passes(), sweep.span(count), sweep.scheme.reconstruction);
    let reach = sweep.scheme.ghost_layers() - 1;
    let stencil = sweep.span(count + 2 * reach);
    let (primitive, differences) = (&mut *spare.conserved, &mut *spare.flux);
    let is_cautious = sweep.is_cautious();
    let speeds = is_cautious.then_some(&mut *cells.means.speeds);
    let loaded = sweep.span(count + 2 * (sweep.ghost_layers() - 1));
    passes.to_primitive(loaded, &cells.means.conserved, primitive, speeds);
    difference(loaded, primitive, differences);
    if loaded.points > stencil.points {
        steps::cut(sweep, stencil, differences);
        for row in primitive.iter_mut().chain(&mut *cells.means.speeds) {
            row.copy_within(1..=stencil.points, 0);
        }
    }

    // Under a force only the departure from balance is limited (Käppeli and Mishra 2014), as far as the gas
    // is near that balance. In a cold disc the departure would dwarf the variables, and so would its errors.
    let (steady, push) = (&mut *lower.flux, &mut *upper.flux);
    let is_pulled = sweep.is_pulled();
    if is_pulled {
        if sweep.direction().products.of_position {
            passes.respond(stencil, primitive, &cells.lengths[0], [steady, push]);
        } else {
            steady.iter_mut().chain(&mut *push).for_each(|row| row[..stencil.points].fill(0.0));
        }
        if let Some(Forces { on: Medium::Gas(gas), .. }) = sweep.direction().forces {
            gas::respond(stencil, gas, primitive, cells, [steady, push]);
        }
    }
    let is_hasty = is_cautious && caution.judge(span, &cells.means.speeds, sweep.dt_over_dx);
    let limit = |differences: &[Row], [lower, upper]: [&mut [Row]; 2]| {
        shape(span, kind, differences, [lower, upper]);
        if is_cautious {
            caution.flatten(span, differences, [lower, upper]);
        }
    };
    let (support, unbalanced) = work.split_first_mut().expect("a model has a variable");
    let unsupported = match sweep.system.fluid() {
        Some(Fluid::Gas { energy, .. }) if is_pulled && reach > 0 => {
            balance::continue_outwards(window, energy, steady, differences);
            let pressure = [&differences[energy], &steady[energy]];
            if balance::judge(span, pressure, reach - 1, support) { &[0, energy][..] } else { &[] }
        }
        _ => &[],
    };
    for (&row, [lower, upper]) in unsupported.iter().zip(unbalanced.as_chunks_mut().0) {
        limit(&differences[row..=row], [lower, upper].map(std::slice::from_mut));
    }
    if is_pulled {
        add(stencil, differences, -0.5, steady, [0, 1]);
    }
    limit(differences, [&mut lower.conserved, &mut upper.conserved]);

    let is_curved = kind == Reconstruction::Parabolic;
    let lead = sweep.half_ratio().map(|half_ratio| Lead { half_ratio, is_curved });
    if let Some(water) = sweep.water() {
        let [rises, below, above] =
            work.get_disjoint_mut([0..1, 1..2, 2..3]).expect("they are apart");
        // The depth is what lies between the surface and a bed whose shape never changes. Limited apart,
        // the two would move the bed, and that keeps up ripples in a flow near its critical speed.
        let depth = [&mut lower.conserved[..1], &mut upper.conserved[..1]];
        difference(stencil, &cells.bed, rises);
        shape(span, kind, rises, depth);
        add(stencil, rises, 1.0, differences, [0]);
        limit(rises, [below, above]);
        for (depth, surface) in
            [(&mut lower.conserved[0], &below[0]), (&mut upper.conserved[0], &above[0])]
        {
            depth[..span.points]
                .iter_mut()
                .zip(surface)
                .for_each(|(bed, surface)| *bed = surface - *bed);
        }
        water::calm_shallows(sweep, span, cells, rises, [below, above]);
        water::calm_shallows(
            sweep,
            span,
            cells,
            differences,
            [&mut lower.conserved, &mut upper.conserved],
        );
        let from = Shaped { cells, primitive, surface: [&below[0], &above[0]], lead };
        water::predict(sweep, span, water, from, [lower, upper], banks);
        return is_hasty;
    }
    if is_pulled {
        add(span, &mut lower.conserved, -0.5, steady, [reach]);
        add(span, &mut upper.conserved, 0.5, steady, [reach]);
        for (&row, edges) in unsupported.iter().zip(unbalanced.as_chunks::<2>().0) {
            balance::blend(span, support, &edges[0], &mut lower.conserved[row]);
            balance::blend(span, support, &edges[1], &mut upper.conserved[row]);
        }
        add(stencil, primitive, -sweep.half_ratio().unwrap_or(0.0), push, [0]);
    }
    let excess_shares = (is_hasty && lead.is_some()).then(|| caution.excess_shares());
    let cells = Prediction { primitive, first: reach, lead, excess_shares };
    passes.predict(span, cells, [lower, upper], work);
    is_hasty
}

/// Writes how far the lower and the upper edges lie from the means, given their `differences`.
pub(super) fn shape(span: Span, kind: Reconstruction, differences: &[Row], edges: [&mut [Row]; 2]) {
    match kind {
        Reconstruction::Constant => edges.into_iter().flatten().for_each(|row| row.fill(0.0)),
        Reconstruction::Muscl(limiter) => slopes::edges(span, limiter, differences, edges),
        Reconstruction::Parabolic => parabola::edges(span, differences, edges),
    }
}

/// Writes at point `i` the value at its next neighbour less that at `i`.
pub(super) fn difference(span: Span, values: &[Row], differences: &mut [Row]) {
    with_lanes!(span.width, move zero => for k in 0..values.len() {
        let (values, differences) = (&values[k], &mut differences[k]);
        for point in span.vectors(zero) {
            let [here, ahead] = span.load_along(zero, values, point);
            (ahead - here).store(&mut differences[point..]);
        }
    });
}

/// Adds to each point `factor` times the sum of the `terms` that lie these `shifts` ahead of it.
fn add<const N: usize>(
    span: Span,
    sums: &mut [Row],
    factor: f64,
    terms: &[Row],
    shifts: [usize; N],
) {
    with_lanes!(span.width, move zero => for k in 0..sums.len() {
        for point in span.vectors(zero) {
            let mut term = zero;
            for shift in shifts {
                term = term + zero.load(&terms[k][point + shift..]);
            }
            (zero.load(&sums[k][point..]) + term * factor).store(&mut sums[k][point..]);
        }
    });
}
