//! One sweep on one line: its Runge–Kutta stages, and the safeguard that follows each.

use std::ops::Range;

use hllx_core::Requirement;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};

use crate::System;
use crate::block::TILE_CELLS;
use crate::error::Fault;
use crate::ghosts::{Ghosts, Limit, Reach};
use crate::inspection::Fastest;
use crate::ranks::{Cone, Halo};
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
    /// The memory of [`Ghosts`].
    outside: [Vec<f64>; 2],
}

impl LineSolver {
    pub(crate) fn new(team: &Team, system: &System) -> Self {
        Self {
            tiles: team.workers(|| Tile::new(system)),
            fastest: Vec::new(),
            demoted: Vec::new(),
            caps: Vec::new(),
            failing: Vec::new(),
            outside: Default::default(),
        }
    }

    /// Advances the line `start`, which begins with any halo and then the cell `first` of the part, into
    /// `end`. Integrators of several stages need `spare`. A fault is counted in the whole grid.
    pub(crate) fn advance(
        &mut self,
        team: &Team,
        sweep: &Sweep<'_>,
        first: usize,
        start: ArrayView2<'_, f64>,
        mut end: ArrayViewMut2<'_, f64>,
        mut spare: ArrayViewMut2<'_, f64>,
    ) -> Result<Outcome, Fault> {
        let (length, whole) = (start.ncols(), Reach::whole(sweep, first));
        let cone = |offset, count| sweep.halo.map_or(Cone::whole(count), |halo| halo.cone(offset));
        if sweep.solids.is_empty() {
            return self.advance_reach(team, sweep, (whole, &cone(0, length)), start, end, spare);
        }
        let is_solid = sweep.solids_along(first);
        let runs = || sweep.solids.runs(length, &is_solid);
        // The fluid at the two ends of a periodic line is one reach.
        let is_broken =
            sweep.halo.is_none() && sweep.ends.are_periodic() && runs().nth(1).is_some();
        let wraps = is_broken && !is_solid(0) && !is_solid(length - 1);
        let (mut outcome, mut head) = (Outcome::default(), 0..0);
        for (run, is_solid) in runs() {
            let is_end = [run.start == 0, run.end == length];
            let limits = [0, 1]
                .map(|k| if is_end[k] && !is_broken { whole.limits[k] } else { Limit::Solid });
            let offset = (whole.offset + run.start) % sweep.grid.length(sweep.axis.index());
            let reach = Reach { line: first, offset, limits };
            if is_solid {
                end.slice_mut(s![.., run.clone()]).assign(&start.slice(s![.., run]));
            } else if wraps && run.start == 0 {
                head = run;
            } else if wraps && run.end == length {
                let cells: Vec<_> = run.chain(head.clone()).collect();
                let joined = Array2::from_shape_fn((start.nrows(), cells.len()), |(row, cell)| {
                    start[(row, cells[cell])]
                });
                let (mut result, spare) = (joined.clone(), spare.view_mut());
                let reach = (reach, &Cone::whole(cells.len()));
                outcome.merge(self.advance_reach(
                    team,
                    sweep,
                    reach,
                    joined.view(),
                    result.view_mut(),
                    spare,
                )?);
                for (&cell, column) in cells.iter().zip(result.axis_iter(Axis(1))) {
                    end.column_mut(cell).assign(&column);
                }
            } else {
                let reach = (reach, &cone(run.start, run.len()));
                let (start, end) = (start.slice(s![.., run.clone()]), end.slice_mut(s![.., run]));
                outcome.merge(self.advance_reach(
                    team,
                    sweep,
                    reach,
                    start,
                    end,
                    spare.view_mut(),
                )?);
            }
        }
        Ok(outcome)
    }

    /// The same for the cells between two limits.
    fn advance_reach(
        &mut self,
        team: &Team,
        sweep: &Sweep<'_>,
        (reach, cone): (Reach, &Cone),
        start: ArrayView2<'_, f64>,
        mut end: ArrayViewMut2<'_, f64>,
        mut spare: ArrayViewMut2<'_, f64>,
    ) -> Result<Outcome, Fault> {
        let in_whole = |fault: Fault| {
            let (mut indices, axis) = (sweep.grid.indices(reach.line), sweep.axis.index());
            indices[axis] = (reach.offset + fault.cell) % sweep.grid.length(axis);
            Fault { cell: sweep.grid.whole_cell(indices), ..fault }
        };
        if spare.ncols() > start.ncols() {
            spare.slice_collapse(s![.., ..start.ncols()]);
        }
        let later = sweep.scheme.integrator.later_stages();
        // The stages alternate between the two buffers, and the last must land in `end`.
        let (mut to, mut other) = (end.view_mut(), spare.view_mut());
        if later.len() % 2 == 1 {
            std::mem::swap(&mut to, &mut other);
        }
        // One stage looks half a step ahead. Of several, each is as far on as its blend has come.
        let (is_last, mut reached) = (later.is_empty(), 1.0);
        let progress = if is_last { 0.5 } else { 0.0 };
        let mut ghosts = Ghosts::new(sweep, reach, std::mem::take(&mut self.outside));
        ghosts.prepare(&start, progress);
        let from = start.view();
        let first = Stage { sweep, ghosts: &ghosts, from, blend: None, is_last, progress };
        let mut outcome =
            self.stage(team, &first, (cone, later.len()), to.view_mut()).map_err(in_whole)?;
        for (done, &share) in later.iter().enumerate() {
            std::mem::swap(&mut to, &mut other);
            let (blend, is_last) = (Some((start.view(), share)), done + 1 == later.len());
            let from = other.view();
            ghosts.prepare(&from, reached);
            let stage = Stage { sweep, ghosts: &ghosts, from, blend, is_last, progress: reached };
            reached = share * (reached + 1.0);
            let earlier = outcome.safeguarded_faces;
            let cone = (cone, later.len() - 1 - done);
            outcome = self.stage(team, &stage, cone, to.view_mut()).map_err(in_whole)?;
            outcome.safeguarded_faces += earlier;
        }
        self.outside = ghosts.into_memory();
        Ok(outcome)
    }

    /// Advances the cells that the part needs of a `stage`, which so many `later` ones follow. If the halo
    /// turns out too shallow, it notes that, and the result means nothing.
    fn stage(
        &mut self,
        team: &Team,
        stage: &Stage<'_>,
        (cone, later): (&Cone, usize),
        mut to: ArrayViewMut2<'_, f64>,
    ) -> Result<Outcome, Fault> {
        let length = to.ncols();
        let cells = cone.trusted(length, later, 0);
        self.fastest.resize(cells.len().div_ceil(TILE_CELLS), Fastest::default());
        self.demoted.clear();
        self.caps.clear();
        let all = to.slice_axis_mut(Axis(1), cells.clone().into());
        let shares = pieces(all, 1, TILE_CELLS * TILES_PER_SHARE)
            .zip(self.fastest.chunks_mut(TILES_PER_SHARE));
        team.share(&mut self.tiles, shares, |tile, ((offset, share), fastest)| {
            for ((first, to), fastest) in pieces(share, 1, TILE_CELLS).zip(fastest) {
                *fastest =
                    tile.advance(stage, cells.start + offset + first, Repairs::default(), to);
            }
        });
        self.collect_findings()?;
        for round in 1.. {
            let is_near_cut = self.failing.iter().any(|&cell| cone.is_near_cut(cell));
            let is_too_shallow = |halo: &Halo| is_near_cut && !halo.allows(round);
            if self.failing.is_empty() || stage.sweep.halo.is_some_and(is_too_shallow) {
                break;
            }
            self.repair(stage, &cells, &mut to)?;
            let trusted = cone.trusted(length, later, round);
            self.failing.retain(|cell| trusted.contains(cell));
        }
        let twin = stage.ghosts.are_periodic() && self.demoted.last() == Some(&length);
        let own = self.demoted.iter().filter(|&&face| cone.owns(face.min(length - 1))).count();
        Ok(Outcome {
            fastest: self.fastest.iter().fold(Fastest::default(), |all, &tile| all.max(tile)),
            safeguarded_faces: (own - usize::from(twin)) as u64,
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
    /// redoes the tiles of `cells` beside them. Neighbours share the new flux, so nothing is lost or gained.
    fn repair(
        &mut self,
        stage: &Stage<'_>,
        cells: &Range<usize>,
        to: &mut ArrayViewMut2<'_, f64>,
    ) -> Result<(), Fault> {
        let (sweep, length) = (stage.sweep, to.ncols());
        for index in 0..self.failing.len() {
            let cell = self.failing[index];
            if !sweep.scheme.safeguard || has_both_faces(&self.demoted, cell) {
                self.cap(stage, cell, &to.column(cell).to_vec())?;
            }
        }
        let mut faces: Vec<_> = self.failing.iter().flat_map(|&cell| [cell, cell + 1]).collect();
        if stage.ghosts.are_periodic() && faces.iter().any(|&face| face == 0 || face == length) {
            faces.extend([0, length]);
        }
        let beside = faces.iter().flat_map(|&face| [face.saturating_sub(1), face]);
        let beside = beside.filter(|cell| cells.contains(cell));
        let mut redone: Vec<_> = beside.map(|cell| (cell - cells.start) / TILE_CELLS).collect();
        sort_unique(&mut redone);
        self.demoted.append(&mut faces);
        sort_unique(&mut self.demoted);
        for index in redone {
            let first = cells.start + index * TILE_CELLS;
            let to = to.slice_mut(s![.., first..cells.end.min(first + TILE_CELLS)]);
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
        let most =
            0.499 * held.unwrap_or(0.0) / (sweep.dt_over_dx * stage.faces_per_volume(cell)[1]);
        for (face, outward) in [(cell, -1.0), (cell + 1, 1.0)] {
            let is_seam = stage.ghosts.are_periodic() && face.is_multiple_of(length);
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
