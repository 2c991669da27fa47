//! Which cells of an outflow are anchored to the state that they started with.
//!
//! A flow may be uniform across a side, as a plane wave is that runs along it. An anchor would let that leak
//! out. So a cell is anchored only where the medium itself varies across the side.

use hllx_core::Axis;
use hllx_core::internal::sweep::Fluid;
use ndarray::ArrayView2;

use crate::mesh::part::Part;
use crate::mesh::thin_halo::ThinHalo;
use crate::problem::Problem;
use crate::terms::Acoustics;
use crate::terms::support;

/// A side is level if no field is steeper across it than this share of its range over the whole grid. The foot
/// of a hill in the middle of the grid is level.
const LEVEL: f64 = 0.05;

/// That must hold for one part in so many of the grid, and at least for so many cells.
const BAND: usize = 8;
const LEAST_CELLS: usize = 4;

/// The cells beside the lower or the upper `end` of an `axis`.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub(super) axis: Axis,
    pub(super) end: usize,
}

impl Layer {
    /// Those of this part that are not solid.
    pub(super) fn cells(self, problem: &Problem) -> impl Iterator<Item = usize> {
        problem.part.beside(self.axis, self.end).filter(|&cell| !problem.solids.contains(cell))
    }

    /// Whether a `cell` lies at another side too.
    pub(super) fn is_corner(self, part: &Part, cell: usize) -> bool {
        let (indices, others) =
            (part.indices(cell), part.axes().iter().filter(|&&other| other != self.axis));
        others
            .map(|other| other.index())
            .any(|other| [0, part.grid.length(other) - 1].contains(&indices[other]))
    }

    /// Whether the bed and the fields of the `state` are level across the side, and near it. Collective.
    pub(super) fn is_level(self, problem: &Problem, state: &ArrayView2<'_, f64>) -> bool {
        let (Problem { system, part, solids, .. }, axis) = (problem, self.axis.index());
        let (direction, length) = (system.direction(self.axis), part.grid.length(axis));
        let fluid = || (0..part.cells()).filter(|&cell| !solids.contains(cell));
        let is_near = |&cell: &usize| {
            let index = part.indices(cell)[axis];
            [index, length - 1 - index][self.end] < (length / BAND).max(LEAST_CELLS)
        };
        let fields = direction.swept_fields.iter().map(|&field| direction.order[field]);
        fields.chain(system.height_row()).all(|row| {
            let value = |_, cell| if solids.contains(cell) { f64::NAN } else { state[(row, cell)] };
            let [least, most] = part.range_of(fluid().map(|cell| state[(row, cell)]));
            let halo = ThinHalo::touching((part, self.axis), 1, false, value);
            let is_steep = |cell: usize| {
                let inner = halo.beside(0, cell, value)[1 - self.end];
                inner.is_some_and(|inner| {
                    (inner - value(0, cell)).abs() * length as f64 > LEVEL * (most - least)
                })
            };
            !part.anywhere(fluid().filter(is_near).any(is_steep))
        })
    }
}

/// The gas across a side, which gravity may press on it.
pub(super) struct Column<'a> {
    problem: &'a Problem,
    layer: Layer,
    fluid: Fluid,
    /// How far uniform gravity lowers the potential from the inner cell to the last.
    fall: f64,
    /// The [values](Self::values) of the cells that touch this part.
    halo: &'a ThinHalo,
}

impl<'a> Column<'a> {
    /// That of a `state`, if the model is a gas. It fills the `halo` across the side. Collective.
    pub(super) fn new(
        problem: &'a Problem,
        (layer, halo): (Layer, &'a mut ThinHalo),
        state: &ArrayView2<'_, f64>,
    ) -> Option<Self> {
        let (part, Layer { axis, end }) = (&problem.part, layer);
        let fluid = problem.system.direction(axis).physics.fluid()?;
        let Fluid::Gas { .. } = fluid else { return None };
        let fall = problem.system.direction(axis).products.pull
            * part.extents()[axis.index()].spacing()
            * [-1.0, 1.0][end];
        let value = |row: usize, cell| Self::values(problem, (axis, fluid), state, cell)[row];
        halo.fill(3, value);
        Some(Self { problem, layer, fluid, fall, halo })
    }

    /// The density, the stress and the potential of a `cell`, which are NaN in a solid.
    fn values(
        problem: &Problem,
        (axis, fluid): (Axis, Fluid),
        state: &ArrayView2<'_, f64>,
        cell: usize,
    ) -> [f64; 3] {
        if problem.solids.contains(cell) {
            return [f64::NAN; 3];
        }
        let direction = problem.system.direction(axis);
        let gas = Acoustics::of(&*direction.physics, fluid, &direction.turned(&state.column(cell)));
        [gas.mass, gas.stress, problem.system.height_row().map_or(0.0, |row| state[(row, cell)])]
    }

    /// How far its stress holds up the last `cell` against gravity, from 0 to 1.
    pub(super) fn support(&self, state: &ArrayView2<'_, f64>, cell: usize) -> f64 {
        let Layer { axis, end } = self.layer;
        let values = |cell| Self::values(self.problem, (axis, self.fluid), state, cell);
        let (last, inward) = (values(cell), (axis.index(), 1 - end));
        let inner = self.problem.part.next_to(cell, inward, false).map_or_else(
            || std::array::from_fn(|row| self.halo.at(1 - end, row, cell).unwrap_or(f64::NAN)),
            values,
        );
        let weight = 0.5 * (last[0] + inner[0]) * ((last[2] - inner[2]) - self.fall);
        if weight == 0.0 { 0.0 } else { support((inner[1] - last[1]) / weight) }
    }
}
