//! Lines of equal value, by marching squares between the centres of cells.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::Array2;

use crate::cells::Cells;
use crate::scene::Point;

/// More segments than this would only blacken a panel, so the field is averaged further.
const MOST_SEGMENTS: usize = 200_000;

/// The side between two neighbouring centres, `[row, column]`, of which the first is above the level.
type Side = [[usize; 2]; 2];

/// The lines at each of the `levels` of `value`, in fractions of the width and the height. Cells are
/// first averaged onto at most `size` rows and columns. No line comes near a cell without a value.
pub(crate) fn lines(
    cells: &Cells,
    size: [usize; 2],
    levels: &[f64],
    value: impl Fn([usize; 2]) -> Option<f64>,
) -> Vec<Vec<Vec<Point>>> {
    let size = [size[0].min(cells.values.nrows()), size[1].min(cells.values.ncols())];
    let means = (0..size[0]).flat_map(|row| cells.means(size, row, &value));
    let field = Array2::from_shape_vec(size, means.map(|mean| mean.unwrap_or(f64::NAN)).collect());
    let (field, mut segments) = (field.expect("each place has a mean"), 0);
    let within_limit = levels.iter().map(|&level| {
        let crossings = crossings(&field, level);
        segments += crossings.len();
        (segments <= MOST_SEGMENTS).then(|| join(crossings, |side| place(&field, level, side)))
    });
    let found = within_limit.collect::<Option<_>>();
    drop(field);
    found.unwrap_or_else(|| lines(cells, size.map(|count| count.div_ceil(2)), levels, value))
}

/// For each side through which a line enters a square, the side through which it leaves. Higher values
/// are always on the same hand, so the segments of a line follow each other.
fn crossings(field: &Array2<f64>, level: f64) -> BTreeMap<Side, Side> {
    let mut crossings = BTreeMap::new();
    for (j, i) in ndarray::indices((field.nrows() - 1, field.ncols() - 1)) {
        let corners = [[j, i], [j, i + 1], [j + 1, i + 1], [j + 1, i]];
        let values = corners.map(|corner| field[corner]);
        let (above, sum) = (values.map(|value| value > level), values.iter().sum::<f64>());
        if sum.is_nan() {
            continue;
        }
        for from in (0..4).filter(|&k| above[k] && !above[(k + 1) % 4]) {
            // At a saddle the mean decides which two corners are joined.
            let turns = if sum > 4.0 * level { [1, 2, 3] } else { [3, 2, 1] };
            let mut sides = turns.into_iter().map(|turn| (from + turn) % 4);
            let to = sides.find(|&k| !above[k] && above[(k + 1) % 4]).expect("a line has two ends");
            let entry = [corners[from], corners[(from + 1) % 4]];
            crossings.insert(entry, [corners[(to + 1) % 4], corners[to]]);
        }
    }
    crossings
}

/// Follows the lines that have a beginning, and then the closed ones.
fn join(mut crossings: BTreeMap<Side, Side>, place: impl Fn(Side) -> Point) -> Vec<Vec<Point>> {
    let exits: BTreeSet<_> = crossings.values().copied().collect();
    let (open, others): (Vec<Side>, Vec<Side>) =
        crossings.keys().partition(|side| !exits.contains(*side));
    let follow = |start: Side| -> Vec<Point> {
        std::iter::successors(Some(start), |side| crossings.remove(side)).map(&place).collect()
    };
    open.into_iter().chain(others).map(follow).filter(|line| line.len() > 1).collect()
}

fn place(field: &Array2<f64>, level: f64, [high, low]: Side) -> Point {
    let share = (field[high] - level) / (field[high] - field[low]);
    [1, 0].map(|axis| {
        let index = (1.0 - share) * high[axis] as f64 + share * low[axis] as f64;
        (index + 0.5) / field.shape()[axis] as f64
    })
}
