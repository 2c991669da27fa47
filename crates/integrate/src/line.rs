//! One sweep on one line, or on several side by side: its Runge–Kutta stages, and the safeguard that follows each.
//!
//! Cells and faces are counted by their [points](crate::patch). A face has that of the cell above it.

use std::ops::Range;

use hllx_core::Requirement;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};

use crate::error::Fault;
use crate::ghosts::{Ghosts, Limit, Reach, Sides};
use crate::inspection::Fastest;
use crate::operator::{Operator, TILE_POINTS};
use crate::patch::Lines;
use crate::ranks::{Cone, Halo};
use crate::scheme::Step;
use crate::solids::Solids;
use crate::team::{Team, pieces};
use crate::tile::{Cap, Repairs, Stage, Tile};

/// How many tiles a thread takes at a time.
const TILES_PER_SHARE: usize = 8;

/// What every line of one sweep has in common.
pub(crate) struct Sweep<'a> {
    pub(crate) operator: &'a Operator,
    pub(crate) sides: Sides<'a>,
    pub(crate) solids: &'a Solids,
    /// It is there if other ranks hold some of each line.
    pub(crate) halo: Option<&'a Halo>,
    /// The arguments of its last stage, but for the share of that and with the time at the start for the fluxes.
    pub(crate) step: Step<f64>,
    /// Whether [still](crate::still) cells and lines may copy their neighbours.
    pub(crate) skips: bool,
    /// For each variable, an amount that is as good as none.
    pub(crate) negligible: &'a (dyn Fn(usize) -> f64 + Sync),
}

impl Sweep<'_> {
    /// Whether a cell is solid, by its index in the line that has any halo and then the cell `first`.
    pub(crate) fn solids_along(&self, first: usize) -> impl Fn(usize) -> bool {
        let Sides { system, grid, axis, .. } = self.sides;
        let (stride, count) = (grid.stride(axis), grid.count(axis));
        let lower = self.halo.map_or(0, |halo| halo.own().start);
        move |index| match self.halo.filter(|halo| !halo.own().contains(&index)) {
            _ if self.solids.is_empty() => false,
            Some(halo) => {
                let layer = if index < lower { index } else { index - count };
                halo.fringe.at(layer, system.rows(), first) > 0.0
            }
            None => self.solids.contains(first + (index - lower) * stride),
        }
    }

    /// The arguments of a stage with this `share` in its blend, which takes its fluxes after some `progress`.
    fn stage(&self, share: f64, progress: f64, is_last: bool) -> Step<f64> {
        let Step { times: [start, end, _], damping, .. } = self.step;
        let times = [start + progress * (end - start), end, self.sides.time(progress)];
        Step { share, damping: if is_last { damping } else { 1.0 }, times, ..self.step }
    }
}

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
    /// One for each lane.
    ghosts: Vec<Ghosts>,
}

impl LineSolver {
    pub(crate) fn new(team: &Team) -> Self {
        let (fastest, demoted, caps, failing, ghosts) = Default::default();
        Self { tiles: team.workers(Tile::default), fastest, demoted, caps, failing, ghosts }
    }

    /// Advances the lines in the `lanes` of `start` into `end`. They have the same solids, and begin with any halo and
    /// then with the cells of the part from `first` on. Integrators of several stages need `spare`. A fault is counted
    /// in the whole grid.
    pub(crate) fn advance(
        &mut self,
        (team, sweep): (&Team, &Sweep<'_>),
        (first, lanes): (usize, usize),
        start: ArrayView2<'_, f64>,
        [mut end, mut spare]: [ArrayViewMut2<'_, f64>; 2],
    ) -> Result<Outcome, Fault> {
        let (length, Sides { grid, axis, ends, .. }) = (start.ncols() / lanes, sweep.sides);
        let (offset, sides) =
            sweep.halo.map_or((0, [Limit::Side; 2]), |halo| (halo.start, halo.limits));
        let is_solid = sweep.solids_along(first);
        let runs = || sweep.solids.runs(length, &is_solid);
        // The fluid at the two ends of a periodic line is one reach.
        let is_broken = sweep.halo.is_none() && ends.are_periodic() && runs().nth(1).is_some();
        let wraps = is_broken && !is_solid(0) && !is_solid(length - 1);
        let (mut outcome, mut head) = (Outcome::default(), 0..0);
        for (run, is_solid) in runs() {
            let is_end = [run.start == 0, run.end == length];
            let limits =
                [0, 1].map(|k| if is_end[k] && !is_broken { sides[k] } else { Limit::Solid });
            let reach = Reach {
                line: first,
                offset: (offset + run.start) % grid.length(axis.index()),
                limits,
            };
            let points = run.start * lanes..run.end * lanes;
            if is_solid {
                end.slice_mut(s![.., points.clone()]).assign(&start.slice(s![.., points]));
            } else if wraps && run.start == 0 {
                head = points;
            } else if wraps && run.end == length {
                let points: Vec<_> = points.chain(head.clone()).collect();
                let joined = Array2::from_shape_fn((start.nrows(), points.len()), |(row, k)| {
                    start[(row, points[k])]
                });
                let (mut result, cone) = (joined.clone(), Cone::whole(points.len() / lanes));
                let buffers = [result.view_mut(), spare.view_mut()];
                outcome.merge(self.advance_reach(
                    (team, sweep),
                    (reach, lanes, &cone),
                    joined.view(),
                    buffers,
                )?);
                for (&point, column) in points.iter().zip(result.axis_iter(Axis(1))) {
                    end.column_mut(point).assign(&column);
                }
            } else {
                let cone = sweep.halo.map_or(Cone::whole(run.len()), |halo| halo.cone(run.start));
                let buffers =
                    [end.slice_axis_mut(Axis(1), points.clone().into()), spare.view_mut()];
                let start = start.slice_axis(Axis(1), points.into());
                outcome.merge(self.advance_reach(
                    (team, sweep),
                    (reach, lanes, &cone),
                    start,
                    buffers,
                )?);
            }
        }
        Ok(outcome)
    }

    /// The same for the cells between two limits.
    fn advance_reach(
        &mut self,
        (team, sweep): (&Team, &Sweep<'_>),
        (reach, lanes, cone): (Reach, usize, &Cone),
        start: ArrayView2<'_, f64>,
        [mut end, mut spare]: [ArrayViewMut2<'_, f64>; 2],
    ) -> Result<Outcome, Fault> {
        let sides @ Sides { system, scheme, grid, axis, ends, .. } = &sweep.sides;
        let in_whole = |fault: Fault| {
            let mut indices = grid.indices(reach.line + fault.cell % lanes);
            indices[axis.index()] = (reach.offset + fault.cell / lanes) % grid.length(axis.index());
            Fault { cell: grid.whole_cell(indices), ..fault }
        };
        if spare.ncols() > start.ncols() {
            spare.slice_collapse(s![.., ..start.ncols()]);
        }
        let later = scheme.integrator.later_stages();
        // The stages alternate between the two buffers, and the last must land in `end`.
        let (mut to, mut other) = (end.view_mut(), spare.view_mut());
        if later.len().is_multiple_of(2) {
            std::mem::swap(&mut to, &mut other);
        }
        let mut ghosts = std::mem::take(&mut self.ghosts);
        let distinct = if ends.are_even() && !system.has_fields() { 1 } else { lanes };
        ghosts.resize(ghosts.len().max(distinct), Ghosts::default());

        // One stage looks half a step ahead. Of several, each is as far on as its blend has come.
        let (mut outcome, mut progress) =
            (Outcome::default(), if later.is_empty() { 0.5 } else { 0.0 });
        for (done, &share) in [1.0].iter().chain(later).enumerate() {
            std::mem::swap(&mut to, &mut other);
            let states = if done == 0 { start.view() } else { other.view() };
            for (lane, ghosts) in ghosts[..distinct].iter_mut().enumerate() {
                let line = states
                    .slice_axis(Axis(1), ndarray::Slice::from(lane..).step_by(lanes.cast_signed()));
                ghosts.prepare(sides, Reach { line: reach.line + lane, ..reach }, &line, progress);
            }
            let stage = Stage {
                operator: sweep.operator,
                lines: Lines { states, lanes, ghosts: &ghosts[..distinct] },
                start: start.view(),
                step: sweep.stage(share, progress, done == later.len()),
                place: (grid, reach.offset),
                skips: sweep.skips,
            };
            let found = self
                .stage((team, sweep), &stage, (cone, later.len() - done), to.view_mut())
                .map_err(in_whole)?;
            outcome = Outcome {
                safeguarded_faces: outcome.safeguarded_faces + found.safeguarded_faces,
                ..found
            };
            progress = share * (progress + 1.0);
        }
        self.ghosts = ghosts;
        Ok(outcome)
    }

    /// Advances the cells that the part needs of a `stage`, which so many `later` ones follow. If the halo
    /// turns out too shallow, it notes that, and the result means nothing.
    fn stage(
        &mut self,
        (team, sweep): (&Team, &Sweep<'_>),
        stage: &Stage<'_>,
        (cone, later): (&Cone, usize),
        mut to: ArrayViewMut2<'_, f64>,
    ) -> Result<Outcome, Fault> {
        let (lanes, length) = (stage.lines.lanes, stage.lines.length());
        let cells = cone.trusted(length, later, 0);
        let points = cells.start * lanes..cells.end * lanes;
        self.fastest.resize(points.len().div_ceil(TILE_POINTS), Fastest::default());
        self.demoted.clear();
        self.caps.clear();
        let all = to.slice_axis_mut(Axis(1), points.clone().into());
        let shares = pieces(all, 1, TILE_POINTS * TILES_PER_SHARE)
            .zip(self.fastest.chunks_mut(TILES_PER_SHARE));
        team.share(&mut self.tiles, shares, |tile, ((offset, share), fastest)| {
            for ((first, to), fastest) in pieces(share, 1, TILE_POINTS).zip(fastest) {
                *fastest = tile.advance(stage, points.start + offset + first, None, to);
            }
        });
        self.collect_findings(lanes);
        for round in 1.. {
            let is_near_cut = self.failing.iter().any(|&point| cone.is_near_cut(point / lanes));
            let is_too_shallow = |halo: &Halo| is_near_cut && !halo.allows(round);
            if self.failing.is_empty() || sweep.halo.is_some_and(is_too_shallow) {
                break;
            }
            self.repair((sweep, stage), &points, &mut to)?;
            let trusted = cone.trusted(length, later, round);
            self.failing.retain(|point| trusted.contains(&(point / lanes)));
        }
        // The two ends of a periodic line are one face.
        let faces = length + usize::from(!stage.lines.ghosts[0].are_periodic());
        let is_own = |face: usize| face < faces && cone.owns(face.min(length - 1));
        Ok(Outcome {
            fastest: self.fastest.iter().fold(Fastest::default(), |all, &tile| all.max(tile)),
            safeguarded_faces: self.demoted.iter().filter(|&&face| is_own(face / lanes)).count()
                as u64,
        })
    }

    fn collect_findings(&mut self, lanes: usize) {
        self.failing.clear();
        for Tile { findings, .. } in &mut self.tiles {
            self.demoted.append(&mut findings.faces);
            self.failing.append(&mut findings.cells);
        }
        sort_unique(&mut self.demoted);
        for Tile { findings, .. } in &mut self.tiles {
            // A speed that first-order HLL confirms is real.
            let unconfirmed = |&cell: &usize| !has_both_faces(&self.demoted, cell, lanes);
            self.failing.extend(findings.suspects.drain(..).filter(unconfirmed));
        }
        sort_unique(&mut self.failing);
    }

    /// Demotes both faces of every failing cell, all at once so that no direction is favoured, and
    /// redoes the tiles of `points` beside them. Neighbours share the new flux, so nothing is lost or gained.
    fn repair(
        &mut self,
        (sweep, stage): (&Sweep<'_>, &Stage<'_>),
        points: &Range<usize>,
        to: &mut ArrayViewMut2<'_, f64>,
    ) -> Result<(), Fault> {
        let lanes = stage.lines.lanes;
        for index in 0..self.failing.len() {
            let cell = self.failing[index];
            if !sweep.sides.scheme.safeguard || has_both_faces(&self.demoted, cell, lanes) {
                self.cap((sweep, stage), cell, &to.column(cell).to_vec())?;
            }
        }
        let faces = self.failing.iter().flat_map(|&cell| [cell, cell + lanes]);
        let mut faces: Vec<_> = faces.flat_map(|face| with_twin(&stage.lines, face)).collect();
        let beside = faces.iter().flat_map(|&face| [face.saturating_sub(lanes), face]);

        let tiles = beside
            .filter(|cell| points.contains(cell))
            .map(|cell| (cell - points.start) / TILE_POINTS);
        let mut redone: Vec<_> = tiles.collect();
        sort_unique(&mut redone);
        self.demoted.append(&mut faces);
        sort_unique(&mut self.demoted);
        for index in redone {
            let first = points.start + index * TILE_POINTS;
            let to = to.slice_mut(s![.., first..points.end.min(first + TILE_POINTS)]);
            let repairs = Repairs { demoted: &self.demoted, caps: &self.caps };
            self.fastest[index] = self.tiles[0].advance(stage, first, Some(repairs), to);
        }
        self.collect_findings(lanes);
        Ok(())
    }

    /// The last resort for a `cell` whose new `state` fails even with HLL. If a variable that may be 0
    /// has fallen below it by a negligible amount, the cell gives away no more of it than it holds.
    /// This too is conservative (Bollermann, Noelle and Lukáčová-Medviďová 2011).
    fn cap(
        &mut self,
        (sweep, stage): (&Sweep<'_>, &Stage<'_>),
        cell: usize,
        state: &[f64],
    ) -> Result<(), Fault> {
        let (Sides { system, scheme, grid, axis, .. }, lanes) = (sweep.sides, stage.lines.lanes);
        let violation = system.violation(grid.axes(), state);
        let is_empty = |&variable: &usize| {
            scheme.safeguard
                && violation.requirement == Requirement::NonNegative
                && -violation.value <= (sweep.negligible)(variable)
                && !self.caps.iter().any(|cap| (cap.cell, cap.variable) == (cell, variable))
        };
        let named =
            system.conserved_variables().iter().position(|name| *name == violation.variable);
        let Some(variable) = named.filter(is_empty) else { return Err(Fault { cell, violation }) };
        // Less than half for each face, and nothing of a number that has too few digits to halve.
        let held = Some(stage.lines.states[(variable, cell)]).filter(|held| held.is_normal());
        let area = if axis.index() == 0 {
            grid.faces_per_volume(stage.place.1 + cell / lanes)[1]
        } else {
            1.0
        };
        let most = 0.499 * held.unwrap_or(0.0) / (stage.step.dt_over_dx * area);
        for end in 0..2 {
            let faces = with_twin(&stage.lines, cell + end * lanes);
            self.caps.extend(faces.map(|face| Cap { cell, face, variable, end, most }));
        }
        Ok(())
    }
}

/// A `face`, and the same one at the other end if it is the seam of periodic `lines`.
fn with_twin(lines: &Lines<'_>, face: usize) -> impl Iterator<Item = usize> + use<> {
    let period = lines.states.ncols();
    let twin = if face < lines.lanes { Some(face + period) } else { face.checked_sub(period) };
    [face].into_iter().chain(twin.filter(|_| lines.ghosts[0].are_periodic()))
}

fn has_both_faces(sorted: &[usize], cell: usize, lanes: usize) -> bool {
    [cell, cell + lanes].iter().all(|face| sorted.binary_search(face).is_ok())
}

fn sort_unique(indices: &mut Vec<usize>) {
    indices.sort_unstable();
    indices.dedup();
}
