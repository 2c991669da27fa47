//! Viscosity, conduction, resistivity and the spread of tracers (Landau and Lifshitz 1987, sections 15 and 49; 1984, section 65).

use hllx_core::Real;
use hllx_graph::Traced;

use crate::arithmetic::harmonic_mean;
use crate::diffusion::{Face, Flux, Law};
use crate::sides::diffusive::{Held, velocity_rows};
use crate::system::coefficient::Coefficient;

/// The direction of a hoop stress: around the axis of a cylinder, or along any tangent of a sphere.
const AROUND: usize = 2;

/// Newton's stress, with no bulk viscosity, and its work.
pub(super) struct Viscosity {
    pub(super) viscosity: Coefficient,
    pub(super) energy: usize,
}

impl Law for Viscosity {
    fn add<'a>(&self, face: &Face<'a, '_>, flux: &mut Flux<'a>) {
        let (rows, mu) = (velocity_rows(face.system), face.coefficient(&self.viscosity));
        let gradient = face.vector_gradient(rows);
        let expansion = sum_around(face.axis, |k| gradient[k][k]);
        let stress = |i: usize, j: usize| match i == j {
            true => (gradient[i][i] * 2.0 - expansion * (2.0 / 3.0)) * mu,
            false => (gradient[i][j] + gradient[j][i]) * mu,
        };
        flux.add_vector(rows, |k| -stress(face.axis, k), -stress(AROUND, AROUND));
        let velocity = face.vector(rows);
        flux.add(self.energy, -sum_around(face.axis, |k| velocity[k] * stress(face.axis, k)));
    }
}

/// The flux `−νh∇v` of the discharge.
pub(super) struct EddyViscosity(pub(super) Coefficient);

impl Law for EddyViscosity {
    fn add<'a>(&self, face: &Face<'a, '_>, flux: &mut Flux<'a>) {
        let (rows, mu) = (velocity_rows(face.system), face.coefficient(&self.0) * mass_at(face));
        let gradient = face.vector_gradient(rows);
        flux.add_vector(rows, |k| -(mu * gradient[k][face.axis]), -(mu * gradient[AROUND][AROUND]));
    }
}

/// Fourier's law for the temperature `p/ρ`.
pub(super) struct Conduction {
    pub(super) conductivity: Coefficient,
    pub(super) energy: usize,
}

impl Law for Conduction {
    fn add<'a>(&self, face: &Face<'a, '_>, flux: &mut Flux<'a>) {
        // The reciprocal is the one that the velocity takes.
        let temperature = face.state[self.energy] * face.state[0].recip();
        let slope = face.gradient(temperature)[face.axis];
        flux.add(self.energy, -(face.coefficient(&self.conductivity) * slope));
    }
}

/// The electric field `η∇×B`, and its Poynting flux, which is what heats the plasma.
pub(super) struct Resistivity {
    pub(super) resistivity: Coefficient,
    pub(super) energy: usize,
    pub(super) field: [Option<usize>; 3],
}

impl Law for Resistivity {
    fn add<'a>(&self, face: &Face<'a, '_>, flux: &mut Flux<'a>) {
        // A wall conducts perfectly, unless it holds some of the field.
        let mut held = self.field.into_iter().flatten().map(Held::Primitive);
        if face.wall.as_ref().is_some_and(|wall| held.all(|held| wall.value(held).is_none())) {
            return;
        }
        let (eta, gradient) =
            (face.coefficient(&self.resistivity), face.vector_gradient(self.field));
        let (field, of_field) = (face.vector(self.field), |k: usize| {
            (gradient[face.axis][k] - gradient[k][face.axis]) * eta
        });
        flux.add_vector(self.field, of_field, eta * 0.0);
        flux.add(self.energy, sum_around(face.axis, |k| field[k] * of_field(k)));
    }
}

/// Fick's law for fractions of the mass.
pub(super) struct Tracers(pub(super) Coefficient);

impl Law for Tracers {
    fn add<'a>(&self, face: &Face<'a, '_>, flux: &mut Flux<'a>) {
        let conductance = face.coefficient(&self.0) * mass_at(face);
        for row in face.system.tracers() {
            flux.add(row, -(conductance * face.gradient(face.state[row])[face.axis]));
        }
    }
}

/// The mass that carries a flux through a `face`. It is at most twice that of either cell, so one that is all but empty
/// is no stiffer than any other.
fn mass_at<'a>(face: &Face<'a, '_>) -> Traced<'a> {
    let system = face.system;
    let [left, right] = face.sides.map(|side| face.conserved(side)[system.mass_row()]);
    harmonic_mean(left, right)
}

/// The sum of a `term` over three axes. The two across this `axis` come first, so that neither is preferred.
fn sum_around<'a>(axis: usize, term: impl Fn(usize) -> Traced<'a>) -> Traced<'a> {
    term(axis) + (term((axis + 1) % 3) + term((axis + 2) % 3))
}
