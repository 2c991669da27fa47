//! The faces of a tile at which a field jumps, gathered into vectors for [`Standing`].

use hllx_core::lanes::MAX_LANES;
use hllx_core::with_lanes;
use hllx_flux::kernel::Polynomial;

use super::Sweep;
use super::paths::Paths;
use super::standing::{Gathered, Results, Standing};
use crate::System;
use crate::block::{Block, MAX_POINTS, Row, Sides, Span};
use crate::passes::Faces;

/// About the most entries of matrices that a side holds at once.
const MATRIX_ENTRIES: usize = 1 << 14;

/// A smaller share of a field is no jump. A straight field is reconstructed to within this, and its last
/// bits must not decide which flux a face gets.
const ROUND_OFF: f64 = 4e-15;

pub(super) struct Jumps {
    /// The faces that have been solved, and at each in its own place the flux, and what the standing wave
    /// adds to the products.
    solved: Vec<usize>,
    flux: Block,
    detours: Block,
    faces: Vec<usize>,
    sides: [Sides; 2],
    /// For each side its primitive state, that of the other side, and a direction for its matrices.
    inputs: [Block; 2],
    /// The states of each side with the other's primitive variables, and later those inside the fan.
    others: [Sides; 2],
    crossed_speeds: [Block; 2],
    results: [Block; 2],
    responses: [Vec<f64>; 2],
    excesses: [Vec<f64>; 2],
    /// How many faces are solved at a time.
    batch: usize,
    standing: Standing,
}

impl Jumps {
    pub(super) fn new(system: &System) -> Self {
        let (variables, rows) = (system.variables().len(), system.rows());
        let batch =
            (MATRIX_ENTRIES / variables.pow(2) + 1).next_multiple_of(MAX_LANES).min(MAX_POINTS);
        Self {
            solved: Vec::with_capacity(MAX_POINTS),
            flux: Block::new(variables),
            detours: Block::new(variables),
            faces: Vec::with_capacity(MAX_POINTS),
            sides: [rows; 2].map(Sides::new),
            inputs: [3 * rows; 2].map(Block::new),
            others: [rows; 2].map(Sides::new),
            crossed_speeds: [2; 2].map(Block::new),
            results: [rows; 2].map(Block::new),
            responses: [(); 2].map(|()| vec![0.0; variables.pow(2) * batch]),
            excesses: [(); 2].map(|()| vec![0.0; variables.pow(2) * batch]),
            batch,
            standing: Standing::new(variables),
        }
    }

    /// Solves those of `count` faces at which a field jumps. If `is_safe`, it leaves out any with an
    /// inadmissible state inside its fan, where plain HLL is what keeps the cells admissible.
    pub(super) fn solve(
        &mut self,
        sweep: &Sweep<'_>,
        polynomial: Polynomial,
        count: usize,
        faces: Faces<'_>,
        is_safe: bool,
    ) {
        let mut jumps = [false; MAX_POINTS];
        for &row in &sweep.direction().swept_fields {
            let sides = faces.left.conserved[row].iter().zip(&faces.right.conserved[row][1..]);
            jumps[..count].iter_mut().zip(sides).for_each(|(jumps, (left, right))| {
                *jumps |= (left - right).abs() > ROUND_OFF * (left.abs() + right.abs())
            });
        }
        self.solved.clear();
        let mut jumps = (0..count).filter(|&face| jumps[face]).peekable();
        while jumps.peek().is_some() {
            self.faces.clear();
            self.faces.extend(jumps.by_ref().take(self.batch));
            let span = sweep.span(self.faces.len());
            self.gather(sweep, span, faces);
            self.solve_gathered(sweep, span, polynomial);
            if is_safe {
                self.others.iter_mut().for_each(|inner| sweep.passes().evaluate(span, None, inner));
            }
            for (point, &face) in self.faces.iter().enumerate() {
                if !(is_safe && self.others.iter().any(|inner| inner.speeds[0][point].is_nan())) {
                    self.flux.copy_column(face, &self.results[0], point);
                    self.detours.copy_column(face, &self.results[1], point);
                    self.solved.push(face);
                }
            }
        }
    }

    /// Puts what has been found into its places in the `flux` and the `paths`.
    pub(super) fn write(&self, flux: &mut [Row], paths: Option<&mut Paths>) {
        for (to, from) in flux.iter_mut().zip(&*self.flux) {
            self.solved.iter().for_each(|&face| to[face] = from[face]);
        }
        for (to, from) in paths.into_iter().flat_map(|paths| &mut *paths.across).zip(&*self.detours)
        {
            self.solved.iter().for_each(|&face| to[face] += from[face]);
        }
    }

    /// Copies in the two sides, and finds their matrices and their crossed speeds.
    fn gather(&mut self, sweep: &Sweep<'_>, span: Span, faces: Faces<'_>) {
        let (passes, variables, rows) = (sweep.passes(), self.flux.len(), sweep.system.rows());
        for (side, from) in [faces.left, faces.right].into_iter().enumerate() {
            let to = &mut self.sides[side];
            for (to, from) in [
                (&mut to.conserved, &from.conserved),
                (&mut to.flux, &from.flux),
                (&mut to.speeds, &from.speeds),
            ] {
                for (to, from) in to.iter_mut().zip(&**from) {
                    to.iter_mut().zip(&self.faces).for_each(|(to, face)| *to = from[face + side]);
                }
            }
            passes.to_primitive(span, &to.conserved, &mut self.inputs[side][..rows], None);
        }
        let [left, right] = &mut self.inputs;
        for row in 0..rows {
            left[rows + row][..span.points].copy_from_slice(&right[row][..span.points]);
            right[rows + row][..span.points].copy_from_slice(&left[row][..span.points]);
        }
        let ([results, excess], has_products) =
            (&mut self.results, sweep.direction().has_path_products);
        for (side, (inputs, crossed)) in self.inputs.iter_mut().zip(&mut self.others).enumerate() {
            for column in 0..variables {
                inputs[2 * rows + column][..span.points].fill(1.0);
                passes.response(span, inputs, results, has_products.then_some(&mut **excess));
                inputs[2 * rows + column][..span.points].fill(0.0);
                let found =
                    [(&mut self.responses[side], &*results), (&mut self.excesses[side], &*excess)];
                for (matrix, entries) in found.into_iter().take(1 + usize::from(has_products)) {
                    for (row, entries) in entries[..variables].iter().enumerate() {
                        let first = (row * variables + column) * self.batch;
                        matrix[first..][..span.points].copy_from_slice(&entries[..span.points]);
                    }
                }
            }
            for (row, to) in results.iter_mut().enumerate() {
                let from = &inputs[if row < variables { rows + row } else { row }];
                to[..span.points].copy_from_slice(&from[..span.points]);
            }
            passes.to_conserved(span, results, &mut crossed.conserved);
            passes.evaluate(span, None, crossed);
            std::mem::swap(&mut crossed.speeds, &mut self.crossed_speeds[side]);
        }
    }

    fn solve_gathered(&mut self, sweep: &Sweep<'_>, span: Span, polynomial: Polynomial) {
        let mut entries = self.excesses.iter().flat_map(|matrix| matrix.chunks(self.batch));
        let has_excess = sweep.direction().has_path_products
            && entries.any(|entry| entry[..span.points].iter().any(|&value| value != 0.0));
        let faces = Gathered {
            sides: &self.sides,
            crossed: [&self.crossed_speeds[0], &self.crossed_speeds[1]],
            responses: &self.responses,
            excesses: has_excess.then_some(&self.excesses),
            stride: self.batch,
            polynomial,
            dt_over_dx: sweep.dt_over_dx,
            shares_speeds: !sweep.inflections.is_empty(),
        };
        let (standing, [flux, detours]) = (&mut self.standing, &mut self.results);
        let mut results = Results { flux, detours, inner: &mut self.others };
        with_lanes!(span.width, zero => for point in span.vectors(zero) {
            standing.solve(zero, &faces, point, &mut results);
        });
    }
}
