//! HLLD: HLL with the contact and the two Alfvén waves restored.
//!
//! T. Miyoshi and K. Kusano, J. Comput. Phys. 208 (2005). It takes five divisions and two square
//! roots.
//!
//! Their single-star states have a pole where an Alfvén wave meets the outer wave. It cancels in the
//! velocity and field at the contact, which are computed here without it, and is cut off elsewhere.
//! The flux is that of the intermediate state itself, rather than `F + S ΔU`: mass then moves at the
//! contact's speed, so none crosses a wall.

use hllx_core::{Real, Speeds};

use crate::plasma::Plasma;

/// The y and z components of a vector.
type Transverse<T> = [T; 2];

/// The pole is cut off where it would amplify the transverse field by more than the inverse of this.
const POLE_WIDTH: f64 = 1.0 / 16.0;

/// One side of the face, in the seven variables.
#[derive(Clone, Copy)]
pub(crate) struct State<T> {
    pub(crate) conserved: [T; 7],
    pub(crate) primitive: [T; 7],
}

/// The flux between two states that share `bx`, whose speeds `outer` encloses.
#[inline(always)]
pub(crate) fn flux<T: Real>(left: State<T>, right: State<T>, outer: Speeds<T>, bx: T) -> [T; 7] {
    let (l, r) = (left.primitive, right.primitive);
    let (zero, one) = (bx.constant(0.0), bx.constant(1.0));
    let (normal, polarity) = (bx.abs(), T::select(bx.less(zero), -one, one));

    // Normal velocity and total pressure are constant between the outer waves. Bounds taken over
    // both states keep the contact strictly inside.
    let (entry_l, entry_r) = (l[1] - outer.min, outer.max - r[1]);
    let (inflow_l, inflow_r) = (l[0] * entry_l, r[0] * entry_r);
    let (pressure_l, pressure_r) = (Plasma::total_pressure(l), Plasma::total_pressure(r));
    let per_inflow = (inflow_l + inflow_r).recip();
    let contact = ((inflow_l * l[1] + inflow_r * r[1]) + (pressure_l - pressure_r)) * per_inflow;
    let pressure = ((inflow_r * pressure_l + inflow_l * pressure_r)
        + (inflow_l * inflow_r) * (l[1] - r[1]))
        * per_inflow;

    let wave_l = OuterWave::new(inflow_l, entry_l, contact - outer.min, normal);
    let wave_r = OuterWave::new(inflow_r, entry_r, outer.max - contact, normal);
    let (inner_v, inner_b) = at_contact(&wave_l, l, &wave_r, r, polarity);

    // From here on only the side that holds the face matters; `inward` points from it to the contact.
    let (all_rightward, all_leftward) = (outer.min.at_least(zero), outer.max.at_most(zero));
    let from_left = all_rightward | (contact.at_least(zero) & !all_leftward);
    let inward = T::select(from_left, one, -one);
    let wave = OuterWave::select(from_left, &wave_l, &wave_r);
    let conserved = select(from_left, left.conserved, right.conserved);
    let primitive = select(from_left, l, r);
    let [_, vx, vy, vz, _, by, bz] = primitive;
    let (v, b, inward_bx) = ([vy, vz], [by, bz], inward * bx);

    let detuning = wave.inflow * wave.entry - bx * bx;
    let response = wave.response(detuning, bx);
    let (kick, gain) = (inward_bx * response, wave.inflow * response + 1.0);
    let inner = (contact.abs() * wave.root_density).less(normal);
    let face_v = select(inner, inner_v, [vy + by * kick, vz + bz * kick]);
    let face_b = select(inner, inner_b, [by * gain, bz * gain]);

    // The jump conditions for energy across the outer wave and, for the inner state, the Alfvén wave.
    let (alignment, face_alignment) = (dot(v, b), dot(face_v, face_b));
    let rotation = wave.root_density * face_alignment
        - detuning * wave.per_crossing * (alignment + kick * dot(b, b));
    let outer_work = T::select(from_left, pressure_l, pressure_r) * vx - bx * alignment;
    let energy = (conserved[4] * wave.entry + inward * (outer_work - pressure * contact))
        * wave.per_exit
        + T::select(
            inner,
            inward * polarity * rotation,
            inward_bx * face_alignment * wave.per_exit,
        );

    let mass = wave.inflow * wave.per_exit * contact;
    let intermediate = [
        mass,
        mass * contact + pressure,
        mass * face_v[0] - bx * face_b[0],
        mass * face_v[1] - bx * face_b[1],
        (energy + pressure) * contact - bx * face_alignment,
        contact * face_b[0] - bx * face_v[0],
        contact * face_b[1] - bx * face_v[1],
    ];
    select(all_rightward | all_leftward, Plasma::flux(conserved, primitive, bx), intermediate)
}

/// The flow through one of the two outer waves, in the wave's frame and towards the contact.
struct OuterWave<T> {
    /// The mass flux.
    inflow: T,
    /// The speed ahead of the wave.
    entry: T,
    /// The speed behind it.
    exit: T,
    per_exit: T,
    /// `√ρ*`, behind the wave.
    root_density: T,
    /// `1/(exit (√ρ* exit + |Bx|))`; the bracket is `√ρ*` times the speed of an inward Alfvén wave.
    per_crossing: T,
}

impl<T: Real> OuterWave<T> {
    #[inline(always)]
    fn new(inflow: T, entry: T, exit: T, normal_field: T) -> Self {
        let impedance = (inflow * exit).sqrt();
        let crossing = impedance + normal_field;
        let per_crossing = (exit * crossing).recip();
        let per_exit = crossing * per_crossing;
        Self { inflow, entry, exit, per_exit, root_density: impedance * per_exit, per_crossing }
    }

    #[inline(always)]
    fn select(mask: T::Mask, then: &Self, otherwise: &Self) -> Self {
        Self {
            inflow: T::select(mask, then.inflow, otherwise.inflow),
            entry: T::select(mask, then.entry, otherwise.entry),
            exit: T::select(mask, then.exit, otherwise.exit),
            per_exit: T::select(mask, then.per_exit, otherwise.per_exit),
            root_density: T::select(mask, then.root_density, otherwise.root_density),
            per_crossing: T::select(mask, then.per_crossing, otherwise.per_crossing),
        }
    }

    /// The factor on the field ahead of the wave in the inward Alfvén invariant behind it.
    #[inline(always)]
    fn transmission(&self) -> T {
        (self.entry - self.exit) * self.root_density * (self.exit * self.per_crossing) + 1.0
    }

    /// `(entry − exit)/(ρ* exit² − Bx²)`, which sets the transverse jumps across the wave, given the
    /// `detuning` `ρ entry² − Bx²` ahead of it. Near the pole it passes linearly through zero, the
    /// value that Miyoshi and Kusano prescribe for 0/0.
    #[inline(always)]
    fn response(&self, detuning: T, bx: T) -> T {
        let behind = self.inflow * self.exit - bx * bx;
        let divisor = behind.abs().max(detuning.min(bx * bx) * POLE_WIDTH).squared();
        let zero = bx.constant(0.0);
        T::select(divisor.greater(zero), (self.entry - self.exit) * behind / divisor, zero)
    }
}

/// The transverse velocity and field between the Alfvén waves, from the invariants `√ρ* v ∓ B` that
/// reach the contact from either side. `polarity` is the sign of `Bx`.
#[inline(always)]
fn at_contact<T: Real>(
    wave_l: &OuterWave<T>,
    left: [T; 7],
    wave_r: &OuterWave<T>,
    right: [T; 7],
    polarity: T,
) -> (Transverse<T>, Transverse<T>) {
    let (root_l, root_r) = (wave_l.root_density, wave_r.root_density);
    let (passed_l, passed_r) = (wave_l.transmission() * polarity, wave_r.transmission() * polarity);
    let per_roots = (root_l + root_r).recip();
    let (mut velocity, mut field) = ([polarity; 2], [polarity; 2]);
    for k in 0..2 {
        let from_l = root_l * left[2 + k] - passed_l * left[5 + k];
        let from_r = root_r * right[2 + k] + passed_r * right[5 + k];
        velocity[k] = (from_l + from_r) * per_roots;
        field[k] = (root_l * from_r - root_r * from_l) * (per_roots * polarity);
    }
    (velocity, field)
}

#[inline(always)]
fn dot<T: Real>(a: Transverse<T>, b: Transverse<T>) -> T {
    a[0] * b[0] + a[1] * b[1]
}

#[inline(always)]
fn select<T: Real, const N: usize>(mask: T::Mask, mut then: [T; N], otherwise: [T; N]) -> [T; N] {
    for k in 0..N {
        then[k] = T::select(mask, then[k], otherwise[k]);
    }
    then
}
