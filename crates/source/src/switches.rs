//! Comparisons in a source, at which it jumps.
//!
//! A substep holds each switch as it finds it, and so integrates a smooth source. It stops where one would flip. The
//! source may drive the state towards a threshold from both sides, as cooling does at a floor. So a switch on the state
//! is a very narrow ramp between its two values. Within that the source is only stiff, and the state slides along the
//! threshold as Filippov (1988) defines it.

use hllx_core::Real;
use hllx_graph::{Graph, Id, Mask, Node, Operation, Relation, Tape, Traced};

use crate::equation::Equation;
use crate::rosenbrock::Point;

/// The width of a ramp, in bounds on the round-off of what is compared: about 1e-8 of its size.
const RAMP: f64 = 1e-8 / f64::EPSILON;

/// The same for a switch on the time alone. It has no ramp, and a substep ends half of this beyond it.
const TICK: f64 = 8.0;

/// A threshold at 0 has no size. Its ramp is at least this share of the way that the state would go in the interval.
const NARROWEST: f64 = 1e-30;

/// How many widths beyond its ramp a state may end that has slid along it.
const SLACK: f64 = 1e-6;

struct Switch {
    node: Id,
    is_strict: bool,
    has_ramp: bool,
}

pub(crate) struct Switches {
    all: Vec<Switch>,
    /// Whether each node of the rates is a truth value that a ramp can take between 0 and 1.
    is_soft: Vec<bool>,
    /// The rates and then each *gap*, which is positive where its switch is on. It has the inputs of the rates, and then
    /// for each switch its width and its side.
    held: Tape,
}

/// The switches at the start of a substep.
pub(crate) struct Setting<'a> {
    /// The further inputs of [`Switches::held`].
    pub(crate) inputs: Vec<Traced<'a>>,
    pub(crate) rates: Vec<Traced<'a>>,
    places: Vec<Place<'a>>,
    /// The longest substep that should bring the state no further than onto a ramp.
    pub(crate) limit: Traced<'a>,
    /// Those for the next attempt.
    pub(crate) widths: Vec<Traced<'a>>,
}

/// Where the state lies by one switch, in widths from the middle of its ramp.
struct Place<'a> {
    offset: Traced<'a>,
    speed: Traced<'a>,
    width: Traced<'a>,
    /// 1 if it is on, −1 if it is off, and 0 within the ramp.
    side: Traced<'a>,
}

impl Switch {
    /// The ramp lies to the side of the threshold that leaves the value there as it is typed.
    fn offset<'a>(&self, gap: Traced<'a>, width: Traced<'a>) -> Traced<'a> {
        let middle = if self.is_strict { 0.5 } else { -0.5 };
        gap / width - if self.has_ramp { middle } else { 0.0 }
    }

    fn side<'a>(&self, gap: Traced<'a>, width: Traced<'a>) -> Traced<'a> {
        let [zero, one] = [0.0, 1.0].map(|value| gap.constant(value));
        let (is_on, [least, most]) = match self.is_strict {
            true => (zero.less(gap), [zero, width]),
            false => (zero.at_most(gap), [-width, zero]),
        };
        let side = is_on.select(one, -one);
        if self.has_ramp { (least.less(gap) & gap.less(most)).select(zero, side) } else { side }
    }

    /// The offset at which a substep from this `side` should end.
    fn goal<'a>(&self, side: Traced<'a>) -> Traced<'a> {
        side * if self.has_ramp { 0.0 } else { -0.5 }
    }
}

impl Switches {
    pub(crate) fn of(equation: &Equation, is_forced: bool) -> Self {
        use Operation::{If, Multiply, Test};
        let (nodes, time) = (equation.rates.nodes(), equation.rows + 3);
        // Whether each node varies with the state, and with the time.
        let (mut varies, mut is_soft, mut all) = (Vec::<[bool; 2]>::new(), Vec::new(), Vec::new());
        for (id, node) in nodes.iter().enumerate() {
            let by = match *node {
                Node::Input(k) => {
                    [equation.moving.contains(&k) || (is_forced && k < equation.rows), k == time]
                }
                _ => [0, 1].map(|kind| node.operands().iter().any(|&id| varies[id][kind])),
            };
            let is_truth = |id: Id| {
                is_soft[id]
                    || matches!(nodes[id], Node::Apply(Test(_), _))
                    || matches!(nodes[id].as_constant(), Some(0.0 | 1.0))
            };
            let soft = match *node {
                Node::Apply(Test(Relation::Equal), [a, b, _]) => {
                    is_soft[a] && nodes[b].as_constant() == Some(0.0)
                }
                Node::Apply(Test(relation), _) if by != [false; 2] => {
                    all.push(Switch {
                        node: id,
                        is_strict: relation == Relation::Less,
                        has_ramp: by[0],
                    });
                    by[0]
                }
                Node::Apply(If, [_, a, b]) | Node::Apply(Multiply, [a, b, _]) => {
                    is_truth(a) && is_truth(b) && node.operands().iter().any(|&id| is_soft[id])
                }
                _ => false,
            };
            varies.push(by);
            is_soft.push(soft);
        }
        let mut switches = Self { all, is_soft, held: equation.rates.clone() };
        switches.held =
            Graph::without_zeros().into_tape(time + 1 + 2 * switches.count(), |_, inputs| {
                switches.evaluate(equation, inputs, |k, _| {
                    [inputs[time + 1 + 2 * k], inputs[time + 2 + 2 * k]]
                })
            });
        switches
    }

    pub(crate) fn count(&self) -> usize {
        self.all.len()
    }

    pub(crate) fn held(&self) -> &Tape {
        &self.held
    }

    /// The rates and the gaps, where each switch has the width and the side that are `chosen` from its place and gap.
    fn evaluate<'a>(
        &self,
        Equation { rates, .. }: &Equation,
        inputs: &[Traced<'a>],
        mut chosen: impl FnMut(usize, Traced<'a>) -> [Traced<'a>; 2],
    ) -> Vec<Traced<'a>> {
        let ([zero, one], mut gaps) =
            ([0.0, 1.0].map(|value| inputs[0].constant(value)), Vec::new());
        let rates = zero.recorder().import_with(rates, inputs, |id, operation, [a, b, c]| {
            if let Some(switch) = self.all.get(gaps.len()).filter(|switch| switch.node == id) {
                let [width, side] = chosen(gaps.len(), b - a);
                gaps.push(b - a);
                let within = if switch.has_ramp {
                    (b - a) / width + f64::from(!switch.is_strict)
                } else {
                    zero
                };
                return Some(side.equal(zero).select(within, zero.less(side).as_number()));
            }
            let is_first_soft = self.is_soft[rates.nodes()[id].operands()[0]];
            match operation {
                Operation::If if is_first_soft => {
                    Some(a.equal(zero).select(c, a.equal(one).select(b, c + (b - c) * a)))
                }
                Operation::Test(_) if self.is_soft[id] => Some(one - a),
                _ => None,
            }
        });
        [rates, gaps].concat()
    }

    /// Their setting at a `point`, with at least these `widths`.
    pub(crate) fn set<'a>(&self, point: &Point<'a, '_>, widths: &[Traced<'a>]) -> Setting<'a> {
        let (equation, inputs, zero) = (point.equation, point.inputs(), point.done.constant(0.0));
        let gaps = Tape::record(inputs.len(), |recorder, inputs| {
            let mut gaps = Vec::new();
            recorder.import_with(&equation.rates, inputs, |id, _, [a, b, _]| {
                gaps.extend(self.all.iter().any(|switch| switch.node == id).then(|| b - a));
                None
            });
            gaps
        });
        let (noises, mut more) = (zero.recorder().round_off(&gaps, &inputs), Vec::new());
        let mut rates = self.evaluate(equation, &inputs, |k, gap| {
            let least = noises[k] * if self.all[k].has_ramp { RAMP } else { TICK };
            let width =
                least.is_finite().select(least, zero).max(widths[k]).max(zero + f64::MIN_POSITIVE);
            more.extend([width, self.all[k].side(gap, width)]);
            [width, self.all[k].side(gap, width)]
        });
        let gaps = rates.split_off(equation.moving.len());
        let changes = Vec::from_iter(rates.iter().map(|&rate| rate * point.interval.duration));
        let slopes = point.slopes((&self.held, &more), 1.0, &changes).split_off(rates.len());

        let (mut places, mut limit, mut widths) = (Vec::new(), zero + 1.0, Vec::new());
        for (k, switch) in self.all.iter().enumerate() {
            let (width, side) = (more[2 * k], more[2 * k + 1]);
            let (offset, speed) = (switch.offset(gaps[k], width), slopes[k] / width);
            // Newton's method for the time at which the state meets the ramp.
            let meeting =
                ((switch.goal(side) - switch.offset(zero, width)) * width - gaps[k]) / slopes[k];
            limit = ((side * slopes[k]).less(zero) & zero.less(meeting))
                .select(meeting.min(limit), limit);
            widths.push(width.max(slopes[k].abs() * NARROWEST));
            places.push(Place { offset, speed, width, side });
        }
        Setting { inputs: more, rates, places, limit, widths }
    }

    /// Whether a substep of this `length` from a `setting` has run past a switch, so that the rates have these inputs at
    /// its `end`; and a length to try next, which is infinite if no switch suggests one. A substep that `is_suggested`
    /// so may leave a ramp.
    pub(crate) fn review<'a>(
        &self,
        setting: &Setting<'a>,
        (length, is_suggested): (Traced<'a>, Mask<'a>),
        end: &[Traced<'a>],
    ) -> (Mask<'a>, Traced<'a>) {
        let [zero, never] = [0.0, f64::INFINITY].map(|value| length.constant(value));
        let found = zero.recorder().import(&self.held, &[end, &setting.inputs].concat());
        let (mut is_past, mut suggested) = (zero.holds(), never);
        for ((switch, place), &gap) in
            self.all.iter().zip(&setting.places).zip(&found[setting.rates.len()..])
        {
            let &Place { offset, speed, width, side } = place;
            let (reached, goal, is_within) =
                (switch.offset(gap, width), switch.goal(side), side.equal(zero));
            let has_crossed = ((reached - goal) * side).less(zero - 0.5);
            // The secant aims a little short, where Newton's method takes over.
            let share = ((goal - offset) / (reached - offset) * 0.999).max(zero + 1e-9);
            let reach = is_suggested.select(zero + 1.5, zero + (0.5 + SLACK));
            let has_left = is_within & reached.abs().greater(reach);
            let leaving = (speed.less(zero).select(zero - 1.0, zero + 1.0) - offset) / speed;
            let is_quick = is_within & zero.less(leaving) & leaving.less(length * 0.9);
            suggested =
                has_crossed.select(length * share, is_quick.select(leaving, never)).min(suggested);
            is_past = is_past | has_crossed | has_left;
        }
        (is_past, suggested)
    }
}
