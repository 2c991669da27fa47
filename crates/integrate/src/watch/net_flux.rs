//! Noticing that a closed box loses its net magnetic flux.
//!
//! Janhunen's term is no divergence, so the mean of the field drifts with the error in `∇·B`. In turbulence
//! that error does not shrink with the mesh, and the net flux may be what drives the flow.

use hllx_core::Axis;

use crate::mesh::block::BLOCK_POINTS;
use crate::watch::Moment;

/// The share of the net flux that may be lost without a word.
const ALLOWED: f64 = 0.01;

/// A mean below this share of the field is no net flux. The drift is then measured against the field itself.
const NO_MEAN: f64 = 1e-4;

pub(crate) struct NetFlux {
    /// The row and the first total of each component that the equations conserve.
    totals: Vec<(usize, f64)>,
    /// The first totals of the magnitudes of all three, added.
    size: f64,
}

impl NetFlux {
    /// That at the `start`, if the scheme may lose it. Collective.
    pub(crate) fn of(start: Moment<'_>) -> Option<Self> {
        let Moment { problem, state, .. } = start;
        let (field, _) = problem.system.direction(Axis::X).tied_wall.as_ref()?;
        if !problem.system.carries_cleaning() || !problem.ends.iter().all(|ends| ends.are_closed())
        {
            return None;
        }
        // A total is a flux times a length only along a direction in which the grid has no end, and one length.
        let is_straight = !problem.part.grid.is_curved(Axis::X);
        let is_endless =
            |&axis: &usize| problem.ends.get(axis).map_or(is_straight, |ends| ends.are_periodic());
        let [totals, sizes] =
            [|b| b, f64::abs].map(|of| problem.totals(state, *field, of, |_| true));
        let totals = (0..3).filter(is_endless).map(|axis| (field[axis], totals[axis])).collect();
        Some(Self { totals, size: sizes.sum() })
    }

    /// What to say if it has drifted by `now`. Collective.
    pub(crate) fn warning(&self, now: Moment<'_>) -> Option<String> {
        let totals =
            now.problem.totals(now.state, self.totals.iter().map(|total| total.0), |b| b, |_| true);
        let net = self.totals.iter().fold(0.0, |net: f64, total| net.hypot(total.1));
        let (scale, what) = match net > NO_MEAN * self.size {
            true => (net, "the net flux"),
            false => (self.size, "the mean strength of the first field"),
        };
        let drifts =
            self.totals.iter().zip(totals).map(|(&(row, first), last)| (row, (last - first).abs()));
        let (row, drift) = drifts.max_by(|a, b| a.1.total_cmp(&b.1))?;
        (scale > 0.0 && drift > ALLOWED * scale && !has_source(now, row)).then(|| {
            format!(
                "the mean of `{}` has drifted by {:.1} % of {what}, which this closed box should keep; the \
                 default form of the induction equation does not conserve it, but `model.induction = \
                 \"conservative\"` does",
                now.problem.system.variables()[row],
                100.0 * drift / scale
            )
        })
    }
}

/// Whether the source term changes this `row` in some cells. Collective.
fn has_source(now: Moment<'_>, row: usize) -> bool {
    let (Moment { problem, state, time, .. }, whole) = (now, now.problem.part.whole());
    let cells: Vec<_> = whole.spread(BLOCK_POINTS).collect();
    let before = problem.part.states(state, &cells);
    let (mut after, position) = (before.clone(), |point: usize| whole.centre(cells[point]));
    problem.try_sources(&problem.sources.stated, after.view_mut(), position, [time, now.step()]);
    before.row(row) != after.row(row)
}
