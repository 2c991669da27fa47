//! The inside of a fast or slow fan, traced afresh from the states on either side.

use super::curve::IntegralCurve;
use super::fast::FastWaves;
use super::plasma::{Medium, Passage, Plasma, direction};
use super::slow::{Chart, SlowWaves};
use crate::numerics::ode::{Knot, trace};
use crate::numerics::quadrature::stieltjes;
use crate::numerics::root::{self, Tolerance};
use crate::pattern::State;
use crate::{Wave, WaveKind};

/// A curve of states and speeds.
///
/// Tracing starts at the end with the stronger transverse field, because neighbouring curves
/// converge towards a weak field: at the head of a fast fan, and at the tail of a slow one.
pub(crate) struct MagnetosonicFan {
    curve: Box<dyn IntegralCurve>,
    /// In the order of tracing, each with its `x/t`.
    knots: Vec<(Knot, f64)>,
    frame: Frame,
    /// The size of each variable.
    scale: State,
}

/// How a wave that runs to the right with `Bx > 0` lies in the actual solution.
struct Frame {
    head: State,
    /// The unknowns of the curve at the head.
    origin: [f64; 3],
    outward: f64,
    polarity: f64,
    along: [f64; 2],
}

impl Frame {
    fn place(&self, curve: &dyn IntegralCurve, knot: Knot) -> (f64, State) {
        let (behind, speed) = curve.plasma_and_speed(knot);
        let [push, drift] = [1, 2].map(|k| knot.y[k] - self.origin[k]);
        let passage = Passage { is_shock: false, behind, push, drift, edges: [speed; 2] };
        let state = passage.state(&self.head, self.outward, self.polarity, self.along);
        (state[1] + self.outward * speed, state)
    }
}

impl MagnetosonicFan {
    /// `None` if no fan can be traced between the two `sides`.
    pub(crate) fn new(gamma: f64, bx: f64, wave: &Wave, sides: [State; 2]) -> Option<Self> {
        let [left, right] = sides.map(|state| Plasma::of(&state));
        let medium = Medium { gamma, bx: bx.abs() };
        // A fan may barely change the density, but it always travels through the plasma.
        let rightwards = if left.rho == 0.0 || right.rho == 0.0 {
            left.rho == 0.0
        } else {
            wave.speeds[0] - sides[0][1] + (wave.speeds[1] - sides[1][1]) > 0.0
        };
        let [head, tail] = if rightwards { [sides[1], sides[0]] } else { sides };
        let [ahead, behind] = if rightwards { [right, left] } else { [left, right] };
        let is_fast = wave.kind == WaveKind::FastRarefaction;
        let (curve, knots) = if is_fast {
            trace_fast(medium, ahead, behind)?
        } else {
            trace_slow(medium, ahead, behind)?
        };
        let (origin, strong) = if is_fast { (knots[0], head) } else { (*knots.last()?, tail) };
        let frame = Frame {
            head,
            origin: origin.y,
            outward: if rightwards { 1.0 } else { -1.0 },
            polarity: bx.signum(),
            along: direction([strong[5], strong[6]]).unwrap_or_default(),
        };
        let (speed, field) = (medium.fast_speed(ahead), medium.field_scale(ahead));
        let [vx, vy, vz] = [1, 2, 3].map(|k| speed + head[k].abs());
        let scale = [ahead.rho, vx, vy, vz, ahead.p, field, field];
        let placed = |knot| {
            let (speed, state) = frame.place(&*curve, knot);
            state.iter().chain([&speed]).all(|value| value.is_finite()).then_some((knot, speed))
        };
        let knots = knots.into_iter().map(placed).collect::<Option<_>>()?;
        Some(Self { curve, knots, frame, scale })
    }

    /// The speed and the state at the left and the right end of the traced curve.
    pub(super) fn ends(&self) -> [(f64, State); 2] {
        let ends = [self.knots[0].0, self.knots[self.knots.len() - 1].0];
        let ends = ends.map(|knot| self.frame.place(&*self.curve, knot));
        if self.is_traced_rightwards() { ends } else { [ends[1], ends[0]] }
    }

    /// A fast fan is traced inwards with a falling parameter, a slow one outwards with a rising one.
    fn is_traced_rightwards(&self) -> bool {
        (self.knots[1].0.t > self.knots[0].0.t) == (self.frame.outward > 0.0)
    }

    fn point(&self, step: usize, t: f64) -> (f64, State) {
        self.frame.place(&*self.curve, self.knots[step].0.advanced(&*self.curve, t))
    }

    /// The step and the parameter at which `x/t = speed`.
    fn locate(&self, speed: f64) -> (usize, f64) {
        let rightwards = self.is_traced_rightwards();
        let inner = &self.knots[1..self.knots.len() - 1];
        let step = inner.partition_point(|&(_, at)| (at < speed) == rightwards);
        let range = [self.knots[step].0.t, self.knots[step + 1].0.t];
        let tolerance = Tolerance { x: f64::EPSILON, value: f64::EPSILON * speed.abs() };
        let t = root::between(|t| self.point(step, t).0 - speed, range, tolerance);
        (step, t.unwrap_or(range[0]))
    }

    pub(crate) fn state(&self, speed: f64) -> State {
        let (step, t) = self.locate(speed);
        self.point(step, t).1
    }

    pub(crate) fn mean(&self, speeds: [f64; 2]) -> State {
        let mut ends = speeds.map(|speed| self.locate(speed));
        if !self.is_traced_rightwards() {
            ends.reverse();
        }
        // Dividing by the width that was integrated keeps the mean of a narrow cell accurate.
        let [(from, first), (to, _)] = ends.map(|(step, t)| self.point(step, t));
        let width = to - from;
        let noise = f64::EPSILON * (self.scale[1] + from.abs());
        if width.abs() <= 8.0 * noise {
            return first;
        }
        let tolerance = self.scale.map(|scale| scale * (1e-12 * width.abs() + noise));
        let change = |state: &State| std::array::from_fn(|k| state[k] - first[k]);
        let integral = self.integrate(ends, change, tolerance);
        std::array::from_fn(|k| first[k] + integral[k] / width)
    }

    /// `∫ quantity d(x/t)` over the whole fan, from left to right.
    pub(super) fn integral(&self, quantity: impl Fn(&State) -> State, tolerance: State) -> State {
        let last = self.knots.len() - 2;
        let ends = [(0, self.knots[0].0.t), (last, self.knots[last + 1].0.t)];
        let sign = if self.is_traced_rightwards() { 1.0 } else { -1.0 };
        self.integrate(ends, quantity, tolerance).map(|value| sign * value)
    }

    fn integrate(
        &self,
        [(first, start), (last, end)]: [(usize, f64); 2],
        quantity: impl Fn(&State) -> State,
        tolerance: State,
    ) -> State {
        (first..=last).fold([0.0; 7], |sum, step| {
            let from = if step == first { start } else { self.knots[step].0.t };
            let to = if step == last { end } else { self.knots[step + 1].0.t };
            let curve = |t| {
                let (speed, state) = self.point(step, t);
                (speed, quantity(&state))
            };
            let part = stieltjes(&curve, [from, to], tolerance);
            std::array::from_fn(|k| sum[k] + part[k])
        })
    }
}

/// A curve with at least two knots.
type Traced = (Box<dyn IntegralCurve>, Vec<Knot>);

fn trace_fast(medium: Medium, ahead: Plasma, behind: Plasma) -> Option<Traced> {
    let waves = FastWaves::new(medium, ahead);
    // A fast fan may change only the density or only the field, so both mark its end.
    let (target, unit) = ((behind.rho / ahead.rho).ln(), medium.field_scale(behind));
    let remaining = |knot: Knot| {
        let field = ahead.field * knot.t.exp();
        if behind.rho == 0.0 { 1.0 } else { knot.y[0] - target + (field - behind.field) / unit }
    };
    let mut knots = vec![FastWaves::HEAD];
    let past = trace(&waves, FastWaves::HEAD, waves.weakest, |knot| {
        knots.push(knot);
        remaining(knot) > 0.0
    })?;
    let before = knots[knots.len() - 2];
    let tolerance = Tolerance { x: 0.0, value: f64::EPSILON };
    let at = |t| before.advanced(&waves, t);
    *knots.last_mut()? = at(root::between(|t| remaining(at(t)), [before.t, past.t], tolerance)?);
    Some((Box::new(waves), knots))
}

fn trace_slow(medium: Medium, ahead: Plasma, behind: Plasma) -> Option<Traced> {
    let waves = SlowWaves::new(medium, Chart::new(medium, ahead), ahead);
    let tail = Knot { t: waves.advance_to(behind), y: [behind.field, 0.0, 0.0] };
    let mut knots = vec![tail];
    trace(&waves, tail, 0.0, |knot| {
        knots.push(knot);
        true
    })?;
    Some((Box::new(waves), knots))
}
