//! Roots, integrals and trajectories to the precision of the arithmetic, each in bounded work.

pub(crate) mod ode;
pub(crate) mod quadrature;
pub(crate) mod root;

/// Adds `estimate`, made with `steps(row)` steps by a rule whose error is even in the step, to a
/// Neville `table` of extrapolations to a step of zero.
///
/// Returns whether the two best values, of which `table[0]` is the better, agree to `tolerance`.
fn extrapolate<const N: usize>(
    table: &mut [[f64; N]],
    row: usize,
    steps: impl Fn(usize) -> f64,
    estimate: [f64; N],
    tolerance: &[f64; N],
) -> bool {
    let previous_best = table[0];
    table[row] = estimate;
    for earlier in (0..row).rev() {
        let weight = 1.0 / ((steps(row) / steps(earlier)).powi(2) - 1.0);
        let (finer, coarser) = (table[earlier + 1], table[earlier]);
        table[earlier] = std::array::from_fn(|k| finer[k] + (finer[k] - coarser[k]) * weight);
    }
    row > 0 && (0..N).all(|k| (table[0][k] - previous_best[k]).abs() <= tolerance[k])
}
