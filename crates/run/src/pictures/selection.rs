//! Which variables get a panel.

use ndarray::ArrayViewD;

use super::panel::Panel;

/// More panels than this are drawn only if they are asked for.
pub(super) const MOST_PANELS: usize = 16;

/// The places of the variables to show: those `chosen`, or else those that vary by more than
/// round-off, or else the first.
pub(crate) fn shown(chosen: &[usize], fields: &ArrayViewD<'_, f64>) -> Vec<usize> {
    let panels = fields.outer_iter().map(|values| Panel { values, solid: None });
    chosen_or_varying(chosen, panels.map(|panel| panel.extremes()))
}

pub(super) fn chosen_or_varying(
    chosen: &[usize],
    extremes: impl Iterator<Item = [f64; 2]>,
) -> Vec<usize> {
    if !chosen.is_empty() {
        return chosen.to_vec();
    }
    let varying = extremes
        .enumerate()
        .filter(|(_, [low, high])| high - low > 1e-11 * low.abs().max(high.abs()));
    let varying: Vec<_> = varying.map(|(place, _)| place).take(MOST_PANELS).collect();
    if varying.is_empty() { vec![0] } else { varying }
}
