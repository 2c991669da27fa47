//! One step of a Taylor series, for a slow source whose cost lies in its powers and exponentials. It evaluates each of
//! them once, where a Runge–Kutta step of the same accuracy does so seven times, and only if its `if` takes it.
//!
//! The coefficients follow by the recurrences of Griewank and Walther (2008, section 13.2). They describe the start
//! alone. So the step counts only if they fall quickly, no function's argument moves far, and no switch comes near.

use hllx_core::Real;
use hllx_graph::{Function, Id, Mask, Node, Operation, Tape, Traced};

use crate::arms::{arms, merged};
use crate::control::{EMPTY, TOLERANCE};
use crate::equation::{Equation, Interval};

const ORDER: usize = 4;

/// The most that the argument of an exponential may move, or the logarithm of that of a power.
const NEAR: f64 = 0.125;

/// The most of the way to a switch or a kink that the first two terms may go.
const CLEAR: f64 = 0.9;

/// The most that the last term may be of the one before. The first that is left out is about as much smaller again.
const FALL: f64 = 1.0 / 16.0;

/// The coefficients of each node so far, in the share of the interval.
struct Series<'a, 'b> {
    nodes: &'b [Node],
    terms: Vec<Vec<Traced<'a>>>,
    zero: Traced<'a>,
}

/// The moving variables at the end of an `interval` without a transport, and then 1 where they are not to be trusted.
/// It gives nothing if the method does not suit the `equation`.
pub(crate) fn solve<'a>(equation: &Equation, interval: &Interval<'a>) -> Option<Vec<Traced<'a>>> {
    let (tape, zero) = (&equation.rates, interval.time.constant(0.0));
    let is_recorded = tape.nodes().iter().all(|node| !matches!(node, Node::Invoke(..)));
    let pays = tape.lowered_size() > 2 * tape.nodes().len();
    (is_recorded && pays && !tape.reads(equation.rows + 3)).then_some(())?;
    let tape = &merged(tape, equation.rows + 4);

    let mut inputs = Vec::from_iter(
        interval.inputs(&interval.start, interval.time).into_iter().map(|value| vec![value]),
    );
    let mut series = Series { nodes: tape.nodes(), terms: Vec::new(), zero };
    let needs = series.start(tape, &inputs);
    for order in 1..=ORDER {
        inputs.iter_mut().for_each(|terms| terms.push(zero));
        for (&row, &rate) in equation.moving.iter().zip(tape.outputs()) {
            inputs[row][order] =
                series.terms[rate][order - 1] * (interval.duration * (order as f64).recip());
        }
        for id in (0..tape.nodes().len()).filter(|_| order < ORDER) {
            let term = series.term(id, order, &inputs)?;
            series.terms[id].push(term);
        }
    }

    let is_far = |id: Id| Some(needs[id] & !series.stays_near(id)?);
    let mut is_unsure =
        (0..tape.nodes().len()).filter_map(is_far).fold(zero.holds(), |any, far| any | far);
    let mut ends = Vec::new();
    for (&row, &stops) in equation.moving.iter().zip(&equation.is_non_negative) {
        let terms = &inputs[row];
        let end = terms.iter().rev().fold(zero, |sum, &term| sum + term);
        let ([before, last], size) =
            ([ORDER - 1, ORDER].map(|k| terms[k].abs()), terms[0].abs().max(end.abs()));
        let falls = last.at_most(before * FALL + size * (f64::EPSILON * FALL));
        // A variable that the rates read must not start from nothing, as a power of it would hide from every term.
        let is_slow =
            (end - terms[0]).abs().at_most(size * if tape.reads(row) { 0.5 } else { 2.0 });
        let is_allowed = if stops { (size * EMPTY).at_most(end) } else { end.is_finite() };
        is_unsure =
            is_unsure | !(falls & is_slow & is_allowed & (last * FALL).at_most(size * TOLERANCE));
        ends.push(end);
    }
    ends.push(is_unsure.as_number());
    Some(ends)
}

impl<'a> Series<'a, '_> {
    /// Finds the values of the nodes, and returns where each is needed.
    fn start(&mut self, tape: &Tape, inputs: &[Vec<Traced<'a>>]) -> Vec<Mask<'a>> {
        let (zero, arms, mut needs) = (self.zero, arms(tape), Vec::new());
        for (id, node) in self.nodes.iter().enumerate() {
            // A condition that comes later in the tape is not known yet.
            let known = arms[id].iter().filter(|&&(condition, _)| condition < id);
            let need = zero.recorder().all(known.map(|&(condition, is_then)| {
                let is_off = self.terms[condition][0].equal(zero);
                if is_then { !is_off } else { is_off }
            }));
            let value = match *node {
                Node::Input(index) => inputs[index][0],
                Node::Lookup(ref table, index) => self.terms[index][0].index(table),
                Node::Apply(operation, ids) => {
                    let operands @ [a, b, _] = ids.map(|id| self.terms[id][0]);
                    let of = |function, x: Traced<'a>| x.with(Operation::Function(function), x);
                    // These forms lose a few bits, and take half the time.
                    let value = match operation {
                        Operation::Power => of(Function::Exp, of(Function::Log, a) * b),
                        Operation::Divide => a * b.recip(),
                        _ => zero.recorder().apply(operation, &operands),
                    };
                    let is_costly = matches!(operation, Operation::Power | Operation::Function(_));
                    if is_costly { need.branch(&[value], &[zero + 1.0])[0] } else { value }
                }
                _ => zero + node.as_constant().unwrap_or(f64::NAN),
            };
            self.terms.push(vec![value]);
            needs.push(need);
        }
        needs
    }

    fn is_fixed(&self, id: Id) -> bool {
        self.terms[id][1..].iter().all(|&term| term == self.zero)
    }

    /// The coefficient of this `order` of a node, unless its operation has no recurrence here.
    fn term(&self, id: Id, order: usize, inputs: &[Vec<Traced<'a>>]) -> Option<Traced<'a>> {
        use Function::{Cbrt, Exp, Log, Log2, Log10};
        let (operation, ids) = match self.nodes[id] {
            Node::Input(index) => return Some(inputs[index][order]),
            Node::Apply(operation, ids) if !ids.iter().all(|&id| self.is_fixed(id)) => {
                (operation, ids)
            }
            _ => return Some(self.zero),
        };
        let ([a, b, c], own, zero) = (ids.map(|id| &self.terms[id]), &self.terms[id], self.zero);
        // `Σ weight(j)·xⱼ·yₖ₋ⱼ` from j = 1 on.
        let sum = |weight: &dyn Fn(f64) -> Traced<'a>, x: &[Traced<'a>], y: &[Traced<'a>]| {
            let terms = (1..=order.min(x.len() - 1))
                .map(|j| x[j] * weight(j as f64 / order as f64) * y[order - j]);
            terms.fold(zero, |sum, term| sum + term)
        };
        let (plain, rising) = (|_| zero + 1.0, |share| zero + share);
        let power = |exponent: Traced<'a>| {
            sum(&|share| (exponent + 1.0) * share - 1.0, a, own) * a[0].recip()
        };
        let logarithm =
            |base: f64| (a[order] * Log.value(base).recip() - sum(&rising, own, a)) * a[0].recip();
        Some(match operation {
            Operation::Negate => -a[order],
            Operation::Add => a[order] + b[order],
            Operation::Subtract => a[order] - b[order],
            Operation::Multiply => a[0] * b[order] + sum(&plain, a, b),
            Operation::Divide => (a[order] - sum(&plain, b, own)) * b[0].recip(),
            Operation::Sqrt => power(zero + 0.5),
            Operation::Power if self.is_fixed(ids[1]) => power(b[0]),
            Operation::Power if self.is_fixed(ids[0]) => {
                sum(&rising, b, own) * a[0].with(Operation::Function(Log), zero)
            }
            Operation::Function(Cbrt) => power(zero + 1.0 / 3.0),
            Operation::Function(Exp) => sum(&rising, a, own),
            Operation::Function(Log) => logarithm(std::f64::consts::E),
            Operation::Function(Log2) => logarithm(2.0),
            Operation::Function(Log10) => logarithm(10.0),
            Operation::Abs => a[0].less(zero).select(-a[order], a[order]),
            Operation::Least => a[0].less(b[0]).select(a[order], b[order]),
            Operation::Greatest => b[0].less(a[0]).select(a[order], b[order]),
            Operation::If => a[0].equal(zero).select(c[order], b[order]),
            Operation::Select => a[0].holds().select(b[order], c[order]),
            Operation::Test(_) | Operation::Compare(_) => zero,
            _ => return None,
        })
    }

    /// Whether a node stays where its series holds, if it has such a limit.
    fn stays_near(&self, id: Id) -> Option<Mask<'a>> {
        let Node::Apply(operation, ids) = self.nodes[id] else { return None };
        let [a, b, _] = ids.map(|id| &self.terms[id]);
        let way = |terms: &[Traced<'a>]| terms[1].abs() + terms[2].abs();
        let (moved, room) = match operation {
            _ if ids.iter().all(|&id| self.is_fixed(id)) => return None,
            Operation::Function(Function::Exp) => (way(a), self.zero + NEAR),
            Operation::Power if self.is_fixed(ids[0]) => {
                (way(&self.terms[id]), self.terms[id][0].abs() * NEAR)
            }
            Operation::Power | Operation::Sqrt | Operation::Function(_) => {
                (way(a), a[0].abs() * NEAR)
            }
            Operation::Divide if !self.is_fixed(ids[1]) => (way(b), b[0].abs() * NEAR),
            Operation::Abs => (way(a), a[0].abs() * CLEAR),
            Operation::Least | Operation::Greatest | Operation::Test(_) | Operation::Compare(_) => {
                (way(a) + way(b), (a[0] - b[0]).abs() * CLEAR)
            }
            _ => return None,
        };
        Some(moved.at_most(room))
    }
}
