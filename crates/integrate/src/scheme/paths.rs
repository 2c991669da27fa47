//! Non-conservative products, integrated along straight paths in the primitive variables and the fields
//! (Dal Maso, LeFloch and Murat 1995).

use hllx_core::Real;
use hllx_core::internal::equations::Equations;
use hllx_graph::Traced;

/// Gauss's three-point rule: each point from the middle, which is `√(3/20)`, and its weight. The middle
/// comes last, so that a path and its mirror image are summed alike.
const RULE: [(f64, f64); 3] = [(-SHIFT, 5.0 / 18.0), (SHIFT, 5.0 / 18.0), (0.0, 8.0 / 18.0)];
const SHIFT: f64 = 0.387_298_334_620_741_7;

/// The integral of the products from the first of two primitive states to the second.
pub(crate) fn integral<'a>(equations: &Equations, ends: [&[Traced<'a>]; 2]) -> Vec<Traced<'a>> {
    match &equations.extras.products {
        Some(products) => mean(ends, |_, state, change| equations.apply(products, [state, change])),
        None => vec![ends[0][0].constant(0.0); ends[0].len()],
    }
}

/// The mean over that path of a function of the share of the way, the state there, and the whole change.
pub(super) fn mean<'a>(
    [from, to]: [&[Traced<'a>]; 2],
    integrand: impl Fn(f64, &[Traced<'a>], &[Traced<'a>]) -> Vec<Traced<'a>>,
) -> Vec<Traced<'a>> {
    let change: Vec<_> = from.iter().zip(to).map(|(&from, &to)| to - from).collect();
    let middle = |k: usize| if from[k] == to[k] { to[k] } else { (from[k] + to[k]) * 0.5 };
    let mut sums = vec![from[0].constant(0.0); from.len()];
    for (shift, weight) in RULE {
        let state: Vec<_> = (0..from.len()).map(|k| middle(k) + change[k] * shift).collect();
        let values = integrand(0.5 + shift, &state, &change);
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum = *sum + value * weight);
    }
    sums
}
