//! The correction of the coarse cells beside a finer level, which makes a step conservative.

use ndarray::Array2;

use super::families::{Children, Places, child_of, each_cell, mean};
use crate::arithmetic::fraction;
use crate::mesh::field::Field;
use crate::mesh::index_box::{IndexBox, with_index};
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::problem::Problem;

/// The faces through which the blocks of a level meet the coarser one, at the lower or the upper `end` of an `axis`.
pub(super) struct Border {
    pub(super) axis: usize,
    pub(super) end: usize,
    /// The cells inside them, on the coarse level and on the fine.
    pub(super) cells: [Region; 2],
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
                let fine = Region::of(inner.into_iter().chain(open.iter().flat_map(Region::boxes)));
                Self {
                    axis,
                    end,
                    cells: [Region::of(fine.boxes().map(|own| own.coarsened(axes))), fine],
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

/// The faces of each border.
pub(super) struct Reflux(Vec<Vec<Face>>);

impl Reflux {
    pub(super) fn new(coarse: &Part, borders: &[Border]) -> Self {
        let (axes, grid, mut places) =
            (coarse.axes().len(), &coarse.grid, [Places::default(), Places::default()]);
        let faces = |&Border { axis, end, cells: [ref inside, ref fine] }: &Border| {
            let mut faces = Vec::with_capacity(inside.count());
            for cells in inside.boxes() {
                let outward = with_index([0; 3], axis, [-1, 1][end]);
                places[0].find(coarse, cells.shifted(outward));
                places[1].find_in(fine, cells.refined(axes));
                faces.extend(each_cell(cells).map(|cell| {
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
            faces
        };
        Self(borders.iter().map(faces).collect())
    }

    /// The places of the cells that it corrects.
    pub(super) fn corrected(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flatten().map(|face| face.outside)
    }

    /// Replaces what has `passed` each coarse face in a `state` by what has passed its fine faces.
    ///
    /// Over a bed the flux of momentum holds a pressure that the bed of each level balances in its own way. So there only the water
    /// is corrected, and keeps its velocity, as in GeoClaw.
    pub(super) fn apply(&self, problem: &Problem, state: &mut Field, passed: [&[Array2<f64>]; 2]) {
        let (system, axes) = (&problem.system, problem.part.axes().len());
        let carried = if system.bed_row().is_some() { 1..system.model_variables } else { 0..0 };
        for ((faces, coarse), fine) in self.0.iter().zip(passed[0]).zip(passed[1]) {
            for (place, face) in
                faces.iter().enumerate().filter(|own| !problem.solids.contains(own.1.outside))
            {
                let depth = state.row(0)[face.outside];
                for row in 0..system.variables().len() {
                    let old = state.row(row)[face.outside];
                    // The fine fluxes are counted over cells of half the width.
                    let excess = || {
                        0.5 * mean(axes, face.share, |k| fine[(face.parts[k], row)])
                            - coarse[(place, row)]
                    };
                    state.row_mut(row)[face.outside] = match carried.contains(&row) {
                        true => old + fraction(old, depth) * (state.row(0)[face.outside] - depth),
                        false => old + excess() * face.gain,
                    };
                }
            }
        }
    }
}
