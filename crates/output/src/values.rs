//! The values of one field, which need not all be in memory at once.

use std::fmt;
use std::ops::Range;
use std::panic::RefUnwindSafe;

use ndarray::ArrayView3;

/// So many cells of a field are fetched at a time: a megabyte.
const PIECE: usize = 1 << 17;

/// Gives the values of a field, by its number, in some cells that are counted with x running fastest.
pub type Fetch<'a> = &'a (dyn Fn(usize, Range<usize>) -> Vec<f64> + Sync + RefUnwindSafe);

/// The pieces in which so many `cells` are fetched.
pub(crate) fn pieces(cells: usize) -> impl Iterator<Item = Range<usize>> {
    (0..cells).step_by(PIECE).map(move |first| first..cells.min(first + PIECE))
}

#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    /// `[z, y, x]`, with length 1 along an axis that the grid lacks.
    Held(ArrayView3<'a, f64>),
    Fetched {
        fetch: Fetch<'a>,
        field: usize,
        cells: usize,
    },
}

impl<'a> Values<'a> {
    /// Each value, with x running fastest.
    pub(crate) fn iter(self) -> Box<dyn Iterator<Item = f64> + 'a> {
        match self {
            Self::Held(values) => Box::new(values.into_iter().copied()),
            Self::Fetched { fetch, field, cells } => {
                Box::new(pieces(cells).flat_map(move |piece| fetch(field, piece)))
            }
        }
    }
}

impl fmt::Debug for Values<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Held(values) => values.fmt(f),
            Self::Fetched { cells, .. } => write!(f, "{cells} values"),
        }
    }
}
