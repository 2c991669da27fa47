//! One sweep on one line: its Runge–Kutta stages, and the safeguard that follows each.

use hllx_core::Requirement;
use ndarray::{ArrayView2, ArrayViewMut2, s};

use crate::block::TILE_CELLS;
use crate::error::Fault;
use crate::inspection::Fastest;
use crate::team::{Team, pieces};
use crate::tile::{Cap, Repairs, Stage, Sweep, Tile};

/// How many tiles a thread takes at a time.
const TILES_PER_SHARE: usize = 16;

/// What a successful pass over some cells has to say.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outcome {
    pub(crate) fastest: Fastest,
    pub(crate) safeguarded_faces: u64,
}

impl Outcome {
    pub(crate) fn merge(&mut self, other: Self) {
        self.fastest = self.fastest.max(other.fastest);
        self.safeguarded_faces += other.safeguarded_faces;
    }
}

/// The working memory for advancing lines.
pub(crate) struct LineSolver {
    /// One for each thread that shares a line.
    tiles: Vec<Tile>,
    /// The fastest waves of each tile of the line.
    fastest: Vec<Fastest>,
    /// The faces that use first-order HLL in this stage, sorted.
    demoted: Vec<usize>,
    /// The limits on what empty cells give away in this stage.
    caps: Vec<Cap>,
    /// The cells that need their faces demoted, sorted.
    failing: Vec<usize>,
}

impl LineSolver {
    pub(crate) fn new(team: &Team, variables: usize) -> Self {
        Self {
            tiles: team.workers(|| Tile::new(variables)),
            fastest: Vec::new(),
            demoted: Vec::new(),
            caps: Vec::new(),
            failing: Vec::new(),
        }
    }

    /// Advances the line `start` into `end`. Integrators of several stages need `spare`.
    pub(crate) fn advance(
        &mut self,
        team: &Team,
        sweep: &Sweep<'_>,
        start: ArrayView2<'_, f64>,
        mut end: ArrayViewMut2<'_, f64>,
        mut spare: ArrayViewMut2<'_, f64>,
    ) -> Result<Outcome, Fault> {
        let later = sweep.scheme.integrator.later_stages();
        // The stages alternate between the two buffers, and the last must land in `end`.
        let (mut to, mut other) = (end.view_mut(), spare.view_mut());
        if later.len() % 2 == 1 {
            std::mem::swap(&mut to, &mut other);
        }
        // One stage looks half a step ahead. Of several, each is as far on as its blend has come.
        let (is_last, mut reached) = (later.is_empty(), 1.0);
        let progress = if is_last { 0.5 } else { 0.0 };
        let first = Stage { sweep, from: start.view(), blend: None, is_last, progress };
        let mut outcome = self.stage(team, &first, to.view_mut())?;
        for (done, &share) in later.iter().enumerate() {
            std::mem::swap(&mut to, &mut other);
            let (blend, is_last) = (Some((start.view(), share)), done + 1 == later.len());
            let stage = Stage { sweep, from: other.view(), blend, is_last, progress: reached };
            reached = share * (reached + 1.0);
            let earlier = outcome.safeguarded_faces;
            outcome = self.stage(team, &stage, to.view_mut())?;
            outcome.safeguarded_faces += earlier;
        }
        Ok(outcome)
    }

    fn stage(
        &mut self,
        team: &Team,
        stage: &Stage<'_>,
        mut to: ArrayViewMut2<'_, f64>,
    ) -> Result<Outcome, Fault> {
        let length = to.ncols();
        self.fastest.resize(length.div_ceil(TILE_CELLS), Fastest::default());
        self.demoted.clear();
        self.caps.clear();
        let shares = pieces(to.view_mut(), 1, TILE_CELLS * TILES_PER_SHARE)
            .zip(self.fastest.chunks_mut(TILES_PER_SHARE));
        team.share(&mut self.tiles, shares, |tile, ((offset, share), fastest)| {
            for ((first, to), fastest) in pieces(share, 1, TILE_CELLS).zip(fastest) {
                *fastest = tile.advance(stage, offset + first, Repairs::default(), to);
            }
        });
        self.collect_findings()?;
        while !self.failing.is_empty() {
            self.repair(stage, &mut to)?;
        }
        let twin = stage.sweep.ends.are_periodic() && self.demoted.last() == Some(&length);
        Ok(Outcome {
            fastest: self.fastest.iter().fold(Fastest::default(), |all, &tile| all.max(tile)),
            safeguarded_faces: (self.demoted.len() - usize::from(twin)) as u64,
        })
    }

    fn collect_findings(&mut self) -> Result<(), Fault> {
        let mut first = None;
        self.failing.clear();
        for Tile { findings, .. } in &mut self.tiles {
            self.demoted.append(&mut findings.faces);
            self.failing.append(&mut findings.cells);
            if let Some(fault) = findings.fault.take() {
                fault.record(&mut first);
            }
        }
        sort_unique(&mut self.demoted);
        for Tile { findings, .. } in &mut self.tiles {
            // A speed that first-order HLL confirms is real.
            let unconfirmed = |&cell: &usize| !has_both_faces(&self.demoted, cell);
            self.failing.extend(findings.runaways.drain(..).filter(unconfirmed));
        }
        sort_unique(&mut self.failing);
        first.map_or(Ok(()), Err)
    }

    /// Demotes both faces of every failing cell, all at once so that no direction is favoured, and
    /// redoes the tiles beside them. Neighbours share the new flux, so nothing is lost or gained.
    fn repair(&mut self, stage: &Stage<'_>, to: &mut ArrayViewMut2<'_, f64>) -> Result<(), Fault> {
        let (sweep, length) = (stage.sweep, to.ncols());
        for index in 0..self.failing.len() {
            let cell = self.failing[index];
            if !sweep.scheme.safeguard || has_both_faces(&self.demoted, cell) {
                self.cap(stage, cell, &to.column(cell).to_vec())?;
            }
        }
        let mut faces: Vec<_> = self.failing.iter().flat_map(|&cell| [cell, cell + 1]).collect();
        if sweep.ends.are_periodic() && faces.iter().any(|&face| face == 0 || face == length) {
            faces.extend([0, length]);
        }
        let beside = faces.iter().flat_map(|&face| [face.saturating_sub(1), face.min(length - 1)]);
        let mut redone: Vec<_> = beside.map(|cell| cell / TILE_CELLS).collect();
        sort_unique(&mut redone);
        self.demoted.append(&mut faces);
        sort_unique(&mut self.demoted);
        for index in redone {
            let (first, end) = (index * TILE_CELLS, length.min((index + 1) * TILE_CELLS));
            let to = to.slice_mut(s![.., first..end]);
            let repairs = Repairs { demoted: &self.demoted, caps: &self.caps };
            self.fastest[index] = self.tiles[0].advance(stage, first, repairs, to);
        }
        self.collect_findings()
    }

    /// The last resort for a `cell` whose new `state` fails even with HLL. If a variable that may be 0
    /// has fallen below it by a negligible amount, the cell gives away no more of it than it holds.
    /// This too is conservative (Bollermann, Noelle and Lukáčová-Medviďová 2011).
    fn cap(&mut self, stage: &Stage<'_>, cell: usize, state: &[f64]) -> Result<(), Fault> {
        let (sweep, length) = (stage.sweep, stage.from.ncols());
        let violation = sweep.system.violation(sweep.inspection.axes, state);
        let names = sweep.system.conserved_variables();
        let is_empty = |&variable: &usize| {
            sweep.scheme.safeguard
                && violation.requirement == Requirement::NonNegative
                && -violation.value <= (sweep.negligible)(variable)
                && !self.caps.iter().any(|cap| (cap.cell, cap.variable) == (cell, variable))
        };
        let named = names.iter().position(|name| *name == violation.variable);
        let Some(variable) = named.filter(is_empty) else { return Err(Fault { cell, violation }) };
        // Less than half for each face, and nothing of a number that has too few digits to halve.
        let held = Some(stage.from[(variable, cell)]).filter(|held| held.is_normal());
        let most = 0.499 * held.unwrap_or(0.0) / sweep.dt_over_dx;
        for (face, outward) in [(cell, -1.0), (cell + 1, 1.0)] {
            let is_seam = sweep.ends.are_periodic() && face.is_multiple_of(length);
            let faces = [face].into_iter().chain(is_seam.then(|| length - face));
            self.caps.extend(faces.map(|face| Cap { cell, face, variable, outward, most }));
        }
        Ok(())
    }
}

fn has_both_faces(sorted: &[usize], cell: usize) -> bool {
    sorted.binary_search(&cell).is_ok_and(|place| sorted.get(place + 1) == Some(&(cell + 1)))
}

fn sort_unique(indices: &mut Vec<usize>) {
    indices.sort_unstable();
    indices.dedup();
}
