//! The irreducible blocks of a sparse matrix, and their eigenvalues.

use std::collections::{BTreeMap, HashMap};

use hllx_graph::{Callback, Recorder, SparseRow, Traced, irreducible_blocks};

/// The most rows of a block that is decomposed, which then takes a second.
pub(super) const MOST_DECOMPOSED: usize = 256;

/// The passes of the power method for a larger one.
const POWER_PASSES: usize = 256;

/// A square matrix, as the entries of each row by their columns.
pub(super) struct Block<'a> {
    pub(super) rows: Vec<BTreeMap<usize, Traced<'a>>>,
    pub(super) zero: Traced<'a>,
}

impl<'a> Block<'a> {
    /// The diagonal blocks of the block triangular form of a `matrix`.
    pub(super) fn all(recorder: &'a Recorder, matrix: &[SparseRow]) -> Vec<Self> {
        let block = |members: Vec<usize>| {
            let entry = |&(column, id): &(usize, _)| {
                Some((members.binary_search(&column).ok()?, recorder.traced(id)))
            };
            let rows = members.iter().map(|&row| matrix[row].iter().filter_map(entry).collect());
            Self { rows: rows.collect(), zero: recorder.constant(0.0) }
        };
        irreducible_blocks(matrix).into_iter().map(block).collect()
    }

    pub(super) fn size(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn entries(&self) -> Vec<Traced<'a>> {
        self.rows.iter().flat_map(|row| row.values().copied()).collect()
    }

    pub(super) fn diagonal(&self, k: usize) -> Traced<'a> {
        self.rows[k].get(&k).copied().unwrap_or(self.zero)
    }

    /// The commonest entry of its diagonal, which is mostly the speed of a flow, and what is left without that. Much of the
    /// diagonal then vanishes, and with it the round-off of a fast stream.
    pub(super) fn centred(&self) -> (Traced<'a>, Self) {
        let mut counts = HashMap::<_, usize>::new();
        (0..self.size()).for_each(|k| *counts.entry(self.diagonal(k).id()).or_default() += 1);
        let commonest = (0..self.size()).max_by_key(|&k| counts[&self.diagonal(k).id()]);
        let shift = commonest.map_or(self.zero, |k| self.diagonal(k));
        (shift, self.map(|entry, is_diagonal| if is_diagonal { entry - shift } else { entry }))
    }

    /// A `function` of each entry, which is told whether that lies on the diagonal.
    pub(super) fn map(&self, function: impl Fn(Traced<'a>, bool) -> Traced<'a>) -> Self {
        let row = |(k, row): (usize, &BTreeMap<_, _>)| {
            let mut row = row.clone();
            row.entry(k).or_insert(self.zero);
            let mapped =
                row.into_iter().map(|(column, entry)| (column, function(entry, column == k)));
            mapped.filter(|(_, entry)| entry.as_constant() != Some(0.0)).collect()
        };
        Self { rows: self.rows.iter().enumerate().map(row).collect(), zero: self.zero }
    }
}

/// Bounds from the [entries](Block::entries) of a block, as plain numbers.
pub(super) struct Eigenvalues {
    size: usize,
    /// The row and the column of each entry.
    places: Vec<[usize; 2]>,
}

impl Eigenvalues {
    pub(super) fn of(block: &Block<'_>) -> Self {
        let rows = block.rows.iter().enumerate();
        let places =
            rows.flat_map(|(row, entries)| entries.keys().map(move |&column| [row, column]));
        Self { size: block.size(), places: places.collect() }
    }

    /// The extremes of `Re λ ± |Im λ|`, or NaN if there are no eigenvalues to be had.
    pub(super) fn bounds(&self, entries: &[f64]) -> [f64; 2] {
        if self.size > MOST_DECOMPOSED {
            return [-1.0, 1.0].map(|sign| sign * self.radius(entries));
        }
        let mut matrix = vec![0.0; self.size * self.size];
        self.places
            .iter()
            .zip(entries)
            .for_each(|([row, column], &entry)| matrix[row * self.size + column] = entry);
        let values = hllx_spectrum::eigenvalues(&matrix).unwrap_or_default().into_iter();
        let ends = values.map(|value| [value.re - value.im.abs(), value.re + value.im.abs()]);
        ends.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([f64::NAN; 2])
    }

    /// A bound on every `|λ|`. For any positive `x`, the greatest `(|A|x)ᵢ/xᵢ` is one (Horn and Johnson 2013, section
    /// 8.1), and the power method makes it tight for `|A|` in any units.
    fn radius(&self, entries: &[f64]) -> f64 {
        let (mut weights, mut radius) = (vec![1.0; self.size], f64::INFINITY);
        for _ in 0..POWER_PASSES {
            let mut image = vec![0.0; self.size];
            self.places
                .iter()
                .zip(entries)
                .for_each(|(&[row, column], entry)| image[row] += entry.abs() * weights[column]);
            let ratios = image.iter().zip(&weights).map(|(image, weight)| image / weight);
            let greatest =
                ratios.fold(
                    0.0,
                    |most: f64, ratio| if ratio > most || ratio.is_nan() { ratio } else { most },
                );
            radius = if greatest < radius || greatest.is_nan() { greatest } else { radius };
            // A mean with the old weights, since a matrix with waves both ways makes the plain method oscillate.
            weights
                .iter_mut()
                .zip(image)
                .for_each(|(weight, image)| *weight = (*weight * image / greatest).sqrt());
        }
        radius
    }
}

impl Callback for Eigenvalues {
    fn results(&self) -> usize {
        2
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        for point in 0..points {
            let entries = Vec::from_iter(operands[point..].iter().step_by(points).copied());
            [results[point], results[points + point]] = self.bounds(&entries);
        }
    }
}
