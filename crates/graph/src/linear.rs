//! Gaussian elimination as nodes of a graph, so that it runs on vector lanes like any formula.

use crate::derivative::Slope;
use crate::graph::Graph;
use crate::operation::Operation::{Abs, Compare, Divide, Select};
use crate::operation::Relation::Less;
use crate::tape::Id;

/// Why a system has no solution as a graph.
pub enum Unsolvable {
    /// Its pattern of zeros makes it singular.
    Singular,
    /// It needs more nodes than are allowed.
    TooLarge,
}

impl Graph {
    /// The `x` with `matrix · x = right`, in a graph of at most `most` nodes. The matrix is a list
    /// of rows, and entries that are known to be zero cost nothing.
    ///
    /// # Errors
    /// If the matrix is singular whatever its entries, or the graph grows too large.
    pub fn solve(
        &mut self,
        matrix: &[Vec<Slope>],
        right: &[Slope],
        most: usize,
    ) -> Result<Vec<Slope>, Unsolvable> {
        let size = right.len();
        let mut rows: Vec<Vec<Slope>> =
            matrix.iter().zip(right).map(|(row, &right)| [&row[..], &[right]].concat()).collect();
        let mut pivots = Vec::new();
        while !rows.is_empty() {
            let (column, mut pivot) = self.take_pivot(&mut rows).ok_or(Unsolvable::Singular)?;
            let one = self.constant(1.0);
            let entry = pivot[column].take().ok_or(Unsolvable::Singular)?;
            let reciprocal = self.apply(Divide, &[one, entry]);
            pivot.iter_mut().for_each(|entry| *entry = self.scaled(*entry, reciprocal));
            for row in &mut rows {
                let Some(factor) = row[column].take() else { continue };
                for (entry, &above) in row.iter_mut().zip(&pivot) {
                    let loss = self.scaled(above, factor);
                    *entry = self.difference(*entry, loss);
                }
            }
            if self.size() > most {
                return Err(Unsolvable::TooLarge);
            }
            pivots.push((column, pivot));
        }
        let mut solution = vec![None; size];
        for (column, pivot) in pivots.into_iter().rev() {
            solution[column] = (0..size).fold(pivot[size], |sum, k| {
                let known = pivot[k].and_then(|entry| self.scaled(solution[k], entry));
                self.difference(sum, known)
            });
        }
        Ok(solution)
    }

    /// Removes the row to eliminate with, and returns its column. A row with one unknown needs no
    /// search. Otherwise each point exchanges rows until it has the largest entry of the column.
    fn take_pivot(&mut self, rows: &mut Vec<Vec<Slope>>) -> Option<(usize, Vec<Slope>)> {
        let size = rows[0].len() - 1;
        let is_single = |row: &Vec<Slope>| row[..size].iter().flatten().count() == 1;
        if let Some(single) = rows.iter().position(is_single) {
            let pivot = rows.remove(single);
            return Some((pivot.iter().position(Option::is_some)?, pivot));
        }
        let entries = |&column: &usize| rows.iter().filter(|row| row[column].is_some()).count();
        let column = (0..size).filter(|column| entries(column) > 0).min_by_key(entries)?;
        let mut pivot = rows.remove(rows.iter().position(|row| row[column].is_some())?);
        for row in rows {
            let Some(rival) = row[column] else { continue };
            let sizes: [Id; 2] = [pivot[column]?, rival].map(|id| self.apply(Abs, &[id]));
            let exchanges = self.apply(Compare(Less), &sizes);
            for (own, other) in pivot.iter_mut().zip(row) {
                (*own, *other) = (
                    self.branch(Select, exchanges, *other, *own),
                    self.branch(Select, exchanges, *own, *other),
                );
            }
        }
        Some((column, pivot))
    }
}
