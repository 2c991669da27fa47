//! The 13-moment equations.

mod model;
mod sources;
mod speeds;
#[path = "../../../../tests/model_support.rs"]
mod support;

use proptest::prelude::*;
use support::*;

/// The order of the components with y and z exchanged.
const Y_FOR_Z: [usize; 13] = [0, 1, 3, 2, 4, 6, 5, 9, 8, 7, 10, 12, 11];

/// Admissible primitive states. The pressure tensor is `L Lᵀ`, so it may be as good as singular, and
/// each component of the heat flux is up to `heat` times `p √(p/ρ)`.
fn state(heat: f64) -> impl Strategy<Value = [f64; 13]> {
    let (diagonal, below) = ([0.02..1.5, 0.02..1.5, 0.02..1.5], [-1.0..1.0, -1.0..1.0, -1.0..1.0]);
    (0.1..5.0, below.clone(), diagonal, below.clone(), below).prop_map(
        move |(rho, v, [a, b, c], [d, e, f], q): (f64, [f64; 3], [f64; 3], [f64; 3], [f64; 3])| {
            let (xx, yy, zz) = (a * a, d * d + b * b, e * e + f * f + c * c);
            let p = (xx + yy + zz) / 3.0;
            let q = q.map(|q| q * heat * p * (p / rho).sqrt());
            [rho, v[0], v[1], v[2], xx, a * d, a * e, yy, d * e + b * f, zz, q[0], q[1], q[2]]
        },
    )
}
