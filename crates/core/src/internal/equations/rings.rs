//! The terms in `1/r` that equations gain where x is a radius `r`.

use hllx_graph::{Tape, Traced};

use super::{Equations, State, is_zero};
use crate::Real;
use crate::internal::general::{FieldRow, FieldSource};
use crate::internal::sweep::Fluid;

/// Gas that falls onto an axis meets itself, but no face there has the area to stop it. So the first cell
/// adds this share of its `ρu²` to the pressure. Without it Noh's implosion leaves a cold lump of twice the
/// true density.
pub const RAM: f64 = 0.5;

/// The places in a gas with three velocities.
const VX: usize = 1;
const VZ: usize = 3;
const PRESSURE: usize = 4;

/// A gas with three velocities, and any magnetic field, in a cylinder. Components along z point around the axis.
/// Its terms are those of `∇·(ρvv − BB)`, `∇×(v×B)` and `∇·B` in cylindrical coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Swirl {
    /// As in [`Fluid::Gas`].
    pub field: [Option<usize>; 3],
}

impl Swirl {
    /// That of a `fluid`, if it is such a gas.
    pub fn of(fluid: Fluid) -> Option<Self> {
        match fluid {
            Fluid::Gas { energy: PRESSURE, field, .. } => Some(Self { field }),
            _ => None,
        }
    }

    /// The components that point around the axis. They change sign across it.
    pub fn azimuthal(self) -> impl Iterator<Item = usize> {
        [VZ].into_iter().chain(self.field[2])
    }

    /// Completes a ring's `loss`, which is `Δ(aF)`, from the `fluxes` through its faces and their `areas` `a` over its
    /// mean area. The hoop stress is that of the `primitive` state.
    ///
    /// The radial field feels a gradient and the toroidal field keeps its flux, so neither has an area. The swirl
    /// keeps its angular momentum, with the lever `∫r³dr / ∫r²dr` that is exact for a rigid rotation. With the middle
    /// of the ring for a lever, first-order HLL would be unstable on the axis.
    pub fn add_outflows<T: Real>(
        self,
        primitive: &[T],
        fluxes: [&[T]; 2],
        areas: [T; 2],
        loss: &mut [T],
    ) {
        let squares = areas.map(Real::squared);
        let sum = squares[0] + squares[1];
        let per_lever = (sum + areas[0] * areas[1]) / (sum * 1.5);
        let plain = [self.field[0], self.field[2]].into_iter().flatten();
        let plain = plain.map(|k| (k, [sum.constant(1.0); 2]));
        for (k, weights) in plain.chain([(VZ, squares.map(|square| square * per_lever))]) {
            let [lower, upper] = [0, 1].map(|end| fluxes[end][k] * (weights[end] - areas[end]));
            loss[k] = loss[k] + (upper - lower);
        }
        loss[VX] = loss[VX] + self.hoop_stress(primitive) * (areas[0] - areas[1]);
    }

    /// The stress around the axis in a `primitive` state: `p + ρv_z² + B²/2 − B_z²`.
    pub fn hoop_stress<T: Real>(self, primitive: &[T]) -> T {
        let [bx, by, bz] = self.field_of(primitive);
        let magnetic = (bx.squared() + by.squared() - bz.squared()) * 0.5;
        primitive[PRESSURE] + (primitive[0] * primitive[VZ].squared() + magnetic)
    }

    /// What the `primitive` variables lose in unit time, times `r`, besides the expansion of the gas.
    pub fn losses<'a>(self, equations: &Equations, primitive: &[Traced<'a>]) -> Vec<Traced<'a>> {
        let ([bx, by, bz], vx, vz) = (self.field_of(primitive), primitive[VX], primitive[VZ]);
        // `Bx/r` is a part of `∇·B`, so it acts as a slope in `Bx` does, in either form of induction.
        let mut slope = vec![vx.constant(0.0); primitive.len()];
        self.field[0].inspect(|&k| slope[k] = bx);
        let mut losses = equations.apply(&equations.quasilinear, [primitive, &slope]);

        let tension = bz / primitive[0];
        let turning = [
            (Some(VX), bz * tension - vz.squared()),
            (Some(VZ), vx * vz - bx * tension),
            (self.field[1], vx * by),
            (self.field[2], vz * bx),
        ];
        for (k, loss) in turning {
            k.inspect(|&k| losses[k] = losses[k] + loss);
        }
        losses
    }

    fn field_of<T: Real>(self, state: &[T]) -> [T; 3] {
        self.field.map(|k| k.map_or(state[0].constant(0.0), |k| state[k]))
    }
}

/// The `H` of a geometric source, which is `H/r` in a cylinder and `2H/r` in a sphere. By default it is 0.
#[derive(Clone, Debug, Default)]
pub struct HoopStress {
    /// From `U` and `W`.
    tape: Option<Tape>,
    /// The radial momentum: the first variable that has a stress, and changes sign in a wall.
    momentum: Option<usize>,
}

impl HoopStress {
    /// The flux of some `equations`, which have `used` fields, for a model with the same variables, of which some are
    /// `odd` in a wall. `None` unless those are among its `fields`. Functions of position have no name to match.
    pub fn new(
        (equations, used): (&Equations, &[FieldRow]),
        fields: &[FieldRow],
        odd: Option<&[bool]>,
    ) -> Option<Self> {
        let count = equations.rows - used.len();
        let (rows, mut places) = (count + fields.len(), Vec::from_iter(0..count));
        for field in used {
            let is_same =
                |own: &FieldRow| own.name == field.name && own.source != FieldSource::Position;
            places.push(count + fields.iter().position(is_same)?);
        }
        let tape = Tape::record(2 * rows, |_, both| {
            let [conserved, primitive] =
                [0, rows].map(|first| places.iter().map(|k| both[first + k]).collect());
            equations.flux_of(&State { conserved, primitive })
        });
        let momentum = (0..count).find(|&k| odd.is_some_and(|odd| odd[k]) && !is_zero(&tape, k));
        Some(Self { tape: Some(tape), momentum })
    }

    /// That of a `state` of these `equations`.
    pub fn of<'a>(&self, equations: &Equations, state: &State<'a>) -> Vec<Traced<'a>> {
        match &self.tape {
            Some(tape) => equations.apply(tape, [&state.conserved, &state.primitive]),
            None => vec![state.conserved[0].constant(0.0); state.conserved.len()],
        }
    }

    /// What the conserved variables of a `state` lose in unit time, times `r` in a cylinder: the flux less the stress.
    pub fn losses<'a>(&self, equations: &Equations, state: &State<'a>) -> Vec<Traced<'a>> {
        let flux = equations.flux_of(state).into_iter();
        flux.zip(self.of(equations, state)).map(|(flux, stress)| flux - stress).collect()
    }

    /// The stress with the [`RAM`] of a cell whose `inner` face has no area. For `ρu²` it takes the flux of the
    /// momentum, less its stress.
    pub fn with_ram<'a>(
        &self,
        equations: &Equations,
        state: &State<'a>,
        inner: Traced<'a>,
    ) -> Vec<Traced<'a>> {
        let (mut stress, zero) = (self.of(equations, state), inner.constant(0.0));
        if let Some(k) = self.momentum {
            let ram = self.losses(equations, state)[k].max(zero) * RAM;
            let falls = inner.equal(zero) & state.conserved[k].less(zero);
            stress[k] = falls.select(stress[k] + ram, stress[k]);
        }
        stress
    }
}
