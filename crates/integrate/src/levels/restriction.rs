//! Coarse cells from the fine ones that cover them.

use super::families::{Children, mean};
use crate::arithmetic::fraction;
use crate::mesh::copying::Spot;
use crate::mesh::field::Field;
use crate::mesh::index_box::IndexBox;
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::problem::Problem;

/// A child is dry if it has less than this share of the depth of another.
const DRY: f64 = 1e-6;

/// Boxes of coarse cells, each with where it lies, and where its children do.
pub(super) struct Restriction(Vec<(IndexBox, Spot, Spot)>);

/// A line of coarse cells along x.
struct Line {
    /// The index along x of the first, its place, and those of its children.
    index: usize,
    place: usize,
    children: Children<usize>,
    length: usize,
}

impl Restriction {
    /// That of some `cells` of a `fine` part.
    pub(super) fn new(coarse: &Part, fine: &Part, cells: &Region) -> Self {
        let axes = fine.axes().len();
        let boxes = fine.held().pieces(cells).flat_map(|(cells, within)| {
            coarse.held().meeting(cells.coarsened(axes)).map(move |held| {
                let parents = held.0.intersection(cells.coarsened(axes));
                (parents, Spot::of(parents, held), Spot::of(parents.refined(axes), within))
            })
        });
        Self(boxes.collect())
    }

    #[inline]
    fn each_line(&self, mut each: impl FnMut(Line)) {
        for &(cells, coarse, fine) in &self.0 {
            let ([length, height, depth], index) =
                (cells.lengths(), cells.lower[0].cast_unsigned());
            for (y, z) in (0..depth).flat_map(|z| (0..height).map(move |y| (y, z))) {
                let children = std::array::from_fn(|k| {
                    fine.line(2 * y + (k >> 1 & 1), 2 * z + (k >> 2)) + (k & 1)
                });
                each(Line { index, place: coarse.line(y, z), children, length });
            }
        }
    }

    /// Gives each coarse cell the mean of its children, or of their departures from an equilibrium.
    pub(super) fn apply(
        &self,
        (coarse, to): (&Problem, &mut Field),
        (fine, from): (&Problem, &Field),
    ) {
        let rows = to.rows_mut().take(coarse.system.variables().len()).enumerate();
        fine.threads.each(rows, |(row, to)| match coarse.part.axes().len() {
            1 => self.apply_to_row::<1>([coarse, fine], row, to, from.row(row)),
            2 => self.apply_to_row::<2>([coarse, fine], row, to, from.row(row)),
            _ => self.apply_to_row::<3>([coarse, fine], row, to, from.row(row)),
        });
    }

    fn apply_to_row<const D: usize>(
        &self,
        problems: [&Problem; 2],
        row: usize,
        to: &mut [f64],
        from: &[f64],
    ) {
        let (grid, steady) = (
            &problems[0].part.grid,
            problems.map(|own| Some(own.equilibrium.as_ref()?.state.row(row))),
        );
        self.each_line(|Line { index, place, children, length }| {
            let to = to[place..][..length].iter_mut().enumerate();
            if steady[0].is_none() && !grid.is_curved(hllx_core::Axis::X) {
                let pairs = |line: usize| {
                    &from[children[2 * line % (1 << D)]..].as_chunks::<2>().0[..length]
                };
                let lines: [_; 4] = std::array::from_fn(pairs);
                return to.for_each(|(x, to)| *to = mean(D, 0.5, |k| lines[k >> 1][x][k & 1]));
            }
            let steady = |level: usize, place: usize| steady[level].map_or(0.0, |own| own[place]);
            for (x, to) in to {
                let departure =
                    |k: usize| from[children[k] + 2 * x] - steady(1, children[k] + 2 * x);
                *to = steady(0, place + x) + mean(D, grid.upper_share(index + x), departure);
            }
        });
    }

    /// Then mends the coarse cells in which the fluid ends, so that it stays at rest on their level too. That is not conservative, but
    /// such a cell keeps its children.
    ///
    /// Beside a solid only the children of fluid count. At a shore a cell takes the level of its wet children.
    pub(super) fn mend_edges(
        &self,
        (coarse, to): (&Problem, &mut Field),
        (fine, from): (&Problem, &Field),
    ) {
        let (system, count) = (&coarse.system, 1 << coarse.part.axes().len());
        let bed = system.bed_row().filter(|_| coarse.equilibrium.is_none());
        if bed.is_none() && fine.solids.is_empty() {
            return;
        }
        let steady = |own: &Problem, row, place: usize| {
            own.equilibrium.as_ref().map_or(0.0, |own| own.state.row(row)[place])
        };
        let depths = from.row(0);
        self.each_line(|Line { place, children, length, .. }| {
            for (x, place) in (place..place + length).enumerate() {
                let fluid = children[..count]
                    .iter()
                    .map(|first| first + 2 * x)
                    .filter(|&child| !fine.solids.contains(child));
                let open = fluid.clone().count();
                for row in (0..system.variables().len()).take_while(|_| 0 < open && open < count) {
                    let sum: f64 = fluid
                        .clone()
                        .map(|child| from.row(row)[child] - steady(fine, row, child))
                        .sum();
                    to.row_mut(row)[place] = steady(coarse, row, place) + sum / open as f64;
                }
                let Some(bed) = bed else { continue };
                let wet = fluid.clone().map(|child| depths[child]);
                let [least, most] =
                    wet.clone().fold([f64::INFINITY, 0.0], |[a, b], h| [a.min(h), f64::max(b, h)]);
                if most > 0.0 && (open < count || least < DRY * most) {
                    let above =
                        |child: usize| depths[child] + (from.row(bed)[child] - to.row(bed)[place]);
                    let level = fluid.map(|child| depths[child] * above(child)).sum::<f64>()
                        / wet.sum::<f64>();
                    let mean = to.row(0)[place];
                    let depth =
                        if open < count { level.max(0.0) } else { level.clamp(0.0, mean.max(0.0)) };
                    for row in 1..system.variables().len() {
                        to.row_mut(row)[place] = fraction(to.row(row)[place], mean) * depth;
                    }
                    to.row_mut(0)[place] = depth;
                }
            }
        });
    }
}
