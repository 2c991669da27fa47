//! Keeping an outflow passive in 2-D and 3-D, where the medium varies.
//!
//! The sweep across a side moves the velocity of its last cell with the stress, as in a wave that leaves.
//! The sweeps along the side then change only the stress. For a wave that meets the side the two changes have
//! one sign. But a shoal, a slow layer or gravity can trap a wave, whose tail runs along the side more slowly
//! than sound. There the second change undoes the first, the velocity is out of phase with the stress, and the
//! side does work on the wave until it is as large as the medium.
//!
//! So in an [anchored](anchors) cell the velocity follows the second change too. The entering wave then keeps its
//! first value for good, which is Flather's (1976) condition, and energy can only leave. In any other cell of
//! a fluid the velocity follows it just so far that it never moves against the stress.

mod anchors;

use std::ops::Range;

use hllx_core::Axis;
use hllx_core::internal::sweep::Fluid;
use ndarray::{Array2, aview1};

use crate::System;
use crate::engine::register::Register;
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::mesh::thin_halo::ThinHalo;
use crate::problem::Problem;
use crate::sides::ends::End;
use crate::system::direction::Direction;
use crate::terms::Acoustics;
use anchors::{Column, Layer};

/// `B³ = B` if a model has no other waves. This much of a difference is round-off.
const OTHER_WAVES: f64 = 1e-6;

/// Taking one wave out of a corner lets a part of the other side's in. Each round leaves a quarter of that.
const CORNER_ROUNDS: usize = 12;

/// The sides with such an outflow.
#[derive(Default)]
pub(crate) struct PassiveSides {
    sides: Vec<Side>,
    /// For each, the cells that touch the part across it.
    halos: Vec<ThinHalo>,
}

/// Its arrays have a row for each cell beside it, which holds the stress of a fluid, or else the state.
struct Side {
    layer: Layer,
    /// Whether the bed and the fields are [level](Layer::is_level) there.
    is_level: bool,
    latest: Array2<f64>,
    /// In an unsplit step, the state at its start.
    start: Vec<Vec<f64>>,
    /// The changes in this step, by the sweep across the side and by those along it.
    changes: [Array2<f64>; 2],
    /// Those of the equilibrium, which are no waves.
    drifts: Option<[Array2<f64>; 2]>,
}

impl System {
    /// The most values that the outflows of a `part` hold, which matter only if it is thin.
    pub(crate) fn values_at_sides(&self, part: &Part) -> f64 {
        let swept = self.swept(part.axes().len());
        let cells =
            swept.varying_axes(part).map(|axis| 2 * (part.cells() / part.count(axis).max(1)));
        cells.map(|cells| cells as f64).sum::<f64>() * (3 * self.observed_values()) as f64
    }

    /// The axes along which the medium of a system in its swept form may vary, and so trap waves.
    fn varying_axes(&self, part: &Part) -> impl Iterator<Item = Axis> {
        let has_waves = part.axes().len() > 1 && self.model_variables > 1;
        part.axes().iter().copied().filter(move |&axis| {
            let Direction { products, swept_fields, .. } = self.direction(axis);
            let is_pulled = products.pull != 0.0 || self.height.is_some();
            let varies = (is_pulled && self.fluid().is_some()) || !swept_fields.is_empty();
            has_waves && varies && part.grid.length(axis.index()) > 1
        })
    }

    fn observed_values(&self) -> usize {
        if self.fluid().is_some() { 1 } else { self.direction(Axis::X).order.len() }
    }
}

impl PassiveSides {
    /// The `state` supplies the fields. Collective.
    pub(crate) fn new(problem: &Problem, state: &Field) -> Self {
        let Problem { system, part, ends, .. } = problem;
        let layers =
            system.varying_axes(part).flat_map(|axis| [0, 1].map(|end| Layer { axis, end }));
        let side = |layer: Layer| {
            let is_level = layer.is_level(problem, &state.view());
            // Only a fluid is corrected without an anchor.
            (!is_level || system.fluid().is_some()).then(|| Side::new(problem, layer, is_level))
        };
        let open = layers.filter(|layer| ends[layer.axis.index()].has_outflow(layer.end));
        Self::of(problem, open.filter_map(side).collect())
    }

    fn of(problem: &Problem, sides: Vec<Side>) -> Self {
        let halo = |side: &Side| ThinHalo::empty((&problem.part, side.layer.axis), false);
        Self { halos: sides.iter().map(halo).collect(), sides }
    }

    /// The same sides in the `problem` of another level. Collective.
    pub(crate) fn on(&self, problem: &Problem) -> Self {
        let sides = self.sides.iter().map(|side| Side::new(problem, side.layer, side.is_level));
        Self::of(problem, sides.collect())
    }

    /// In an unsplit step, one for each side, which tells the change across it from those along it.
    pub(crate) fn registers(&self, problem: &Problem) -> impl Iterator<Item = Register> {
        let Problem { system, part, .. } = problem;
        let register = |&Side { layer: Layer { axis, end }, .. }: &Side| {
            let index = [0, part.grid.all().upper[axis.index()] - 1][end];
            let cells =
                part.grid.all().with(axis.index(), index..index + 1).intersection(part.own());
            Register::new(axis.index(), cells, system.variables().len())
        };
        self.sides.iter().filter(|_| problem.is_unsplit()).map(register)
    }

    /// Whether the whole grid has none.
    pub(crate) fn is_empty(&self) -> bool {
        self.sides.is_empty()
    }

    /// What to say if one of them holds up a plasma. Collective.
    pub(crate) fn warning(&mut self, problem: &Problem, state: &Field) -> Option<String> {
        problem.system.cleaning_potential?;
        let holds = |(&Side { layer, .. }, halo): (&Side, &mut ThinHalo)| {
            let (state, column) =
                (state.view(), Column::new(problem, (layer, halo), &state.view()));
            let is_held =
                |cell| column.as_ref().is_some_and(|column| column.support(&state, cell) > 0.0);
            problem.part.anywhere(layer.cells(problem).any(is_held))
        };
        self.sides.iter().zip(&mut self.halos).any(holds).then(|| {
            "an outflow holds up a plasma against gravity; in 2-D and 3-D it does not keep the field \
             free of divergence, and waves along it can grow without bound; a wall there is stable"
                .to_owned()
        })
    }

    /// Notes the `state` before the transports.
    pub(crate) fn start(&mut self, problem: &Problem, state: &Field) {
        let column = |cell: usize| state.view().column(cell).to_vec();
        for side in &mut self.sides {
            side.observe(problem, 0, |_, cell| column(cell));
            side.changes.iter_mut().for_each(|change| change.fill(0.0));
            side.start.clear();
            side.start
                .extend(side.layer.cells(problem).filter(|_| problem.is_unsplit()).map(column));
        }
    }

    /// Notes the `state` after a transport along these `axes`, which has filled its [`registers`](Self::registers).
    pub(crate) fn observe(
        &mut self,
        problem: &Problem,
        (state, registers): (&Field, &[Register]),
        axes: &Range<usize>,
    ) {
        for (side, register) in self.sides.iter_mut().zip(registers) {
            let mut start = std::mem::take(&mut side.start);
            side.observe(problem, 0, |place, cell| {
                let (mut state, kept) = (
                    std::mem::take(&mut start[place]),
                    register.of(problem.part.held().cell(cell)),
                );
                let changes = kept.iter().take(problem.system.variables().len());
                state.iter_mut().zip(changes).for_each(|(value, change)| *value += change);
                state
            });
        }
        for side in &mut self.sides {
            let is_across = *axes == (side.layer.axis.index()..side.layer.axis.index() + 1);
            side.observe(problem, usize::from(!is_across), |_, cell| {
                state.view().column(cell).to_vec()
            });
        }
    }

    /// Takes the changes that have been observed for those of the equilibrium.
    pub(crate) fn keep_as_drifts(&mut self) {
        self.sides.iter_mut().for_each(|side| side.drifts = Some(side.changes.clone()));
    }

    /// Corrects the `state` after the sweeps of a step that is half done at this `time`. Collective.
    pub(crate) fn correct(&mut self, problem: &Problem, state: &mut Field, time: f64) {
        for (side, halo) in self.sides.iter_mut().zip(&mut self.halos) {
            side.changes
                .iter_mut()
                .zip(side.drifts.iter().flatten())
                .for_each(|(change, drift)| *change -= drift);
            let column = Column::new(problem, (side.layer, halo), &state.view());
            for (place, cell) in side.layer.cells(problem).enumerate() {
                let anchor = column.as_ref().map_or(f64::from(!side.is_level), |column| {
                    column.support(&state.view(), cell)
                });
                side.correct(problem, state, [place, cell], anchor, time);
            }
        }
        let typed = self.sides.iter().filter(|_| problem.system.fluid().is_none());
        let corners = typed.flat_map(|side| {
            let cells = side.layer.cells(problem).enumerate();
            cells
                .filter(|&(_, cell)| side.layer.is_corner(&problem.part, cell))
                .map(move |cell| (side, cell))
        });
        let corners: Vec<_> = corners.collect();
        for _ in 0..CORNER_ROUNDS {
            corners
                .iter()
                .for_each(|&(side, cell)| side.correct(problem, state, cell.into(), 1.0, time));
        }
    }
}

impl Side {
    fn new(problem: &Problem, layer: Layer, is_level: bool) -> Self {
        let latest =
            Array2::zeros((layer.cells(problem).count(), problem.system.observed_values()));
        let changes = [latest.clone(), latest.clone()];
        Self { layer, is_level, changes, latest, start: Vec::new(), drifts: None }
    }

    /// Adds to one `kind` of its changes those that lead to the `state` of each cell, by its place and its number.
    fn observe(
        &mut self,
        problem: &Problem,
        kind: usize,
        mut state: impl FnMut(usize, usize) -> Vec<f64>,
    ) {
        let direction = problem.system.direction(self.layer.axis);
        for (place, cell) in self.layer.cells(problem).enumerate() {
            let mut values = direction.turned(&state(place, cell));
            if let Some(fluid) = direction.physics.fluid() {
                values[0] = Acoustics::of(&*direction.physics, fluid, &values).stress;
            }
            let rows =
                self.changes[kind].row_mut(place).into_iter().zip(self.latest.row_mut(place));
            for ((change, latest), value) in rows.zip(values) {
                *change += value - std::mem::replace(latest, value);
            }
        }
    }

    /// Corrects the `cell` at this `place` of the side, if it lies at an outflow.
    fn correct(
        &self,
        problem: &Problem,
        state: &mut Field,
        [place, cell]: [usize; 2],
        anchor: f64,
        time: f64,
    ) {
        let Layer { axis, end } = self.layer;
        let point = || problem.part.side(cell, axis, end);
        if !matches!(problem.ends[axis.index()].at(end, point, time), End::Outflow) {
            return;
        }
        let (direction, mut state) = (problem.system.direction(axis), state.view_mut());
        let [across, along] = self.changes.each_ref().map(|change| change.row(place));
        let (before, outward) = (direction.turned(&state.column(cell)), [-1.0, 1.0][end]);
        let after = match direction.physics.fluid() {
            Some(fluid) => corrected_fluid(
                direction,
                fluid,
                before,
                outward * followed(across[0], along[0], anchor),
            ),
            None => {
                let change = &across + &along + (&aview1(&before) - &self.latest.row(place));
                corrected_system(direction, before, &change.to_vec(), outward)
            }
        };
        if let Some(after) = after.filter(|after| direction.physics.examine(after).is_ok()) {
            let (rows, mut new) = (direction.order.iter().zip(after), state.column(cell).to_vec());
            rows.for_each(|(&row, value)| problem.system.set(&mut new, row, value));
            state.column_mut(cell).assign(&aview1(&new));
        }
    }
}

/// How much of the change in stress `along` the side the velocity follows, given that `across` it.
///
/// Without an anchor it follows only a change that undoes the other. Near a balance of the two it follows all of
/// it, or the alternating order of the sweeps would be rectified into a current. Of a far greater change it follows
/// no more than the one across, so that round-off cannot open the side to a wave that runs along it.
fn followed(across: f64, along: f64, anchor: f64) -> f64 {
    let undone = -along / across;
    let free = if undone > 0.0 { -across * undone.min((4.0 - undone).max(1.0)) } else { 0.0 };
    free + (along - free) * anchor
}

/// The `state` of a fluid with the velocity that a further `stress` brings in a wave along the axis, if that is
/// another state.
fn corrected_fluid(
    direction: &Direction,
    fluid: Fluid,
    mut state: Vec<f64>,
    stress: f64,
) -> Option<Vec<f64>> {
    let cell = (stress != 0.0).then(|| Acoustics::of(&*direction.physics, fluid, &state));
    let cell = cell.filter(|cell| cell.is_subsonic())?;
    cell.pushed(fluid, stress / cell.impedance()).for_each(|(row, gain)| state[row] += gain);
    Some(state)
}

/// The `state` of any other model less the wave that its `change` has let in, if its waves move at `u` and
/// `u ± c`. With `B = (A − u)/c` that is `(B² ∓ B)/2` of the change.
fn corrected_system(
    direction: &Direction,
    mut state: Vec<f64>,
    change: &[f64],
    outward: f64,
) -> Option<Vec<f64>> {
    let speeds = direction
        .physics
        .examine(&state)
        .ok()
        .filter(|speeds| speeds.min < 0.0 && speeds.max > 0.0)?;
    let once = direction.centred_product(&state, speeds, change);
    let twice = direction.centred_product(&state, speeds, &once);
    let thrice = direction.centred_product(&state, speeds, &twice);
    for (row, value) in state.iter_mut().enumerate() {
        let size = change[row].abs() + once[row].abs() + twice[row].abs();
        if (thrice[row] - once[row]).abs() > OTHER_WAVES * size {
            return None;
        }
        *value -= 0.5 * (twice[row] - outward * once[row]);
    }
    Some(state)
}
