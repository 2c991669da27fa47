//! Coarse cells from the fine ones that cover them.

use super::excerpt::{Excerpt, Source};
use super::families::{Children, mean};
use crate::Grid;
use crate::arithmetic::fraction;
use crate::mesh::copying::Spot;
use crate::mesh::field::Field;
use crate::mesh::index_box::IndexBox;
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::mesh::transfer::Transfer;
use crate::terms::equilibrium::Equilibrium;

/// A child is dry if it has less than this share of the depth of another.
const DRY: f64 = 1e-6;

/// The means of some fine cells, on their way to the coarse level.
pub(super) struct Restriction {
    boxes: Vec<Covered>,
    means: Excerpt,
    transfer: Transfer,
}

/// A box of coarse cells, with where it lies and where its children do.
type Covered = (IndexBox, Spot, Spot);

/// Those of some such boxes.
struct Lines<'a>(&'a [Covered]);

/// A line of coarse cells along x.
struct Line {
    /// The index along x of the first, its place, and those of its children.
    index: usize,
    place: usize,
    children: Children<usize>,
    length: usize,
}

impl Restriction {
    /// That of this rank's share of some `cells` of a `fine` part. It takes over `spare` memory. Collective.
    pub(super) fn new(coarse: Source<'_>, (fine, cells): (&Part, &Region), spare: Field) -> Self {
        let (axes, part) = (fine.axes().len(), &coarse.0.part);
        let parents = Region::of(cells.boxes_within(fine.own()).map(|own| own.coarsened(axes)));
        let boxes = parents.placed().flat_map(|own| {
            fine.held().meeting(own.0.refined(axes)).map(move |held| {
                let parents = own.0.intersection(held.0.coarsened(axes));
                (parents, Spot::of(parents, own), Spot::of(parents.refined(axes), held))
            })
        });
        let (boxes, transfer) = (boxes.collect(), Transfer::new(part, &parents, part.held()));
        let means = match coarse.0.system.bed_row().is_some() || coarse.0.equilibrium.is_some() {
            true => Excerpt::of_medium(coarse, parents, spare).0,
            false => Excerpt::blank(coarse.0, part.only(parents), spare)
                .expect("the memory limit counts it"),
        };
        Self { boxes, means, transfer }
    }

    /// Gives each cell of a coarse `state` the mean of its children, or of their departures from an equilibrium. It may then
    /// [mend the edges](Lines::mend_edges). Collective.
    pub(super) fn apply(&mut self, state: &mut Field, (fine, from): Source<'_>, mends_edges: bool) {
        let (Self { boxes, means, transfer }, variables) = (self, fine.system.variables().len());
        let (grid, steady) = (&means.part.grid, [&means.equilibrium, &fine.equilibrium]);
        fine.threads.write_rows(
            means.state.rows_mut().take(variables),
            boxes.len(),
            |row, some, to| {
                let lines = Lines(&boxes[some]);
                let steady = steady.map(|own| Some(own.as_ref()?.state.row(row)));
                match grid.axes().len() {
                    1 => lines.average::<1>((grid, steady), to, from.row(row)),
                    2 => lines.average::<2>((grid, steady), to, from.row(row)),
                    _ => lines.average::<3>((grid, steady), to, from.row(row)),
                }
            },
        );
        if mends_edges {
            Lines(boxes).mend_edges(means, (fine, from));
        }
        transfer.copy(&fine.threads, state.rows_mut(), means.state.all_rows().take(variables));
    }
}

impl Lines<'_> {
    #[inline]
    fn each_line(&self, mut each: impl FnMut(Line)) {
        for &(cells, coarse, fine) in self.0 {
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

    /// Writes the means of one row on a coarse `grid`, given that row of any `steady` state on both levels.
    fn average<const D: usize>(
        &self,
        (grid, steady): (&Grid, [Option<&[f64]>; 2]),
        to: &mut [f64],
        from: &[f64],
    ) {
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

    /// Mends the `coarse` cells in which the fluid ends, so that it stays at rest on their level too. That is not conservative, but
    /// such a cell keeps its children.
    ///
    /// Beside a solid only the children of fluid count. At a shore a cell takes the level of its wet children.
    fn mend_edges(&self, coarse: &mut Excerpt, (fine, from): Source<'_>) {
        let (system, count) = (&fine.system, 1 << fine.part.axes().len());
        let Excerpt { state: to, equilibrium: coarse, .. } = coarse;
        let bed = system.bed_row().filter(|_| coarse.is_none());
        if bed.is_none() && fine.solids.is_empty() {
            return;
        }
        let steady = |own: &Option<Equilibrium>, row, place: usize| {
            own.as_ref().map_or(0.0, |own| own.state.row(row)[place])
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
                        .map(|child| from.row(row)[child] - steady(&fine.equilibrium, row, child))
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
