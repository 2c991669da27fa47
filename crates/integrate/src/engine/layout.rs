//! How a part falls into patches for the threads.

use std::num::NonZeroUsize;
use std::ops::Range;

use hllx_core::internal::lanes::MAX_LANES;

use crate::Scheme;
use crate::mesh::part::Part;

/// How many whole lines a patch has if they are long, and if they are short. The more lie side by side, the better
/// memory is read; but a patch should stay in the second-level cache.
const BUNDLE: [usize; 2] = [16, 64];

/// The cells of such a patch between those limits.
const BUNDLE_CELLS: usize = 4096;

/// The longest sides of any other patch, in one, two and three dimensions.
const SIDES: [[usize; 3]; 3] = [[4096, 1, 1], [256, 32, 1], [64, 24, 24]];

/// Those of a bundle of lines in blocks, across its lines.
const STRIP: [usize; 3] = [32, 16, 8];

#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// The own cells of a patch along each axis.
    pub(super) patch: [usize; 3],
    /// Whether each patch spans the part along the axes of the transport. It can then be advanced in place, unless it
    /// lies close to another strip.
    pub(super) is_in_place: bool,
    /// How many threads can take a patch at once. No others need memory for one.
    pub(super) takers: usize,
}

impl Layout {
    /// That for a transport along these `axes`.
    pub(super) fn new(part: &Part, axes: &Range<usize>, threads: usize) -> Self {
        let (lengths, dimensions) = (part.own().lengths(), part.axes().len());
        let (mut patch, is_in_place) = (lengths, axes.len() < dimensions);
        if part.has_blocks() {
            patch = if is_in_place { STRIP } else { SIDES[dimensions - 1] };
            patch[axes.start] = if is_in_place { lengths[axes.start] } else { patch[0] };
            return Self { patch, is_in_place, takers: threads };
        } else if is_in_place {
            let length = lengths[axes.start];
            // Several patches for each thread balance the load and keep the buffers small.
            let most = (BUNDLE_CELLS / length).clamp(BUNDLE[0], BUNDLE[1]);
            let mut lines = (part.cells() / length / 4 / threads).clamp(1, most);
            lines -= if lines > MAX_LANES { lines % MAX_LANES } else { 0 };
            for axis in (0..3).filter(|axis| !axes.contains(axis)) {
                patch[axis] = lines.min(lengths[axis]);
                lines /= patch[axis];
            }
        } else {
            for (side, most) in patch.iter_mut().zip(SIDES[dimensions - 1]) {
                *side = side.div_ceil(side.div_ceil(most)).next_multiple_of(MAX_LANES).min(*side);
            }
        }
        let patches: usize = (0..3).map(|axis| lengths[axis].div_ceil(patch[axis])).product();
        Self { patch, is_in_place, takers: threads.min(patches) }
    }

    /// The cells of a patch with so many ghost `layers` along these `axes`.
    pub(super) fn cells(self, axes: &Range<usize>, layers: usize) -> usize {
        let side =
            |axis: usize| self.patch[axis] + if axes.contains(&axis) { 2 * layers } else { 0 };
        (0..3).map(side).product()
    }
}

impl Scheme {
    /// How many fields a step on this `part` writes, in a system that `has_source` or not.
    pub(super) fn fields(&self, part: &Part, has_source: bool) -> usize {
        let is_split = self.axes_at_once(part.axes().len()).count() > 1;
        let is_set_aside = if is_split { part.has_blocks() } else { has_source };
        1 + usize::from(self.has_stages()) + usize::from(is_set_aside)
    }

    /// How many states a step on this `part` holds besides that at its start, when so many `threads` share it.
    pub(crate) fn buffered_states(
        &self,
        part: &Part,
        has_source: bool,
        threads: NonZeroUsize,
    ) -> f64 {
        let (states, layers) =
            (1 + usize::from(self.has_stages()), self.reconstruction.ghost_layers());
        let (mut halos, mut patches) = (0.0, Vec::new());
        for axes in self.axes_at_once(part.axes().len()) {
            let layout = Layout::new(part, &axes, threads.get());
            let swept = if axes.len() > 1 { axes.len() * (3 - states) - 1 } else { 0 };
            patches.push((
                layout.takers,
                (states + swept) as f64 * layout.cells(&axes, layers) as f64,
            ));
            // The halo, and its copy for the other ranks.
            let cut = axes.filter(|&axis| part.is_cut(axis));
            let grown = part.own().grown(cut, layers).lengths().map(|length| length as f64);
            halos += 2.0 * states as f64 * (grown.iter().product::<f64>() - part.cells() as f64);
        }
        let gathered = usize::from(!self.integrator.stages().gathered.is_empty());
        // Each thread keeps the largest patch that it takes.
        patches.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (_, patches) = patches.iter().fold((0, 0.0), |(served, sum), &(takers, size)| {
            (takers.max(served), sum + takers.saturating_sub(served) as f64 * size)
        });
        (self.fields(part, has_source) + gathered) as f64 * part.cells() as f64 + patches + halos
    }
}
