//! The cells of one variable that a picture shows.

use ndarray::{ArrayD, ArrayViewD, Zip};

/// A variable, with the marks of solid cells if those are to be hidden.
pub(super) struct Panel<'a> {
    pub(super) values: ArrayViewD<'a, f64>,
    pub(super) solid: Option<ArrayViewD<'a, f64>>,
}

impl<'a> Panel<'a> {
    /// That of the column at `place`. If the grid `has_solid` cells the last column marks them, and is
    /// itself shown whole.
    pub(super) fn new(columns: &[ArrayViewD<'a, f64>], place: usize, has_solid: bool) -> Self {
        let solid = columns[place + 1..].last().filter(|_| has_solid).cloned();
        Self { values: columns[place].clone(), solid }
    }

    /// The cells that are solid or have no finite value, unless there can be none.
    pub(super) fn mask(&self) -> Option<ArrayD<bool>> {
        if self.solid.is_none() && self.values.iter().all(|value| value.is_finite()) {
            return None;
        }
        let mut mask = self.values.mapv(|value| !value.is_finite());
        if let Some(solid) = &self.solid {
            Zip::from(&mut mask).and(solid).for_each(|mask, &solid| *mask |= solid != 0.0);
        }
        Some(mask)
    }

    /// The least and the greatest of the values that are not masked.
    pub(super) fn extremes(&self) -> [f64; 2] {
        self.extremes_above(f64::NEG_INFINITY)
    }

    /// The same among those above a `floor`.
    pub(super) fn extremes_above(&self, floor: f64) -> [f64; 2] {
        let widen = |[low, high]: [f64; 2], &value: &f64| {
            if value > floor && value.is_finite() {
                [low.min(value), high.max(value)]
            } else {
                [low, high]
            }
        };
        let none = [f64::INFINITY, f64::NEG_INFINITY];
        let Some(solid) = &self.solid else { return self.values.fold(none, widen) };
        let fluid = self.values.iter().zip(solid).filter(|(_, solid)| **solid == 0.0);
        fluid.map(|(value, _)| value).fold(none, widen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solid_cells_are_hidden_in_every_column_but_their_own() {
        let all = ndarray::array![[2.0, 9.0, f64::NAN, 2.0], [0.0, 1.0, 0.0, 0.0]].into_dyn();
        let columns: Vec<_> = all.outer_iter().collect();
        let [flow, solid] = [0, 1].map(|place| Panel::new(&columns, place, true));
        assert_eq!(flow.mask().unwrap().as_slice().unwrap(), [false, true, true, false]);
        assert_eq!(flow.extremes(), [2.0, 2.0]);
        assert_eq!((solid.mask(), solid.extremes()), (None, [0.0, 1.0]));
        assert_eq!(Panel::new(&columns, 0, false).extremes(), [2.0, 9.0]);
    }
}
