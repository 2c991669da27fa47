//! Fine cells from coarse ones: conservative, limited and admissible.
//!
//! The children of a cell take its conserved variables with limited slopes. Where the solution has a known profile, which is a stated
//! equilibrium or the depth of a lake, only the departure from that has slopes. A cell whose children are inadmissible gives up its
//! slopes, and then the profile too.

use std::sync::Mutex;

use hllx_core::internal::sweep::Fluid;
use ndarray::ArrayViewMut2;

use super::excerpt::{Excerpt, Source};
use super::families::{ABSENT, Children, Places, mean};
use crate::arithmetic::{fraction, holds_mass, minmod};
use crate::engine::inspection::Fastest;
use crate::error::Fault;
use crate::mesh::block::{BLOCK_POINTS, Block, Span};
use crate::mesh::field::{Field, row_of_mut};
use crate::mesh::region::Region;
use crate::mesh::threads::{lock, pieces};
use crate::mesh::transfer::Transfer;
use crate::problem::Problem;

/// The most that a slope may be of the smaller difference, in one, two and three dimensions. That is the MC limiter, and in three
/// dimensions as much of it as keeps each child between the neighbours.
const STEEPEST: [f64; 3] = [2.0, 2.0, 4.0 / 3.0];

/// A carried fraction may pass those around it by this share.
const ROUND_OFF: f64 = 1e-12;

/// A coarse cell and its children.
pub(super) struct Family {
    /// The place of the parent, and then those of its lower and its upper neighbour along each axis. It stands in for any
    /// that lies beyond a side or in a solid.
    pub(super) stencil: [usize; 7],
    pub(super) children: Children<usize>,
    /// The share of its volume that lies in its upper half along x.
    pub(super) share: f64,
}

/// Those of some `cells` of a `fine` problem, which are the children of whole cells of a `coarse` excerpt.
pub(super) fn families(coarse: &Excerpt, fine: &Problem, cells: &Region) -> Vec<Family> {
    let (Excerpt { part, solids, .. }, is_periodic) = (coarse, fine.periodic_axes());
    let (axes, all) = (part.axes().len(), part.grid.all());
    let (mut around, mut within) = (Places::default(), Places::default());
    let mut found = Vec::with_capacity(cells.count() >> axes);
    for children in cells.boxes() {
        let parents = children.coarsened(axes);
        around.find(part, parents.grown(0..axes, 1));
        within.find_in(fine.part.held(), children);
        found.extend(parents.cells().map(|parent| {
            let mut stencil = [around.of(parent); 7];
            for (axis, end) in (0..axes).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let is_last = !is_periodic[axis] && parent[axis] == [0, all.upper[axis] - 1][end];
                let next = around.beside(parent, axis, end);
                if !is_last && next != ABSENT && !solids.contains(next) {
                    stencil[1 + 2 * axis + end] = next;
                }
            }
            let share = part.grid.upper_share(parent[0].cast_unsigned());
            Family { stencil, children: within.children(parent, axes), share }
        }));
    }
    found
}

/// Some families, with a copy of the coarse cells that they read.
pub(super) struct Parents {
    families: Vec<Family>,
    coarse: Excerpt,
    transfer: Transfer,
}

impl Parents {
    /// Those of some `cells` of a `fine` problem, which lack their variables so far. They take over `spare` memory. Collective.
    pub(super) fn new(
        coarse: Source<'_>,
        (fine, cells): (&Problem, &Region),
        spare: Field,
    ) -> Self {
        let parents = cells.boxes().map(|own| own.coarsened(fine.part.axes().len()));
        let stencils = Region::of(coarse.0.part.grown_round(parents, [1; 3], fine.periodic_axes()));
        let (coarse, transfer) = Excerpt::of_medium(coarse, stencils, spare);
        Self { families: families(&coarse, fine, cells), coarse, transfer }
    }

    /// Takes the variables of their `problem` this `share` of the way from one of its `states` to the other. Collective.
    pub(super) fn fetch(&mut self, problem: &Problem, states: [&Field; 2], share: f64) {
        let to = self.coarse.state.rows_mut().take(problem.system.variables().len());
        if share == 0.0 {
            return self.transfer.copy(&problem.threads, to, states[0].all_rows());
        }
        self.transfer.run(&problem.threads, to, |row, first, line| {
            let [old, new] = states.map(|state| &state.row(row)[first..][..line.len()]);
            let values = old.iter().zip(new).map(|(old, new)| old + (new - old) * share);
            line.iter_mut().zip(values).for_each(|(to, value)| *to = value);
        });
    }

    /// Both at once, for the present state.
    pub(super) fn at_present(coarse: Source<'_>, children: (&Problem, &Region)) -> Self {
        let mut parents = Self::new(coarse, children, Field::default());
        parents.fetch(coarse.0, [coarse.1; 2], 0.0);
        parents
    }

    /// A `row` in each of some places.
    #[inline(always)]
    fn values<const N: usize>(&self, row: usize) -> impl Fn(&[usize; 7]) -> [f64; N] {
        let row = self.coarse.state.row(row);
        move |places| std::array::from_fn(|k| row[places[k]])
    }
}

/// How much a family keeps of what would make its children differ.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Slopes,
    Profile,
    None,
}

/// The working memory of one thread.
struct Worker {
    states: Block,
    verdict: Block,
    fastest: Fastest,
    fault: Option<Fault>,
}

/// The working memory of an interpolation.
#[derive(Default)]
pub(super) struct Interpolator {
    workers: Vec<Worker>,
    /// The variables of each family's children.
    results: Field,
}

impl Interpolator {
    /// Writes the variables of the children of some `parents` into the `state` of a `fine` problem, which has its fields. It
    /// returns their fastest waves. Collective.
    pub(super) fn run(
        &mut self,
        parents: &Parents,
        (fine, state): (&Problem, &mut Field),
    ) -> Result<Fastest, Fault> {
        let families = &parents.families;
        let (variables, count) = (fine.system.variables().len(), 1 << fine.part.axes().len());
        self.workers.resize_with(fine.threads.size(), || {
            let [states, verdict] = [fine.system.rows(), 10].map(Block::new);
            Worker { states, verdict, fastest: Fastest::default(), fault: None }
        });
        self.results.refit(variables, families.len() * count).expect("it is less than the state");
        let (pass, together) = (Pass { parents, fine, state }, BLOCK_POINTS / count);
        let blocks = pieces(self.results.view_mut(), 1, BLOCK_POINTS).map(|(_, to)| Mutex::new(to));
        let blocks = Vec::from_iter(families.chunks(together).zip(blocks));
        fine.threads.share_by_place(&mut self.workers, blocks.len(), |worker, block| {
            let (families, to) = (blocks[block].0, &mut lock(&blocks[block].1));
            match count {
                2 => pass.block::<1, 3>(worker, families, to),
                4 => pass.block::<2, 5>(worker, families, to),
                _ => pass.block::<3, 7>(worker, families, to),
            }
        });
        fine.threads.write_rows(
            state.rows_mut().take(variables),
            families.len(),
            |row, some, to| {
                let results = self.results.row(row)[some.start * count..].chunks_exact(count);
                for (family, values) in families[some].iter().zip(results) {
                    // Neighbours along x lie side by side.
                    let pairs = family.children.iter().step_by(2).zip(values.as_chunks::<2>().0);
                    pairs.for_each(|(&first, pair)| to[first..][..2].copy_from_slice(pair));
                }
            },
        );
        let (mut fastest, mut first) = (Fastest::default(), None);
        for worker in &mut self.workers {
            fastest = fastest.max(std::mem::take(&mut worker.fastest));
            worker.fault.take().into_iter().for_each(|fault| fault.record(&mut first));
        }
        fine.part.agree(first.map_or(Ok(fastest), Err), &mut [0.0; 2])
    }
}

struct Pass<'a> {
    parents: &'a Parents,
    fine: &'a Problem,
    state: &'a Field,
}

impl Pass<'_> {
    /// Finds the children of at most a block of `families`, in `D` dimensions with stencils of `N` cells.
    fn block<const D: usize, const N: usize>(
        &self,
        worker: &mut Worker,
        families: &[Family],
        to: &mut ArrayViewMut2<'_, f64>,
    ) {
        let Problem { system, inspection, kernels, part, solids, width, .. } = self.fine;
        let (Worker { states, verdict, fastest, fault }, points) = (worker, families.len() << D);
        let places = || families.iter().flat_map(|family| &family.children[..1 << D]);
        for row in system.variables().len()..system.rows() {
            let from = self.state.row(row);
            states[row].iter_mut().zip(places()).for_each(|(to, &place)| *to = from[place]);
        }
        self.children::<D, N>(families, Detail::Slopes, (states, 0));
        let outputs = kernels.verdict.tape().outputs().len();
        for resort in [Some(Detail::Profile), Some(Detail::None), None] {
            let (rows, span) = (states.iter().map(|row| &row[..]), Span::new(points, *width));
            verdict.compute((&kernels.verdict, span), rows, &[system.cleaning_speed]);
            for (point, _) in places()
                .enumerate()
                .take_while(|_| !solids.is_empty())
                .filter(|own| solids.contains(*own.1))
            {
                verdict[..outputs].iter_mut().for_each(|row| row[point] = 0.0);
            }
            if inspection.largest(&verdict[0][..points]) == 0.0 {
                break;
            }
            for (point, &place) in places().enumerate().filter(|own| verdict[0][own.0] > 0.0) {
                if let (Some(detail), k) = (resort, point >> D) {
                    self.children::<D, N>(&families[k..=k], detail, (states, k << D));
                } else {
                    let state = Vec::from_iter(states.iter().map(|row| row[point]));
                    let violation = system.violation(part.axes(), &state);
                    Fault { cell: part.in_whole(place), violation }.record(fault);
                }
            }
        }
        *fastest =
            fastest.max(inspection.fastest(verdict[1..outputs].iter().map(|row| &row[..points])));
        for row in 0..to.nrows() {
            row_of_mut(to, row).copy_from_slice(&states[row][..points]);
        }
    }

    /// Writes the variables of the children of some `families` with this `detail`, into some `states` from the `first` point on.
    fn children<const D: usize, const N: usize>(
        &self,
        families: &[Family],
        detail: Detail,
        (states, first): (&mut Block, usize),
    ) {
        let (system, coarse) = (&self.fine.system, &self.parents.coarse);
        let steady = coarse.equilibrium.as_ref().zip(self.fine.equilibrium.as_ref());
        let steady = steady.filter(|_| detail != Detail::None);
        let steepest = if detail == Detail::Slopes { STEEPEST[D - 1] } else { 0.0 };
        for row in 0..system.variables().len() {
            let (values, all) = (
                self.parents.values::<N>(row),
                families.iter().zip(states[row][first..].chunks_exact_mut(1 << D)),
            );
            match (steady, system.bed_row().filter(|_| row == 0 && detail != Detail::None)) {
                (Some((coarse, fine)), _) => all.for_each(|(family, to)| {
                    let (mut values, [coarse, fine]) =
                        (values(&family.stencil), [coarse, fine].map(|own| own.state.row(row)));
                    values
                        .iter_mut()
                        .zip(family.stencil)
                        .for_each(|(value, place)| *value -= coarse[place]);
                    let offsets = offsets::<D, N>(values, steepest, family.share);
                    (0..1 << D)
                        .for_each(|k| to[k] = fine[family.children[k]] + (values[0] + offsets(k)));
                }),
                (_, Some(bed)) => {
                    let beds = (self.parents.values::<N>(bed), self.state.row(bed));
                    all.for_each(|(family, to)| {
                        let beds = (beds.0(&family.stencil), |k: usize| beds.1[family.children[k]]);
                        depths::<D, N>(values(&family.stencil), beds, (steepest, family.share), to);
                    });
                }
                _ => all.for_each(|(family, to)| {
                    let values = values(&family.stencil);
                    let offsets = offsets::<D, N>(values, steepest, family.share);
                    (0..1 << D).for_each(|k| to[k] = values[0] + offsets(k));
                }),
            }
        }
        let is_water = matches!(system.fluid(), Some(Fluid::Water { .. }));
        for row in if is_water { 1 } else { system.model_variables }..system.variables().len() {
            self.keep_fractions::<D, N>(families, row, (states, first));
        }
    }

    /// Where a `row` per unit of mass has passed the values around a parent, gives all its children that of the parent. That bounds a
    /// tracer, and the velocity of water, which no pressure does.
    fn keep_fractions<const D: usize, const N: usize>(
        &self,
        families: &[Family],
        row: usize,
        (states, first): (&mut Block, usize),
    ) {
        let rows = [self.fine.system.mass_row(), row];
        let [masses, amounts] = rows.map(|row| self.parents.values::<N>(row));
        for (family, first) in families.iter().zip((first..).step_by(1 << D)) {
            let (masses, amounts, points) =
                (masses(&family.stencil), amounts(&family.stencil), first..first + (1 << D));
            let is_steady = self.parents.coarse.equilibrium.as_ref().is_some_and(|steady| {
                rows.map(|row| steady.state.row(row)[family.stencil[0]]) == [masses[0], amounts[0]]
            });
            let own = fraction(amounts[0], masses[0]);
            let around = (1..N).filter(|&k| holds_mass(masses[k])).map(|k| amounts[k] / masses[k]);
            let [least, most] =
                around.fold([own; 2], |[least, most], next| [least.min(next), most.max(next)]);
            let slack = ROUND_OFF * least.abs().max(most.abs());
            let is_within = |point: usize| {
                let [mass, amount] = rows.map(|row| states[row][point]);
                (least - slack) * mass <= amount && amount <= (most + slack) * mass
            };
            if !is_steady && !points.clone().all(is_within) {
                points.for_each(|point| states[row][point] = own * states[rows[0]][point]);
            }
        }
    }
}

/// By how much each child differs from its parent, given the `values` of a stencil. Their mean is 0 if those in the upper half along x
/// have this `share` of the volume.
#[inline(always)]
fn offsets<const D: usize, const N: usize>(
    values: [f64; N],
    steepest: f64,
    share: f64,
) -> impl Fn(usize) -> f64 {
    let halves: [[f64; 2]; D] = std::array::from_fn(|axis| {
        let (below, above) = (values[0] - values[1 + 2 * axis], values[2 + 2 * axis] - values[0]);
        let change = 0.5 * minmod(0.5 * (below + above), steepest * minmod(below, above));
        let share = if axis == 0 { share } else { 0.5 };
        [-(change * share), change * (1.0 - share)]
    });
    move |child| {
        (1..D).fold(halves[0][child & 1], |sum, axis| sum + halves[axis][child >> axis & 1])
    }
}

/// Writes the depths of the children, from the `depths` and the `beds` of a stencil and their own beds. They lie under a surface with
/// limited slopes. If that leaves one dry, all take the depth of the parent, as a sheet on a slope has it.
#[inline(always)]
fn depths<const D: usize, const N: usize>(
    depths: [f64; N],
    (beds, bed): ([f64; N], impl Fn(usize) -> f64),
    (steepest, share): (f64, f64),
    to: &mut [f64],
) {
    let level = |k: usize| (depths[k] - depths[0]) + (beds[k] - beds[0]);
    // A dry bank is no slope of the surface.
    let levels =
        std::array::from_fn(|k| if holds_mass(depths[k]) { level(k) } else { level(k).min(0.0) });
    let (offsets, height) = (offsets::<D, N>(levels, steepest, share), |k: usize| bed(k) - beds[0]);
    let mean_height = mean(D, share, height);
    (0..1 << D).for_each(|k| to[k] = depths[0] + (offsets(k) - (height(k) - mean_height)));
    if to.iter().any(|&depth| depth < 0.0) {
        to.fill(depths[0]);
    }
}
