//! From the cells of a tile to the fluxes through its faces.

use std::ops::Range;

use hllx_core::lanes::Lanes;
use hllx_core::{Real, Speeds, with_lanes};
use hllx_flux::kernel::{Method, Polynomial};

use super::caution::Caution;
use super::cells::{Cells, Window};
use super::jumps::Jumps;
use super::paths::{Paths, Run};
use super::reconstruction::reconstruct;
use super::riemann::nearest_polynomial;
use super::water::Banks;
use super::{Stage, Sweep, scalar};
use crate::Reconstruction;
use crate::block::{
    Block, Row, Sides, Span, fixed, fixed_mut, load_pair, load_speeds, load_weights, store,
};
use crate::passes::{Faces, WORK_ROWS, fastest};

/// Blocks whose contents last only from one pass to the next.
pub(super) struct Spare {
    pub(super) sides: Sides,
    weights: Block,
    pub(super) work: Block,
    /// Each of these is made once it is needed.
    jumps: Option<Box<Jumps>>,
    opened_paths: Option<Box<Paths>>,
}

impl Spare {
    pub(super) fn new(variables: usize) -> Self {
        let work = Block::new(WORK_ROWS * variables);
        Self {
            sides: Sides::new(variables),
            weights: Block::new(5),
            work,
            jumps: None,
            opened_paths: None,
        }
    }

    /// The blocks in which a flux is found.
    pub(super) fn probe(&mut self) -> (&mut Sides, &mut Block) {
        (&mut self.sides, &mut self.weights)
    }

    /// The solver for faces at which a field jumps, if the model has fields that can.
    fn jumps(&mut self, sweep: &Sweep<'_>) -> Option<&mut Jumps> {
        let new = || Box::new(Jumps::new(sweep.system));
        (!sweep.direction().swept_fields.is_empty())
            .then(|| &mut **self.jumps.get_or_insert_with(new))
    }
}

/// The two sides of every cell of a tile. Face `i` lies between `upper` at `i` and `lower` at `i + 1`.
pub(super) struct Edges {
    lower: Sides,
    upper: Sides,
    caution: Caution,
    /// Whether `caution` finds a hasty cell among these edges.
    is_hasty: bool,
    /// The model's own products, once it has had any.
    paths: Option<Box<Paths>>,
    /// They are set only for water with forces.
    banks: Banks,
}

impl Edges {
    pub(super) fn new(variables: usize) -> Self {
        let (lower, upper) = (Sides::new(variables), Sides::new(variables));
        Self {
            lower,
            upper,
            caution: Caution::new(),
            is_hasty: false,
            paths: None,
            banks: Banks::new(),
        }
    }

    /// Both sides of each cell take its mean, from the `first` of the `cells` on.
    fn flatten(&mut self, sweep: &Sweep<'_>, faces: usize, (cells, first): Run<'_>, bed: &Row) {
        if sweep.water().is_some() {
            self.banks.flatten(faces + 1, &bed[first..]);
        }
        for sides in [&mut self.lower, &mut self.upper] {
            for (to, from) in sides.conserved.iter_mut().zip(cells) {
                to[..=faces].copy_from_slice(&from[first..=first + faces]);
            }
        }
        self.complete(sweep, faces);
    }

    /// Writes the safeguard's flux: first-order HLL.
    pub(super) fn solve_safely(
        &mut self,
        sweep: &Sweep<'_>,
        faces: usize,
        (cells, bed): (Run<'_>, &Row),
        flux: &mut [Row],
        spare: &mut Spare,
    ) {
        /// A stream that leaves an empty cell at just the bound's speed draws nothing from it, but
        /// only up to round-off of either sign. A fan wider by more than round-off fixes the sign.
        const WIDENING: f64 = 1.0 + 1e-10;
        self.flatten(sweep, faces, cells, bed);
        for speeds in self.lower.speeds.iter_mut().chain(self.upper.speeds.iter_mut()) {
            speeds[..=faces].iter_mut().for_each(|speed| *speed *= WIDENING);
        }
        let hll = Method::Polynomial(Polynomial::Hll);
        sweep.riemann(faces).solve(hll, self.faces(), None, flux, spare.probe());
        if let Some(jumps) = spare.jumps(sweep) {
            jumps.solve(sweep, Polynomial::Hll, faces, self.faces(), true);
            jumps.write(flux, self.paths(sweep));
        }
    }

    /// The sides of the faces around the cells in `range`, by the scheme's reconstruction.
    pub(super) fn reconstruct(
        &mut self,
        stage: &Stage<'_>,
        range: &Range<usize>,
        cells: &mut Cells,
        spare: &mut Spare,
    ) {
        let (sweep, faces) = (stage.sweep, range.len() + 1);
        if sweep.scheme.reconstruction == Reconstruction::Constant && !sweep.is_pulled() {
            return self.flatten(sweep, faces, (&cells.means.conserved, 0), &cells.bed[0]);
        }
        let (edges, found) =
            ([&mut self.lower, &mut self.upper], (&mut self.caution, &mut self.banks));
        self.is_hasty =
            reconstruct((sweep, &Window::new(stage, range)), faces + 1, cells, edges, found, spare);
        if range.start == 0 {
            self.drive(stage, 0, [1, 0]);
        }
        if range.end == stage.from.ncols() {
            self.drive(stage, 1, [faces - 1, faces]);
        }
        self.complete(sweep, faces);
        if sweep.is_cautious() {
            self.bound_gently(sweep.span(faces), &cells.means.speeds);
        }
    }

    /// Gives the admissible sides of each [gentle](super::caution) face the `speeds` of their cells. That
    /// saves nothing here, but makes the scheme that of a plain sweep.
    fn bound_gently(&mut self, span: Span, speeds: &[Row]) {
        let gentle = self.caution.gentle(speeds);
        let mut sides =
            [&mut self.upper, &mut self.lower].map(|sides| fixed_mut(&mut sides.speeds));
        with_lanes!(span.width, move zero => for face in span.vectors(zero) {
            let (is_gentle, cells) = gentle.at(zero, span, face);
            for (shift, rows) in sides.iter_mut().enumerate() {
                let own = load_speeds(zero, rows, face + shift);
                let (takes, cell) = (is_gentle & own.min.at_most(own.min), cells[shift]);
                store([Real::select(takes, cell.min, own.min), Real::select(takes, cell.max, own.max)], rows, face + shift);
            }
        });
    }

    /// If the lower or the upper `side` is driven, makes the edge of the `outer` point from that of the
    /// `inner`. Where that is inadmissible, the edge of the ghost cell stays.
    fn drive(&mut self, stage: &Stage<'_>, side: usize, [inner, outer]: [usize; 2]) {
        let Some((driven, point, time)) = stage.ghosts.driver(side) else { return };
        let (sweep, mut edges) =
            (stage.sweep, [&mut self.lower.conserved, &mut self.upper.conserved]);
        edges.rotate_left(side);
        let mut state = stage.from.column(side * (stage.from.ncols() - 1)).to_vec();
        sweep.order().iter().zip(edges[0].iter()).for_each(|(&k, row)| state[k] = row[inner]);
        let bed = *self.banks.bed(side, inner);
        sweep.system.height_row().inspect(|&row| state[row] = bed);
        let inside = state.clone();
        let Ok(speeds) = driven.impose(sweep.system, &mut state, point, time) else { return };
        // Where all waves move one way the downwind side has no say, but ω would give it one. Inside,
        // that matters only to a scalar law, whose last cell lacks its true slope.
        let all_leave_by = |side: usize| {
            let leaves = |Speeds { min, max }: Speeds| [-max, min][side] > 0.0;
            leaves(speeds) && sweep.direction().examine(&inside).is_ok_and(leaves)
        };
        let outside = if all_leave_by(side) {
            &inside
        } else {
            driven.follow_wave(sweep.system, &inside, &mut state, (point, time));
            &state
        };
        sweep.order().iter().zip(edges[1].iter_mut()).for_each(|(&k, row)| row[outer] = outside[k]);
        *self.banks.bed(1 - side, outer) = bed;
        if sweep.system.model_variables == 1 && all_leave_by(1 - side) {
            edges[0][0][inner] = state[0];
        }
    }

    pub(super) fn banks(&self) -> &Banks {
        &self.banks
    }

    /// Takes over the two states at `face` from `other`.
    pub(super) fn adopt(&mut self, other: &Self, face: usize) {
        self.upper.conserved.copy_column(face, &other.upper.conserved, face);
        self.lower.conserved.copy_column(face + 1, &other.lower.conserved, face + 1);
        self.banks.adopt(&other.banks, face);
        if let (Some(paths), Some(other)) = (&mut self.paths, &other.paths) {
            paths.adopt(other, face);
        }
    }

    /// The model's own products, if it has any along this axis.
    pub(super) fn paths(&mut self, sweep: &Sweep<'_>) -> Option<&mut Paths> {
        self.paths.as_deref_mut().filter(|_| sweep.direction().has_path_products)
    }

    /// Whether a field varies inside the cell at `point`.
    pub(super) fn varies(&self, sweep: &Sweep<'_>, point: usize) -> bool {
        /// A change below this share of a field is round-off.
        const ROUND_OFF: f64 = 1e-14;
        sweep.direction().swept_fields.iter().any(|&row| {
            let (lower, upper) =
                (self.lower.conserved[row][point], self.upper.conserved[row][point]);
            (upper - lower).abs() > ROUND_OFF * upper.abs().max(lower.abs())
        })
    }

    pub(super) fn faces(&self) -> Faces<'_> {
        Faces { left: &self.upper, right: &self.lower }
    }

    fn complete(&mut self, sweep: &Sweep<'_>, faces: usize) {
        if sweep.system.cleaning_potential.is_some() {
            let (left, right) = (&mut self.upper.conserved, &mut self.lower.conserved);
            sweep.passes().resolve_cleaning(sweep.span(faces), left, right);
        }
        if sweep.water().is_some() {
            self.banks.cut(sweep.span(faces), [&mut self.lower, &mut self.upper]);
        }
        self.evaluate(sweep, faces);
        if !sweep.inflections.is_empty() {
            scalar::widen(sweep.span(faces), sweep.inflections, &mut self.upper, &self.lower);
        }
    }

    fn evaluate(&mut self, sweep: &Sweep<'_>, faces: usize) {
        sweep.passes().evaluate(sweep.span(faces), None, &mut self.upper);
        sweep.passes().evaluate(sweep.span(faces + 1), None, &mut self.lower);
        if sweep.direction().has_path_products {
            let paths = self.paths.get_or_insert_with(|| Box::new(Paths::new(sweep.system.rows())));
            paths.cross(sweep, faces, [&mut self.lower, &mut self.upper]);
        }
    }

    /// Calls `report` with each of the first `faces` that has an inadmissible side, and with the point and
    /// the conserved state of that side.
    pub(super) fn find_inadmissible(
        &self,
        sweep: &Sweep<'_>,
        faces: usize,
        mut report: impl FnMut(usize, usize, &dyn Fn() -> Vec<f64>),
    ) {
        let edges = [&self.lower, &self.upper];
        find_marked(sweep.span(faces), edges.map(|sides| &*sides.speeds), |face, side, point| {
            report(face, point, &|| edges[side].conserved.column(point));
        });
    }

    /// Writes the scheme's flux between the sides, which MUSTA uses up.
    pub(super) fn solve(
        &mut self,
        sweep: &Sweep<'_>,
        faces: usize,
        flux: &mut Block,
        spare: &mut Spare,
    ) {
        if let Some(jumps) = spare.jumps(sweep) {
            jumps.solve(sweep, nearest_polynomial(sweep.method), faces, self.faces(), false);
        }
        self.solve_once(sweep, faces, flux, spare);
        if let Method::Musta1 = sweep.method {
            sweep.riemann(faces).open([&mut self.upper, &mut self.lower], flux);
            std::mem::swap(&mut self.paths, &mut spare.opened_paths);
            self.evaluate(sweep, faces);
            self.solve_once(sweep, faces, flux, spare);
            std::mem::swap(&mut self.paths, &mut spare.opened_paths);
            if let Some(paths) = self.paths.as_mut().filter(|_| sweep.direction().has_path_products)
            {
                let opened = [(&*self.upper.conserved, 0), (&*self.lower.conserved, 1)];
                paths.add_detours(sweep, faces, &opened, None, flux);
            }
        }
        if let Some(jumps) = spare.jumps(sweep) {
            jumps.write(flux, self.paths(sweep));
        }
    }

    /// Writes the scheme's flux, or one stage of MUSTA, as if no field jumped.
    fn solve_once(&mut self, sweep: &Sweep<'_>, faces: usize, flux: &mut [Row], spare: &mut Spare) {
        let haste = self.is_hasty.then(|| self.caution.haste());
        sweep.riemann(faces).solve(sweep.method, self.faces(), haste, flux, spare.probe());
        let is_probed = matches!(sweep.method, Method::Polynomial(_) | Method::Musta1)
            && nearest_polynomial(sweep.method).is_quadratic();
        let Some(paths) =
            self.paths.as_mut().filter(|_| is_probed && sweep.direction().has_path_products)
        else {
            return;
        };
        let (span, left, right) = (sweep.span(faces), &self.upper, &self.lower);
        let (weights, probed) = (fixed(&spare.weights), &mut *spare.sides.conserved);
        with_lanes!(span.width, zero => for (k, probed) in probed.iter_mut().enumerate() {
            for face in span.vectors(zero) {
                let states = load_pair(zero, &left.conserved[k], &right.conserved[k], face);
                let physical = load_pair(zero, &left.flux[k], &right.flux[k], face);
                load_weights(zero, weights, face).probed_state(states, physical).store(&mut probed[face..]);
            }
        });
        let [.., shares, _] = weights;
        paths.add_detours(sweep, faces, &[(probed, 0)], Some(shares), flux);
    }
}

/// Calls `report` with each of the `faces` of a line at which the `speeds` of the lower or the upper edges
/// are marked, and with that side and its point.
pub(super) fn find_marked(
    faces: Span,
    speeds: [&[Row]; 2],
    mut report: impl FnMut(usize, usize, usize),
) {
    for (side, shift) in [(1, 0), (0, 1)] {
        if fastest(faces.longer(shift), speeds[side]).is_none() {
            let marked = (0..faces.points).filter(|face| speeds[side][0][face + shift].is_nan());
            marked.for_each(|face| report(face, side, face + shift));
        }
    }
}
