//! Neighbouring lines along y or z, advanced side by side in the lanes of a vector.
//!
//! Nothing is transposed, and the lines share the cost of starting each pass. There is no safeguard
//! here: lines that need it are left as they are, to be advanced one at a time.

use std::ops::Range;

use hllx_core::lanes::MAX_LANES;
use ndarray::{ArrayView3, ArrayViewMut2, ArrayViewMut3, Axis, ShapeBuilder};

use crate::block::{Block, MAX_GHOSTS, MAX_POINTS, ROW_LENGTH, Span, row_of, row_of_mut};
use crate::ghosts::{Ghost, Ghosts, Reach};
use crate::inspection::Fastest;
use crate::passes::{PlainPasses, Results};
use crate::still::{are_same, moving, spread, uniform_ends};
use crate::tile::{Patch, Plain, Sweep};

/// The lines of a group: a cache line of each variable.
pub(crate) const GROUP: usize = MAX_LANES;

/// The most cells of a patch along the lines.
const PATCH_CELLS: usize = MAX_POINTS / GROUP - 2 * MAX_GHOSTS;

/// One variable of one cell in each line of a group. Spare lanes repeat the last line.
type Across = [f64; GROUP];

/// A copy of a group of lines with their ghost layers, in a row for each variable.
///
/// The window of a cell starts at its own index, with the ghost layers. Its new state replaces that start,
/// which no later cell reads.
struct Group<'a> {
    sweep: &'a Sweep<'a>,
    /// They run on for at least [`ROW_LENGTH`] numbers past the last row.
    values: &'a mut [Across],
    /// The cells of a line.
    count: usize,
}

impl Group<'_> {
    fn pitch(&self) -> usize {
        self.count + 2 * self.sweep.ghost_layers()
    }

    /// The row of a `variable` from this `index` on.
    fn row(&self, variable: usize, index: usize) -> &[f64] {
        self.values[variable * self.pitch() + index..].as_flattened()
    }

    /// Those of the `cells` that are not [still](crate::still).
    fn moving(&self, cells: &Range<usize>) -> Range<usize> {
        if !self.sweep.skips_cells() {
            return cells.clone();
        }
        let margin = 2 * self.sweep.ghost_layers();
        let rows = (0..self.sweep.order().len()).map(|variable| self.row(variable, cells.start));
        let uniform = uniform_ends(rows, cells.len() + margin, GROUP);
        let found = moving(cells.len(), uniform.map(|cells| cells.saturating_sub(margin)));
        cells.start + found.start..cells.start + found.end
    }

    /// The places of the new states of some `cells`, as `[variable, point]`.
    fn results(&mut self, cells: &Range<usize>) -> ArrayViewMut2<'_, f64> {
        let shape =
            (self.sweep.order().len(), cells.len() * GROUP).strides((self.pitch() * GROUP, 1));
        let results =
            ArrayViewMut2::from_shape(shape, self.values[cells.start..].as_flattened_mut());
        results.expect("the cells lie in the group")
    }

    /// Gives the still cells among `all` the new states at the ends of the `moving` ones.
    fn spread(&mut self, moving: &Range<usize>, all: &Range<usize>) {
        let (pitch, variables) = (self.pitch(), self.sweep.order().len());
        for row in self.values.chunks_mut(pitch).take(variables) {
            spread(row, moving, all);
        }
    }

    /// Whether every variable has the same bits at these two indices.
    fn is_alike(&self, indices: [usize; 2]) -> bool {
        (0..self.sweep.order().len()).all(|variable| {
            let [first, second] = indices.map(|index| &self.row(variable, index)[..GROUP]);
            are_same(first, second)
        })
    }
}

/// The lines that a thread takes at a time: `[variable, cell, line]`, or along x `[variable, line, cell]`.
pub(crate) struct Bundle<'a> {
    /// Where they start, if not in `to`.
    pub(crate) from: Option<ArrayView3<'a, f64>>,
    pub(crate) to: ArrayViewMut3<'a, f64>,
}

impl Bundle<'_> {
    pub(crate) fn start(&self) -> ArrayView3<'_, f64> {
        self.from.as_ref().map_or(self.to.view(), |from| from.view())
    }
}

/// The working memory of one thread.
pub(crate) struct Abreast {
    plain: Plain,
    flux: Block,
    results: Block,
    speeds: Block,
    /// The memory of [`Ghosts`].
    outside: [Vec<f64>; 2],
    /// For each group of the latest bundle, the cells to write back, unless it needs the safeguard.
    changed: Vec<Option<Range<usize>>>,
}

impl Abreast {
    pub(crate) fn new(variables: usize) -> Self {
        let [flux, results, speeds] = [variables, variables, 2].map(Block::new);
        let (outside, changed) = Default::default();
        Self { plain: Plain::new(variables), flux, results, speeds, outside, changed }
    }

    /// Advances the groups of a `bundle`, which begins at the cell `origin`, that [need](Self::has_left) no
    /// safeguard, and returns their fastest waves. Any halo is no deeper than the ghost layers.
    ///
    /// `copy` has room for whole groups with their ghost layers, and for [`ROW_LENGTH`] more.
    pub(crate) fn advance(
        &mut self,
        (sweep, passes): (&Sweep<'_>, &dyn PlainPasses),
        (origin, bundle): (usize, &mut Bundle<'_>),
        copy: &mut [f64],
    ) -> Fastest {
        let ((variables, count, lines), copy) = (bundle.to.dim(), copy.as_chunks_mut().0);
        let pitch = count + 2 * sweep.ghost_layers();
        self.gather(sweep, origin, bundle.start(), copy);
        let mut fastest = Fastest::default();
        self.changed.clear();
        for index in 0..lines.div_ceil(GROUP) {
            let group = Group { sweep, values: &mut copy[index * variables * pitch..], count };
            let found = self.advance_group(passes, group, bundle.from.is_none());
            fastest = found.iter().fold(fastest, |all, (waves, _)| all.max(*waves));
            self.changed.push(found.map(|(_, cells)| cells));
        }
        self.scatter(copy, pitch, &mut bundle.to);
        fastest
    }

    /// Whether this `group` of the latest bundle is still to be advanced.
    pub(crate) fn has_left(&self, group: usize) -> bool {
        self.changed[group].is_none()
    }

    /// Writes the [groups](Group) of `lines` one after the other.
    fn gather(
        &mut self,
        sweep: &Sweep<'_>,
        origin: usize,
        lines: ArrayView3<'_, f64>,
        copy: &mut [Across],
    ) {
        let ((variables, count, width), layers) = (lines.dim(), sweep.ghost_layers());
        let pitch = count + 2 * layers;
        let mut ghosts =
            Ghosts::new(sweep, Reach::whole(sweep, origin), std::mem::take(&mut self.outside));
        ghosts.prepare(&lines.index_axis(Axis(2), 0), 0.5);
        let [lower, upper] = sweep.halo.map_or([0; 2], |halo| halo.fringe.layers());
        // The indices of the cells that are no ghosts.
        let known = layers - lower..layers + count + upper;
        for (variable, values) in lines.outer_iter().enumerate() {
            let place = |group: usize, index: usize| (group * variables + variable) * pitch + index;
            let mut write = |index: usize, across: &[f64]| {
                let (whole, rest) = across.as_chunks();
                for (group, values) in whole.iter().enumerate() {
                    copy[place(group, index)] = *values;
                }
                if let Some(&last) = rest.last() {
                    let padded =
                        std::array::from_fn(|line| rest.get(line).copied().unwrap_or(last));
                    copy[place(whole.len(), index)] = padded;
                }
            };
            (0..count).for_each(|cell| write(layers + cell, row_of(&values, cell)));
            if let Some(halo) = sweep.halo {
                let (fringe, line) = (halo.fringe.view(), halo.fringe.line_of(origin));
                let indices = (known.start..layers).chain(layers + count..);
                for (layer, index) in fringe.outer_iter().zip(indices) {
                    write(index, &row_of(&layer, variable)[line..line + width]);
                }
            }
            for index in (0..known.start).chain(known.end..pitch) {
                let cell = index.cast_signed() - known.start.cast_signed();
                let ghost = ghosts.ghost(known.len(), variable, cell);
                for group in 0..width.div_ceil(GROUP) {
                    copy[place(group, index)] = match ghost {
                        Ghost::Copy(cell) => copy[place(group, known.start + cell)],
                        Ghost::Reversed(cell) => {
                            copy[place(group, known.start + cell)].map(Ghost::reverse)
                        }
                        Ghost::Given(value) => [value; GROUP],
                    };
                }
            }
        }
        self.outside = ghosts.into_memory();
    }

    /// Writes the changed cells of the groups back into their `lines`.
    fn scatter(&self, copy: &[Across], pitch: usize, lines: &mut ArrayViewMut3<'_, f64>) {
        let (variables, changed) = (lines.dim().0, self.changed.iter().flatten());
        let first = changed.clone().map(|cells| cells.start).min().unwrap_or(0);
        let end = changed.map(|cells| cells.end).max().unwrap_or(0);
        for (variable, mut values) in lines.outer_iter_mut().enumerate() {
            for cell in first..end {
                let result = |group: usize| {
                    let cells = self.changed.get(group)?.as_ref()?;
                    cells
                        .contains(&cell)
                        .then(|| &copy[(group * variables + variable) * pitch + cell])
                };
                let (whole, rest) = row_of_mut(&mut values, cell).as_chunks_mut();
                if let Some(result) = result(whole.len()) {
                    rest.copy_from_slice(&result[..rest.len()]);
                }
                for (group, values) in whole.iter_mut().enumerate() {
                    result(group).inspect(|result| *values = **result);
                }
            }
        }
    }

    /// The fastest waves of the new states and the cells to write, unless the safeguard may be needed.
    fn advance_group(
        &mut self,
        passes: &dyn PlainPasses,
        mut group: Group<'_>,
        is_in_place: bool,
    ) -> Option<(Fastest, Range<usize>)> {
        let mut changed = 0..group.count;
        let (all, mut fastest) = (group.moving(&changed), Fastest::default());
        for first in all.clone().step_by(PATCH_CELLS) {
            let patch = first..all.end.min(first + PATCH_CELLS);
            let cells = if patch == all { patch.clone() } else { group.moving(&patch) };
            fastest = fastest.max(self.advance_patch(passes, &mut group, &cells)?);
            group.spread(&cells, &patch);
        }
        // Beyond each end of the moving cells lies an old state of the still ones.
        if is_in_place && all.start > 0 && group.is_alike([all.start, all.start - 1]) {
            changed.start = all.start;
        }
        if is_in_place && all.end < group.count && group.is_alike([all.end - 1, all.end]) {
            changed.end = all.end;
        }
        group.spread(&all, &changed);
        Some((fastest, changed))
    }

    fn advance_patch(
        &mut self,
        passes: &dyn PlainPasses,
        group: &mut Group<'_>,
        cells: &Range<usize>,
    ) -> Option<Fastest> {
        let (Self { plain, flux, results, speeds, .. }, sweep) = (self, group.sweep);
        let row = |component: usize| {
            let row = group.row(sweep.order()[component], cells.start).first_chunk::<ROW_LENGTH>();
            row.expect("the copy has a row to spare")
        };
        let span = Span::abreast(cells.len(), sweep.width);
        let patch = Patch { sweep, passes, span, cells: &row };
        let mut is_sound = plain.solve(patch, flux);
        plain.update(patch, flux, Results::Block(results), speeds);
        let (speeds, to) = ((&mut **speeds, Some(sweep.axis)), group.results(cells));
        let fastest = sweep.inspection.copy(results, speeds, to, |_, _| is_sound = false);
        is_sound.then_some(fastest)
    }
}
