//! A tape multiplied out, so that terms which cancel are never computed.
//!
//! The chain rule through two sets of variables makes many such terms: the kinetic energy enters the
//! rate of a pressure, and leaves it again. Without them a tape is shorter, and has less round-off.

use std::collections::BTreeMap;

use crate::graph::Graph;
use crate::operation::Operation::{Add, Divide, Multiply, Negate, Subtract};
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
    let (mut sums, mut total): (Vec<Sum>, _) = (Vec::new(), 0);
    let factor = |id, power| Sum::from([(Powers::from([(id, power)]), 1.0)]);
    for id in 0..graph.size() {
        let sum = match *graph.node(id) {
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
        };
        total += sum.len();
        if sum.len() > MAX_TERMS || total > MAX_TOTAL_TERMS || !sum.values().all(|c| c.is_normal())
        {
            return None;
        }
        sums.push(sum);
    }
    Some(sums)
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
