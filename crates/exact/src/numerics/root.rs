//! Roots of functions of one variable. A function stops a search by returning NaN.

const MAX_ITERATIONS: usize = 200;

/// Newton's method for an increasing convex function of a logarithm, which returns its value and
/// slope. After one step every iterate lies above the root, and none lies above `ceiling`.
pub(crate) fn convex(function: impl Fn(f64) -> [f64; 2], guess: f64, ceiling: f64) -> Option<f64> {
    let mut x = guess.min(ceiling);
    // Far above the root a step is about 1, and logarithms of doubles span less than 1500.
    for iteration in 0..1500 {
        let [value, slope] = function(x);
        let step = value / slope;
        if step.is_nan() {
            return None;
        }
        x = (x - step).min(ceiling);
        // The error that remains is the square of the step. A step upwards is rounding error.
        if step.abs() < 1e-8 || (iteration > 0 && step < 0.0) {
            return Some(x);
        }
    }
    None
}

/// When to stop, short of a bracket as narrow as the arithmetic allows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tolerance {
    pub(crate) x: f64,
    pub(crate) value: f64,
}

/// The root between `a` and `b`, or the better end if rounding has put it just outside.
pub(crate) fn between(
    mut function: impl FnMut(f64) -> f64,
    [a, b]: [f64; 2],
    tolerance: Tolerance,
) -> Option<f64> {
    let ends = [(a, function(a)), (b, function(b))];
    narrow(function, ends, tolerance)
}

/// The root of an increasing function, sought from `guess` in growing steps. It is `floor` if the
/// function is still positive there.
pub(crate) fn increasing(
    mut function: impl FnMut(f64) -> f64,
    guess: f64,
    mut step: f64,
    floor: f64,
    tolerance: Tolerance,
) -> Option<f64> {
    let mut near = (guess, function(guess));
    for _ in 0..MAX_ITERATIONS {
        if near.1.is_nan() {
            return None;
        }
        if near.1.abs() <= tolerance.value || (near.0 <= floor && near.1 > 0.0) {
            return Some(near.0);
        }
        let x = (near.0 - step.copysign(near.1)).max(floor);
        let far = (x, function(x));
        if (far.1 > 0.0) != (near.1 > 0.0) {
            return narrow(function, [near, far], tolerance);
        }
        near = far;
        step *= 3.0;
    }
    None
}

/// Chandrupatla's method (1997): inverse quadratic interpolation where the last three points allow
/// a monotone parabola, and bisection elsewhere.
fn narrow(
    mut function: impl FnMut(f64) -> f64,
    [(mut a, mut fa), (mut b, mut fb)]: [(f64, f64); 2],
    tolerance: Tolerance,
) -> Option<f64> {
    let mut fraction = (fa / (fa - fb)).clamp(0.01, 0.99);
    for _ in 0..MAX_ITERATIONS {
        if fa.is_nan() || fb.is_nan() {
            return None;
        }
        let (x, value) = if fa.abs() < fb.abs() { (a, fa) } else { (b, fb) };
        if value.abs() <= tolerance.value || (fa > 0.0) == (fb > 0.0) {
            return Some(x);
        }
        let resolution = f64::EPSILON * x.abs() + tolerance.x + f64::MIN_POSITIVE;
        let margin = resolution / (b - a).abs();
        if margin >= 0.5 {
            return Some(x);
        }
        let t = if fraction.is_nan() { 0.5 } else { fraction.max(margin).min(1.0 - margin) };
        let next = if t <= 0.5 { a + t * (b - a) } else { b + (1.0 - t) * (a - b) };
        let next_value = function(next);
        let (c, fc);
        if (next_value > 0.0) == (fa > 0.0) {
            (c, fc) = (a, fa);
        } else {
            (c, fc, b, fb) = (b, fb, a, fa);
        }
        (a, fa) = (next, next_value);
        let (xi, phi) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        fraction = if phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi {
            fa / (fb - fa) * (fc / (fb - fc))
                + (c - a) / (b - a) * (fa / (fc - fa)) * (fb / (fc - fb))
        } else {
            0.5
        };
    }
    None
}
