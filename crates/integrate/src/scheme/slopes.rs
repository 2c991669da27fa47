//! The shape inside a cell, and limited slopes.

use hllx_core::Real;
use hllx_graph::{Mask, Traced};

use crate::Limiter;
use crate::arithmetic::minmod;

/// How far the edges of a cell lie from its mean.
#[derive(Clone, Copy)]
pub(crate) struct Shape<T> {
    pub(crate) lower: T,
    pub(crate) upper: T,
}

impl<T: Real> Shape<T> {
    /// That with these two `edges`.
    pub(crate) fn of(edges: &[T]) -> Self {
        Self { lower: edges[0], upper: edges[1] }
    }

    /// A straight line whose upper edge has this `rise`.
    pub(crate) fn line(rise: T) -> Self {
        Self { lower: -rise, upper: rise }
    }

    /// The line with the smaller of two differences.
    pub(crate) fn minmod(behind: T, ahead: T) -> Self {
        Self::line(minmod(behind, ahead) * 0.5)
    }

    pub(crate) fn edges(&self) -> [T; 2] {
        [self.lower, self.upper]
    }

    /// The change across the cell.
    pub(crate) fn slope(&self) -> T {
        self.upper - self.lower
    }

    /// A third of the `c` in the parabola `sξ + c(ξ² − 1/12)`, which spares a product.
    pub(crate) fn curvature(&self) -> T {
        self.upper + self.lower
    }

    /// The shape that lies this `share` of the way to the `other`.
    pub(crate) fn towards(self, other: Self, share: T) -> Self {
        self.zip(other, |own, other| own + (other - own) * share)
    }

    /// A `function` of each edge and the same one of the `other`.
    pub(crate) fn zip(self, other: Self, function: impl Fn(T, T) -> T) -> Self {
        Self { lower: function(self.lower, other.lower), upper: function(self.upper, other.upper) }
    }
}

impl<'a> Shape<Traced<'a>> {
    /// [`Mask::branch`] for shapes.
    pub(crate) fn branch(mask: Mask<'a>, then: &[Self], otherwise: &[Self]) -> Vec<Self> {
        let [then, otherwise] =
            [then, otherwise].map(|shapes| Vec::from_iter(shapes.iter().flat_map(Self::edges)));
        mask.branch(&then, &otherwise).chunks(2).map(Self::of).collect()
    }
}

/// Symmetric in the two differences and odd in both together, to the last bit.
pub(crate) fn half_slope<T: Real>(limiter: Limiter, behind: T, ahead: T) -> T {
    let zero = behind.constant(0.0);
    let (least, most) = (behind.min(ahead), behind.max(ahead));
    // A half slope between these makes no new extremum (Sweby 1984). At least one of them is 0.
    let (floor, ceiling) = (most.min(zero), least.max(zero));
    let central = (behind + ahead) * 0.25;
    match limiter {
        Limiter::Minmod => (floor + ceiling) * 0.5,
        Limiter::Mc => central.max(floor).min(ceiling),
        Limiter::VanLeer => {
            let (smaller, larger) = (floor + ceiling, behind.abs().max(ahead.abs()));
            let share = larger / (behind.abs() + ahead.abs());
            T::select(larger.greater(zero), smaller * share, zero)
        }
        Limiter::Superbee => {
            (most * 0.5).max(zero).min(ceiling) + (least * 0.5).min(zero).max(floor)
        }
        Limiter::None => central,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limiters_have_their_textbook_values() {
        // Sweby's φ(r) at r = −1, 0, 1/4, 1, 3/2 and 4.
        let table = [
            (Limiter::Minmod, [0.0, 0.0, 0.25, 1.0, 1.0, 1.0]),
            (Limiter::Mc, [0.0, 0.0, 0.5, 1.0, 1.25, 2.0]),
            (Limiter::VanLeer, [0.0, 0.0, 0.4, 1.0, 1.2, 1.6]),
            (Limiter::Superbee, [0.0, 0.0, 0.5, 1.0, 1.5, 2.0]),
            (Limiter::None, [0.0, 0.5, 0.625, 1.0, 1.25, 2.5]),
        ];
        for (limiter, values) in table {
            for (ratio, phi) in [-1.0, 0.0, 0.25, 1.0, 1.5, 4.0].into_iter().zip(values) {
                let slope = half_slope(limiter, ratio, 1.0);
                assert!((2.0 * slope - phi).abs() < 1e-15, "{limiter:?} at {ratio}");
                assert_eq!(half_slope(limiter, -1.0, -ratio), -slope);
            }
            assert_eq!(half_slope(limiter, 0.0, 0.0), 0.0);
        }
    }
}
