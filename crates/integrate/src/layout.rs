//! How a grid of two or three dimensions falls into lines, and these into bundles for the threads.

use std::num::NonZeroUsize;

use hllx_core::Axis;
use hllx_core::lanes::MAX_LANES;

use crate::{Grid, Scheme};

/// How many lines a thread takes at a time if they are long, and if they are short. The more lie side by
/// side, the better memory is read; but a bundle should stay in the second-level cache.
const BUNDLE: [usize; 2] = [16, MOST_LINES];
pub(crate) const MOST_LINES: usize = 64;

/// The cells of a bundle between those limits.
const BUNDLE_CELLS: usize = 4096;

/// How the cells of a grid fall into lines along one axis.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// The cells of a line.
    pub(crate) length: usize,
    /// How far apart they lie in a field, which is also how many lines run side by side.
    pub(crate) stride: usize,
    /// How many such sheets of lines there are.
    pub(crate) sheets: usize,
    /// How many lines a thread takes at a time.
    pub(crate) bundle: usize,
    /// How many threads can take a bundle at once. No others need buffers.
    pub(crate) takers: usize,
    /// Whether they go on in other parts, and so are copied to lie between their halos.
    pub(crate) is_cut: bool,
}

impl Layout {
    pub(crate) fn new(grid: &Grid, axis: Axis, threads: usize) -> Self {
        let length = grid.count(axis);
        let stride = grid.stride(axis);
        let lines = grid.cells() / length;
        // Several bundles for each thread balance the load and keep the buffers small.
        let bundle =
            (lines / 4 / threads).clamp(1, (BUNDLE_CELLS / length).clamp(BUNDLE[0], BUNDLE[1]));
        let bundle = if stride > 1 { bundle.min(stride) } else { bundle };
        // Lines side by side fill whole vectors, and must still fit the buffer.
        let bundle = if bundle > MAX_LANES { bundle - bundle % MAX_LANES } else { bundle };
        let (sheets, takers, is_cut) = (lines / stride, threads.min(lines), grid.is_cut(axis));
        Self { length, stride, sheets, bundle, takers, is_cut }
    }

    /// Lines along x are rows already, and so are those of a grid that is one cell wide.
    pub(crate) fn has_rows(self) -> bool {
        self.stride == 1
    }

    /// Whether the lines are advanced where they lie.
    pub(crate) fn is_direct(self) -> bool {
        self.has_rows() && !self.is_cut
    }

    /// How many lines run side by side in a vector, where they can.
    pub(crate) fn lanes(self) -> usize {
        if self.bundle >= MAX_LANES && !self.has_rows() { MAX_LANES } else { 1 }
    }

    /// How many lines a thread holds of its bundle, and between Runge–Kutta stages.
    pub(crate) fn buffered_lines(self, scheme: &Scheme) -> [usize; 2] {
        let lanes = self.lanes();
        [
            if self.is_direct() { 1 } else { self.bundle + lanes },
            lanes * usize::from(scheme.has_stages()),
        ]
    }
}

impl Scheme {
    pub(crate) fn has_stages(&self) -> bool {
        !self.integrator.later_stages().is_empty()
    }

    /// How many states the sweeps over `grid` hold in buffers, when so many `threads` share them.
    #[doc(hidden)]
    pub fn buffered_states(&self, grid: &Grid, threads: NonZeroUsize) -> f64 {
        if grid.axes().len() == 1 {
            let copies = usize::from(self.has_stages()) + 2 * usize::from(grid.is_cut(Axis::X));
            return copies as f64 * grid.cells() as f64;
        }
        let along = |&axis: &Axis| {
            let layout = Layout::new(grid, axis, threads.get());
            let [lines, spare] = layout.buffered_lines(self);
            // The halo on each side, and its copy for the rank there.
            let stages = 1 + self.integrator.later_stages().len();
            let layers =
                if layout.is_cut { 4 * stages * self.reconstruction.ghost_layers() } else { 0 };
            layout.takers as f64 * (lines + spare) as f64 * layout.length as f64
                + layers as f64 * (grid.cells() / layout.length) as f64
        };
        grid.axes().iter().map(along).sum()
    }
}
