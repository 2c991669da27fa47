//! A tape multiplied out, so that terms which cancel are never computed.
//!
//! The chain rule through two sets of variables makes many such terms: the kinetic energy enters the
//! rate of a pressure, and leaves it again. Without them a tape is shorter, and has less round-off.

use std::collections::BTreeMap;

use crate::graph::Graph;
use crate::operation::Operation::{Add, Divide, If, Multiply, Negate, Select, Subtract};
use crate::tape::{Id, Node, Tape};

/// The most terms in one sum, and in all of them. A tape that needs more is left as it is.
const MAX_TERMS: usize = 256;
const MAX_TOTAL_TERMS: usize = 200_000;

/// The most factors in a term, which bounds the recursion in [`nest`].
const MAX_DEGREE: i32 = 64;

/// Two coefficients cancel if their sum is no more than this share of each.
const ROUND_OFF: f64 = 8.0 * f64::EPSILON;

/// The power of each factor. A factor is any node that is no sum, product or quotient, or a divisor.
type Powers = BTreeMap<Id, i32>;

/// The coefficient of each product of powers.
type Sum = BTreeMap<Powers, f64>;

impl Tape {
    /// This tape, or its expansion if that is shorter. The two differ by round-off.
    pub fn shortened(self, inputs: usize) -> Self {
        let mut graph = Graph::default();
        let inputs = graph.inputs(0, inputs);
        let outputs = graph.import(&self, &inputs);
        let Some(sums) = expand(&graph) else { return self };
        let outputs: Vec<_> =
            outputs.iter().map(|&id| nest(&mut graph, sums[id].clone())).collect();
        let expanded = graph.tape(&outputs);
        if expanded.nodes.len() < self.nodes.len() { expanded } else { self }
    }
}

/// Each node as a sum, unless they grow too long or a number leaves its range.
fn expand(graph: &Graph) -> Option<Vec<Sum>> {
    let mut expansion = Expansion::default();
    for id in 0..graph.size() {
        let sum = expansion.of(graph.node(id), id)?;
        expansion.push(sum);
    }
    Some(expansion.sums)
}

fn factor(id: Id, power: i32) -> Sum {
    Sum::from([(Powers::from([(id, power)]), 1.0)])
}

/// The nodes of a graph multiplied out, which shows identities between them. It may miss one, and claims none that fails
/// by more than round-off.
#[derive(Default)]
pub struct Expansion {
    sums: Vec<Sum>,
    terms: usize,
}

impl Expansion {
    /// Takes in the nodes that the `graph` has gained. One that is too long stays a factor.
    pub fn follow(&mut self, graph: &Graph) {
        for id in self.sums.len()..graph.size() {
            let sum = match *graph.node(id) {
                Node::Apply(If | Select, operands) => self.choice(operands),
                ref node => self.of(node, id),
            };
            self.push(sum.unwrap_or_else(|| factor(id, 1)));
        }
    }

    /// The number that the product of two `factors` must be multiplied by to give `node`, if there is one.
    pub fn ratio(&self, node: Id, factors: [Id; 2]) -> Option<f64> {
        let Some((powers, leading)) = self.sums[node].first_key_value() else { return Some(0.0) };
        let whole = product(&self.sums[factors[0]], &self.sums[factors[1]])?;
        let ratio = leading / whole.get(powers)?;
        added(self.sums[node].clone(), &whole, -ratio).is_empty().then_some(ratio)
    }

    /// Each of some `nodes` as a sum of independent ones with weights, by their places. A node is independent, and so
    /// its own sum, unless those before it suffice.
    pub fn combinations(&self, nodes: &[Id]) -> Vec<Vec<(usize, f64)>> {
        // Gaussian elimination. A pivot keeps what it is made of, as a sum whose factors are the places.
        let mut pivots: Vec<(Sum, Sum)> = Vec::new();
        let combination = |(place, &node): (usize, &Id)| {
            let (mut rest, mut taken) = (self.sums[node].clone(), Sum::new());
            for (pivot, parts) in &pivots {
                let (powers, leading) = pivot.first_key_value().expect("a pivot has a term");
                if let Some(weight) = rest.get(powers).map(|own| own / leading) {
                    (rest, taken) = (added(rest, pivot, -weight), added(taken, parts, weight));
                }
            }
            if rest.is_empty() {
                let parts = taken.into_iter();
                return parts.flat_map(|(key, c)| key.into_keys().map(move |k| (k, c))).collect();
            }
            pivots.push((rest, added(factor(place, 1), &taken, -1.0)));
            vec![(place, 1.0)]
        };
        nodes.iter().enumerate().map(combination).collect()
    }

    fn push(&mut self, sum: Sum) {
        self.terms += sum.len();
        self.sums.push(sum);
    }

    /// That of the next `node`, which has this `id`.
    fn of(&self, node: &Node, id: Id) -> Option<Sum> {
        let sums = &self.sums;
        self.checked(match *node {
            Node::Constant(0) => Sum::new(),
            Node::Constant(bits) => Sum::from([(Powers::new(), f64::from_bits(bits))]),
            Node::Apply(Negate, [a, ..]) => added(Sum::new(), &sums[a], -1.0),
            Node::Apply(Add, [a, b, _]) => added(sums[a].clone(), &sums[b], 1.0),
            Node::Apply(Subtract, [a, b, _]) => added(sums[a].clone(), &sums[b], -1.0),
            Node::Apply(Multiply, [a, b, _]) => product(&sums[a], &sums[b])?,
            Node::Apply(Divide, [a, b, _]) => {
                product(&sums[a], &reciprocal(&sums[b]).unwrap_or_else(|| factor(b, -1)))?
            }
            _ => factor(id, 1),
        })
    }

    /// `otherwise + (then − otherwise)·m`, where the factor `m` stands for whether the `condition` holds.
    fn choice(&self, [condition, then, otherwise]: [Id; 3]) -> Option<Sum> {
        let jump = added(self.sums[then].clone(), &self.sums[otherwise], -1.0);
        let gain = product(&jump, &factor(Id::MAX - condition, 1))?;
        self.checked(added(gain, &self.sums[otherwise], 1.0))
    }

    fn checked(&self, sum: Sum) -> Option<Sum> {
        let fits = sum.len() <= MAX_TERMS && self.terms + sum.len() <= MAX_TOTAL_TERMS;
        (fits && sum.values().all(|c| c.is_normal())).then_some(sum)
    }
}

fn add_term(sum: &mut Sum, powers: Powers, coefficient: f64) {
    let total = sum.remove(&powers).map(|held| held + coefficient);
    if total.is_none_or(|total| total.abs() > ROUND_OFF * coefficient.abs()) {
        sum.insert(powers, total.unwrap_or(coefficient));
    }
}

fn added(mut sum: Sum, other: &Sum, sign: f64) -> Sum {
    other.iter().for_each(|(powers, value)| add_term(&mut sum, powers.clone(), sign * value));
    sum
}

fn product(a: &Sum, b: &Sum) -> Option<Sum> {
    if a.len() * b.len() > MAX_TERMS {
        return None;
    }
    let mut sum = Sum::new();
    for ((powers, a), (others, b)) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
        let mut powers = powers.clone();
        for (&id, &power) in others {
            let total = powers.remove(&id).unwrap_or(0) + power;
            powers.extend((total != 0).then_some((id, total)));
        }
        if powers.values().map(|power| power.abs()).sum::<i32>() > MAX_DEGREE {
            return None;
        }
        add_term(&mut sum, powers, a * b);
    }
    Some(sum)
}

/// That of a single term.
fn reciprocal(sum: &Sum) -> Option<Sum> {
    let (powers, coefficient) = sum.first_key_value().filter(|_| sum.len() == 1)?;
    let opposite = powers.iter().map(|(&id, power)| (id, -power));
    Some(Sum::from([(opposite.collect(), coefficient.recip())]))
}

/// The node of `sum` by Horner's rule, which takes out first the factor that most terms have.
fn nest(graph: &mut Graph, mut sum: Sum) -> Id {
    let mut total = sum.remove(&Powers::new()).map(|constant| graph.constant(constant));
    while let Some((id, sign)) = commonest_factor(&sum) {
        let (with, without): (Sum, Sum) =
            sum.into_iter().partition(|term| term.0.get(&id).is_some_and(|p| p.signum() == sign));
        let divided = |(mut powers, coefficient): (Powers, f64)| {
            powers.entry(id).and_modify(|power| *power -= sign);
            powers.retain(|_, power| *power != 0);
            (powers, coefficient)
        };
        let is_negative = with.values().all(|&coefficient| coefficient < 0.0);
        let with = with.into_iter().map(|(powers, c)| (powers, if is_negative { -c } else { c }));
        let (rest, one) = (nest(graph, with.map(divided).collect()), graph.constant(1.0));
        let factor = if sign > 0 { id } else { graph.apply(Divide, &[one, id]) };
        let term = graph.scaled(Some(rest), factor);
        total = if is_negative { graph.difference(total, term) } else { graph.sum(total, term) };
        sum = without;
    }
    graph.or_zero(total)
}

/// A factor, and the sign of its power.
fn commonest_factor(sum: &Sum) -> Option<(Id, i32)> {
    let mut counts = BTreeMap::new();
    for (&id, power) in sum.keys().flatten() {
        *counts.entry((id, power.signum())).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(factor, _)| factor)
}
