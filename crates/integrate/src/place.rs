//! Cells and numbers, as messages give them.

use std::fmt;

use hllx_core::Axis;

/// A cell, as errors name it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// Its index along x, then y, then z, from 0.
    pub cell: Vec<usize>,
    /// The coordinates of its centre.
    pub centre: Vec<f64>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = Axis::ALL.iter().zip(&self.centre);
        let centre: Vec<_> = named.map(|(axis, &at)| format!("{axis} = {}", Brief(at))).collect();
        let cell: Vec<_> = self.cell.iter().map(usize::to_string).collect();
        write!(f, "{} (cell {})", centre.join(", "), cell.join(", "))
    }
}

/// A number for a message, without the digits of its round-off.
pub(crate) struct Brief(pub(crate) f64);

impl fmt::Display for Brief {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", format!("{:.9e}", self.0).parse().unwrap_or(self.0))
    }
}
