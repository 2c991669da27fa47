//! Linear relaxation, in which the source of each variable decays at a rate of its own: `dS/dt = λS`.
//!
//! That holds for a variable that decays to an equilibrium, for two that exchange, and for BGK collisions in any
//! linear moments. With `z = λΔt` and the transported state `U*`, the end state is
//!
//! ```text
//! U* + Δt (φ₁ − φ₂)(z) S(U) + Δt φ₂(z) S(U*),    φ₁ = (eᶻ − 1)/z,  φ₂ = (φ₁ − 1)/z
//! ```
//!
//! (Hochbruck and Ostermann 2010, section 2). It is exact for constant coefficients, and else of second order. As `z`
//! falls to −∞ it tends to the equilibrium of `U*`. Each term takes the rate of its own state.
//!
//! A source may also state that it is a sum of such parts, as collisions with a Prandtl number are. Their terms then add up.

use std::collections::HashMap;

use hllx_core::Real;
use hllx_graph::{Expansion, Function, Graph, Node, Operation, Tape, Traced};

use crate::control::EMPTY;
use crate::equation::{Equation, Interval};

/// Up to this `|z|` a series gives φ₂ to round-off. Beyond it the quotient loses at most two digits.
const SMALL: f64 = 0.1;
const SERIES_TERMS: u32 = 9;

/// Below this `z` the exponential is 0.
const UNDERFLOW: f64 = -746.0;

pub(crate) struct Relaxation {
    /// For each part of the source: its rate for each moving variable and then its λ for each, from the inputs of the rates.
    parts: Vec<Tape>,
    /// Whether its source is just λ times itself. It then keeps its digits however far it decays.
    is_plain: Vec<bool>,
}

impl Relaxation {
    /// That of an `equation` which states its [`modes`](hllx_core::internal::equations::Rates::modes), if it does.
    pub(crate) fn stated(equation: &Equation, modes: &[Tape]) -> Option<Self> {
        let part = |mode: &Tape| {
            Tape::record(equation.rows + 4, |recorder, inputs| {
                let outputs = recorder.import(mode, inputs);
                [
                    equation.moving_of(&outputs),
                    vec![outputs[outputs.len() - 1]; equation.moving.len()],
                ]
                .concat()
            })
        };
        (!modes.is_empty()).then(|| Self {
            parts: modes.iter().map(part).collect(),
            is_plain: vec![false; equation.moving.len()],
        })
    }

    /// That of an `equation`, if it is one.
    pub(crate) fn of(equation: &Equation) -> Option<Self> {
        is_linear(equation).then_some(())?;
        let (mut graph, moving) = (Graph::without_zeros(), &equation.moving);
        let inputs = graph.inputs(0, equation.rows + 4);
        let (rates, [zero, one]) =
            (graph.import(&equation.rates, &inputs), [0.0, 1.0].map(|value| graph.constant(value)));
        let mut varying = Vec::from_iter(inputs.iter().map(|&id| (id, None)));
        moving.iter().zip(&rates).for_each(|(&row, &rate)| varying[row].1 = Some(rate));
        let changes =
            Vec::from_iter(graph.import_varying(&equation.rates, &varying).iter().map(|d| d.1));
        let rows = graph.jacobian(&equation.rates, &inputs, moving)?;
        let diagonal = |k: usize| rows[k].iter().find(|entry| entry.0 == k).map(|entry| entry.1);

        // A sink that does not fade with what it takes must stop, and then its partners must too.
        let mut emptied = inputs.clone();
        moving.iter().for_each(|&k| emptied[k] = zero);
        let sinks = graph.import(&equation.rates, &emptied);
        let may_empty =
            sinks.iter().zip(&equation.is_non_negative).any(|(&sink, &is)| is && sink != zero);
        if may_empty && moving.len() != 1 {
            return None;
        }

        let (mut expansion, mut decays, mut traces) =
            (Expansion::default(), Vec::new(), HashMap::new());
        for (k, &rate) in rates.iter().enumerate() {
            let read = Vec::from_iter(rows[k].iter().map(|entry| entry.0));
            let trace = *traces.entry(read).or_insert_with_key(|read: &Vec<usize>| {
                read.iter().fold(None, |sum, &j| graph.sum(sum, diagonal(j)))
            });
            expansion.follow(&graph);
            let candidates = decays.iter().copied().chain(diagonal(k)).chain(trace).chain([one]);
            let (candidate, factor) = { candidates }.find_map(|candidate| {
                Some((candidate, expansion.ratio(changes[k].unwrap_or(zero), [candidate, rate])?))
            })?;
            // Variables that share a rate must share its node, and so its exponential.
            let is_same = (factor - 1.0).abs() <= 8.0 * f64::EPSILON;
            let factor = if is_same { one } else { graph.constant(factor) };
            decays.push(graph.apply(Operation::Multiply, &[candidate, factor]));
        }
        expansion.follow(&graph);
        let is_plain = |k: usize| {
            let ratio = expansion.ratio(rates[k], [decays[k], inputs[moving[k]]]);
            ratio.is_some_and(|ratio| (ratio - 1.0).abs() <= 8.0 * f64::EPSILON)
        };
        let (is_plain, decays) = ((0..moving.len()).map(is_plain).collect(), graph.tape(&decays));
        Some(Self {
            is_plain,
            parts: vec![Tape::record(equation.rows + 4, |recorder, inputs| {
                [recorder.import(&equation.rates, inputs), recorder.import(&decays, inputs)]
                    .concat()
            })],
        })
    }

    /// The moving variables at the end of an `interval`.
    pub(crate) fn solve<'a>(
        &self,
        equation: &Equation,
        interval: &Interval<'a>,
    ) -> Vec<Traced<'a>> {
        let &Interval { ref start, ref transported, time, duration, .. } = interval;
        let (recorder, zero) = (time.recorder(), time.constant(0.0));
        let count = equation.moving.len();
        let terms = |part: &Tape| {
            [start, transported].map(|state| {
                let outputs = recorder.import(part, &interval.inputs(state, time));
                Vec::from_iter((0..count).map(|k| (outputs[k], phi(outputs[count + k] * duration))))
            })
        };
        let parts = Vec::from_iter(self.parts.iter().map(terms));
        let end = |(k, &row): (usize, &usize)| {
            let end = parts.iter().fold(transported[row], |end, [early, late]| {
                let (first, [decay, phi_1, phi_2]) = early[k];
                let (second, [_, late_1, late_2]) = late[k];
                match (self.is_plain[k], start == transported) {
                    (true, true) => start[row] * decay,
                    (true, false) => {
                        start[row] * decay + (transported[row] * late_1 - start[row] * phi_1)
                    }
                    (false, true) => end + first * (phi_1 * duration),
                    (false, false) => {
                        end + (first * ((phi_1 - phi_2) * duration) + second * (late_2 * duration))
                    }
                }
            });
            // Emptying a variable that has partners would change their sum.
            let film = if count == 1 && !self.is_plain[k] { start[row] * EMPTY } else { zero };
            if equation.is_non_negative[k] { end.at_most(film).select(zero, end) } else { end }
        };
        equation.moving.iter().enumerate().map(end).collect()
    }
}

/// `eᶻ`, `φ₁` and `φ₂`.
fn phi(z: Traced<'_>) -> [Traced<'_>; 3] {
    let coefficient = |power: u32| z.constant(f64::from((2..=power + 2).product::<u32>()).recip());
    let terms = (0..SERIES_TERMS).rev().map(coefficient);
    let second = terms.reduce(|sum, coefficient| sum * z + coefficient).unwrap_or(z);
    let first = second * z + 1.0;
    let exponential = z.with(Operation::Function(Function::Exp), z);
    let has_decayed = z.less(z.constant(UNDERFLOW));
    let (exponential, per_z) =
        ((!has_decayed).branch(&[exponential], &[z.constant(0.0)])[0], z.recip());
    let quotient = (exponential - 1.0) * per_z;
    let large = [exponential, quotient, (quotient - 1.0) * per_z];
    let is_large = z.abs().greater(z.constant(SMALL));
    let chosen = is_large.branch(&large, &[first * z + 1.0, first, second]);
    [chosen[0], chosen[1], chosen[2]]
}

/// Whether the rates are linear in the moving variables, and free of the time.
fn is_linear(equation: &Equation) -> bool {
    use Operation::{Add, Divide, If, Multiply, Negate, Select, Subtract};
    const NONLINEAR: u8 = 2;
    let mut degrees: Vec<u8> = Vec::new();
    for node in equation.rates.nodes() {
        let most = node.operands().iter().map(|&id| degrees[id]).max().unwrap_or(0);
        degrees.push(match *node {
            Node::Input(k) if k == equation.rows + 3 => NONLINEAR,
            Node::Input(k) => equation.moving.contains(&k).into(),
            Node::Apply(Negate | Add | Subtract, _) => most,
            Node::Apply(Multiply, [a, b, _]) => NONLINEAR.min(degrees[a] + degrees[b]),
            Node::Apply(Divide, [_, fixed, _]) | Node::Apply(If | Select, [fixed, ..])
                if degrees[fixed] == 0 =>
            {
                most
            }
            _ => NONLINEAR * u8::from(most > 0),
        });
    }
    equation.rates.outputs().iter().all(|&id| degrees[id] < NONLINEAR)
}
