//! A tile's part in the safeguard: what it finds wrong, and how it applies what its line has decided.

use std::ops::Range;

use super::faces::Edges;
use super::{Stage, Tile};
use crate::block::Sides;
use crate::error::Fault;
use crate::inspection::Defect;

/// What the safeguard has decided for a line.
#[derive(Clone, Copy, Default)]
pub(crate) struct Repairs<'a> {
    /// The faces that use first-order HLL, sorted.
    pub(crate) demoted: &'a [usize],
    pub(crate) caps: &'a [Cap],
}

/// The most of a variable that may flow out of an empty cell through one face.
pub(crate) struct Cap {
    pub(crate) cell: usize,
    pub(crate) face: usize,
    pub(crate) variable: usize,
    /// The sign of a flux that leaves the cell.
    pub(crate) outward: f64,
    pub(crate) most: f64,
}

/// What tiles have found wrong. Cells and faces count along the line; face `i` lies below cell `i`.
#[derive(Default)]
pub(crate) struct Findings {
    /// Faces with an inadmissible side, which the tile has already redone.
    pub(crate) faces: Vec<usize>,
    /// Cells whose new state is inadmissible.
    pub(crate) cells: Vec<usize>,
    /// Cells whose new state is a [`Defect::Runaway`], or has a tracer out of bounds.
    pub(crate) runaways: Vec<usize>,
    /// The first inadmissible side, if there is no safeguard.
    pub(crate) fault: Option<Fault>,
}

impl Findings {
    pub(super) fn count(&self) -> usize {
        self.faces.len()
            + self.cells.len()
            + self.runaways.len()
            + usize::from(self.fault.is_some())
    }

    pub(super) fn note(&mut self, cell: usize, defect: Defect) {
        match defect {
            Defect::Inadmissible => self.cells.push(cell),
            Defect::Runaway => self.runaways.push(cell),
        }
    }

    /// Notes a `face` of some `cells`, whose side at this `point` has an inadmissible conserved `state`.
    pub(super) fn note_side(
        &mut self,
        (stage, cells): (&Stage<'_>, &Range<usize>),
        (face, point): (usize, usize),
        state: &dyn Fn() -> Vec<f64>,
    ) {
        let sweep = stage.sweep;
        if sweep.scheme.safeguard {
            return self.faces.push(cells.start + face);
        }
        let mut in_own_order = vec![0.0; sweep.system.rows()];
        sweep.order().iter().zip(state()).for_each(|(&row, value)| in_own_order[row] = value);
        let cell = (cells.start + point).clamp(1, stage.from.ncols()) - 1;
        let violation = sweep.system.violation(&[sweep.axis], &in_own_order);
        Fault { cell, violation }.record(&mut self.fault);
    }
}

impl Tile {
    /// Applies the `repairs` to the fluxes, and demotes the faces that were found after the first `earlier`.
    pub(super) fn repair(
        &mut self,
        stage: &Stage<'_>,
        cells: &Range<usize>,
        Repairs { demoted, caps }: Repairs<'_>,
        earlier: usize,
    ) {
        let within = |end| demoted.partition_point(|&face| face < end);
        let demoted = &demoted[within(cells.start)..within(cells.end + 1)];
        if !demoted.is_empty() || self.findings.faces.len() > earlier {
            self.demote(stage, cells, demoted, earlier);
        }
        if stage.ghosts.is_line_driven {
            let found = std::mem::take(&mut self.findings.faces);
            self.state_discharges(stage, cells, [demoted, &found[earlier..]]);
            self.findings.faces = found;
        }
        for cap in caps.iter().filter(|cap| (cells.start..=cells.end).contains(&cap.face)) {
            let rows = self.face_flux.iter_mut().zip(stage.sweep.order());
            for (row, _) in rows.filter(|row| *row.1 == cap.variable) {
                let flux = &mut row[cap.face - cells.start];
                *flux = (*flux * cap.outward).min(cap.most) * cap.outward;
            }
        }
    }

    /// Puts first-order HLL at the `demoted` faces and at those found after the first `earlier`.
    fn demote(
        &mut self,
        stage: &Stage<'_>,
        cells: &Range<usize>,
        demoted: &[usize],
        earlier: usize,
    ) {
        let (sweep, is_plain) = (stage.sweep, stage.plain_passes().is_some());
        if is_plain {
            self.cells.load(stage, cells);
        }
        let Sides { conserved, flux: safe, .. } = &mut self.cells.means;
        let edges = self.safe_edges.get_or_insert_with(|| Edges::new(conserved.len()));
        let means = ((&**conserved, sweep.ghost_layers() - 1), &self.cells.bed[0]);
        edges.solve_safely(sweep, cells.len() + 1, means, safe, &mut self.spare);
        for face in demoted.iter().chain(&self.findings.faces[earlier..]) {
            let face = face - cells.start;
            self.face_flux.iter_mut().zip(&**safe).for_each(|(to, from)| to[face] = from[face]);
            if let Some(plain) = self.plain.as_mut().filter(|_| is_plain) {
                plain.adopt(edges.faces(), face);
            } else if let Some(own) = &mut self.edges {
                own.adopt(edges, face);
            }
        }
    }
}
