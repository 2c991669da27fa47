//! One substep of RODAS, the L-stable Rosenbrock pair of orders 4 and 3, with the exact Jacobian (Hairer and Wanner
//! 1996, sections IV.7 and VI.4).
//!
//! Its unknowns are what the source adds to the *independent* variables. What it adds to any other is a sum of those.
//! So a total that the source conserves is kept to round-off however stiff that is, and makes no matrix singular.

use hllx_core::Real;
use hllx_graph::{Expansion, Graph, Mask, Tape, Traced};

use crate::control::weighted;
use crate::equation::{Equation, Interval};
use crate::factors::{Block, Factors};

const GAMMA: f64 = 0.25;

/// A mode that decays by this many factors of e falls below the tolerance.
const DECAYED: f64 = 20.0;

/// `1 − γhλ` for a mode that grows by about one factor of e in a substep, and its modulus for one that turns by
/// seven radians.
const RESOLVED: [f64; 2] = [0.7, 2.0];

/// `(I/(γh) − J)·kᵢ = S(t + time·h, U + Σ stateⱼ·kⱼ) + Σ carryⱼ·kⱼ/h + drift·h·∂S/∂t`.
struct Stage {
    time: f64,
    drift: f64,
    state: &'static [f64],
    carry: &'static [f64],
}

/// The state of the last stage is the solution of order 3, and its `k` corrects that to order 4.
const STAGES: [Stage; 6] = [
    Stage { time: 0.0, drift: 0.25, state: &[], carry: &[] },
    Stage { time: 0.386, drift: -0.1043, state: &[1.544], carry: &[-5.6688] },
    Stage {
        time: 0.21,
        drift: 0.1035,
        state: &[0.9466785280815826, 0.2557011698983284],
        carry: &[-2.430093356833875, -0.2063599157091915],
    },
    Stage {
        time: 0.63,
        drift: -0.0362,
        state: &[3.314825187068521, 2.896124015972201, 0.9986419139977817],
        carry: &[-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    },
    Stage {
        time: 1.0,
        drift: 0.0,
        state: &[1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895],
        carry: &[7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
    },
    Stage {
        time: 1.0,
        drift: 0.0,
        state: &[1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895, 1.0],
        carry: &[
            8.083246795921522,
            -7.981132988064893,
            -31.52159432874371,
            16.31930543123136,
            -6.058818238834054,
        ],
    },
];

/// How the moving variables depend on the independent ones.
pub(crate) struct Reduction {
    /// Their places among the moving ones.
    pub(crate) independent: Vec<usize>,
    /// For each moving variable, the weights of the independent ones, by their places in that list.
    weights: Vec<Vec<(f64, usize)>>,
}

/// The outcome of a substep.
pub(crate) struct Substep<'a> {
    /// What the source adds to each independent variable, and the error in that.
    pub(crate) changes: Vec<Traced<'a>>,
    pub(crate) errors: Vec<Traced<'a>>,
    /// By how much each of them damps a disturbance within the substep.
    pub(crate) dampings: Vec<Traced<'a>>,
    /// Whether it follows every mode that grows, or that oscillates and outlasts the interval. A long substep damps such
    /// a mode in both orders alike, and so reports no error.
    pub(crate) is_resolved: Mask<'a>,
}

impl Reduction {
    pub(crate) fn of(equation: &Equation) -> Self {
        let (mut graph, mut expansion) = (Graph::default(), Expansion::default());
        let inputs = graph.inputs(0, equation.rows + 4);
        let rates = graph.import(&equation.rates, &inputs);
        expansion.follow(&graph);
        // A variable that may run out should be independent, since a sum of others lacks the digits for that.
        let mut order = Vec::from_iter(0..rates.len());
        order.sort_by_key(|&k| {
            (!equation.is_non_negative[k], !equation.rates.reads(equation.moving[k]))
        });
        let sums = expansion.combinations(&Vec::from_iter(order.iter().map(|&k| rates[k])));
        let own = Vec::from_iter((0..order.len()).filter(|&k| sums[k] == [(k, 1.0)]));
        let mut weights = vec![Vec::new(); order.len()];
        for (&k, sum) in order.iter().zip(&sums) {
            let weight = |&(place, weight)| (weight, own.partition_point(|&own| own < place));
            weights[k] = sum.iter().map(weight).collect();
        }
        Self { independent: own.iter().map(|&place| order[place]).collect(), weights }
    }

    /// The change in each moving variable, from the `changes` in the independent ones.
    pub(crate) fn spread<'a>(&self, zero: Traced<'a>, changes: &[Traced<'a>]) -> Vec<Traced<'a>> {
        let sum = |weights: &Vec<(f64, usize)>| {
            weighted(zero, weights.iter().map(|&(weight, k)| (weight, changes[k])))
        };
        self.weights.iter().map(sum).collect()
    }

    /// The same for bounds on `sizes`.
    pub(crate) fn spread_bounds<'a>(
        &self,
        zero: Traced<'a>,
        sizes: &[Traced<'a>],
    ) -> Vec<Traced<'a>> {
        let sum = |weights: &Vec<(f64, usize)>| {
            weighted(zero, weights.iter().map(|&(weight, k)| (weight.abs(), sizes[k])))
        };
        self.weights.iter().map(sum).collect()
    }
}

/// A point on its way through an interval.
pub(crate) struct Point<'a, 'b> {
    pub(crate) equation: &'b Equation,
    pub(crate) interval: &'b Interval<'a>,
    /// The moving variables, when this share is `done`.
    pub(crate) values: Vec<Traced<'a>>,
    pub(crate) done: Traced<'a>,
}

impl<'a> Point<'a, '_> {
    /// The inputs of the rates.
    pub(crate) fn inputs(&self) -> Vec<Traced<'a>> {
        self.equation.inputs(self.interval, self.done, &self.values)
    }

    /// The moving variables after a `length` in which the source has made these `changes`.
    pub(crate) fn moved(&self, length: Traced<'a>, changes: &[Traced<'a>]) -> Vec<Traced<'a>> {
        let terms =
            self.values.iter().zip(self.equation.moving_of(&self.interval.gains())).zip(changes);
        terms.map(|((&value, gain), &change)| value + (gain * length + change)).collect()
    }

    /// How the outputs of a `tape` change, if the share that is done does so at this `pace` and the source makes these
    /// `changes`. The tape has the inputs of the rates, and then some `more`.
    pub(crate) fn slopes(
        &self,
        (tape, more): (&Tape, &[Traced<'a>]),
        pace: f64,
        changes: &[Traced<'a>],
    ) -> Vec<Traced<'a>> {
        let zero = self.done.constant(0.0);
        let mut direction =
            Vec::from_iter(self.interval.gains().into_iter().map(|gain| gain * pace));
        self.equation
            .moving
            .iter()
            .zip(changes)
            .for_each(|(&k, &change)| direction[k] = direction[k] + change);
        direction.extend([zero, zero, zero, self.interval.duration * pace]);
        direction.extend(more.iter().map(|_| zero));
        let slopes = zero.recorder().rates(tape, &[&self.inputs(), more].concat(), &direction);
        // A vertical tangent, as of sqrt(u) at 0, says nothing about a finite step. Without it the step loses its order,
        // but is still held to its error estimate.
        slopes.into_iter().map(|slope| slope.is_finite().select(slope, zero)).collect()
    }

    /// A substep of this `length`, with `rates` as for [`slopes`](Self::slopes).
    pub(crate) fn substep(
        &self,
        reduction: &Reduction,
        rates @ (tape, more): (&Tape, &[Traced<'a>]),
        length: Traced<'a>,
    ) -> Substep<'a> {
        let (zero, size) = (length.constant(0.0), reduction.independent.len());
        let scale = length * self.interval.duration * GAMMA;
        let own =
            |all: Vec<Traced<'a>>| Vec::from_iter(reduction.independent.iter().map(|&k| all[k]));
        let unit = |i: usize, j: usize| zero + f64::from(i == j);
        let column = |j: usize| {
            let changes = reduction.spread(zero, &Vec::from_iter((0..size).map(|i| unit(i, j))));
            own(self.slopes(rates, 0.0, &changes))
        };
        let columns = Vec::from_iter((0..size).map(column));
        let row = |i: usize| Vec::from_iter((0..size).map(|j| unit(i, j) - columns[j][i] * scale));
        let (factors, by_time) =
            (Factors::new((0..size).map(row).collect()), own(self.slopes(rates, 1.0, &[])));

        let (mut stages, mut changes) = (Vec::<Vec<Traced<'a>>>::new(), Vec::new());
        for Stage { time, drift, state, carry } in STAGES {
            let sum = |weights: &[f64], i: usize| {
                weighted(zero, weights.iter().copied().zip(stages.iter().map(|stage| stage[i])))
            };
            changes = (0..size).map(|i| sum(state, i)).collect();
            let values = self.moved(length * time, &reduction.spread(zero, &changes));
            let inputs = self.equation.inputs(self.interval, self.done + length * time, &values);
            let found = own(zero.recorder().import(tape, &[&inputs, more].concat()));
            let right = |i: usize| {
                (found[i] + by_time[i] * (length * drift)) * scale + sum(carry, i) * GAMMA
            };
            stages.push(factors.solve((0..size).map(right).collect()));
        }
        let errors = stages.swap_remove(5);

        let is_resolved = |Block { members, determinant }: &Block<'a>| {
            let [least, most] =
                RESOLVED.map(|bound| zero + members.iter().fold(1.0, |all, _| all * bound));
            let trace = members.iter().fold(zero, |sum, &i| sum + columns[i][i]);
            let decays = (trace * self.interval.duration * (-self.done + 1.0)).less(zero - DECAYED);
            determinant.at_least(least) & (decays | determinant.at_most(most))
        };
        let is_idle =
            zero.recorder().all(stages[0].iter().chain(&errors).map(|stage| stage.equal(zero)));
        Substep {
            changes: changes.iter().zip(&errors).map(|(&change, &error)| change + error).collect(),
            dampings: (0..size).map(|i| (columns[i][i] * scale).abs() + 1.0).collect(),
            is_resolved: is_idle | zero.recorder().all(factors.blocks.iter().map(is_resolved)),
            errors,
        }
    }
}
