//! Permutation and scaling, which make the results independent of the variables' units.
//!
//! Scales are powers of two, held as exponents, so they neither round nor overflow.

use std::cmp::Reverse;
use std::ops::Range;

use nalgebra::{DMatrix, DVector};

/// The exponent given to zero: below every real one, and safe to add a few times.
const ABSENT: i32 = i32::MIN / 8;
/// A coupling is weak if it is this many bits below the entries around it.
const WEAK_BITS: i32 = 4;
/// No variable's entries are taken to lie further than this below the matrix's largest.
const SLOW_BITS: i32 = 8;
/// Balancing only helps accuracy, so it may stop early.
const MAX_SWEEPS: usize = 200;

/// `value` times 2^`exponent`.
pub(crate) fn ldexp(mut value: f64, exponent: i32) -> f64 {
    let mut left = exponent.clamp(-2200, 2200);
    while left != 0 {
        let step = left.clamp(-1000, 1000);
        value *= f64::from_bits(((1023 + step) as u64) << 52);
        left -= step;
    }
    value
}

/// ⌊log₂|value|⌋, or [`ABSENT`] for zero.
fn exponent_of(value: f64) -> i32 {
    match value.abs().to_bits() {
        0 => ABSENT,
        subnormal if subnormal >> 52 == 0 => subnormal.ilog2() as i32 - 1074,
        bits => (bits >> 52) as i32 - 1023,
    }
}

/// A matrix permuted to block upper triangular form, with scales that balance each diagonal block.
pub(crate) struct Balanced {
    /// The permuted matrix, not yet scaled.
    matrix: DMatrix<f64>,
    exponents: DMatrix<i32>,
    /// The caller's index of each row.
    order: Vec<usize>,
    blocks: Vec<Range<usize>>,
    scales: Vec<i32>,
}

/// A product A·v with entries of order one, cut down to the variables that v can reach.
pub(crate) struct Product {
    pub(crate) matrix: DMatrix<f64>,
    pub(crate) vector: DVector<f64>,
    pub(crate) blocks: Vec<Range<usize>>,
    /// The caller's index and the scale of each variable.
    pub(crate) variables: Vec<(usize, i32)>,
    /// The exponent taken out of the matrix.
    pub(crate) unit: i32,
}

impl Balanced {
    pub(crate) fn new(matrix: DMatrix<f64>) -> Self {
        let n = matrix.nrows();
        let (order, blocks) = irreducible_blocks(&matrix);
        let matrix = DMatrix::from_fn(n, n, |i, j| matrix[(order[i], order[j])]);
        let exponents = matrix.map(exponent_of);
        let mut balanced = Self { matrix, exponents, order, blocks, scales: vec![0; n] };
        for block in balanced.blocks.clone() {
            balanced.symmetrise_strongest_pairs(&block);
            balanced.equalise_rows_and_columns(&block);
        }
        balanced
    }

    pub(crate) fn blocks(&self) -> &[Range<usize>] {
        &self.blocks
    }

    /// A balanced block with entries below 2, and the exponent taken out of it.
    pub(crate) fn diagonal_block(&self, block: &Range<usize>) -> (DMatrix<f64>, i32) {
        let unit = block.clone().map(|i| self.largest_around(i, block)).fold(ABSENT, i32::max);
        (self.scaled(&block.clone().collect::<Vec<_>>(), unit), unit)
    }

    /// Scales the matrix for a product with `vector`.
    ///
    /// Balancing alone magnifies round-off without bound where a coupling is strong one way and tiny
    /// the other, as in gas almost at rest. So across weak couplings each variable takes the scale
    /// that the vector can really give it, and strongly coupled variables stay balanced.
    pub(crate) fn for_vector(mut self, vector: &[f64]) -> Product {
        let n = self.order.len();
        let around: Vec<i32> = (self.blocks.iter())
            .flat_map(|block| block.clone().map(|i| self.largest_around(i, block)))
            .collect();
        let unit = around.iter().copied().max().filter(|&unit| is_present(unit)).unwrap_or(0);
        let gains = DMatrix::from_fn(n, n, |i, j| {
            let entry = self.exponent(i, j);
            let reference = around[i].max(around[j]).max(unit - SLOW_BITS);
            // Only entries between blocks exceed `unit`, so no cycle has a positive gain.
            if entry > unit { entry - unit } else { (entry - reference + WEAK_BITS).min(0) }
        });
        let mut sizes: Vec<i32> =
            (0..n).map(|i| exponent_of(vector[self.order[i]]) - self.scales[i]).collect();
        // Bellman and Ford's relaxation finds the path of greatest gain to each variable.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for j in (0..n).rev() {
                for i in 0..n {
                    let size = sizes[j] + gains[(i, j)];
                    if is_present(size) && size > sizes[i] {
                        sizes[i] = size;
                        changed = true;
                    }
                }
            }
        }
        let mut reached = Vec::with_capacity(n);
        let mut blocks = Vec::new();
        for block in self.blocks.iter().filter(|block| is_present(sizes[block.start])) {
            blocks.push(reached.len()..reached.len() + block.len());
            reached.extend(block.clone());
        }
        for &i in &reached {
            self.scales[i] += sizes[i];
        }
        let variables: Vec<_> = reached.iter().map(|&i| (self.order[i], self.scales[i])).collect();
        let entries = variables.iter().map(|&(index, scale)| ldexp(vector[index], -scale));
        let vector = DVector::from_iterator(variables.len(), entries);
        Product { matrix: self.scaled(&reached, unit), vector, blocks, variables, unit }
    }

    fn scaled(&self, rows: &[usize], unit: i32) -> DMatrix<f64> {
        DMatrix::from_fn(rows.len(), rows.len(), |i, j| {
            let (i, j) = (rows[i], rows[j]);
            ldexp(self.matrix[(i, j)], self.scales[j] - self.scales[i] - unit)
        })
    }

    fn exponent(&self, i: usize, j: usize) -> i32 {
        self.exponents[(i, j)] + self.scales[j] - self.scales[i]
    }

    /// The largest exponent in row and column `i` of a block.
    fn largest_around(&self, i: usize, block: &Range<usize>) -> i32 {
        block.clone().map(|j| self.exponent(i, j).max(self.exponent(j, i))).fold(ABSENT, i32::max)
    }

    /// Makes |aᵢⱼ| = |aⱼᵢ| along the spanning tree of largest |aᵢⱼ·aⱼᵢ|, which no unit changes.
    ///
    /// Osborne's iteration alone stalls on long chains, such as a hierarchy of moments.
    fn symmetrise_strongest_pairs(&mut self, block: &Range<usize>) {
        // Prim's algorithm; each waiting variable holds its best link and the scale that implies.
        let mut waiting: Vec<(i32, usize, f64)> =
            block.clone().map(|i| (ABSENT / 2, i, 0.0)).collect();
        while let Some(best) = (0..waiting.len()).max_by_key(|&k| waiting[k].0) {
            let (_, j, scale) = waiting.swap_remove(best);
            self.scales[j] = scale.round() as i32;
            for link in &mut waiting {
                let i = link.1;
                let strength = self.exponents[(i, j)] + self.exponents[(j, i)];
                if strength > link.0 {
                    let log = |i, j| f64::log2(f64::abs(self.matrix[(i, j)]));
                    *link = (strength, i, scale + 0.5 * (log(i, j) - log(j, i)));
                }
            }
        }
    }

    /// Osborne's iteration (J. ACM 7, 1960) in the maximum norm.
    fn equalise_rows_and_columns(&mut self, block: &Range<usize>) {
        for _ in 0..MAX_SWEEPS {
            let mut changed = false;
            for i in block.clone() {
                let (mut row, mut column) = (ABSENT, ABSENT);
                for j in block.clone().filter(|&j| j != i) {
                    row = row.max(self.exponent(i, j));
                    column = column.max(self.exponent(j, i));
                }
                // Rounding the scales and the exponents can account for a difference of 2.
                if (row - column).abs() > 2 {
                    self.scales[i] += (row - column) / 2;
                    changed = true;
                }
            }
            if !changed {
                break;
            }
        }
    }
}

fn is_present(exponent: i32) -> bool {
    exponent > ABSENT / 2
}

/// The order of variables that makes the matrix block upper triangular, and the smallest such blocks.
fn irreducible_blocks(matrix: &DMatrix<f64>) -> (Vec<usize>, Vec<Range<usize>>) {
    let n = matrix.nrows();
    // Warshall's closure: entry i·n + j says whether variable i depends on j, however indirectly.
    let mut depends: Vec<bool> =
        (0..n * n).map(|k| k / n == k % n || matrix[(k / n, k % n)] != 0.0).collect();
    let mut via = vec![false; n];
    for k in 0..n {
        via.copy_from_slice(&depends[k * n..][..n]);
        for row in depends.chunks_mut(n).filter(|row| row[k]) {
            row.iter_mut().zip(&via).for_each(|(entry, via)| *entry |= via);
        }
    }
    // Variables of one block have equal rows, and a block depends on more than any block after it.
    let row = |i: usize| &depends[i * n..][..n];
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by_cached_key(|&i| (Reverse(row(i).iter().filter(|&&entry| entry).count()), row(i)));
    let mut end = 0;
    let blocks = order.chunk_by(|&i, &j| row(i) == row(j)).map(|block| {
        end += block.len();
        end - block.len()..end
    });
    let blocks = blocks.collect();
    (order, blocks)
}
