//! The safeguard of one patch in one stage: first-order HLL at the faces of each cell that fails.

use std::ops::Range;

use hllx_core::Requirement;

use super::domain::Domain;
use super::operator::defect;
use crate::error::Fault;
use crate::mesh::index_box::{Cell, IndexBox, with_index};
use crate::mesh::patch::Patch;

/// The mark of a cell that must be advanced again. The bits below it are for its demoted faces.
const STALE: u8 = 1 << 6;

fn face(axis: usize, end: usize) -> u8 {
    1 << (2 * axis + end)
}

/// An empty cell, which gives away no more of a variable than it holds.
pub(super) struct Cap {
    pub(super) cell: Cell,
    pub(super) variable: usize,
    pub(super) held: f64,
}

/// For each variable, an amount that is as good as none.
pub(super) type Negligible<'a> = &'a (dyn Fn(usize) -> f64 + Sync);

#[derive(Default)]
pub(super) struct Safeguard {
    cells: IndexBox,
    axes: Range<usize>,
    /// One for each cell, or none while nothing has been found.
    marks: Vec<u8>,
    pub(super) caps: Vec<Cap>,
    /// How often it has repaired.
    pub(super) rounds: usize,
    /// The cells whose new state is inadmissible, each with that state.
    failing: Vec<(Cell, Vec<f64>)>,
    /// Those whose new state outruns every wave, or breaks the bounds of a term.
    suspects: Vec<Cell>,
    /// The first own cell that nothing can repair.
    pub(super) fault: Option<Fault>,
}

impl Safeguard {
    /// Begins on a patch with these `cells`, which is advanced along these `axes`.
    pub(super) fn start(&mut self, cells: IndexBox, axes: Range<usize>) {
        (self.cells, self.axes, self.rounds) = (cells, axes, 0);
        self.marks.clear();
        self.caps.clear();
    }

    fn marks(&self, cell: Cell) -> u8 {
        self.marks.get(self.cells.place(cell)).copied().unwrap_or(0)
    }

    /// The first of each row of some `cells`, with the marks of that row. It gives none while nothing has been found.
    fn rows(&self, cells: IndexBox) -> impl Iterator<Item = (Cell, &[u8])> {
        let firsts = cells.with(0, cells.lower[0]..cells.lower[0] + 1).cells();
        let (firsts, width) = (firsts.take_while(|_| !self.marks.is_empty()), cells.lengths()[0]);
        firsts.map(move |first| (first, &self.marks[self.cells.place(first)..][..width]))
    }

    /// Those of some `cells` that have a mark. They are few, so it searches by rows.
    pub(super) fn marked(&self, cells: IndexBox) -> impl Iterator<Item = Cell> {
        self.rows(cells).flat_map(|(first, row)| {
            let marked = (first[0]..).zip(row).filter(|(_, marks)| **marks != 0);
            marked.map(move |(x, _)| with_index(first, 0, x))
        })
    }

    pub(super) fn is_demoted(&self, cell: Cell, axis: usize, end: usize) -> bool {
        self.marks(cell) & face(axis, end) != 0
    }

    fn is_wholly_demoted(&self, cell: Cell) -> bool {
        self.axes.clone().all(|axis| (0..2).all(|end| self.is_demoted(cell, axis, end)))
    }

    /// Whether the latest repairs change any of these `cells`.
    pub(super) fn touches(&self, cells: IndexBox) -> bool {
        self.rows(cells).any(|(_, row)| row.iter().any(|marks| marks & STALE != 0))
    }

    /// Marks a face in both its cells, with these `further` bits.
    fn demote(&mut self, cell: Cell, (axis, end): (usize, usize), further: u8) {
        self.marks.resize(self.cells.count(), 0);
        let beyond = with_index(cell, axis, cell[axis] + [-1, 1][end]);
        for (cell, end) in [(cell, end), (beyond, 1 - end)] {
            if self.cells.contains(cell) {
                self.marks[self.cells.place(cell)] |= face(axis, end) | further;
            }
        }
    }

    /// Notes the `defects` that the operator along `axis` has found in a `cell`, whose new `state` it gives. It has
    /// already demoted any face with an inadmissible side.
    pub(super) fn note(
        &mut self,
        (cell, axis): (Cell, usize),
        defects: u8,
        state: impl FnOnce() -> Vec<f64>,
    ) {
        for end in (0..2).filter(|&end| defects & defect::FACES[end] != 0) {
            self.demote(cell, (axis, end), 0);
        }
        if defects & defect::INADMISSIBLE != 0 {
            self.failing.push((cell, state()));
        } else if defects & defect::SUSPECT != 0 {
            self.suspects.push(cell);
        }
    }

    /// The cells to repair among those that have been noted and can be `trusted`.
    pub(super) fn review(
        &mut self,
        (domain, patch): (Domain<'_>, &Patch<'_>),
        trusted: impl Fn(Cell) -> bool,
        negligible: Negligible<'_>,
    ) -> Vec<Cell> {
        // A speed that first-order HLL confirms is real.
        let mut cells = std::mem::take(&mut self.suspects);
        cells.retain(|&cell| trusted(cell) && !self.is_wholly_demoted(cell));
        let mut failing = std::mem::take(&mut self.failing);
        failing.sort_by_key(|&(cell, _)| self.cells.place(cell));
        failing.dedup_by_key(|&mut (cell, _)| cell);
        for (cell, state) in failing.into_iter().filter(|&(cell, _)| trusted(cell)) {
            let has_resort = domain.scheme.safeguard && !self.is_wholly_demoted(cell);
            if has_resort || self.cap((domain, patch), (cell, &state), negligible) {
                cells.push(cell);
            }
        }
        cells
    }

    /// Demotes every face of some `cells`, all at once so that no direction is favoured. Neighbours share the new
    /// flux, so nothing is lost or gained.
    pub(super) fn repair(&mut self, cells: Vec<Cell>) {
        self.rounds += 1;
        self.marks.iter_mut().for_each(|marks| *marks &= !STALE);
        for cell in cells {
            for face in self.axes.clone().flat_map(|axis| [(axis, 0), (axis, 1)]) {
                self.demote(cell, face, STALE);
            }
        }
    }

    /// The last resort for a `cell` whose new `state` fails even with HLL. If a variable that may be 0 has fallen below
    /// it by a negligible amount, the cell gives away no more of it than it holds. This too is conservative
    /// (Bollermann, Noelle and Lukáčová-Medviďová 2011). Otherwise it notes the fault, and returns false.
    fn cap(
        &mut self,
        (Domain { system, scheme, coupled, part, .. }, patch): (Domain<'_>, &Patch<'_>),
        (cell, state): (Cell, &[f64]),
        negligible: Negligible<'_>,
    ) -> bool {
        let failure = system.source_failure(coupled, state);
        let violation = failure.unwrap_or_else(|| system.violation(part.axes(), state));
        let is_empty = |&variable: &usize| {
            scheme.safeguard
                && violation.requirement == Requirement::NonNegative
                && -violation.value <= negligible(variable)
                && !self.caps.iter().any(|cap| (cap.cell, cap.variable) == (cell, variable))
        };
        let named =
            system.conserved_variables().iter().position(|name| *name == violation.variable);
        let Some(variable) = named.filter(is_empty) else {
            if patch.own.contains(cell) {
                Fault { cell: part.grid.all().place(cell), violation }.record(&mut self.fault);
            }
            return false;
        };
        // A number that has too few digits to halve is nothing.
        let held = Some(patch.state.from(variable, cell)[0]).filter(|held| held.is_normal());
        self.caps.push(Cap { cell, variable, held: held.unwrap_or(0.0) });
        true
    }

    /// How many faces of the own cells of a `patch` are demoted. One between two fluid cells belongs to the upper.
    pub(super) fn demoted_faces(&self, patch: &Patch<'_>) -> u64 {
        let is_fluid = |cell: Cell| self.cells.contains(cell) && !patch.is_solid(cell);
        let marked = self.marked(patch.own).filter(|&cell| is_fluid(cell));
        let count = |cell: Cell, axis: usize| {
            let is_last = !is_fluid(with_index(cell, axis, cell[axis] + 1));
            u64::from(self.is_demoted(cell, axis, 0))
                + u64::from(is_last && self.is_demoted(cell, axis, 1))
        };
        marked.flat_map(|cell| self.axes.clone().map(move |axis| count(cell, axis))).sum()
    }
}
