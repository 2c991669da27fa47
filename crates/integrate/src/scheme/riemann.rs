//! The numerical flux between two states.
//!
//! With products, a face has their integral `P` from its left state to its right, and each of its two cells
//! takes half. The flux formulas then hold as they stand with `f_L − P/2` and `f_R + P/2` for the two fluxes:
//! that puts `Δf + P` in place of `Δf`, and makes them the fluctuations of Castro and Fernández-Nieto (2012).

use std::sync::Arc;

use hllx_core::internal::equations::{Equations, State};
use hllx_core::{Real, Speeds};
use hllx_flux::kernel::{Matrix, Method, Polynomial, SliceSide, Weights, musta_states};
use hllx_graph::{Callback, Passes, Traced};

use super::cells::Step;
use super::paths::integral;
use crate::system::physics::Physics;

/// A state with all that a Riemann solver asks about it.
pub(crate) struct Side<'a> {
    pub(super) state: State<'a>,
    /// With half the integral of the products across the face.
    pub(super) flux: Vec<Traced<'a>>,
    pub(super) speeds: Speeds<Traced<'a>>,
}

/// The Riemann solvers of a system.
#[derive(Clone, Copy)]
pub(crate) struct Riemann<'a, 'b> {
    pub(crate) passes: &'a Passes<'a>,
    pub(crate) equations: &'b Equations,
    /// The same model on plain numbers, for the fluxes that decompose its matrix.
    pub(crate) physics: &'b Arc<dyn Physics>,
    pub(crate) step: Step<Traced<'a>>,
}

impl<'a> Riemann<'a, '_> {
    /// The two sides of a face, and the integral of the products across it.
    pub(crate) fn sides(
        self,
        [left, right]: [State<'a>; 2],
        speeds: [Speeds<Traced<'a>>; 2],
    ) -> ([Side<'a>; 2], Vec<Traced<'a>>) {
        let equations = self.equations;
        let across = self.passes.keep(&integral(equations, [&left.primitive, &right.primitive]));
        let side = |state: State<'a>, speeds, share: f64| {
            let flux = equations.flux_of(&state).into_iter().zip(&across);
            Side {
                flux: flux.map(|(flux, &across)| flux + across * share).collect(),
                state,
                speeds,
            }
        };
        ([side(left, speeds[0], -0.5), side(right, speeds[1], 0.5)], across)
    }

    /// The flux of a `method`, which keeps this share of its ω.
    pub(crate) fn flux(
        self,
        method: Method,
        sides: &[Side<'a>; 2],
        kept: Traced<'a>,
    ) -> Vec<Traced<'a>> {
        let extras = &self.equations.extras;
        match method {
            Method::Polynomial(polynomial) => self.polynomial(polynomial, sides, kept),
            Method::Musta1 => self.musta(sides, kept),
            Method::Own(index) => {
                let inputs = sides.iter().flat_map(|Side { state, flux, speeds }| {
                    [&state.conserved, &state.primitive, flux, &vec![speeds.min, speeds.max]]
                        .map(Vec::clone)
                        .concat()
                });
                self.passes.recorder().import(&extras.own_fluxes[index], &Vec::from_iter(inputs))
            }
            // Differences of the flux would miss the products.
            Method::Matrix(Matrix::HllxDifferences { omega }) if extras.products.is_some() => {
                self.by_matrix(Matrix::HllxJacobian { omega }, sides)
            }
            Method::Matrix(matrix) => self.by_matrix(matrix, sides),
        }
    }

    fn polynomial(
        self,
        polynomial: Polynomial,
        sides: &[Side<'a>; 2],
        kept: Traced<'a>,
    ) -> Vec<Traced<'a>> {
        let speeds = sides.each_ref().map(|side| side.speeds);
        self.weighted(&self.passes.keep(&self.weights(polynomial, speeds, kept)), sides)
    }

    /// Those of a `polynomial` between two sides with these speeds. They should be kept: in the pass of the flux,
    /// their division would make one chain of dependent instructions too long for a processor to overlap with the next.
    pub(super) fn weights(
        self,
        polynomial: Polynomial,
        [left, right]: [Speeds<Traced<'a>>; 2],
        kept: Traced<'a>,
    ) -> Vec<Traced<'a>> {
        let Weights { left, right, jump, probe, reach } =
            polynomial.faded_weights(left.union(right), self.step.weighted_ratio, kept);
        vec![left, right, jump, probe, reach]
    }

    /// The flux with those [`weights`](Self::weights).
    pub(super) fn weighted(self, weights: &[Traced<'a>], sides: &[Side<'a>; 2]) -> Vec<Traced<'a>> {
        let [left, right, jump, probe, reach] = std::array::from_fn(|k| weights[k]);
        let (weights, [left, right]) = (Weights { left, right, jump, probe, reach }, sides);
        let states = |k: usize| [left.state.conserved[k], right.state.conserved[k]];
        let fluxes = |k: usize| [left.flux[k], right.flux[k]];
        // A term may have solved some components, and given both sides the result.
        let is_solved = |k: usize| states(k)[0] == states(k)[1] && fluxes(k)[0] == fluxes(k)[1];

        let probe = |k: usize| match is_solved(k) {
            true => states(k)[0],
            false => weights.probed_state(states(k), fluxes(k)),
        };
        let probe =
            self.equations.conserved_state(&Vec::from_iter((0..left.flux.len()).map(probe)));
        let (probed, detour) = (self.equations.flux_of(&probe), self.detour(sides, [&probe; 2]));
        let flux = |k: usize| match is_solved(k) {
            true => left.flux[k],
            false => {
                weights.linear_part(states(k), fluxes(k)) + weights.probe * (probed[k] + detour[k])
            }
        };
        (0..left.flux.len()).map(flux).collect()
    }

    /// FORCE, after one FORCE update of the two states (Toro 2006).
    fn musta(self, sides: &[Side<'a>; 2], kept: Traced<'a>) -> Vec<Traced<'a>> {
        let (equations, first) = (self.equations, self.polynomial(Polynomial::Force, sides, kept));
        let opened = |k: usize| {
            let states = sides.each_ref().map(|side| side.state.conserved[k]);
            musta_states(
                states,
                sides.each_ref().map(|side| side.flux[k]),
                first[k],
                self.step.weighted_ratio,
            )
        };
        let opened = [0, 1].map(|side| {
            let state: Vec<_> = (0..first.len()).map(|k| opened(k)[side]).collect();
            equations.conserved_state(&state)
        });
        let detour = self.detour(sides, opened.each_ref());
        // FORCE asks for no speeds.
        let (opened, _) = self.sides(opened, sides.each_ref().map(|side| side.speeds));
        let second = self.polynomial(Polynomial::Force, &opened, kept);
        second.into_iter().zip(detour).map(|(flux, detour)| flux + detour).collect()
    }

    /// The mean integral of the products from each side to its goal. A flux that is evaluated at another
    /// state needs this, so that a product which is the derivative of a flux acts as that flux would.
    fn detour(self, sides: &[Side<'a>; 2], goals: [&State<'a>; 2]) -> Vec<Traced<'a>> {
        let [left, right] = [0, 1].map(|side| {
            integral(self.equations, [&sides[side].state.primitive, &goals[side].primitive])
        });
        left.into_iter().zip(right).map(|(left, right)| (left + right) * 0.5).collect()
    }

    fn by_matrix(self, matrix: Matrix, sides: &[Side<'a>; 2]) -> Vec<Traced<'a>> {
        let (rows, physics) = (self.equations.rows, Arc::clone(self.physics));
        let mut operands = vec![self.step.for_equations, self.step.weighted_ratio];
        for Side { state, flux, speeds } in sides {
            operands.extend(
                [speeds.min, speeds.max]
                    .iter()
                    .chain(&state.conserved[..rows])
                    .chain(&flux[..rows]),
            );
        }
        let mut flux =
            self.passes.recorder().call(Arc::new(ByMatrix { matrix, physics, rows }), &operands);
        flux.resize(sides[0].flux.len(), operands[0].constant(0.0));
        flux
    }
}

/// A flux that needs the Jacobian, one face at a time.
struct ByMatrix {
    matrix: Matrix,
    physics: Arc<dyn Physics>,
    rows: usize,
}

impl Callback for ByMatrix {
    fn results(&self) -> usize {
        self.rows
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        let mut physics = self.physics.boxed_clone();
        physics.set_cleaning_speed(operands[0]);
        for point in 0..points {
            let operands: Vec<_> = operands[point..].iter().step_by(points).copied().collect();
            let sides = <[_; 2]>::from(operands[2..].split_at(2 + 2 * self.rows)).map(|side| {
                let (conserved, flux) = side[2..].split_at(self.rows);
                SliceSide { conserved, flux, speeds: Speeds { min: side[0], max: side[1] } }
            });
            let flux = self.matrix.between(&*physics, sides, operands[1]);
            results[point..].iter_mut().step_by(points).zip(flux).for_each(|(to, flux)| *to = flux);
        }
    }
}
