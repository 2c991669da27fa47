//! Directions in space.

use std::fmt;

/// A Cartesian direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    /// The first direction, the one a model is written for.
    X,
    /// The second direction.
    Y,
    /// The third direction.
    Z,
}

impl Axis {
    /// The three directions in order.
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// 0, 1 or 2.
    pub const fn index(self) -> usize {
        self as usize
    }

    /// The order of components that exchanges this direction with x, for a state holding vectors
    /// whose x components stand at `vectors`. See [`Model::along`](crate::Model::along).
    ///
    /// # Panics
    /// If a vector's component in this direction lies beyond `N`.
    pub fn exchange<const N: usize>(self, vectors: &[usize]) -> [usize; N] {
        let mut order = std::array::from_fn(|component| component);
        for &x in vectors {
            order.swap(x, x + self.index());
        }
        order
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["x", "y", "z"][self.index()])
    }
}
