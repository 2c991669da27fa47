//! What to do for a coarse cell that its correction has spoilt.
//!
//! The fine fluxes can take more from a cell than it holds: ahead of a shock in a cold gas, or at the edge of a flood. Its neighbours
//! have received that. So they are all blended with their common mean, just as far as it needs, which is conservative.

use super::excerpt::Excerpt;
use crate::mesh::copying::{Overlap, copy_row};
use crate::mesh::field::Field;
use crate::mesh::index_box::{Cell, IndexBox};
use crate::mesh::region::Region;
use crate::problem::Problem;
use crate::step::control::Run;

/// The most layers of coarse cells around it that are blended.
const WIDEST: usize = 3;

/// The least share of the mean that is tried is 2 to minus this power.
const GENTLEST: i32 = 40;

/// A cell on the coarse level or on the fine.
struct Member {
    level: usize,
    place: usize,
    volume: f64,
}

fn column(state: &Field, place: usize) -> Vec<f64> {
    state.all_rows().map(|row| row[place]).collect()
}

/// The cells around all the spoilt ones. Neighbourhoods may overlap, so every rank mends them all, in the same order.
struct Surroundings<'a> {
    coarse: &'a Problem,
    /// Each level with the cells of the next finer one.
    levels: [(Excerpt, &'a Region); 2],
    limit: f64,
}

impl Problem {
    /// Whether a `state` is admissible, and has no waves beyond this `limit`.
    fn bears(&self, state: &[f64], limit: f64) -> bool {
        self.part.axes().iter().all(|&axis| {
            let speeds = self.system.direction(axis).examine(state);
            speeds.is_ok_and(|speeds| speeds.fastest() <= limit)
        })
    }

    /// The cells within so many `layers` of some `cells`.
    fn near(&self, cells: &[Cell], layers: usize) -> Region {
        let cells = cells.iter().copied().map(IndexBox::at);
        Region::of(self.part.grown_round(cells, [layers; 3], self.periodic_axes()))
    }
}

/// Mends the cells at those of some `places` of the coarse one of two `runs` that are inadmissible, or have waves beyond this `limit`. Each
/// run lies under the cells of a `finer` level. Collective.
pub(super) fn mend(runs: [&mut Run; 2], finer: [&Region; 2], places: &[usize], limit: f64) {
    let (coarse, state) = runs[0].source();
    let is_spoilt = |&&place: &&usize| {
        !coarse.solids.contains(place) && !coarse.bears(&column(state, place), limit)
    };
    let spoilt = places.iter().filter(is_spoilt).map(|&place| coarse.part.held().cell(place));
    let mut spoilt = coarse.part.pool(spoilt.collect());
    if spoilt.is_empty() {
        return;
    }
    spoilt.sort_unstable_by_key(|&cell| coarse.part.grid.all().place(cell));
    spoilt.dedup();
    let (near, axes) = (coarse.near(&spoilt, WIDEST), coarse.part.axes().len());
    let levels = [0, 1].map(|level| {
        let (interior, near) = (runs[level].problem.part.interior(), near.boxes());
        let cells = near.flat_map(|own| interior.boxes_within([own, own.refined(axes)][level]));
        (Excerpt::of(runs[level].source(), Region::of(cells)), finer[level])
    });
    let mut surroundings = Surroundings { coarse, levels, limit };
    spoilt.into_iter().for_each(|cell| surroundings.mend(cell));
    let mended = surroundings.levels.map(|own| own.0);
    for (mended, Run { problem, state, .. }) in mended.into_iter().zip(runs) {
        let overlaps = Overlap::all(mended.part.held(), problem.part.held());
        let rows = state.rows_mut().zip(mended.state.all_rows());
        rows.for_each(|(to, from)| copy_row(&overlaps, to, from));
    }
}

impl Surroundings<'_> {
    fn mend(&mut self, cell: Cell) {
        let (coarse, limit, excerpt) = (self.coarse, self.limit, &self.levels[0].0);
        let place = excerpt.part.held().place(cell).expect("a level lies around the next");
        let (own, variables) = (column(&excerpt.state, place), coarse.system.variables().len());
        if coarse.bears(&own, limit) {
            return;
        }
        for layers in 1..=WIDEST {
            let members = self.leaves(&coarse.near(&[cell], layers));
            let states = Vec::from_iter(
                members.iter().map(|own| column(&self.levels[own.level].0.state, own.place)),
            );
            let volume: f64 = members.iter().map(|member| member.volume).sum();
            let total = |row: usize| {
                members.iter().zip(&states).map(|(own, state)| own.volume * state[row]).sum::<f64>()
            };
            let mean = Vec::from_iter((0..variables).map(|row| total(row) / volume));
            let blended = |state: &[f64], share: f64| {
                let mut state = state.to_vec();
                state
                    .iter_mut()
                    .zip(&mean)
                    .for_each(|(value, mean)| *value += (mean - *value) * share);
                state
            };
            let shares = (0..=GENTLEST).map(|power| 0.5_f64.powi(power));
            let bears = |state: &[f64], share: f64| coarse.bears(&blended(state, share), limit);
            // Twice the least share that would do leaves the cell well inside the admissible states.
            let Some(least) = shares.take_while(|&share| bears(&own, share)).last() else {
                continue;
            };
            let share = (2.0 * least).min(1.0);
            if states.iter().all(|state| bears(state, share) || !bears(state, 0.0)) {
                for (member, state) in members.iter().zip(&states) {
                    let rows =
                        self.levels[member.level].0.state.rows_mut().zip(blended(state, share));
                    rows.for_each(|(row, value)| row[member.place] = value);
                }
                return;
            }
        }
    }

    /// The cells of fluid that no finer ones cover, in those `around` a coarse one.
    fn leaves(&self, around: &Region) -> Vec<Member> {
        let (axes, mut members) = (self.coarse.part.axes().len(), Vec::new());
        for (level, (Excerpt { part, solids, .. }, finer)) in self.levels.iter().enumerate() {
            let boxes = around.boxes().map(|own| [own, own.refined(axes)][level]);
            for cell in boxes.flat_map(IndexBox::cells) {
                let is_leaf = finer.place(IndexBox::at(cell).refined(axes).lower).is_none();
                let place =
                    part.held().place(cell).filter(|&place| is_leaf && !solids.contains(place));
                members.extend(place.map(|place| {
                    let volume =
                        part.volumes(place..place + 1).sum::<f64>() * part.grid.unit_volume();
                    Member { level, place, volume }
                }));
            }
        }
        members
    }
}
