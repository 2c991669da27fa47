//! The edges of a cell from the values at five centres, by WENO-Z interpolation (Borges, Carmona, Costa and Don 2008;
//! Jiang, Shu and Zhang 2013).
//!
//! Three parabolas pass through the cell's value and two more each. With the weights 1/16, 10/16 and 5/16 they give the
//! quartic through all five. One that crosses a jump loses its weight.

use hllx_core::Real;
use hllx_graph::Traced;

use super::slopes::Shape;

/// WENO's small constant, as a share of the sum of the three indicators. So neither a variable's unit nor its zero matters.
const EPSILON: f64 = 1e-12;

/// The weights stay linear until the outer indicators differ by this share of the least (Taylor, Wu and Martín 2007). A
/// wave of nine cells or more then meets no nonlinear weight, and pays for none.
const TOLERATED: f64 = 0.5;

/// Those of a variable with these four `differences` between the five cells.
pub(super) fn shape(differences: [Traced<'_>; 4]) -> Shape<Traced<'_>> {
    let indicators @ [behind, middle, ahead] = indicators(differences);
    let excess = (behind - ahead).abs() - behind.min(ahead).min(middle) * TOLERATED;
    let is_rough = excess.greater(excess.constant(0.0));
    Shape::branch(is_rough, &[weighted(differences, indicators, excess)], &[linear(differences)])[0]
}

/// The edges of the quartic. The upper one lies `(−3a + 17b + 55c − 5d)/128` above the centre.
pub(crate) fn linear<T: Real>([a, b, c, d]: [T; 4]) -> Shape<T> {
    let odd = (b + c) * (36.0 / 128.0) - (a + d) * (4.0 / 128.0);
    let even = (c - b) * (19.0 / 128.0) + (a - d) * (1.0 / 128.0);
    Shape { lower: even - odd, upper: even + odd }
}

/// Four times those of Jiang and Shu (1996), for the three parabolas.
fn indicators<T: Real>([a, b, c, d]: [T; 4]) -> [T; 3] {
    [(b - a, b * 3.0 - a), (c - b, b + c), (d - c, c * 3.0 - d)]
        .map(|(bend, slope)| bend.squared() * (13.0 / 3.0) + slope.squared())
}

/// The edges if each weight is raised by the factor `1 + (excess/indicator)²`.
fn weighted<T: Real>([a, b, c, d]: [T; 4], indicators: [T; 3], excess: T) -> Shape<T> {
    let sum = (indicators[0] + indicators[2]) + indicators[1];
    let scale = sum.max(sum.constant(f64::MIN_POSITIVE)).recip();
    let [first, second, third] = indicators.map(|indicator| indicator * scale + EPSILON);
    // Each factor is multiplied by the square of all three indicators, which spares three divisions.
    let (excess, all) = (excess * scale, (first * third * second).squared());
    let [behind, middle, ahead] = [second * third, first * third, first * second]
        .map(|others| (excess * others).squared() + all);

    // The outer parabolas differ from the middle one by the third differences.
    let turns = [(c - b) - (b - a), (d - c) - (c - b)];
    let edge = |[far, near]: [T; 2], [far_turn, near_turn]: [T; 2]| {
        (far * far_turn * 3.0 + near * near_turn * 5.0) / (far + middle * 10.0 + near * 5.0)
    };
    Shape {
        lower: (edge([ahead, behind], [turns[1], turns[0]]) - (c + b * 3.0)) * 0.125,
        upper: ((b + c * 3.0) - edge([behind, ahead], turns)) * 0.125,
    }
}
