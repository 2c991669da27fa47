//! The matrix `I − hJ` of an implicit step, factored at each point. Entries that are the constant 0 cost nothing.

use std::sync::Arc;

use hllx_core::Real;
use hllx_graph::{Callback, Traced};
use nalgebra::DMatrix;

/// The nodes of a full matrix grow with the cube of its size. One that needs more products is inverted a point at a time.
const MOST_PRODUCTS: usize = 100_000;

/// Some unknowns that all depend on each other. The eigenvalues of the whole matrix are those of its blocks.
pub(crate) struct Block<'a> {
    pub(crate) members: Vec<usize>,
    pub(crate) determinant: Traced<'a>,
}

pub(crate) struct Factors<'a> {
    /// The two triangular factors with the reciprocals of the pivots, or else the inverse.
    entries: Vec<Vec<Traced<'a>>>,
    /// That of the elimination, if there has been one.
    order: Option<Vec<usize>>,
    pub(crate) blocks: Vec<Block<'a>>,
}

impl<'a> Factors<'a> {
    /// The pivots are the diagonal, which tends to 1 as the step shrinks. A poor one shows in the error of the step.
    pub(crate) fn new(mut entries: Vec<Vec<Traced<'a>>>) -> Self {
        let is_set = |entry: &Traced<'a>| entry.as_constant() != Some(0.0);
        let pattern =
            Vec::from_iter(entries.iter().map(|row| Vec::from_iter(row.iter().map(is_set))));
        let Some(order) = elimination_order(pattern.clone()) else {
            return Self::inverted(&entries);
        };
        let mut pivots = vec![entries[0][0]; order.len()];
        for (place, &k) in order.iter().enumerate() {
            (pivots[k], entries[k][k]) = (entries[k][k], entries[k][k].recip());
            for &i in &order[place + 1..] {
                entries[i][k] = entries[i][k] * entries[k][k];
                if !is_set(&entries[i][k]) {
                    continue;
                }
                for &j in &order[place + 1..] {
                    entries[i][j] = entries[i][j] - entries[i][k] * entries[k][j];
                }
            }
        }
        let block = |members: Vec<usize>| Block {
            determinant: members.iter().fold(pivots[0].constant(1.0), |all, &k| all * pivots[k]),
            members,
        };
        Self {
            blocks: blocks(pattern).into_iter().map(block).collect(),
            entries,
            order: Some(order),
        }
    }

    fn inverted(entries: &[Vec<Traced<'a>>]) -> Self {
        let size = entries.len();
        let found = entries[0][0].recorder().call(Arc::new(Inverse(size)), &entries.concat());
        Self {
            entries: found[1..].chunks(size).map(<[_]>::to_vec).collect(),
            order: None,
            blocks: vec![Block { members: (0..size).collect(), determinant: found[0] }],
        }
    }

    /// The solution for this `right` side.
    pub(crate) fn solve(&self, mut right: Vec<Traced<'a>>) -> Vec<Traced<'a>> {
        let zero = right[0].constant(0.0);
        let dot = |i: usize, columns: &[usize], vector: &[Traced<'a>]| {
            columns.iter().fold(zero, |sum, &j| sum + self.entries[i][j] * vector[j])
        };
        let Some(order) = &self.order else {
            let all = Vec::from_iter(0..right.len());
            return all.iter().map(|&i| dot(i, &all, &right)).collect();
        };
        for (place, &i) in order.iter().enumerate() {
            right[i] = right[i] - dot(i, &order[..place], &right);
        }
        for (place, &i) in order.iter().enumerate().rev() {
            right[i] = (right[i] - dot(i, &order[place + 1..], &right)) * self.entries[i][i];
        }
        right
    }
}

/// The order in which each pivot needs the fewest products (Markowitz 1957), unless there are too many.
fn elimination_order(mut pattern: Vec<Vec<bool>>) -> Option<Vec<usize>> {
    let (mut rest, mut order, mut total) = (Vec::from_iter(0..pattern.len()), Vec::new(), 0);
    let products = |pattern: &[Vec<bool>], rest: &[usize], k: usize| {
        let others = rest.iter().filter(|&&i| i != k);
        others.clone().filter(|&&i| pattern[i][k]).count()
            * others.filter(|&&j| pattern[k][j]).count()
    };
    while let Some((cost, k)) = rest.iter().map(|&k| (products(&pattern, &rest, k), k)).min() {
        rest.retain(|&i| i != k);
        pass_through(&mut pattern, k);
        order.push(k);
        total += cost;
    }
    (total <= MOST_PRODUCTS).then_some(order)
}

/// Lets each unknown that depends on `k` depend on all that this does.
fn pass_through(pattern: &mut [Vec<bool>], k: usize) {
    let through = pattern[k].clone();
    for row in pattern.iter_mut().filter(|row| row[k]) {
        row.iter_mut().zip(&through).for_each(|(entry, through)| *entry |= through);
    }
}

/// The irreducible blocks, from Warshall's (1962) closure.
fn blocks(mut pattern: Vec<Vec<bool>>) -> Vec<Vec<usize>> {
    let size = pattern.len();
    (0..size).for_each(|k| pass_through(&mut pattern, k));
    let block = |k: usize| Vec::from_iter((0..size).filter(|&j| pattern[k][j] && pattern[j][k]));
    (0..size).filter_map(|k| Some(block(k)).filter(|block| block[0] == k)).collect()
}

/// The determinant and the inverse of a matrix of this size.
struct Inverse(usize);

impl Callback for Inverse {
    fn results(&self) -> usize {
        1 + self.0 * self.0
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        results.fill(f64::NAN);
        for point in 0..points {
            // Columns stand for rows both ways, since the inverse of the transpose is the transposed inverse.
            let entries = operands[point..].iter().step_by(points).copied();
            let factors = DMatrix::from_iterator(self.0, self.0, entries).lu();
            let found = [factors.determinant()];
            let inverse = factors.try_inverse();
            let found = found.iter().chain(inverse.iter().flatten());
            results[point..]
                .iter_mut()
                .step_by(points)
                .zip(found)
                .for_each(|(to, &value)| *to = value);
        }
    }
}
