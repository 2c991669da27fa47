//! The cells of a tile with their ghost layers, turned so that the sweep runs along x.

use std::ops::Range;

use super::{Stage, friction, minmod};
use crate::additions::fraction;
use crate::block::{Block, Row, Sides, row_of};
use crate::forces::{Forces, Medium, Water};

/// Beyond a river that leaves, the bed falls by up to this many times more than friction balances. With no more
/// than the balance, any backwater would stay.
const DRAW: f64 = 9.0;

/// Water is wholly a river if friction balances this share of the bed's slope, as it does at four times the
/// normal depth. Below that the draw fades with the fourth power of the velocity, so no wave drains a lake.
const RIVER: f64 = 0.01;

pub(super) struct Cells {
    pub(super) means: Sides,
    /// The length of each cell, negative behind a wall. It is set only if a force acts.
    pub(super) lengths: Block,
    /// The areas of the lower and the upper face over the cell's mean area. They are set only if there
    /// are [`Forces`] or tracers. Like the next, they change places behind a wall.
    pub(super) areas: Block,
    /// For a gas with forces, by how much the potential rises from the lower face to the centre, and from
    /// there to the upper face.
    pub(super) rises: Block,
    /// For water with forces, the bed.
    pub(super) bed: Block,
}

/// Where the points of a tile's blocks lie in its reach.
pub(super) struct Window<'a, 'b> {
    stage: &'a Stage<'b>,
    /// The cell at the first point.
    origin: isize,
    pub(super) points: usize,
    /// The cells that are no ghosts.
    inside: Range<usize>,
}

impl<'a, 'b> Window<'a, 'b> {
    pub(super) fn new(stage: &'a Stage<'b>, cells: &Range<usize>) -> Self {
        let ghosts = stage.sweep.ghost_layers();
        Self {
            stage,
            origin: cells.start.cast_signed() - ghosts.cast_signed(),
            points: cells.len() + 2 * ghosts,
            inside: cells.start.saturating_sub(ghosts)
                ..(cells.end + ghosts).min(stage.from.ncols()),
        }
    }

    fn inner_points(&self) -> Range<usize> {
        let first = self.inside.start.wrapping_sub(self.origin.cast_unsigned());
        first..first + self.inside.len()
    }

    /// The point and the cell of each ghost.
    fn ghosts(&self) -> impl Iterator<Item = (usize, isize)> {
        let inner = self.inner_points();
        (0..inner.start).chain(inner.end..self.points).map(|p| (p, self.origin + p.cast_signed()))
    }

    /// For each outflow in the window, the face between its last two cells and the faces beyond them. Face `i`
    /// follows point `i`.
    pub(super) fn outflow_faces(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let Range { start, end } = self.inner_points();
        let sides = [(start, 0..start), (end.saturating_sub(2), end - 1..self.points - 1)];
        let is_open = |side| self.inside.len() > 1 && self.stage.ghosts.is_outflow(side);
        (0..)
            .zip(sides)
            .filter(move |(side, faces)| !faces.1.is_empty() && is_open(*side))
            .map(|side| side.1)
    }

    /// Copies in one row of the state.
    pub(super) fn read(&self, variable: usize, row: &mut Row) {
        let line = row_of(&self.stage.from, variable);
        row[self.inner_points()].copy_from_slice(&line[self.inside.clone()]);
        for (point, cell) in self.ghosts() {
            row[point] = self.stage.ghosts.value(line, variable, cell);
        }
    }

    /// Writes what each cell has at its lower and its upper end. In a mirror image these change places,
    /// and take the factor `mirrored`.
    #[inline(always)]
    fn pairs(&self, rows: &mut [Row], mirrored: f64, of: impl Fn(usize) -> [f64; 2]) {
        let [lower, upper] = rows else { unreachable!("a pair has two rows") };
        let inner = lower[self.inner_points()].iter_mut().zip(&mut upper[self.inner_points()]);
        for (cell, (lower, upper)) in (self.inside.start..).zip(inner) {
            [*lower, *upper] = of(cell);
        }
        for (point, cell) in self.ghosts() {
            let (original, sign) = self.stage.ghosts.original(self.stage.from.ncols(), cell);
            let [below, above] = of(original);
            [lower[point], upper[point]] =
                if sign > 0.0 { [below, above] } else { [mirrored * above, mirrored * below] };
        }
    }
}

impl Cells {
    pub(super) fn new(rows: usize) -> Self {
        let [lengths, areas, rises, bed] = [1, 2, 2, 1].map(Block::new);
        Self { means: Sides::new(rows), lengths, areas, rises, bed }
    }

    pub(super) fn load(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        let (sweep, window) = (stage.sweep, Window::new(stage, cells));
        for (row, &variable) in self.means.conserved.iter_mut().zip(sweep.order()) {
            if Some(variable) == sweep.system.time_row() {
                row.fill(sweep.times[0] + stage.progress * (sweep.times[1] - sweep.times[0]));
            } else {
                window.read(variable, row);
            }
        }
        if sweep.direction().products.of_position {
            let lengths = &mut self.lengths[0];
            lengths[..window.points].fill(sweep.spacing);
            for (point, cell) in window.ghosts() {
                lengths[point] *= stage.ghosts.original(stage.from.ncols(), cell).1;
            }
        }
        let forces = sweep.direction().forces;
        if forces.is_some_and(|forces| forces.is_curved) {
            window.pairs(&mut self.areas, 1.0, |cell| stage.faces_per_volume(cell));
        } else if forces.is_some() || sweep.has_tracers() {
            self.areas.iter_mut().for_each(|row| row[..window.points].fill(1.0));
        }
        match forces {
            Some(Forces { on: Medium::Gas(gas), height, .. }) => {
                let potential = height.map(|row| row_of(&stage.from, row));
                let (fall, is_periodic) = (gas.pull * sweep.spacing, stage.ghosts.are_periodic());
                let seams = stage.ghosts.seams(stage.from.ncols());
                let across = |face: usize| match (potential, seams) {
                    (None, _) => 0.0,
                    (Some(line), Some([first, period]))
                        if (first..line.len()).contains(&face)
                            && (face - first).is_multiple_of(period) =>
                    {
                        rise_at_seam(line, face)
                    }
                    (Some(line), _) => rise_across(line, face, is_periodic),
                };
                let halves = |cell| [0.5 * (across(cell) - fall), 0.5 * (across(cell + 1) - fall)];
                window.pairs(&mut self.rises, -1.0, halves);
            }
            Some(Forces { on: Medium::Water(water), height: Some(row), .. }) => {
                window.read(row, &mut self.bed[0]);
                if water.friction > 0.0 {
                    self.slope_outlets(&window, water, row_of(&stage.from, row));
                }
            }
            _ => {}
        }
    }

    /// Continues the `bed` beyond an outflow, as far as friction calls for its slope. A level bed would dam
    /// a river there, and the whole slope would drain a lake.
    fn slope_outlets(&mut self, window: &Window<'_, '_>, water: Water, bed: &[f64]) {
        let (Stage { sweep, ghosts, .. }, last) = (window.stage, bed.len() - 1);
        for (point, cell) in
            window.ghosts().filter(|&(_, cell)| ghosts.is_outflow(usize::from(cell > 0)))
        {
            let state = |k: usize| self.means.conserved.get(k).map_or(0.0, |row| row[point]);
            let velocity = [1, 2].map(|k| fraction(state(k), state(0)));
            let rise = -friction::slope(water, state(0), velocity) * sweep.spacing;
            let (nearest, face) = if cell > 0 { (last, last + 1) } else { (0, 0) };
            let beyond = (cell - nearest.cast_signed()) as f64;
            let slope = rise_across(bed, face, false);
            let balanced = minmod(rise, slope);
            let draw = if balanced * beyond < 0.0 {
                DRAW * (balanced / (slope * RIVER)).min(1.0)
            } else {
                0.0
            };
            self.bed[0][point] += beyond * minmod(balanced * (1.0 + draw), slope);
        }
    }
}

/// The rise of a potential or a bed between the two cells at a `face`. At an end it is that at the next face.
/// Periodic ends share theirs.
#[inline(always)]
fn rise_across(potential: &[f64], face: usize, is_periodic: bool) -> f64 {
    let last = potential.len() - 1;
    let inner = |face: usize| potential[face] - potential[face - 1];
    if 0 < face && face <= last {
        inner(face)
    } else if last == 0 {
        0.0
    } else if is_periodic {
        continued(potential[0] - potential[last], [inner(1), inner(last)])
    } else {
        inner(face.clamp(1, last))
    }
}

/// The same for a `face` inside a reach, at which a periodic line comes round.
fn rise_at_seam(potential: &[f64], face: usize) -> f64 {
    let inner = |face: usize| Some(potential.get(face)? - potential[face.checked_sub(1)?]);
    let (seam, [above, below]) =
        (potential[face] - potential[face - 1], [face + 1, face - 1].map(inner));
    continued(seam, [above.or(below), below.or(above)].map(|near| near.unwrap_or(seam)))
}

/// The rise across a `seam`, given those at the two faces `near` it. A potential that jumps there, like that
/// of a uniform pull, is continued across.
#[inline(always)]
fn continued(seam: f64, near: [f64; 2]) -> f64 {
    let jumps = seam.abs() > 2.0 * near[0].abs().max(near[1].abs());
    if jumps { 0.5 * (near[0] + near[1]) } else { seam }
}
