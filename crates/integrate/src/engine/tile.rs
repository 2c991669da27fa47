//! One operator on one tile: a stretch of a few lines that is short enough to stay in the cache.

use std::ops::Range;

use hllx_core::internal::lanes::MAX_LANES;
use hllx_graph::aligned;
use ndarray::{ArrayViewMut4, Axis, Ix4};

use super::inspection::Fastest;
use super::operator::{Form, Kept, Operator, Role, defect};
use super::register::{Interface, Register, Registers};
use super::safeguard::Safeguard;
use super::still::{moving, nearest_moving, spread};
use crate::arithmetic::are_same;
use crate::mesh::copying::Overlap;
use crate::mesh::index_box::{Cell, IndexBox, with_index};
use crate::mesh::patch::{Patch, Rows};
use crate::scheme::{Given, Step};
use crate::sides::ghosts::{Ghosts, Limit, Reach, Sides};
use crate::sides::window::{GhostPoint, Lines, Window};

/// One operator on one patch.
pub(super) struct Sweep<'a> {
    pub(super) operator: &'a Operator,
    pub(super) sides: Sides<'a>,
    pub(super) step: Step<f64>,
    pub(super) patch: Patch<'a>,
    /// The results of the predictors and of the partial steps before it, by their axes.
    pub(super) swept: [[Rows<'a>; 3]; 2],
    pub(super) registers: &'a Registers,
    /// Whether [still](super::still) cells and lines may copy their neighbours.
    pub(super) skips: bool,
    /// Whether short lines along x share a tile. None of their cells is then skipped.
    pub(super) packs: bool,
    /// Whether the array for its results holds the state already.
    pub(super) is_in_place: bool,
}

impl<'a> Sweep<'a> {
    pub(super) fn axis(&self) -> usize {
        self.operator.axis.index()
    }

    fn registers(&self) -> impl Iterator<Item = &Register> {
        let keeps = self.operator.role != Role::Predictor;
        self.registers.cells.iter().filter(move |register| keeps && register.axis == self.axis())
    }

    /// Those that it fills, by their numbers.
    fn interfaces(&self) -> impl Iterator<Item = (usize, &Interface)> {
        let (keeps, all) = (self.operator.role != Role::Predictor, &self.registers.interfaces);
        all.iter().enumerate().filter(move |(_, own)| keeps && own.axis == self.axis())
    }

    /// The operator's form for lines with these `limits`, which `is_guarded` or not.
    pub(super) fn form(&self, limits: [Limit; 2], is_guarded: bool) -> Form {
        let keeps = match self.registers().any(|register| register.concerns(limits)) {
            true => Kept::Change,
            false => self.interfaces().next().map_or(Kept::Nothing, |_| Kept::Faces),
        };
        Form { is_guarded, keeps }
    }

    /// Where a `given` row is stored, if it is one of some state.
    pub(super) fn stored(&self, given: Given) -> Option<(Rows<'a>, usize)> {
        match given {
            Given::State(row) => Some((self.patch.state, row)),
            Given::Start(row) => Some((self.patch.start?, row)),
            Given::Predicted(axis, row) => Some((self.swept[0][axis], row)),
            Given::Partial(axis, row) => Some((self.swept[1][axis], row)),
            _ => None,
        }
    }

    /// Writes a `given` row of a `window` on a `reach`. The operator reads all but so many `spared` cells at its ends.
    fn load(
        &self,
        (window, reach, safeguard): (&Window<'_>, Reach, &Safeguard),
        (given, spared): (Given, usize),
        row: &mut [f64],
    ) {
        let (scheme, grid, axis) = (&self.operator.scheme, self.sides.grid, self.axis());
        let areas = |x: isize| grid.faces_per_volume(x.cast_unsigned());
        // The point of a face of the cell at a point.
        let face = |point: usize, end: usize| point + end * window.lanes();
        match given {
            Given::Area(half) => window.write_halves(half, 1.0, row, |cell, half| {
                areas(reach.first[0] + cell.cast_signed())[half]
            }),
            Given::BeyondOutflow => {
                row.fill(0.0);
                window.beyond_outflows().for_each(|(ghost, cells)| row[ghost.point] = cells);
            }
            Given::Position(along) => window.write_coordinates(along, row, |index| {
                let extent = grid.extents()[along];
                extent.point(index.rem_euclid(extent.cells.cast_signed()).cast_unsigned(), 0.0)
            }),
            Given::Parity(variable) => window.write_parities(variable, row),
            Given::Demoted => {
                row.fill(0.0);
                for cell in safeguard.marked(window.shown()) {
                    let point = window.point_of(cell).expect("it shows the cell");
                    for end in (0..2).filter(|&end| safeguard.is_demoted(cell, axis, end)) {
                        row.get_mut(face(point, end)).into_iter().for_each(|mark| *mark = 1.0);
                    }
                }
            }
            Given::FluxLimit(end, component) => {
                let outward = [-1.0, 1.0][end];
                row.fill(outward * f64::INFINITY);
                for cap in safeguard.caps.iter().filter(|c| c.variable == scheme.order[component]) {
                    let area = if axis == 0 { areas(cap.cell[0].max(0))[1] } else { 1.0 };
                    // Less than half for each face.
                    let most = 0.499 * cap.held / (self.step.weighted_ratio * area);
                    let limit = window.point_of(cap.cell).and_then(|k| row.get_mut(face(k, end)));
                    limit.into_iter().for_each(|limit| *limit = outward * most);
                }
            }
            Given::Term(name) => {
                let mut owners = scheme.terms.iter().filter(|term| term.rows().contains(&name));
                owners.next().expect("a term has named the row").load(name, window, row);
            }
            Given::State(_) | Given::Start(_) | Given::Predicted(..) | Given::Partial(..) => {
                window.write_row(self.stored(given).expect("a stage has its start"), spared, row);
            }
        }
    }
}

/// The working memory of one thread. It holds the results of the tile that was advanced last.
#[derive(Default)]
pub(super) struct Tile {
    memory: Vec<f64>,
    ghosts: Vec<Ghosts>,
    outside: Vec<GhostPoint>,
    form: Form,
    lanes: usize,
    /// How many points lie between two lines along x. They hold the ghosts of both, and their results mean nothing.
    gap: usize,
    /// The points that it has computed. What is kept for the registers means nothing at any others.
    moving: Range<usize>,
    /// The boxes of the interfaces in the patch, each with the number of its own.
    faces: Vec<(usize, (IndexBox, usize))>,
    /// Whether its results are what their array holds, as in fluid at rest.
    is_stored: bool,
}

impl Tile {
    /// Makes ready to [store](Self::store) the results of a `sweep`.
    pub(super) fn start(&mut self, sweep: &Sweep<'_>) {
        self.faces.clear();
        for (number, interface) in sweep.interfaces() {
            self.faces.extend(interface.meeting(sweep.patch.own).map(|placed| (number, placed)));
        }
    }

    /// Advances some `cells`, whose first line lies in this `reach`. Returns their fastest waves, and whether all are
    /// without a defect.
    pub(super) fn advance(
        &mut self,
        sweep: &Sweep<'_>,
        (cells, reach): (IndexBox, Reach),
        safeguard: &mut Safeguard,
    ) -> (Fastest, bool) {
        let Sweep { operator, sides, .. } = sweep;
        let (axis, rows) = (sweep.axis(), sides.system.rows());
        self.lanes = if axis == 0 { 1 } else { cells.lengths()[0] };
        let mut is_guarded = safeguard.rounds > 0;
        let (moving, worst) = loop {
            self.form = sweep.form(reach.limits, is_guarded);
            let (moving, worst) = self.run(sweep, (cells, reach), safeguard);
            if is_guarded || worst < defect::FACES[0] {
                break (moving, worst);
            }
            is_guarded = true;
        };
        let (pipeline, lanes) = (operator.pipeline(self.form, self.lanes), self.lanes);
        let (laid_out, points) = (self.laid_out(cells), self.laid_out(cells).count() - self.gap);
        let (memory, results) = (aligned(&mut self.memory, pipeline.size()), pipeline.results());
        let measured = results.len() - operator.kept(self.form);
        let measures = results[rows + 1..measured].iter().map(|&at| &memory[at..][moving.clone()]);
        let fastest = operator.inspection.fastest(measures);
        let is_unchanged = |row: usize| {
            let old = pipeline.given()[row].filter(|_| operator.given[row] == Given::State(row));
            let old = old.map(|place| place + operator.stencil(self.form).reach * lanes);
            old.is_some_and(|old| {
                are_same(&memory[old..][moving.clone()], &memory[results[row]..][moving.clone()])
            })
        };
        self.is_stored = sweep.is_in_place
            && self.gap == 0
            && safeguard.rounds == 0
            && (0..rows).all(is_unchanged);
        // A result that is a given row, as a field is, holds every point already.
        let is_computed = |place: &&usize| **place >= pipeline.computed_from();
        for &place in results[..rows + usize::from(worst > 0)].iter().filter(is_computed) {
            spread(&mut memory[place..][..points], &moving, lanes);
        }
        self.moving = moving;
        // The partial steps find for themselves whatever a safeguard can mend.
        let heeded = if operator.role == Role::Predictor { defect::INADMISSIBLE } else { u8::MAX };
        for point in (0..points).filter(|_| worst > 0) {
            let defects = memory[results[rows] + point] as u8 & heeded;
            if defects != 0 {
                let state = || results[..rows].iter().map(|place| memory[place + point]).collect();
                safeguard.note((laid_out.cell(point), axis), defects, state);
            }
        }
        (fastest, worst == 0)
    }

    /// Its `cells` with the gap after each line. The place of a cell in that box is its point.
    fn laid_out(&self, cells: IndexBox) -> IndexBox {
        cells.with(0, cells.lower[0]..cells.upper[0] + self.gap.cast_signed())
    }

    /// Loads the rows and runs the code. Returns the points that it has computed, and the greatest of their defects.
    fn run(
        &mut self,
        sweep: &Sweep<'_>,
        (cells, reach): (IndexBox, Reach),
        safeguard: &Safeguard,
    ) -> (Range<usize>, u8) {
        let (Sweep { operator, sides, .. }, axis, lanes) = (sweep, sweep.axis(), self.lanes);
        let (stencil, pipeline) =
            (operator.stencil(self.form), operator.pipeline(self.form, lanes));
        let length = cells.lengths()[axis];
        self.gap = if cells.count() > length * lanes { 2 * stencil.reach } else { 0 };
        let laid_out = self.laid_out(cells);
        let rows = operator.given.iter().zip(pipeline.given().iter().zip(&stencil.reaches));
        let rows = rows.filter_map(|(&given, (&place, &reach))| Some((given, place?, reach?)));

        // Between two cuts a state has no ghosts, and its lines are plain copies.
        let copied = |given: Given| sweep.stored(given).filter(|_| reach.limits == [Limit::Cut; 2]);
        let memory = aligned(&mut self.memory, pipeline.size());
        for (given, place, own) in rows.clone() {
            let Some((state, row)) = copied(given) else { continue };
            let shown = (cells.grown([axis], stencil.reach), place);
            state.copy(row, cells.grown([axis], own), (memory, shown));
        }
        let others = rows.clone().filter(|row| copied(row.0).is_none());
        let firsts = if axis == 0 { cells } else { IndexBox::at(cells.lower) }.lines();
        for first in firsts.take_while(|_| others.clone().next().is_some()) {
            let reach = Reach { first: with_index(first, axis, reach.first[axis]), ..reach };
            let distinct =
                if sides.ends.are_even() && !sides.system.has_fields() { 1 } else { lanes };
            self.ghosts.resize(self.ghosts.len().max(distinct), Ghosts::default());
            for (x, ghosts) in (reach.first[0]..).zip(&mut self.ghosts[..distinct]) {
                let first = with_index(reach.first, 0, x);
                ghosts.prepare(sides, Reach { first, ..reach }, sweep.patch.state);
            }
            let period = sides.ends.are_periodic().then(|| sides.grid.length(axis));
            let ghosts = &self.ghosts[..distinct];
            let lines = Lines { state: sweep.patch.state, axis, reach, lanes, ghosts, period };
            let shown = cells.grown([axis], stencil.reach).range(axis);
            let shown = shown.start - reach.first[axis]..shown.end - reach.first[axis];
            let window = Window::new(lines, shown, &mut self.outside);
            for (given, place, own) in others.clone() {
                let row = &mut memory[place + laid_out.place(first)..][..window.points()];
                sweep.load((&window, reach, safeguard), (given, stencil.reach - own), row);
            }
        }

        let mut points = 0..laid_out.count() - self.gap;
        if sweep.skips && self.gap == 0 {
            let read = rows.map(|(given, at, own)| {
                (given, &memory[at + (stencil.reach - own) * lanes..], own)
            });
            let moving = moving(length, operator.still_ends(read, length, lanes));
            points = moving.start * lanes / MAX_LANES * MAX_LANES
                ..points.end.min((moving.end * lanes).next_multiple_of(MAX_LANES));
        }
        pipeline.run(memory, points.clone(), &sweep.step.arguments());
        let results = pipeline.results();
        let verdicts = &results[sides.system.rows()..results.len() - operator.kept(self.form)];
        for &place in verdicts.iter().filter(|_| self.gap > 0) {
            let lines = memory[place..][..points.end].chunks_exact_mut(length + self.gap);
            lines.for_each(|line| line[length..].fill(0.0));
        }
        (points.clone(), operator.inspection.largest(&memory[verdicts[0]..][points]) as u8)
    }

    /// Writes its results as those of some `cells` into an array for the box `held`, and into the registers.
    pub(super) fn store(
        &mut self,
        sweep: &Sweep<'_>,
        cells: IndexBox,
        (held, to): (IndexBox, &mut ArrayViewMut4<'_, f64>),
    ) {
        let (pipeline, laid_out) =
            (sweep.operator.pipeline(self.form, self.lanes), self.laid_out(cells));
        let (memory, results) = (aligned(&mut self.memory, pipeline.size()), pipeline.results());
        if !self.is_stored {
            // The fields come last, and in place need no copy.
            let is_new = |&place: &usize| !sweep.is_in_place || place >= pipeline.computed_from();
            let count = results[..sweep.sides.system.rows()]
                .iter()
                .rposition(is_new)
                .map_or(0, |last| last + 1);
            let rows = results[..count].iter().map(|&place| &memory[place..]);
            if let Some(to) = to.as_slice_mut() {
                let overlap = Overlap::new(cells, (laid_out, 0), (held, 0));
                to.chunks_mut(held.count())
                    .zip(rows)
                    .for_each(|(to, row)| overlap.apply(to, row, <[f64]>::copy_from_slice));
            } else if self.gap == 0 {
                scatter(
                    rows.map(|row| &row[..cells.count()]),
                    (sweep.axis(), self.lanes),
                    held.select(to.view_mut(), cells),
                );
            } else {
                for line in cells.cut(|axis, at| if axis == 0 { isize::MAX } else { at + 1 }) {
                    let rows =
                        rows.clone().map(|row| &row[laid_out.place(line.lower)..][..line.count()]);
                    scatter(rows, (0, 1), held.select(to.view_mut(), line));
                }
            }
        }
        let (own, variables) =
            (cells.intersection(sweep.patch.own), sweep.operator.inspection.variables);
        if self.form.keeps == Kept::Nothing || own.count() == 0 {
            return;
        }
        let (memory, noted, ratio) = (&*memory, sweep.operator.noted, sweep.step.dt_over_dx);
        let kept = &results[results.len() - sweep.operator.kept(self.form)..];
        let (fluxes, states) = kept[kept.len() - 2 * (variables + noted)..].split_at(2 * variables);
        let point = |cell: Cell| nearest_moving(laid_out.place(cell), &self.moving, self.lanes);
        for register in sweep.registers().filter(|_| self.form.keeps == Kept::Change) {
            register.write(own, |row, cell| {
                memory[kept[row] + point(cell)] * if row < variables { 1.0 } else { ratio }
            });
        }
        for &(number, placed) in &self.faces {
            let interface = &sweep.registers.interfaces[number];
            interface.write(placed, own, |cell| {
                let (end, point) = (interface.end, point(cell));
                let rows = fluxes[end * variables..][..variables].iter();
                let rows = rows.chain(&states[end * noted..][..noted]);
                rows.map(move |&place| memory[place + point] * ratio)
            });
        }
    }
}

/// Copies the `rows` of a tile with so many `lanes` along `axis` into an array of its shape.
fn scatter<'a>(
    rows: impl Iterator<Item = &'a [f64]>,
    (axis, lanes): (usize, usize),
    to: ArrayViewMut4<'_, f64>,
) {
    let order = [Ix4(0, 1, 3, 2), Ix4(0, 1, 2, 3), Ix4(0, 2, 1, 3)][axis];
    let mut to = to.permuted_axes(order).remove_axis(Axis(1));
    for (mut to, row) in to.outer_iter_mut().zip(rows) {
        if let Some(to) = to.as_slice_mut() {
            to.copy_from_slice(row);
        } else if lanes == 1 {
            to.column_mut(0).iter_mut().zip(row).for_each(|(to, &value)| *to = value);
        } else {
            let to = to.outer_iter_mut().filter_map(|to| to.into_slice()?.first_chunk_mut());
            to.zip(row.as_chunks::<MAX_LANES>().0).for_each(|(to, lanes)| *to = *lanes);
        }
    }
}
