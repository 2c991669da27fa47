//! Adaptive Romberg quadrature along a parametrised curve.

use super::extrapolate;

const ROWS: usize = 6;
const INTERVALS: usize = 1 << (ROWS - 1);
const MAX_SPLITS: u32 = 100;

/// `∫ u dg` over a range of the parameter of `curve`, which returns `(g, u)`.
///
/// The rule needs no derivative of `g`, and `u` need be smooth only in the parameter, not in `g`.
/// The `tolerance` is absolute, for each component.
pub(crate) fn stieltjes<const N: usize>(
    curve: &impl Fn(f64) -> (f64, [f64; N]),
    range: [f64; 2],
    tolerance: [f64; N],
) -> [f64; N] {
    let mut sum = [0.0; N];
    let mut pending = vec![range];
    let mut splits = 0;
    while let Some([from, to]) = pending.pop() {
        let (value, converged) = romberg(curve, [from, to], &tolerance);
        if converged || splits == MAX_SPLITS {
            sum = std::array::from_fn(|k| sum[k] + value[k]);
        } else {
            splits += 1;
            pending.extend([[from, from.midpoint(to)], [from.midpoint(to), to]]);
        }
    }
    sum
}

fn romberg<const N: usize>(
    curve: &impl Fn(f64) -> (f64, [f64; N]),
    [from, to]: [f64; 2],
    tolerance: &[f64; N],
) -> ([f64; N], bool) {
    let mut points = [curve(from); INTERVALS + 1];
    points[INTERVALS] = curve(to);
    let mut table = [[0.0; N]; ROWS];
    for row in 0..ROWS {
        let stride = INTERVALS >> row;
        for index in (stride..INTERVALS).step_by(2 * stride) {
            points[index] = curve(from + (to - from) * index as f64 / INTERVALS as f64);
        }
        let mut trapezoid = [0.0; N];
        for index in (0..INTERVALS).step_by(stride) {
            let ((g0, u0), (g1, u1)) = (points[index], points[index + stride]);
            trapezoid = std::array::from_fn(|k| trapezoid[k] + 0.5 * (u0[k] + u1[k]) * (g1 - g0));
        }
        let intervals = |row| f64::from(1 << row);
        // Two rows can agree by symmetry alone.
        if extrapolate(&mut table, row, intervals, trapezoid, tolerance) && row > 1 {
            return (table[0], true);
        }
    }
    (table[0], false)
}
