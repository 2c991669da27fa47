//! The extreme eigenvalues of a matrix, bounded by the traces of its powers.
//!
//! `tr Aᵏ` is the k-th moment of a measure with a unit mass at each eigenvalue. The moments up to `2m` give its orthonormal
//! polynomials `p₀ … pₘ`, and no point can hold more mass than `1/Σ pⱼ²` (Akhiezer 1965, section 2.5). So the eigenvalues
//! lie where that sum is at most 1. No bound from those moments is tighter, it is exact for up to `m + 1` distinct
//! eigenvalues, and traces do not depend on the units of the variables.

use std::collections::BTreeMap;

use hllx_core::Real;
use hllx_graph::{Mask, Traced};

use super::block::Block;

/// That `m`. Fifteen evenly spread speeds are then bounded to within 5 %.
const DEGREE: usize = 4;

/// With the variance of the eigenvalues as the unit, a polynomial whose squared norm is below the first of these vanishes
/// at them all. One below the second shows that they are complex.
const VANISHING: f64 = 1e-9;
const NEGATIVE: f64 = -1e-7;

/// Newton's method ends after a step below this. Its error is then about the square of that.
const LAST_STEP: f64 = 1e-3;
const MOST_STEPS: u32 = 64;

/// Bounds on the eigenvalues of a `block`, and where they are void because those are complex. There are none if its
/// powers take more multiplications than the `budget` has left.
pub(super) fn bounds<'a>(
    block: &Block<'a>,
    budget: &mut usize,
) -> Option<([Traced<'a>; 2], Mask<'a>)> {
    let (size, zero) = (block.size() as f64, block.zero);
    let mean = (0..block.size()).fold(zero, |sum, k| sum + block.diagonal(k)) * size.recip();
    let centred = block.map(|entry, is_diagonal| if is_diagonal { entry - mean } else { entry });
    let variance = trace(&centred, &centred) * size.recip();
    let deviation = variance.max(zero).sqrt();
    // Without a deviation all eigenvalues are the mean, or else complex.
    let is_spread = variance.greater(zero);
    let scale = is_spread.select(deviation.recip(), zero + 1.0);

    let degree = DEGREE.min(block.size() - 1);
    let mut powers = vec![centred.map(|entry, _| entry * scale)];
    for known in 1..degree {
        powers.push(product(&powers[0], &powers[known - 1], budget)?);
    }
    let mut moments = vec![zero + 1.0, zero, zero + 1.0];
    moments.extend(
        (3..=2 * degree)
            .map(|k| trace(&powers[k / 2 - 1], &powers[k.div_ceil(2) - 1]) * size.recip()),
    );
    let (recurrence, is_complex) = Recurrence::of(&moments);
    // Samuelson's inequality is the same bound for m = 1.
    let mut reach = [zero + (size - 1.0).sqrt(); 2];
    if degree > 1 {
        let norm = (1..degree.ilog2() + 1)
            .fold((moments[1 << (degree.ilog2() + 1)] * size).sqrt(), |root, _| root.sqrt());
        reach = recurrence.outermost(norm.min(reach[0]), size, is_spread & !is_complex);
    }
    let bounds = [mean - reach[0] * deviation, mean + reach[1] * deviation];
    let has_moment =
        moments[3..].iter().fold(variance.less(zero), |any, &moment| any | !moment.equal(zero));
    Some((bounds, (is_spread & is_complex) | (!is_spread & has_moment)))
}

fn product<'a>(left: &Block<'a>, right: &Block<'a>, budget: &mut usize) -> Option<Block<'a>> {
    let cost = left.rows.iter().flat_map(BTreeMap::keys).map(|&k| right.rows[k].len()).sum();
    *budget = budget.checked_sub(cost)?;
    let row = |entries: &BTreeMap<usize, Traced<'a>>| {
        let mut row = BTreeMap::new();
        for (&k, &factor) in entries {
            for (&column, &entry) in &right.rows[k] {
                let sum = row.entry(column).or_insert(left.zero);
                *sum = *sum + factor * entry;
            }
        }
        row
    };
    Some(Block { rows: left.rows.iter().map(row).collect(), zero: left.zero })
}

/// That of the product of two matrices. Entries that it does not need are never computed.
fn trace<'a>(left: &Block<'a>, right: &Block<'a>) -> Traced<'a> {
    let rows = left.rows.iter().enumerate().map(|(row, entries)| {
        let terms =
            entries.iter().filter_map(|(&k, &entry)| Some(entry * *right.rows[k].get(&row)?));
        terms.fold(left.zero, |sum, term| sum + term)
    });
    rows.fold(left.zero, |sum, row| sum + row)
}

/// The monic orthogonal polynomials `qⱼ₊₁ = (x − aⱼ) qⱼ − bⱼ qⱼ₋₁`, as `aⱼ`, `bⱼ` and the weight of `qⱼ₊₁²` in the sum.
struct Recurrence<'a>(Vec<[Traced<'a>; 3]>);

impl<'a> Recurrence<'a> {
    /// That of a measure with these `moments`, by Chebyshev's algorithm (Gautschi 2004, section 2.1.7), and where no
    /// measure has them. A polynomial that vanishes is the last. Leaving out later ones only widens the bounds.
    fn of(moments: &[Traced<'a>]) -> (Self, Mask<'a>) {
        let zero = moments[1];
        // The integrals of the last two polynomials times the powers of x, from their own degree on.
        let (mut before, mut mixed) = (vec![zero; moments.len() + 2], moments.to_vec());
        let (mut per_norm, mut per_norm_before) = (zero + 1.0, zero);
        let (mut terms, mut goes_on, mut is_complex) = (Vec::new(), !zero.holds(), zero.holds());
        while mixed.len() > 2 {
            let (a, b) =
                (mixed[1] * per_norm - before[1] * per_norm_before, mixed[0] * per_norm_before);
            let next = Vec::from_iter(
                (2..mixed.len()).map(|k| mixed[k] - a * mixed[k - 1] - b * before[k]),
            );
            let weight = goes_on.select(next[0].max(zero + VANISHING).recip(), zero);
            terms.push([a, b, weight].map(|value| goes_on.select(value, zero)));
            is_complex = is_complex | (goes_on & next[0].less(zero + NEGATIVE));
            goes_on = goes_on & next[0].greater(zero + VANISHING);
            (before, per_norm_before, per_norm) =
                (std::mem::replace(&mut mixed, next), per_norm, weight);
        }
        (Self(terms), is_complex)
    }

    /// How far below and above 0 the sum of the squares first falls to the `count` of the eigenvalues, coming from a `start` beyond. Its root is
    /// convex there, so every step of Newton's method is a bound.
    fn outermost(&self, start: Traced<'a>, count: f64, is_sought: Mask<'a>) -> [Traced<'a>; 2] {
        let zero = start.constant(0.0);
        let step = |x: Traced<'a>| {
            let (mut values, mut slopes) = ([zero, zero + 1.0], [zero; 2]);
            let (mut sum, mut half_slope) = (zero + 1.0, zero);
            for &[a, b, weight] in &self.0 {
                slopes = [slopes[1], values[1] + (x - a) * slopes[1] - b * slopes[0]];
                values = [values[1], (x - a) * values[1] - b * values[0]];
                let weighted = weight * values[1];
                (sum, half_slope) = (sum + weighted * values[1], half_slope + weighted * slopes[1]);
            }
            let excess = sum - (sum * count).sqrt();
            excess.greater(zero).select(excess / half_slope.abs(), zero)
        };
        let found = start.recorder().repeat(is_sought, &[start; 2], MOST_STEPS, |reach| {
            let steps = [step(-reach[0]), step(reach[1])];
            (
                vec![reach[0] - steps[0], reach[1] - steps[1]],
                steps[0].max(steps[1]).greater(zero + LAST_STEP),
            )
        });
        [found[0], found[1]]
    }
}
