//! Where the pixels of a GeoTIFF lie (OGC 19-008r4, section 7.3).

use super::sampling::Span;

const WARP: &str = "make it north-up first, as `gdalwarp in.tif out.tif` does";

pub(super) struct Placement {
    pub(super) spans: [Span; 2],
    /// Whether the columns of the file run from the east, and whether its rows run from the north, as they mostly do.
    pub(super) is_reversed: [bool; 2],
}

impl Placement {
    /// That of an image of this `size`, from its tags: a `matrix`, or else `ties` and a `scale`. They place the centre of a pixel
    /// if it `is_point`, and else its corner.
    pub(super) fn new(
        size: [usize; 2],
        [matrix, ties, scale]: [&[f64]; 3],
        is_point: bool,
    ) -> Result<Self, String> {
        // The place of the first pixel and the step to the next, along each axis.
        let axes = match (matrix, ties, scale) {
            (&[dx, shear_x, _, x, shear_y, dy, _, y, ..], ..) => {
                // A rotation that moves no pixel by a thousandth is the round-off of a conversion.
                if shear_x.abs() * size[1] as f64 > 1e-3 * dx.abs() || shear_y.abs() * size[0] as f64 > 1e-3 * dy.abs() {
                    return Err(format!("this raster is rotated; {WARP}"));
                }
                [(x, dx), (y, dy)]
            }
            (_, &[i, j, _, x, y, ..], &[dx, dy, ..]) => [(x - i * dx, dx), (y + j * dy, -dy)],
            (_, [_, ..], _) => return Err(format!("this raster is placed by control points; {WARP}")),
            _ => return Err("this TIFF has no coordinates in it; `gdal_translate` puts in those of a .tfw file, or those that its `-a_ullr` gives".to_owned()),
        };
        let spans = [0, 1].map(|axis| {
            let ((first, step), count) = (axes[axis], size[axis]);
            let edge = if is_point { first - 0.5 * step } else { first };
            Span { count, start: edge.min(edge + count as f64 * step), spacing: step.abs() }
        });
        spans.iter().try_for_each(|span| span.check())?;
        Ok(Self { spans, is_reversed: axes.map(|(_, step)| step < 0.0) })
    }

    /// The column from the west or the row from the south that has this `index` in the file along `axis`, or the reverse.
    pub(super) fn turned(&self, axis: usize, index: usize) -> usize {
        if self.is_reversed[axis] { self.spans[axis].count - 1 - index } else { index }
    }
}
