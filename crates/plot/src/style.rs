//! How series look. Each has a colour, a dash and a marker, so none relies on colour alone.

use plotters::style::RGBColor;

use crate::scene::{INK, Point, Scene, Shape};

/// Okabe and Ito's colour-blind-safe palette without its yellow, which is faint on white, and its
/// black, which is kept for references; then a grey.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(110, 110, 110),
];

/// Lengths of ink and gap in turn. Round ends take a line's width from each gap.
const DASHES: [&[f64]; 6] = [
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

const SHADES: [RGBColor; 3] =
    [RGBColor(226, 226, 226), RGBColor(212, 230, 244), RGBColor(250, 232, 204)];

const MARKER_RADIUS: f64 = 2.8;
const MARKER_WIDTH: f64 = 1.1;
/// A longer line is a dense scribble, whose dashes would be many and could not be seen.
const LONGEST_DASHED: f64 = 20_000.0;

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

pub(crate) fn shade(index: usize) -> RGBColor {
    SHADES[index % SHADES.len()]
}

impl Style {
    pub(crate) fn has_line(self) -> bool {
        self.kind != Kind::Markers
    }

    pub(crate) fn has_markers(self) -> bool {
        matches!(self.kind, Kind::Markers | Kind::MarkedLine)
    }

    fn colour(self) -> RGBColor {
        if self.kind == Kind::Reference { INK } else { COLOURS[self.index % COLOURS.len()] }
    }

    pub(crate) fn draw_line(self, scene: &mut Scene, points: &[Point]) {
        let width = if self.kind == Kind::Reference { 1.1 } else { 1.6 };
        for dash in dashes(points, DASHES[self.index % DASHES.len()]) {
            scene.stroke(dash, self.colour(), width);
        }
    }

    pub(crate) fn draw_marker(self, scene: &mut Scene, centre: Point) {
        let (radius, colour, width) = (MARKER_RADIUS, self.colour(), MARKER_WIDTH);
        match MARKERS[self.index % MARKERS.len()] {
            [] => scene.shapes.push(Shape::Ring { centre, radius, colour, width }),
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

/// The inked pieces of a line.
fn dashes(points: &[Point], pattern: &[f64]) -> Vec<Vec<Point>> {
    let length: f64 = points.windows(2).map(|pair| distance(pair[0], pair[1])).sum();
    if pattern.is_empty() || points.is_empty() || length > LONGEST_DASHED {
        return vec![points.to_vec()];
    }
    // Even pieces are ink and odd ones gaps.
    let mut pieces = Vec::new();
    let mut piece = vec![points[0]];
    let mut piece_end = pattern[0];
    let mut travelled = 0.0;
    for pair in points.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let step = distance(from, to);
        while piece_end < travelled + step {
            let share = (piece_end - travelled) / step;
            let cut = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
            piece.push(cut);
            pieces.push(std::mem::replace(&mut piece, vec![cut]));
            piece_end += pattern[pieces.len() % pattern.len()];
        }
        piece.push(to);
        travelled += step;
    }
    pieces.push(piece);
    pieces.into_iter().step_by(2).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn dashes_carry_on_round_a_corner() {
        let dashes = super::dashes(&[[0.0, 0.0], [8.0, 0.0], [8.0, 4.0]], &[4.0, 2.0]);
        let expected = [vec![[0.0, 0.0], [4.0, 0.0]], vec![[6.0, 0.0], [8.0, 0.0], [8.0, 2.0]]];
        assert_eq!(dashes, expected);
    }
}
