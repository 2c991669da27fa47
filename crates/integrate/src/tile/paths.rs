//! Non-conservative products, integrated along straight paths in the primitive variables and the fields.
//!
//! A face has the integral `P` from its left state to its right, and each of its two cells takes half.
//! The flux formulas then hold as they stand with `f_L − P/2` and `f_R + P/2` for the two fluxes: that
//! puts `Δf + P` in place of `Δf`, and makes them the fluctuations of Castro and Fernández-Nieto (2012).

use hllx_core::lanes::Lanes;
use hllx_core::with_lanes;

use super::Sweep;
use crate::block::{Block, Row, Sides, Span, load_run};

/// Rows, and the point at which a run of states starts in them.
pub(super) type Run<'a> = (&'a [Row], usize);

/// The products at the faces of a tile, which are counted as in [`Edges`](super::faces::Edges).
pub(super) struct Paths {
    /// The primitive states at the edges of each cell.
    pub(super) lower: Block,
    pub(super) upper: Block,
    /// The integral across each face.
    pub(super) across: Block,
    /// The primitive states at which other paths end.
    goals: Block,
    integrals: [Block; 2],
    /// The two ends of the paths that are being integrated.
    ends: Block,
}

impl Paths {
    pub(super) fn new(rows: usize) -> Self {
        let [lower, upper, across, goals, first, second] = [rows; 6].map(Block::new);
        Self { lower, upper, across, goals, integrals: [first, second], ends: Block::new(2 * rows) }
    }

    /// Integrates across `faces` faces, and moves the fluxes of their sides by half of that.
    pub(super) fn cross(
        &mut self,
        sweep: &Sweep<'_>,
        faces: usize,
        [lower, upper]: [&mut Sides; 2],
    ) {
        for (sides, primitive) in [(&*lower, &mut self.lower), (&*upper, &mut self.upper)] {
            sweep.passes().to_primitive(sweep.span(faces + 1), &sides.conserved, primitive, None);
        }
        let (span, across) = (sweep.span(faces), &mut *self.across);
        integrate(sweep, span, [(&self.upper, 0), (&self.lower, 1)], &mut self.ends, across);
        with_lanes!(span.width, zero => for (k, across) in across.iter().enumerate() {
            let (left, right) = (&mut upper.flux[k], &mut lower.flux[k]);
            for face in span.vectors(zero) {
                let half = zero.load(&across[face..]) * 0.5;
                (zero.load(&left[face..]) - half).store(&mut left[face..]);
                (zero.load(&right[face + 1..]) + half).store(&mut right[face + 1..]);
            }
        });
    }

    /// Adds to the `flux` a share of the mean integral from the two sides of each face to the
    /// conserved `goals`, one for each side or one for both.
    ///
    /// A flux that is evaluated at another state, such as the probe, needs this so that a product which
    /// is the derivative of a flux acts as that flux would.
    pub(super) fn add_detours(
        &mut self,
        sweep: &Sweep<'_>,
        faces: usize,
        goals: &[Run<'_>],
        shares: Option<&Row>,
        flux: &mut [Row],
    ) {
        let span = sweep.span(faces);
        for (side, start) in [(&*self.upper, 0), (&*self.lower, 1)].into_iter().enumerate() {
            if let Some(&(goal, first)) = goals.get(side) {
                sweep.passes().to_primitive(sweep.span(faces + first), goal, &mut self.goals, None);
            }
            let goal = (&*self.goals, goals.get(side).map_or(goals[0].1, |goal| goal.1));
            integrate(sweep, span, [start, goal], &mut self.ends, &mut self.integrals[side]);
        }
        let [left, right] = &self.integrals;
        with_lanes!(span.width, zero => for (k, flux) in flux.iter_mut().enumerate() {
            for face in span.vectors(zero) {
                let mut mean = (zero.load(&left[k][face..]) + zero.load(&right[k][face..])) * 0.5;
                if let Some(shares) = shares {
                    mean = mean * zero.load(&shares[face..]);
                }
                (zero.load(&flux[face..]) + mean).store(&mut flux[face..]);
            }
        });
    }

    /// Takes over the two states at `face` from `other`.
    pub(super) fn adopt(&mut self, other: &Self, face: usize) {
        self.upper.copy_column(face, &other.upper, face);
        self.lower.copy_column(face + 1, &other.lower, face + 1);
        self.across.copy_column(face, &other.across, face);
    }

    /// Writes for each of `count` cells the integral inside it, and half of those across its faces.
    pub(super) fn total(&mut self, sweep: &Sweep<'_>, count: usize, products: &mut [Row]) {
        let span = sweep.span(count);
        integrate(sweep, span, [(&self.lower, 1), (&self.upper, 1)], &mut self.ends, products);
        let across = &*self.across;
        with_lanes!(span.width, zero => for (products, across) in products.iter_mut().zip(across) {
            for cell in span.vectors(zero) {
                let [below, above] = load_run(zero, across, cell);
                (zero.load(&products[cell..]) + (below + above) * 0.5).store(&mut products[cell..]);
            }
        });
    }

    /// For a scalar law, the integral inside each of `count` cells, split at the primitive `means` into
    /// the part below and the part above.
    pub(super) fn split(&mut self, sweep: &Sweep<'_>, count: usize, means: Run<'_>) -> [&Row; 2] {
        let (span, [whole, skew]) = (sweep.span(count), &mut self.integrals);
        integrate(sweep, span, [(&self.lower, 0), (&self.upper, 0)], &mut self.ends, whole);
        for (goal, mean) in self.goals.iter_mut().zip(means.0) {
            goal[..count].copy_from_slice(&mean[means.1..][..count]);
        }
        for cell in 0..count {
            self.goals[0][cell] = 0.5 * (self.lower[0][cell] + self.upper[0][cell]);
        }
        integrate(sweep, span, [means, (&self.goals, 0)], &mut self.ends, skew);
        for (below, above) in whole[0].iter_mut().zip(&mut skew[0]).take(count) {
            (*below, *above) = (0.5 * *below - *above, 0.5 * *below + *above);
        }
        [&whole[0], &skew[0]]
    }
}

/// Writes the integral from each primitive state of the first run to the same one of the second.
fn integrate(
    sweep: &Sweep<'_>,
    span: Span,
    runs: [Run<'_>; 2],
    ends: &mut [Row],
    integrals: &mut [Row],
) {
    let rows = runs.into_iter().flat_map(|(rows, first)| rows.iter().map(move |row| &row[first..]));
    for (to, from) in ends.iter_mut().zip(rows) {
        to[..span.points].copy_from_slice(&from[..span.points]);
    }
    sweep.passes().path_products(span, ends, integrals);
}
