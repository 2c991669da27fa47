//! The cells of a level that need finer ones: those that are [rough](super::indicator), and those that must be finest.
//!
//! A shore and the face of a solid lie elsewhere on each level, so that no interpolation there could both conserve the fluid and keep it at
//! rest. The faces of an inlet share one discharge. So all of these stay on the finest level.

use hllx_core::internal::general::Set;
use hllx_native::Kernel;
use ndarray::Array2;

use super::indicator::Tested;
use super::settings::Refinement;
use crate::mesh::block::target;
use crate::mesh::copying::Overlap;
use crate::mesh::field::Field;
use crate::mesh::halo::Halo;
use crate::mesh::index_box::{Cell, IndexBox, with_index};
use crate::mesh::patch::fill;
use crate::problem::Problem;
use crate::sides::driven::Driven;
use crate::sides::ends::End;

/// The longest sides of a patch.
const SIDES: [usize; 3] = [256, 16, 8];

/// Water is at a shore while it is shallower than this many steps of the bed, and no mere film on them.
const SHORE: [f64; 2] = [1e-6, 1.5];

/// The working memory of one thread.
#[derive(Default)]
pub(super) struct Flagger {
    /// The rows of a patch. Its variables become their departures from any equilibrium.
    state: Field,
    other: Field,
    sizes: Field,
    overlaps: Vec<Overlap>,
    /// By how much each cell of the patch is too rough.
    excess: Vec<f64>,
    found: Vec<IndexBox>,
}

/// A search of one level.
pub(super) struct Search<'a> {
    pub(super) problem: &'a Problem,
    pub(super) state: &'a Field,
    pub(super) time: f64,
    /// The kernel for the sizes of the rows, and those that are tested. On the finest level none are.
    pub(super) indicator: (&'a Kernel, &'a [Tested]),
}

impl Problem {
    /// Whether a side has an inlet whose faces share a discharge.
    fn has_inlet(&self) -> bool {
        let pieces =
            self.ends.iter().flat_map(|ends| [0, 1].map(|end| ends.pieces(Some(end)))).flatten();
        pieces
            .into_iter()
            .any(|piece| matches!(piece.end, End::Driven(Driven { discharge: Some(_), .. })))
    }

    /// Whether the cells that are finest must be searched for what keeps them so.
    pub(super) fn may_pin(&self, refinement: &Refinement) -> bool {
        let is_asked = refinement.finest.is_some() || self.observer.has_finest();
        is_asked || !self.solids.is_empty() || self.system.bed_row().is_some() || self.has_inlet()
    }
}

impl Search<'_> {
    /// The flagged cells of this rank, as runs along x in no order. Collective.
    pub(super) fn run(&self, workers: &mut Vec<Flagger>, refinement: &Refinement) -> Vec<IndexBox> {
        let (Problem { system, part, threads, solids, equilibrium, .. }, wanted) =
            (self.problem, self.wanted(refinement));
        let mut halo = self.problem.domain(system).halo(0..part.axes().len(), 1);
        if let Some(halo) = &mut halo {
            let states = [self.state].into_iter().chain(equilibrium.iter().map(|own| &own.state));
            halo.fetch(states.flat_map(Field::all_rows), solids.marks());
        }
        workers.resize_with(threads.size(), Flagger::default);
        let patches = part.interior().boxes_within(part.own()).flat_map(|own| own.in_pieces(SIDES));
        let (patches, beside) = (Vec::from_iter(patches), (halo.as_ref(), wanted.as_deref()));
        threads.share_by_place(workers, patches.len(), |worker, k| {
            self.search(worker, patches[k], beside)
        });
        workers.iter_mut().flat_map(|worker| worker.found.drain(..)).collect()
    }

    /// Whether the user wants each cell to be finest, if that is asked anywhere.
    fn wanted(&self, refinement: &Refinement) -> Option<Vec<bool>> {
        let (&Self { problem, state, time, .. }, part) = (self, &self.problem.part);
        let Some(test) = &refinement.finest else { return problem.wants_finest((state, time)) };
        let mut primitive = Array2::zeros((part.cells(), problem.system.variables().len()));
        problem.write_primitive(state.view(), 0, primitive.view_mut().reversed_axes());
        let states = primitive.as_slice()?.chunks(primitive.ncols()).enumerate();
        Some(states.map(|(cell, state)| (test.0)(part.centre(cell), time, state)).collect())
    }

    /// Searches the patch of some `own` cells. The `halo` holds the state, any equilibrium and any solids.
    fn search(
        &self,
        worker: &mut Flagger,
        own: IndexBox,
        (halo, wanted): (Option<&Halo>, Option<&[bool]>),
    ) {
        let (Problem { system, part, solids, equilibrium, width, .. }, (kernel, tested)) =
            (self.problem, self.indicator);
        let (axes, Flagger { state, other, sizes, overlaps, excess, found }) =
            (part.axes().len(), worker);
        let cells = own.grown(0..axes, 1);
        let places = cells.place(own.lower)..cells.place(own.upper.map(|end| end - 1)) + 1;
        let strides = &[0, 1, 2].map(|axis| cells.stride(axis))[..axes];
        excess.clear();
        excess.resize(cells.count(), 0.0);

        let beyond = |states: usize| halo.map(|halo| (halo, states * system.rows()));
        fill((state, cells), part, (self.state.all_rows(), beyond(0)), overlaps);
        if !tested.is_empty() {
            sizes.reshape(system.rows() + 1, cells.count()).expect("a patch fits in memory");
            kernel.run(
                target(*width),
                state.all_rows(),
                &[system.cleaning_speed],
                sizes.rows_mut(),
            );
        }
        let depths = system.bed_row().map(|bed| (state.row(0).to_vec(), bed));
        if let Some(equilibrium) = equilibrium {
            fill((other, cells), part, (equilibrium.state.all_rows(), beyond(1)), overlaps);
            for (row, steady) in
                state.rows_mut().zip(other.all_rows()).take(system.variables().len())
            {
                row.iter_mut().zip(steady).for_each(|(value, steady)| *value -= steady);
            }
        } else if let Some((depths, bed)) = &depths {
            (0..depths.len()).for_each(|place| state.row_mut(0)[place] += state.row(*bed)[place]);
        }
        let inlets = self.continue_sides(state, [own, cells]);

        for &Tested { row, share, floor } in tested {
            for &stride in strides {
                let [below, here, above] =
                    [places.start - stride, places.start, places.start + stride]
                        .map(|first| &state.row(row)[first..][..places.len()]);
                let rows = excess[places.clone()]
                    .iter_mut()
                    .zip(&sizes.row(row)[places.clone()])
                    .zip(here);
                for (((excess, size), here), (below, above)) in rows.zip(below.iter().zip(above)) {
                    let more = ((below + above) - 2.0 * here).abs() - share * (size + floor);
                    *excess = if more > *excess { more } else { *excess };
                }
            }
        }
        if let Some((depths, bed)) = &depths {
            let bed = state.row(*bed);
            for place in places.clone() {
                let steps = strides
                    .iter()
                    .flat_map(|stride| [place - stride, place + stride])
                    .map(|next| (bed[next] - bed[place]).abs());
                let step = steps.fold(0.0, f64::max);
                // The surface of dry land is its bed.
                if depths[place] <= SHORE[1] * step {
                    excess[place] = f64::from(depths[place] > SHORE[0] * step);
                }
            }
        }
        inlets.into_iter().for_each(|place| excess[place] = 1.0);
        if let Some(wanted) = wanted {
            fill((other, cells), part, ([wanted].into_iter(), None), overlaps);
            excess.iter_mut().zip(other.row(0)).for_each(|(excess, wanted)| *excess += wanted);
        }
        if let Some(marks) = solids.marks() {
            let beyond = beyond(1 + usize::from(equilibrium.is_some()));
            fill((other, cells), part, ([marks].into_iter(), beyond), overlaps);
            self.sides([own, cells])
                .for_each(|(_, _, [ghost, last, _])| other.row_mut(0)[ghost] = other.row(0)[last]);
            let marks = other.row(0);
            for place in places.clone() {
                let is_beside = strides
                    .iter()
                    .any(|stride| marks[place - stride] + marks[place + stride] > 0.0);
                excess[place] =
                    if marks[place] > 0.0 { 0.0 } else { excess[place] + f64::from(is_beside) };
            }
        }

        for first in own.lines() {
            let (line, mut x) = (&excess[cells.place(first)..][..own.lengths()[0]], first[0]);
            for run in line.chunk_by(|a, b| (*a > 0.0) == (*b > 0.0)) {
                let start = x;
                x += run.len().cast_signed();
                found.extend((run[0] > 0.0).then(|| IndexBox::at(first).with(0, start..x)));
            }
        }
    }

    /// Each of the `own` cells of a patch that lies at a side. It comes with its axis and its end, and with the places of its ghost, of
    /// itself and of its inner neighbour.
    fn sides(
        &self,
        [own, cells]: [IndexBox; 2],
    ) -> impl Iterator<Item = (Cell, (usize, usize), [usize; 3])> {
        let (all, ends) = (self.problem.part.grid.all(), &self.problem.ends);
        let open = (0..ends.len())
            .filter(|&axis| !ends[axis].are_periodic())
            .flat_map(|axis| [(axis, 0), (axis, 1)]);
        open.flat_map(move |(axis, end)| {
            let (last, outward) = ([0, all.upper[axis] - 1][end], [-1, 1][end]);
            let inner = (last - outward).clamp(0, all.upper[axis] - 1);
            own.intersection(all.with(axis, last..last + 1)).cells().map(move |cell| {
                (
                    cell,
                    (axis, end),
                    [last + outward, last, inner].map(|k| cells.place(with_index(cell, axis, k))),
                )
            })
        })
    }

    /// Writes the ghosts of a patch's `state` beyond the sides, and returns the places of the cells at an inlet. A ghost continues the
    /// interior in a straight line, unless the side gives it another value. So a wave is seen before it has entered.
    fn continue_sides(&self, state: &mut Field, patch: [IndexBox; 2]) -> Vec<usize> {
        let (Problem { system, part, ends, .. }, mut inlets) = (self.problem, Vec::new());
        for (cell, (axis, end), [ghost, last, inner]) in self.sides(patch) {
            let point =
                || part.grid.side_at(cell.map(isize::cast_unsigned), part.axes()[axis], end);
            let inside = || {
                let place = part.held().place(cell).expect("the part holds its patches");
                Vec::from_iter(self.state.all_rows().map(|row| row[place]))
            };
            let (side, mut jumps) = (ends[axis].at(end, point, self.time), Vec::new());
            if let End::Fixed(..) | End::Driven(_) = side {
                let (inside, mut outside) = (inside(), inside());
                if let End::Fixed(set, given) = side {
                    outside[..given.len()].copy_from_slice(given);
                    (*set == Set::Primitive).then(|| system.convert(Set::Conserved, &mut outside));
                } else if let End::Driven(driven) = side {
                    // The step reports a side that is inadmissible.
                    _ = driven.impose(system, &mut outside, point(), self.time);
                    inlets.extend(driven.discharge.as_ref().map(|_| last));
                }
                jumps.extend(
                    outside
                        .iter()
                        .zip(inside)
                        .take(system.variables().len())
                        .map(|(outside, inside)| outside - inside),
                );
            }
            for (row, values) in state.rows_mut().enumerate() {
                let [value, change] = [values[last], values[last] - values[inner]];
                values[ghost] = match (side, jumps.get(row)) {
                    (End::Wall(odd), _) if odd[row] => -value,
                    // The state of a side lies anywhere from its face to the centre of the ghost.
                    (_, Some(&jump)) => {
                        value + change + (jump - crate::arithmetic::minmod(jump, change))
                    }
                    _ => value + change,
                };
            }
        }
        inlets
    }
}
