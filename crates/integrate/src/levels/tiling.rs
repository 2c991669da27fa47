//! The blocks of a level, and how they nest in those of the coarser one.

use crate::mesh::blocks::RIM;
use crate::mesh::index_box::IndexBox;
use crate::mesh::part::Part;
use crate::mesh::region::Region;

/// The side of a block in one, two and three dimensions.
pub(super) fn side(axes: usize) -> isize {
    [16, 16, 8][axes - 1]
}

/// The layers of a level that must lie around the next finer: those under its rim, and one for their slopes.
pub(super) const NESTING: usize = RIM / 2 + 1;

/// Where the block begins that holds an `index`, along an axis of this `length`. Blocks are counted from both ends, and one in the middle
/// takes what is left, so that mirrored data give a mirrored mesh.
fn start_of_block(index: isize, length: isize, side: isize) -> isize {
    let regular =
        if length % side == 0 { length } else { ((length - side) / 2).max(0) / side * side };
    match index {
        _ if index < regular => index / side * side,
        _ if index < length - regular => regular,
        _ => length - (length - index + side - 1) / side * side,
    }
}

/// The blocks of the level of a `part` that hold any of some `cells`.
pub(super) fn blocks_around(part: &Part, cells: impl IntoIterator<Item = IndexBox>) -> Region {
    let (lengths, axes) = (part.grid.all().upper, part.axes().len());
    let start = |axis: usize, index: isize| start_of_block(index, lengths[axis], side(axes));
    let blocks = cells.into_iter().map(|cells| {
        (0..axes).fold(cells, |blocks, k| {
            blocks.with(
                k,
                start(k, cells.lower[k])..lengths[k] - start(k, lengths[k] - cells.upper[k]),
            )
        })
    });
    let mut blocks = Vec::from_iter(blocks);
    blocks.dedup();
    Region::of(blocks)
}

/// Those of the `wanted` blocks of a `fine` level that nest in a `coarse` one.
pub(super) fn nested(wanted: Region, coarse: &Part, fine: &Part) -> Region {
    let axes = fine.axes().len();
    let needed =
        Region::of(coarse.grown(wanted.boxes().map(|own| own.coarsened(axes)), [NESTING; 3]));
    let lacking = needed.without(coarse.interior().boxes());
    if lacking.is_empty() {
        return wanted;
    }
    let barred = coarse.grown(lacking.boxes(), [NESTING; 3]).map(|own| own.refined(axes));
    wanted.without(blocks_around(fine, barred).boxes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_fill_an_axis_symmetrically_with_whole_coarse_cells() {
        for length in (2..200).step_by(2) {
            let mut starts =
                Vec::from_iter((0..length).map(|index| start_of_block(index, length, 8)));
            assert!((0..).zip(&starts).all(|(index, &start)| start <= index && start % 2 == 0));
            starts.dedup();
            starts.push(length);
            assert!(
                starts.iter().rev().map(|start| length - start).eq(starts.iter().copied()),
                "{length}"
            );
            assert!(
                starts.windows(2).all(|pair| (length.min(8)..24).contains(&(pair[1] - pair[0]))),
                "{length}"
            );
        }
    }
}
