//! How series look. Each has a colour, a dash and a marker, so none relies on colour alone.

use std::ops::Range;

use crate::scene::{Colour, INK, Pen, Point, Scene, Shape};

/// Okabe and Ito's colour-blind-safe palette without its yellow, which is faint on white, and its
/// black, which is kept for references; then a grey.
const COLOURS: [Colour; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [110, 110, 110],
];

/// Lengths of ink and gap in turn. Round ends take a line's width from each gap.
const DASHES: [&[f32]; 6] = [
    &[],
    &[6.0, 4.0],
    &[7.0, 3.5, 0.5, 3.5],
    &[0.5, 3.2],
    &[12.0, 4.5],
    &[6.0, 3.2, 0.5, 3.2, 0.5, 3.2],
];

/// Outlines in units of the marker's radius. The first, empty one stands for a circle.
const MARKERS: [&[Point]; 6] = [
    &[],
    &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9], [-0.9, -0.9]],
    &[[0.0, -1.3], [1.1, 0.7], [-1.1, 0.7], [0.0, -1.3]],
    &[[0.0, -1.25], [1.1, 0.0], [0.0, 1.25], [-1.1, 0.0], [0.0, -1.25]],
    &[[0.0, 1.3], [1.1, -0.7], [-1.1, -0.7], [0.0, 1.3]],
    &[[-1.0, -1.0], [1.0, 1.0], [0.0, 0.0], [-1.0, 1.0], [1.0, -1.0]],
];

const SHADES: [Colour; 3] = [[226, 226, 226], [212, 230, 244], [250, 232, 204]];

const MARKER_RADIUS: f64 = 2.8;
const MARKER_WIDTH: f64 = 1.1;
/// Dashes would make a shorter line vanish, where a solid one is a dot. A longer line is a dense
/// scribble, whose dashes would be many and could not be seen.
const DASHED_LENGTHS: Range<f64> = 0.5..20_000.0;

/// Which parts of a series are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Line,
    Markers,
    MarkedLine,
    Reference,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Style {
    pub(crate) kind: Kind,
    pub(crate) index: usize,
}

pub(crate) fn shade(index: usize) -> Colour {
    SHADES[index % SHADES.len()]
}

impl Style {
    pub(crate) fn has_line(self) -> bool {
        self.kind != Kind::Markers
    }

    pub(crate) fn has_markers(self) -> bool {
        matches!(self.kind, Kind::Markers | Kind::MarkedLine)
    }

    fn colour(self) -> Colour {
        if self.kind == Kind::Reference { INK } else { COLOURS[self.index % COLOURS.len()] }
    }

    pub(crate) fn draw_line(self, scene: &mut Scene, points: &[Point]) {
        let width = if self.kind == Kind::Reference { 1.1 } else { 1.6 };
        let length: f64 = points.windows(2).map(|pair| distance(pair[0], pair[1])).sum();
        let dashes =
            if DASHED_LENGTHS.contains(&length) { DASHES[self.index % DASHES.len()] } else { &[] };
        let pen = Pen { colour: self.colour(), width, dashes };
        scene.shapes.push(Shape::Stroke { points: points.to_vec(), pen });
    }

    pub(crate) fn draw_marker(self, scene: &mut Scene, centre: Point) {
        let (radius, colour, width) = (MARKER_RADIUS, self.colour(), MARKER_WIDTH);
        match MARKERS[self.index % MARKERS.len()] {
            [] => {
                let pen = Pen { colour, width, dashes: &[] };
                scene.shapes.push(Shape::Ring { centre, radius, pen });
            }
            outline => {
                let place = |[x, y]: &Point| [centre[0] + radius * x, centre[1] + radius * y];
                scene.stroke(outline.iter().map(place).collect::<Vec<_>>(), colour, width);
            }
        }
    }
}

fn distance(from: Point, to: Point) -> f64 {
    ((to[0] - from[0]).powi(2) + (to[1] - from[1]).powi(2)).sqrt()
}
