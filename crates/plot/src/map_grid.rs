//! The layout of a figure of colour maps alone, which follows their shape.

use crate::frame::BOTTOM_MARGIN;
use crate::prepared_map::PreparedMap;
use crate::scene::Rect;

/// The area of a frame that is alone, and of one among several.
const AREAS: [f64; 2] = [460.0 * 460.0, 330.0 * 330.0];
/// The greatest width and height of a frame.
const LONGEST: [f64; 2] = [880.0, 620.0];
/// The width over the height of a page that suits a screen.
const BEST_SHAPE: f64 = 1.6;
/// How much a page that is wholly empty counts against the logarithm of a wrong shape.
const EMPTINESS: f64 = 4.0;

pub(crate) struct MapGrid {
    /// The width and height of each frame.
    sizes: Vec<[f64; 2]>,
    /// The room to the left of every frame.
    left_margin: f64,
    pub(crate) cell_width: f64,
}

impl MapGrid {
    pub(crate) fn new(maps: &[&PreparedMap<'_>]) -> Self {
        let area = AREAS[usize::from(maps.len() > 1)];
        let size = |map: &&PreparedMap<'_>| {
            let width = (area / map.aspect()).sqrt().clamp(1.0, LONGEST[0]);
            map.size_within([width, LONGEST[1]])
        };
        let sizes: Vec<_> = maps.iter().map(size).collect();
        let (mut left_margin, mut rest) = (0.0_f64, 0.0_f64);
        for (map, &[width, height]) in maps.iter().zip(&sizes) {
            let [left, right] = map.margins(height);
            (left_margin, rest) = (left_margin.max(left), rest.max(width + right));
        }
        Self { sizes, left_margin, cell_width: left_margin + rest }
    }

    /// The frame of the map at `index`, at the top of its `cell`.
    pub(crate) fn frame(&self, index: usize, cell: Rect) -> Rect {
        let [width, height] = self.sizes[index];
        Rect { left: cell.left + self.left_margin, top: cell.top, width, height }
    }

    /// The number of columns that best fills a page of a handy shape.
    pub(crate) fn columns(&self) -> usize {
        let count = self.sizes.len();
        let height = self.sizes.iter().map(|size| size[1]).fold(0.0, f64::max) + BOTTOM_MARGIN;
        let fault = |columns: usize| {
            let rows = count.div_ceil(columns);
            let shape = columns as f64 * self.cell_width / (rows as f64 * height);
            let empty = 1.0 - count as f64 / (rows * columns) as f64;
            (shape / BEST_SHAPE).ln().abs() + EMPTINESS * empty
        };
        (1..=count).min_by(|&a, &b| fault(a).total_cmp(&fault(b))).unwrap_or(1)
    }
}
