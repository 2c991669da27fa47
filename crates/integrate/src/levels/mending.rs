//! What to do for a coarse cell that its correction has spoilt.
//!
//! The fine fluxes can take more from a cell than it holds: ahead of a shock in a cold gas, or at the edge of a flood. Its neighbours
//! have received that. So they are all blended with their common mean, just as far as it needs, which is conservative.

use crate::mesh::index_box::IndexBox;
use crate::mesh::region::Region;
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

impl Run {
    fn column(&self, place: usize) -> Vec<f64> {
        self.state.all_rows().map(|row| row[place]).collect()
    }

    /// Whether a `state` is admissible, and has no waves beyond this `limit`.
    fn bears(&self, state: &[f64], limit: f64) -> bool {
        self.problem.part.axes().iter().all(|&axis| {
            let speeds = self.problem.system.direction(axis).examine(state);
            speeds.is_ok_and(|speeds| speeds.fastest() <= limit)
        })
    }
}

/// Mends the cell at a `place` of the coarse one of two `runs`, if it is inadmissible or has waves beyond this `limit`. Each run comes
/// with the cells of the next finer level.
pub(super) fn mend(runs: &mut [(&mut Run, &Region); 2], place: usize, limit: f64) {
    let (own, variables) = (runs[0].0.column(place), runs[0].0.problem.system.variables().len());
    if runs[0].0.bears(&own, limit) {
        return;
    }
    for layers in 1..=WIDEST {
        let members = neighbourhood(runs, place, layers);
        let states = Vec::from_iter(members.iter().map(|own| runs[own.level].0.column(own.place)));
        let volume: f64 = members.iter().map(|member| member.volume).sum();
        let total = |row: usize| {
            members.iter().zip(&states).map(|(own, state)| own.volume * state[row]).sum::<f64>()
        };
        let mean = Vec::from_iter((0..variables).map(|row| total(row) / volume));
        let blended = |state: &[f64], share: f64| {
            let mut state = state.to_vec();
            state.iter_mut().zip(&mean).for_each(|(value, mean)| *value += (mean - *value) * share);
            state
        };
        let shares = (0..=GENTLEST).map(|power| 0.5_f64.powi(power));
        let bears = |state: &[f64], share: f64| runs[0].0.bears(&blended(state, share), limit);
        // Twice the least share that would do leaves the cell well inside the admissible states.
        let Some(least) = shares.take_while(|&share| bears(&own, share)).last() else { continue };
        let share = (2.0 * least).min(1.0);
        if states.iter().all(|state| bears(state, share) || !bears(state, 0.0)) {
            for (member, state) in members.iter().zip(&states) {
                let rows = runs[member.level].0.state.rows_mut().zip(blended(state, share));
                rows.for_each(|(row, value)| row[member.place] = value);
            }
            return;
        }
    }
}

/// The cells of fluid within so many `layers` of a coarse `place` that no finer ones cover.
fn neighbourhood(runs: &[(&mut Run, &Region); 2], place: usize, layers: usize) -> Vec<Member> {
    let (coarse, mut members) = (&runs[0].0.problem, Vec::new());
    let (part, axes) = (&coarse.part, coarse.part.axes().len());
    let around = Region::of(part.grown_round(
        [IndexBox::at(part.held().cell(place))],
        [layers; 3],
        coarse.periodic_axes(),
    ));
    for (level, (run, finer)) in runs.iter().enumerate() {
        let (part, boxes) =
            (&run.problem.part, around.boxes().map(|own| [own, own.refined(axes)][level]));
        for cell in boxes.flat_map(IndexBox::cells) {
            let is_leaf = part.interior().place(cell).is_some()
                && finer.place(IndexBox::at(cell).refined(axes).lower).is_none();
            let place = part
                .held()
                .place(cell)
                .filter(|&place| is_leaf && !run.problem.solids.contains(place));
            members.extend(place.map(|place| {
                let volume = part.volumes(place..place + 1).sum::<f64>() * part.grid.unit_volume();
                Member { level, place, volume }
            }));
        }
    }
    members
}
