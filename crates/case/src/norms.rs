//! The size of the difference between two fields.

use hllx_integrate::internal::ExactSum;
use hllx_integrate::internal::Part;
use ndarray::{ArrayD, ArrayViewD, Axis, CowArray, IxDyn};
use serde::Serialize;

/// The size of an error in one variable, over all cells.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Norms {
    /// The variable.
    pub variable: String,
    /// The mean of its magnitude.
    pub l1: f64,
    /// The root of its mean square.
    pub l2: f64,
    /// Its greatest magnitude.
    pub max: f64,
}

impl Norms {
    /// The difference between a `coarse` field and the means of a `fine` one over the same cells,
    /// for each of the `variables`, which run along the first axis.
    ///
    /// Returns `None` unless `fine` divides each cell of `coarse` into whole cells.
    pub fn between(
        variables: &[String],
        coarse: ArrayViewD<'_, f64>,
        fine: ArrayViewD<'_, f64>,
    ) -> Option<Vec<Self>> {
        let lengths = coarse.shape().iter().zip(fine.shape());
        let ratio = |(&coarse, &fine): (&usize, &usize)| {
            fine.checked_div(coarse).filter(|&ratio| ratio > 0 && ratio * coarse == fine)
        };
        let block = lengths.map(ratio).collect::<Option<Vec<_>>>()?;
        let alike = coarse.ndim() == fine.ndim() && block.first() == Some(&1);
        if !alike || coarse.shape()[0] != variables.len() {
            return None;
        }
        let fields = variables.iter().zip(coarse.outer_iter().zip(fine.outer_iter()));
        let norms = fields.map(|(variable, (coarse, fine))| {
            let mut sums = Sums::default();
            for (value, cells) in coarse.iter().zip(fine.exact_chunks(IxDyn(&block[1..]))) {
                // Differences are summed, so that a constant has no error from round-off.
                sums.add(cells.iter().map(|fine| fine - value).sum::<f64>() / cells.len() as f64);
            }
            sums.finish(variable)
        });
        Some(norms.collect())
    }

    /// Those of a `variable` over several `levels`, each with the size of its cells.
    pub(crate) fn of_levels<'a>(
        variable: &str,
        levels: impl Iterator<Item = (&'a Sums, f64)>,
    ) -> Self {
        let levels = levels.filter(|level| level.0.count > 0);
        let levels = Vec::from_iter(
            levels.map(|(sums, size)| (sums.finish(variable), sums.count as f64 * size)),
        );
        let whole: f64 = levels.iter().map(|level| level.1).sum();
        let none = Self { variable: variable.to_owned(), l1: 0.0, l2: 0.0, max: 0.0 };
        levels.iter().fold(none, |all, (own, size)| Self {
            l1: all.l1 + own.l1 * (size / whole),
            l2: all.l2.hypot(own.l2 * (size / whole).sqrt()),
            max: all.max.max(own.max),
            ..all
        })
    }
}

/// The values at the centres of a grid of this `shape`, from those at the centres of a `fine` one. Both have the variables
/// first. Along each axis it takes the polynomial through the six nearest cells, whose error is below that of fifth order.
pub(crate) fn at_centres(fine: ArrayViewD<'_, f64>, shape: &[usize]) -> ArrayD<f64> {
    let mut values = CowArray::from(fine);
    for (axis, &cells) in shape.iter().enumerate().skip(1) {
        let length = values.len_of(Axis(axis));
        let (mut coarse, count) = (values.raw_dim(), length.min(6));
        coarse[axis] = cells;
        let mut coarse = ArrayD::zeros(coarse);
        for (cell, mut to) in coarse.axis_iter_mut(Axis(axis)).enumerate() {
            let centre = (cell as f64 + 0.5) * length as f64 / cells as f64 - 0.5;
            let first = (centre as usize).saturating_sub(2).min(length - count);
            let (nodes, nearest) =
                (first..first + count, values.index_axis(Axis(axis), centre as usize));
            // Differences are summed, so that a constant has no error from round-off.
            for node in nodes.clone() {
                let others = nodes.clone().filter(|&other| other != node).map(|other| other as f64);
                let weight: f64 =
                    others.map(|other| (centre - other) / (node as f64 - other)).product();
                to.scaled_add(weight, &(&values.index_axis(Axis(axis), node) - &nearest));
            }
            to += &nearest;
        }
        values = coarse.into();
    }
    values.into_owned()
}

/// Running sums, which do not depend on the order of their terms.
#[derive(Clone, Default)]
pub(crate) struct Sums {
    count: usize,
    max: f64,
    magnitudes: ExactSum,
    squares: ExactSum,
}

impl Sums {
    pub(crate) fn add(&mut self, error: f64) {
        self.magnitudes.add(error.abs());
        self.squares.add_square(error);
        (self.max, self.count) = (self.max.max(error.abs()), self.count + 1);
    }

    /// Those over all parts of the grid. Collective.
    pub(crate) fn joined(mut self, part: &Part) -> Self {
        ExactSum::join(part, [&mut self.magnitudes, &mut self.squares]);
        part.maximise(std::slice::from_mut(&mut self.max));
        Self { count: part.count_all(self.count), ..self }
    }

    pub(crate) fn finish(&self, variable: &str) -> Norms {
        let (l1, l2) = (self.magnitudes.mean(self.count), self.squares.root_of_mean(self.count));
        Norms { variable: variable.to_owned(), l1, l2, max: self.max }
    }
}
