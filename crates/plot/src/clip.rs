//! Clipping to the limits of the axes. It is done on the data, where any magnitude fits, since
//! far-off points would overflow the coordinates of a page.

use crate::axis::Span;
use crate::scene::Point;

/// The spans of x and y, which may be unbounded.
#[derive(Clone, Copy)]
pub(crate) struct Window(pub(crate) [Span; 2]);

impl Window {
    pub(crate) fn contains(self, [x, y]: Point) -> bool {
        self.0[0].contains(x) && self.0[1].contains(y)
    }

    /// The visible stretches of a line.
    pub(crate) fn clip_line(self, points: &[Point]) -> Vec<Vec<Point>> {
        if points.iter().all(|&point| self.contains(point)) {
            return vec![points.to_vec()];
        }
        let mut stretches: Vec<Vec<Point>> = Vec::new();
        for pair in points.windows(2) {
            let clip = |segment, edge: Edge| edge.clip(segment);
            let Some([from, to]) = self.edges().try_fold([pair[0], pair[1]], clip) else {
                continue;
            };
            match stretches.last_mut() {
                Some(stretch) if stretch.last() == Some(&from) => stretch.push(to),
                _ => stretches.push(vec![from, to]),
            }
        }
        stretches
    }

    /// Sutherland and Hodgman's algorithm: cut by one edge after another.
    pub(crate) fn clip_polygon(self, corners: &[Point]) -> Vec<Point> {
        self.edges().fold(corners.to_vec(), |corners, edge| {
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let mut kept: Vec<Point> =
                sides.filter_map(|(&from, &to)| edge.clip([from, to])).flatten().collect();
            kept.dedup();
            kept
        })
    }

    fn edges(self) -> impl Iterator<Item = Edge> {
        [0, 1].into_iter().flat_map(move |axis| {
            let Span { lower, upper } = self.0[axis];
            [Edge { axis, at: lower, inward: 1.0 }, Edge { axis, at: upper, inward: -1.0 }]
        })
    }
}

#[derive(Clone, Copy)]
struct Edge {
    axis: usize,
    at: f64,
    inward: f64,
}

impl Edge {
    fn clip(self, [from, to]: [Point; 2]) -> Option<[Point; 2]> {
        let inside = |point: Point| self.inward * point[self.axis] >= self.inward * self.at;
        match (inside(from), inside(to)) {
            (true, true) => Some([from, to]),
            (true, false) => Some([from, self.crossing(from, to)]),
            (false, true) => Some([self.crossing(to, from), to]),
            (false, false) => None,
        }
    }

    fn crossing(self, inside: Point, outside: Point) -> Point {
        let share = Span { lower: inside[self.axis], upper: outside[self.axis] }.fraction(self.at);
        let (near, far) = (inside[1 - self.axis], outside[1 - self.axis]);
        let mut crossing = [self.at; 2];
        // Round-off must not carry the point beyond the segment, and so over an earlier edge.
        crossing[1 - self.axis] =
            ((1.0 - share) * near + share * far).clamp(near.min(far), near.max(far));
        crossing
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT: Window = Window([Span { lower: 0.0, upper: 1.0 }; 2]);

    #[test]
    fn a_line_that_leaves_and_returns_is_cut_at_the_edge() {
        let stretches = UNIT.clip_line(&[[0.0, 0.0], [0.5, 2.0], [1.0, 0.0]]);
        assert_eq!(stretches, [[[0.0, 0.0], [0.25, 1.0]], [[0.75, 1.0], [1.0, 0.0]]]);
    }

    #[test]
    fn a_segment_with_both_ends_far_outside_still_crosses() {
        let stretches = UNIT.clip_line(&[[0.5, f64::MIN], [0.5, f64::MAX]]);
        assert_eq!(stretches, [[[0.5, 0.0], [0.5, 1.0]]]);
    }

    #[test]
    fn a_polygon_keeps_the_corner_of_the_window_that_it_covers() {
        let corners = UNIT.clip_polygon(&[[0.5, 0.5], [2.0, 0.5], [2.0, 2.0], [0.5, 2.0]]);
        for corner in [[0.5, 0.5], [1.0, 0.5], [1.0, 1.0], [0.5, 1.0]] {
            assert!(corners.contains(&corner));
        }
        assert!(corners.iter().all(|&corner| UNIT.contains(corner)));
    }
}
