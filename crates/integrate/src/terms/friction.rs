//! Manning's friction, `∂q/∂t = −k |v| q` with `k = g n² / h^(4/3)`.
//!
//! Each sweep applies it to the discharge along its own axis, together with the forces that it balances.
//! As a split source it would let a thin sheet fall freely for the whole of a sweep. Where another source is coupled to
//! the transport, the friction joins that one, since neither could find the balance alone.

use hllx_core::internal::sweep::Fluid;
use hllx_core::{Axis, Real};
use hllx_graph::{Function, Operation, Tape, Traced};

use crate::arithmetic::fraction;
use crate::engine::domain::Domain;
use crate::mesh::index_box::Cell;
use crate::scheme::{Cells, Faces, Given};
use crate::system::Roughness;
use crate::{Grid, System};

/// Shallower water has the friction of this depth, which stops it as well and overflows nothing.
const LEAST_DEPTH: f64 = 1e-50;

/// Up to this drag in half a step, one Newton iteration finds it to 1e-12.
const MILD: f64 = 0.01;

/// `g n²`.
#[derive(Clone, Copy)]
enum Factor {
    Uniform(f64),
    /// `n` is the field in this row.
    OfRow(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Manning {
    gravity: f64,
    factor: Factor,
    /// The length of a cell.
    spacing: f64,
}

impl Manning {
    /// That of a `system`, if it has any.
    pub(crate) fn new(system: &System, spacing: f64) -> Option<Self> {
        let Some(Fluid::Water { gravity }) = system.fluid() else { return None };
        let factor = match system.roughness? {
            Roughness::Uniform(n) => Factor::Uniform(gravity * n * n),
            Roughness::Field => Factor::OfRow(system.roughness_row()?),
        };
        Some(Self { gravity, factor, spacing })
    }

    /// `k`, in a cell whose rows have this `state`.
    fn resistance<T: Real>(
        self,
        depth: T,
        state: impl Fn(usize) -> T,
        cube_root: impl Fn(T) -> T,
    ) -> T {
        let depth = depth.max(depth.constant(LEAST_DEPTH));
        let factor = match self.factor {
            Factor::Uniform(factor) => depth.constant(factor),
            Factor::OfRow(row) => state(row) * self.gravity * state(row),
        };
        factor / (depth * cube_root(depth))
    }

    /// `k` times half a step.
    fn over_half_step<'a>(self, cells: &Cells<'a>, depth: Traced<'a>) -> Traced<'a> {
        self.resistance(depth, |row| cells.given[&Given::State(row)], cube_root)
            * (cells.step.dt_over_dx * (0.5 * self.spacing))
    }

    /// Adds it to the `rates` of a conserved `state` with so many `variables`.
    pub(crate) fn add_rates<'a>(
        self,
        state: &[Traced<'a>],
        variables: usize,
        rates: &mut [Traced<'a>],
    ) {
        let squares =
            state[1..variables].iter().map(|&discharge| fraction(discharge, state[0]).squared());
        let speed = squares.fold(state[0].constant(0.0), |sum, square| sum + square).sqrt();
        let decay = self.resistance(state[0], |row| state[row], cube_root) * speed;
        (1..variables).for_each(|k| rates[k] = rates[k] - decay * state[k]);
    }

    /// The fall of the surface over a cell that balances the friction on this velocity, where the rows have this `state`.
    pub(super) fn fall(self, state: impl Fn(usize) -> f64, [along, across]: [f64; 2]) -> f64 {
        let resistance = self.resistance(state(0), state, |depth| Function::Cbrt.value(depth));
        resistance * (along * along + across * across).sqrt() * along / self.gravity * self.spacing
    }

    /// The share of the `free` velocity along the axis that is left after half a step.
    pub(super) fn left_of<'a>(self, cells: &Cells<'a>, free: [Traced<'a>; 2]) -> Traced<'a> {
        (drag(self.over_half_step(cells, cells.mean.conserved[0]), free) + 1.0).recip()
    }

    /// Adds the friction to a `loss` that holds all the other forces. Both forms keep a steady flow exactly,
    /// and damp any other however stiff it is.
    pub(super) fn add<'a>(self, cells: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let (state, ratio, zero) =
            (&cells.old.conserved, cells.step.dt_over_dx, cells.constant(0.0));
        let lead = if cells.scheme.is_one_step { 0.5 } else { 0.0 };
        let gain = |k: usize| cells.gain_across(cells.scheme.order[k]) * 2.0 - loss[k] * ratio;
        let depth = state[0] + gain(0).max(-state[0]) * lead;
        let velocity = |k: usize| match k < cells.scheme.variables {
            true => fraction(state[k] + gain(k) * lead, depth),
            false => zero,
        };
        let (free, kappa) = ([velocity(1), velocity(2)], self.over_half_step(cells, depth));
        let (decay, share) = if cells.scheme.is_one_step {
            // Exact for a constant rate of decay z, but with `1 + z + z²/2` for its exponential.
            let decay = drag(kappa, free) * 2.0;
            (decay, (decay + (decay * 0.5 + 1.0).recip()).recip())
        } else {
            // A stage is an Euler step while that is accurate, and else a Newton step to the balance.
            let decay = kappa * 2.0 * (free[0].squared() + free[1].squared()).sqrt();
            (decay, (decay * 2.0).max(zero + 1.0).recip())
        };
        let friction = (gain(1) - (gain(1) - decay * state[1]) * share) / ratio;
        // In an unsplit step that may take momentum which another axis carries off too, and reverse a film. So the
        // safeguard only slows what its own partial step leaves.
        let (partial, old) = (cells.step.weighted_ratio, &cells.old.primitive);
        let speed =
            old[1..cells.scheme.variables].iter().fold(zero, |sum, v| sum + v.squared()).sqrt();
        let decay = self.over_half_step(cells, state[0]) * 2.0 * speed;
        let slowed = (state[1] - loss[1] * partial) * decay / (ratio + decay * partial);
        let is_safe = faces.is_demoted & faces.is_demoted.at(1);
        loss[1] =
            loss[1] + if partial == ratio { friction } else { is_safe.select(slowed, friction) };
    }
}

/// The friction in a coupled source: what its rate for the discharge along an axis owes to the flow, at time 0.
pub(super) struct Drag {
    grid: Grid,
    rows: usize,
    /// The [fall](Manning::fall), from a state and its position.
    fall: Tape,
}

impl Drag {
    /// That of the source of a `domain`, if one is coupled.
    pub(super) fn new(
        Domain { system, part, coupled, .. }: Domain<'_>,
        axis: Axis,
        gravity: f64,
    ) -> Option<Self> {
        let (rows, along) = (system.rows(), system.direction(axis).order[1]);
        let (rates, spacing) =
            (coupled.first()?.rates(rows), part.extents()[axis.index()].spacing());
        let fall = Tape::record(rows + 3, |recorder, inputs| {
            let moving = [inputs, &[recorder.constant(0.0)]].concat();
            let mut resting = moving.clone();
            resting[1..system.model_variables].fill(recorder.constant(0.0));
            let [moving, resting] =
                [moving, resting].map(|inputs| recorder.import(&rates, &inputs)[along]);
            let fall = fraction(resting - moving, inputs[0]) * (spacing / gravity);
            vec![fall.is_number().select(fall, recorder.constant(0.0))]
        });
        Some(Self { grid: part.grid.clone(), rows, fall })
    }

    /// [`Manning::fall`] in a `cell` whose rows have this `state`.
    pub(super) fn fall(&self, state: impl Fn(usize) -> f64, cell: Cell) -> f64 {
        let position = self.grid.centre_at(self.grid.wrapped(cell).map(isize::cast_unsigned));
        let mut fall = [0.0];
        self.fall.evaluate(&Vec::from_iter((0..self.rows).map(state).chain(position)), &mut fall);
        fall[0]
    }
}

fn cube_root(depth: Traced<'_>) -> Traced<'_> {
    depth.with(Operation::Function(Function::Cbrt), depth)
}

/// `d = κ|v|` after an implicit Euler step that slows the `free` velocity along the axis to `u/(1 + d)`.
/// `κ` is `k` times its length.
fn drag<'a>(kappa: Traced<'a>, free: [Traced<'a>; 2]) -> Traced<'a> {
    let (along, across) = (kappa * free[0].abs(), kappa * free[1].abs());
    let least = kappa.constant(f64::MIN_POSITIVE);
    let newton = |drag: Traced<'a>| {
        let per_drag = (drag + 1.0).recip();
        let slowed = (along * per_drag).squared();
        let speed = (slowed + across.squared()).sqrt();
        drag - (drag - speed) * (speed / (speed + slowed * per_drag).max(least))
    };
    // To second order in the drag on the free velocity, so one iteration leaves its sixth power.
    let square = along.squared() + across.squared();
    let mild = square / (square.sqrt() + along.squared()).max(least);
    // The root of a quadratic if nothing moves across, and otherwise within a factor of √2.
    let stiff = (along * 2.0 / ((along * 4.0 + 1.0).sqrt() + 1.0)).max(across);
    newton(square.greater(kappa.constant(MILD * MILD)).branch(&[newton(newton(stiff))], &[mild])[0])
}
