//! The cost of reaching an error.

/// The cost at which the error first falls to `target`, interpolated on logarithmic axes between
/// the `(cost, error)` of two meshes in a row. `None` unless two of them enclose it.
pub(crate) fn cost_of(target: f64, meshes: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
    let meshes: Vec<_> = meshes.into_iter().collect();
    let reached = meshes.iter().position(|&(_, error)| error <= target)?;
    let (coarse_cost, coarse_error) = meshes[reached.checked_sub(1)?];
    let (fine_cost, fine_error) = meshes[reached];
    let share = (target / coarse_error).ln() / (fine_error / coarse_error).ln();
    Some(coarse_cost * (fine_cost / coarse_cost).powf(share))
}
