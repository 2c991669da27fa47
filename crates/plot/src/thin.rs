//! Leaves out points that the eye cannot tell apart. Coordinates are those of the page.

use std::collections::HashSet;

use crate::scene::{PNG_SCALE, Point};

/// Up to this many points are all drawn.
const FEW: usize = 2000;
/// Markers closer than this overlap almost entirely.
const MARKER_CELL: f64 = 2.0;

/// Keeps the first, lowest, highest and last point of each run within one column of pixels, which
/// is enough to ink the same pixels.
pub(crate) fn line(points: Vec<Point>) -> Vec<Point> {
    if points.len() <= FEW {
        return points;
    }
    let column = |point: &Point| (point[0] * PNG_SCALE).floor();
    let mut kept = Vec::new();
    for run in points.chunk_by(|a, b| column(a) == column(b)) {
        let by_height = |a: &usize, b: &usize| run[*a][1].total_cmp(&run[*b][1]);
        let extremes = [(0..run.len()).min_by(by_height), (0..run.len()).max_by(by_height)];
        let mut chosen = [0, extremes[0].unwrap_or(0), extremes[1].unwrap_or(0), run.len() - 1];
        chosen.sort_unstable();
        kept.extend(chosen.map(|index| run[index]));
    }
    kept.dedup();
    kept
}

/// Thins the stretches of a clipped line. Noise can leave and re-enter a zoom thousands of times
/// within one pixel, so stretches that nearly touch are joined first.
pub(crate) fn stretches(stretches: impl Iterator<Item = Vec<Point>>) -> Vec<Vec<Point>> {
    let touch = |end: &Point, start: &Point| {
        (0..2).all(|axis| (end[axis] - start[axis]).abs() * PNG_SCALE < 1.0)
    };
    let mut joined: Vec<Vec<Point>> = Vec::new();
    for stretch in stretches {
        match joined.last_mut() {
            Some(last) if last.last().zip(stretch.first()).is_some_and(|(a, b)| touch(a, b)) => {
                last.extend(stretch);
            }
            _ => joined.push(stretch),
        }
    }
    joined.into_iter().map(line).collect()
}

/// Keeps one marker in each small square.
pub(crate) fn markers(mut points: Vec<Point>) -> Vec<Point> {
    if points.len() > FEW {
        let mut taken = HashSet::new();
        points.retain(|point| taken.insert(point.map(|at| (at / MARKER_CELL) as i32)));
    }
    points
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_million_points_keep_their_ends_and_single_point_spikes() {
        let mut points: Vec<_> = (0..1_000_000).map(|i| [f64::from(i) * 4e-4, 50.0]).collect();
        points[123_457][1] = 99.0;
        points[123_458][1] = 1.0;
        let kept = super::line(points.clone());
        assert!(kept.len() <= 4 * 800);
        assert!(kept.is_sorted_by_key(|point| point[0]));
        for index in [0, 123_457, 123_458, 999_999] {
            assert!(kept.contains(&points[index]));
        }
    }
}
