//! The flux and the wave speeds along one axis.

use hllx_core::{Requirement, Speeds};
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::derivative::differentiate;
use crate::graph::{Graph, Id};
use crate::machine::Program;
use crate::operation::Operation;
use crate::tape::{Tangent, Tape};

/// A formula that an admissible state keeps positive or non-negative.
#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub(super) id: Id,
    pub(super) text: String,
    pub(super) requirement: Requirement,
}

#[derive(Clone, Debug)]
pub(super) struct Direction {
    pub(super) flux: Program,
    /// The Jacobian at the first inputs times the others.
    pub(super) flux_derivative: Program,
    /// The two bounds, the lower NaN where the state is inadmissible. Both are otherwise zero if
    /// the speeds are not stated.
    pub(super) speeds: Program,
    pub(super) speeds_and_flux: Program,
    pub(super) flux_tape: Tape,
    /// The two bounds, then the value of each condition.
    pub(super) checks: Tape,
    pub(super) states_speeds: bool,
    pub(super) odd_at_wall: Option<Vec<bool>>,
}

impl Direction {
    pub(super) fn new(
        graph: &mut Graph,
        flux: &[Id],
        speeds: &[Id],
        conditions: &[Condition],
        odd_at_wall: Option<Vec<bool>>,
    ) -> Self {
        let zero = graph.constant(0.0);
        let [min, max] = [Operation::Min, Operation::Max].map(|extreme| {
            speeds.iter().copied().reduce(|a, b| graph.apply(extreme, &[a, b])).unwrap_or(zero)
        });
        let finite: Vec<Id> = (0..flux.len()).map(|k| graph.input(k)).chain([max, min]).collect();
        let mut guarded = min;
        for pair in finite.chunks(2) {
            guarded = graph.apply(Operation::IfFinite, &[guarded, pair[0], pair[pair.len() - 1]]);
        }
        for condition in conditions {
            let strict = condition.requirement == Requirement::Positive;
            let guard = if strict { Operation::IfPositive } else { Operation::IfNonNegative };
            guarded = graph.apply(guard, &[guarded, condition.id]);
        }
        let checks: Vec<Id> =
            [min, max].into_iter().chain(conditions.iter().map(|c| c.id)).collect();
        let flux_tape = graph.tape(flux);
        Self {
            flux: Program::new(&flux_tape),
            flux_derivative: Program::new(&differentiate(&flux_tape, flux.len())),
            speeds: Program::new(&graph.tape(&[guarded, max])),
            speeds_and_flux: Program::new(&graph.tape(&[&[guarded, max], flux].concat())),
            flux_tape,
            checks: graph.tape(&checks),
            states_speeds: !speeds.is_empty(),
            odd_at_wall,
        }
    }
}

/// Bounds on the wave speeds from the eigenvalues of the flux Jacobian.
pub(super) struct Spectrum<'a> {
    flux: Tangent<'a>,
    jacobian: Vec<f64>,
}

impl<'a> Spectrum<'a> {
    pub(super) fn new(flux: &'a Tape) -> Self {
        Self { flux: Tangent::new(flux), jacobian: vec![0.0; flux.outputs.len().pow(2)] }
    }

    /// The extremes of `Re λ ± |Im λ|`, or NaN if there are no eigenvalues to be had.
    pub(super) fn speeds(&mut self, state: &[f64]) -> Speeds {
        self.flux.move_to(state);
        self.flux.jacobian(&mut self.jacobian);
        if let [speed] = self.jacobian[..] {
            return Speeds::around(speed, 0.0);
        }
        let eigenvalues = hllx_spectrum::eigenvalues(&self.jacobian).unwrap_or_default();
        let bounds = eigenvalues.iter().map(|value| Speeds::around(value.re, value.im.abs()));
        bounds.reduce(Speeds::union).unwrap_or(Speeds::around(f64::NAN, 0.0))
    }

    /// Writes the bounds of each point whose lower bound is not yet NaN.
    pub(super) fn fill(&mut self, states: ArrayView2<'_, f64>, mut speeds: ArrayViewMut2<'_, f64>) {
        let mut state = vec![0.0; states.nrows()];
        for (column, mut bounds) in states.columns().into_iter().zip(speeds.columns_mut()) {
            if !bounds[0].is_nan() {
                state.iter_mut().zip(column).for_each(|(value, &given)| *value = given);
                let Speeds { min, max } = self.speeds(&state);
                bounds[0] = if min.is_finite() && max.is_finite() { min } else { f64::NAN };
                bounds[1] = max;
            }
        }
    }
}
