//! One stage on one tile: a stretch of a reach that is short enough to stay in the cache.

use std::ops::Range;

use hllx_core::lanes::MAX_LANES;
use hllx_graph::aligned;
use hllx_native::Pipeline;
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::Grid;
use crate::field::{row_of, row_of_mut};
use crate::inspection::{Fastest, largest};
use crate::operator::{Operator, defect};
use crate::patch::{GhostPoint, Lines, Patch};
use crate::scheme::{Given, Step};
use crate::still::{moving, spread, uniform_ends};

/// One Runge–Kutta stage on a reach.
pub(crate) struct Stage<'a> {
    pub(crate) operator: &'a Operator,
    /// The cells that take an Euler step.
    pub(crate) lines: Lines<'a>,
    /// Those at the start of the sweep.
    pub(crate) start: ArrayView2<'a, f64>,
    pub(crate) step: Step<f64>,
    /// The grid, and the index in it of the first cell.
    pub(crate) place: (&'a Grid, usize),
    /// Whether [still](crate::still) cells may copy their neighbours.
    pub(crate) skips: bool,
}

/// What the safeguard has decided for a reach. A face has the point of the cell above it.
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
    /// 0 if a flux that leaves the cell is negative, and else 1.
    pub(crate) end: usize,
    pub(crate) most: f64,
}

/// The points at which tiles have found something wrong.
#[derive(Default)]
pub(crate) struct Findings {
    /// Faces with an inadmissible side, which the tile has already redone.
    pub(crate) faces: Vec<usize>,
    /// Cells whose new state is inadmissible.
    pub(crate) cells: Vec<usize>,
    /// Cells whose new state outruns every wave, or breaks the bounds of a term.
    pub(crate) suspects: Vec<usize>,
}

/// The working memory of one thread.
#[derive(Default)]
pub(crate) struct Tile {
    memory: Vec<f64>,
    ghosts: Vec<GhostPoint>,
    pub(crate) findings: Findings,
}

impl Tile {
    /// Advances the points from `first` on into `to`, and returns their fastest waves.
    pub(crate) fn advance(
        &mut self,
        stage: &Stage<'_>,
        first: usize,
        repairs: Option<Repairs<'_>>,
        mut to: ArrayViewMut2<'_, f64>,
    ) -> Fastest {
        let (operator, lanes, (rows, points)) = (stage.operator, stage.lines.lanes, to.dim());
        let pipeline = operator.pipeline(lanes, repairs.is_some());
        let reach = pipeline.reach();
        let [start, end] = [first, first + points].map(|point| (point / lanes).cast_signed());
        let cells = start - reach.cast_signed()..end + reach.cast_signed();
        let (patch, memory) = (
            Patch::new(stage.lines, cells, &mut self.ghosts),
            aligned(&mut self.memory, pipeline.size()),
        );
        for (&given, place) in operator.given.iter().zip(pipeline.given()) {
            if let &Some(place) = place {
                load(
                    stage,
                    (&patch, repairs.unwrap_or_default()),
                    given,
                    &mut memory[place..][..patch.points()],
                );
            }
        }
        let moving =
            if stage.skips { moving_points(pipeline, memory, points, lanes) } else { 0..points };
        pipeline.run(memory, moving.clone(), &stage.step.arguments());

        let (state, results) = pipeline.results().split_at(rows);
        let worst = largest(&memory[results[0]..][moving.clone()]) as u8;
        if worst >= defect::FACES[0] && repairs.is_none() {
            return self.advance(stage, first, Some(Repairs::default()), to);
        } else if worst > 0 {
            let defects = &mut memory[results[0]..][..points];
            spread(defects, &moving, lanes);
            self.findings.note(defects, first, lanes);
        }
        for (row, &place) in state.iter().enumerate() {
            let to = row_of_mut(&mut to, row);
            to[moving.clone()].copy_from_slice(&memory[place..][moving.clone()]);
            spread(to, &moving, lanes);
        }
        operator
            .inspection
            .fastest(results[1..].iter().map(|&place| &memory[place..][moving.clone()]))
    }
}

impl Findings {
    fn note(&mut self, defects: &[f64], first: usize, lanes: usize) {
        for (point, &defects) in (first..).zip(defects).filter(|(_, defects)| **defects > 0.0) {
            let has = |flag: u8| defects as u8 & flag != 0;
            self.faces.extend(
                (0..2).filter(|&end| has(defect::FACES[end])).map(|end| point + end * lanes),
            );
            if has(defect::INADMISSIBLE) {
                self.cells.push(point);
            } else if has(defect::SUSPECT) {
                self.suspects.push(point);
            }
        }
    }
}

fn load(
    stage: &Stage<'_>,
    (patch, repairs): (&Patch<'_>, Repairs<'_>),
    given: Given,
    row: &mut [f64],
) {
    let (scheme, (grid, offset)) = (&stage.operator.scheme, stage.place);
    match given {
        Given::State(variable) => patch.write_state(variable, row),
        Given::Start(variable) => {
            // Its ghosts are not read. With those of the state they keep no cell from being still.
            patch.write_state(variable, row);
            patch.write_inside(row_of(&stage.start, variable), row);
        }
        Given::Area(face) => {
            patch.write_halves(face, 1.0, row, |cell, face| {
                grid.faces_per_volume(offset + cell)[face]
            });
        }
        Given::BeyondOutflow => {
            row.fill(0.0);
            patch.beyond_outflows().for_each(|(ghost, cells)| row[ghost.point] = cells);
        }
        Given::Demoted => {
            row.fill(0.0);
            let before = repairs.demoted.partition_point(|&face| face < patch.first_point());
            repairs.demoted[before..]
                .iter()
                .map_while(|&face| patch.point_of(face))
                .for_each(|face| row[face] = 1.0);
        }
        Given::FluxLimit(end, component) => {
            let outward = [-1.0, 1.0][end];
            row.fill(outward * f64::INFINITY);
            for cap in repairs
                .caps
                .iter()
                .filter(|cap| (cap.end, cap.variable) == (end, scheme.order[component]))
            {
                patch.point_of(cap.face).inspect(|&face| row[face] = outward * cap.most);
            }
        }
        Given::Term(name) => {
            let mut owners = scheme.terms.iter().filter(|term| term.rows().contains(&name));
            owners.next().expect("a term has named the row").load(name, patch, row);
        }
    }
}

/// Those of so many `points` that are not [still](crate::still), widened to whole vectors.
fn moving_points(pipeline: &Pipeline, memory: &[f64], points: usize, lanes: usize) -> Range<usize> {
    let reach = pipeline.reach();
    let rows = pipeline.given().iter().flatten().map(|&place| &memory[place..]);
    let uniform = uniform_ends(rows, points / lanes + 2 * reach, lanes);
    let cells = moving(points / lanes, uniform.map(|cells| cells.saturating_sub(2 * reach)));
    cells.start * lanes / MAX_LANES * MAX_LANES
        ..points.min((cells.end * lanes).next_multiple_of(MAX_LANES))
}
