//! The correction of the coarse cells beside a finer level, which makes a step conservative.

use std::sync::Arc;

use hllx_core::internal::equations::Equations;
use hllx_graph::Tape;
use hllx_native::Kernel;
use ndarray::Array2;

use super::families::{Children, Places, child_of, mean};
use crate::arithmetic::fraction;
use crate::mesh::block::target;
use crate::mesh::field::{Field, row_of};
use crate::mesh::index_box::{IndexBox, with_index};
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::mesh::threads::Threads;
use crate::mesh::transfer::Transfer;
use crate::problem::Problem;

/// The faces through which the blocks of a level meet the coarser one, at the lower or the upper `end` of an `axis`.
pub(super) struct Border {
    pub(super) axis: usize,
    pub(super) end: usize,
    /// The cells of all ranks inside them, on the coarse level and on the fine.
    pub(super) cells: [Arc<Region>; 2],
}

impl Border {
    /// Those of the blocks of a `part`.
    pub(super) fn all(part: &Part, is_periodic: [bool; 3]) -> Vec<Self> {
        let (axes, all, interior) = (part.axes().len(), part.grid.all(), part.interior());
        let of_axis = move |axis: usize| {
            let lines = Region::in_lines(axis, interior.boxes());
            let layer = move |own: IndexBox, end: usize| {
                let index = [own.lower[axis], own.upper[axis] - 1][end];
                own.with(axis, index..index + 1)
            };
            [0, 1].map(|end| {
                let is_at_side = |own: &IndexBox| own.range(axis) == layer(all, end).range(axis);
                let (at_side, inner): (Vec<_>, Vec<_>) =
                    lines.boxes().map(|own| layer(own, end)).partition(is_at_side);
                // At a periodic side the blocks may go on.
                let opposite = lines
                    .meeting(layer(all, 1 - end))
                    .map(|(own, _)| own.with(axis, layer(all, end).range(axis)));
                let open = is_periodic[axis].then(|| Region::of(at_side).without(opposite));
                let fine = Region::in_lines(
                    axis,
                    inner.into_iter().chain(open.iter().flat_map(Region::boxes)),
                );
                Self {
                    axis,
                    end,
                    cells: [
                        Region::in_lines(axis, fine.boxes().map(|own| own.coarsened(axes))),
                        fine,
                    ]
                    .map(Arc::new),
                }
            })
        };
        (0..axes).flat_map(of_axis).collect()
    }
}

/// A coarse face of a border.
struct Face {
    /// The place of the coarse cell outside it.
    outside: usize,
    /// What that cell gains for each unit that passes upwards.
    gain: f64,
    /// The places in the border of its fine faces, each of which stands for two children, and the share of their upper half along x.
    parts: Children<usize>,
    share: f64,
}

/// The faces of a border whose coarse cells outside this rank holds.
struct Faces {
    axis: usize,
    faces: Vec<Face>,
    /// For the coarse faces and for the fine, how many they are, and what fetches their fluxes.
    fluxes: [(usize, Transfer); 2],
}

/// Those of each border.
pub(super) struct Reflux(Vec<Faces>);

impl Reflux {
    /// That for the `borders` between two `parts`, of which the first is the coarse one. Collective.
    pub(super) fn new(parts @ [coarse, _]: [&Part; 2], borders: &[Border]) -> Self {
        let (axes, grid, mut places) =
            (coarse.axes().len(), &coarse.grid, [Places::default(), Places::default()]);
        let faces = |&Border { axis, end, ref cells }: &Border| {
            let [outward, inward] = [1, -1].map(|by| with_index([0; 3], axis, [-by, by][end]));
            let [inside, fine] = [0, 1].map(|level| match coarse.is_shared() {
                true => {
                    let own = coarse.by_period(coarse.own().shifted(inward));
                    let own = own.map(|(piece, shift)| piece.shifted(shift));
                    let own = own
                        .flat_map(|own| cells[level].boxes_within([own, own.refined(axes)][level]));
                    Arc::new(Region::in_lines(axis, own))
                }
                false => Arc::clone(&cells[level]),
            });
            let mut faces = Vec::with_capacity(inside.count());
            for cells in inside.boxes() {
                places[0].find(coarse, cells.shifted(outward));
                places[1].find_in(&fine, cells.refined(axes));
                faces.extend(cells.cells().map(|cell| {
                    let part = |k: usize| {
                        places[1].of(child_of(cell, k & !(1 << axis) | end << axis, axes))
                    };
                    let x = (cell[0] + outward[0]).max(0).cast_unsigned();
                    let area = if axis == 0 { grid.faces_per_volume(x)[1 - end] } else { 1.0 };
                    Face {
                        outside: places[0].beside(cell, axis, end),
                        gain: [-area, area][end],
                        parts: std::array::from_fn(|k| part(k % (1 << axes))),
                        share: if axis == 0 { 0.5 } else { grid.upper_share(x) },
                    }
                }));
            }
            let fluxes = [(0, inside), (1, fine)].map(|(level, wanted)| {
                let given = parts[level].share_of(&cells[level]);
                (wanted.count(), Transfer::new(coarse, &given, &wanted))
            });
            Faces { axis, faces, fluxes }
        };
        Self(borders.iter().map(faces).collect())
    }

    /// The places of the cells that it corrects.
    pub(super) fn corrected(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|own| &own.faces).map(|face| face.outside)
    }

    /// Replaces what has `passed` each coarse face in a `state` by what has passed its fine faces. Each axis may have a kernel for its
    /// [`products`].
    ///
    /// Over a bed the flux of momentum holds a pressure that the bed of each level balances in its own way. So there only the water
    /// is corrected, and keeps its velocity. Nor is a cleaning potential corrected: its flux holds the speed of each step, and so would
    /// differ between the levels even in a uniform field. Collective.
    pub(super) fn apply(
        &mut self,
        (problem, products): (&Problem, &[Option<Kernel>]),
        state: &mut Field,
        passed: [&[Array2<f64>]; 2],
    ) {
        const FITS: &str = "it is less than the state";
        let (system, axes) = (&problem.system, problem.part.axes().len());
        let (variables, [mut excess, mut outside, mut total, mut coarse, mut fine]) =
            (system.variables().len(), <[Field; 5]>::default());
        let carried = if system.bed_row().is_some() { 1..system.model_variables } else { 0..0 };
        for (Faces { axis, faces, fluxes }, passed) in
            self.0.iter_mut().zip(passed[0].iter().zip(passed[1]))
        {
            let levels = [(&mut coarse, passed.0), (&mut fine, passed.1)];
            for ((to, from), (count, transfer)) in levels.into_iter().zip(fluxes) {
                let from = from.view();
                to.reshape(from.nrows(), *count).expect(FITS);
                let rows = (0..from.nrows()).map(|row| row_of(&from, row));
                transfer.copy(&Threads::SOLO, to.rows_mut(), rows);
            }
            let faces = &*faces;
            if faces.is_empty() {
                continue;
            }
            excess.reshape(coarse.rows(), faces.len()).expect(FITS);
            for ((to, coarse), fine) in
                excess.rows_mut().zip(coarse.all_rows()).zip(fine.all_rows())
            {
                // The fine fluxes are counted over cells of half the width.
                let of = |(face, coarse): (&Face, &f64)| {
                    0.5 * mean(axes, face.share, |k| fine[face.parts[k]]) - coarse
                };
                to.iter_mut()
                    .zip(faces.iter().zip(coarse).map(of))
                    .for_each(|(to, excess)| *to = excess);
            }
            if let Some(kernel) = &products[*axis] {
                outside
                    .reshape(system.rows(), faces.len())
                    .and(total.reshape(variables, faces.len()))
                    .expect(FITS);
                for (to, from) in outside.rows_mut().zip(state.all_rows()) {
                    to.iter_mut().zip(faces).for_each(|(to, face)| *to = from[face.outside]);
                }
                let inputs = outside.all_rows().chain(excess.all_rows());
                kernel.run(
                    target(problem.width),
                    inputs,
                    &[system.cleaning_speed],
                    total.rows_mut(),
                );
                std::mem::swap(&mut excess, &mut total);
            }
            for (place, face) in
                faces.iter().enumerate().filter(|own| !problem.solids.contains(own.1.outside))
            {
                let depth = state.row(0)[face.outside];
                for row in (0..variables).filter(|&row| Some(row) != system.cleaning_potential) {
                    let old = state.row(row)[face.outside];
                    state.row_mut(row)[face.outside] = match carried.contains(&row) {
                        true => old + fraction(old, depth) * (state.row(0)[face.outside] - depth),
                        false => old + excess.row(row)[place] * face.gain,
                    };
                }
            }
        }
    }
}

/// Along each axis that has products, the excess of the fine fluxes with their share added: the products of the cell outside, with the
/// excess of the state on the face. Without that, a flux that they all but cancel would be corrected alone.
///
/// A kernel reads that cell's state, and then the excess of all that an interface notes.
pub(super) fn products(problem: &Problem) -> Vec<Option<Kernel>> {
    let (rows, variables) = (problem.system.rows(), problem.system.variables().len());
    let along = |(axis, (equations, order)): (usize, &(Arc<Equations>, Vec<usize>))| {
        let noted = problem.domain(&problem.system).noted_components(axis);
        let products = equations.extras.products.as_ref().filter(|_| noted > 0)?;
        Some(Kernel::new(Tape::record(rows + variables + noted, |_, inputs| {
            let (state, (fluxes, change)) = (&inputs[..rows], inputs[rows..].split_at(variables));
            let primitive = equations
                .conserved_state(&Vec::from_iter(order.iter().map(|&row| state[row])))
                .primitive;
            let (mut total, found) =
                (fluxes.to_vec(), equations.apply(products, [&primitive, change]));
            for (&row, product) in order.iter().zip(found).take(problem.system.model_variables) {
                total[row] = total[row] + product;
            }
            total
        })))
    };
    problem.inspection.axes.iter().enumerate().map(along).collect()
}
