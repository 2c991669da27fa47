//! States at the scales of a problem's data, in which every variable matters.

use std::collections::BTreeSet;

use hllx_core::internal::general::Set;

use super::RoundTrip;

/// A variable matters once it changes something by this share.
const NOTICEABLE: f64 = 0.25;

/// Sizes are sought between the powers of two with this exponent and its negative.
const WIDEST: i32 = 200;

impl RoundTrip {
    /// A primitive state amid the `data`, with the fields of each place where one is least or greatest.
    /// Fields are left as they are, since the formulas may rely on a relation between them.
    pub(super) fn typical_states(&self, data: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let data: Vec<_> = data.iter().filter(|s| s.iter().all(|v| v.is_finite())).collect();
        let Some(rows) = data.first().map(|state| state.len()) else { return Vec::new() };
        let extremes = |row: usize| {
            let order = |a: &usize, b: &usize| data[*a][row].total_cmp(&data[*b][row]);
            [(0..data.len()).min_by(order), (0..data.len()).max_by(order)].map(|at| at.unwrap_or(0))
        };
        let middle = |row: usize| {
            let [least, most] = extremes(row).map(|at| data[at][row]);
            least.abs().midpoint(most.abs()).copysign(least + most)
        };
        let count = self.variables();
        let places: BTreeSet<_> = (count..rows).flat_map(extremes).chain([0]).collect();
        let typical = |at: usize| {
            let mut state = data[at].clone();
            (0..count).for_each(|k| state[k] = middle(k));
            for k in 0..count {
                let size = self.telling_size(&state, k).unwrap_or(f64::from(state[k] == 0.0));
                state[k] = state[k].abs().max(size).copysign(state[k]);
            }
            state
        };
        places.into_iter().map(typical).collect()
    }

    /// A size at which variable `k` of `state` begins to matter, if it may also be 0. Data at rest do not
    /// show that of a velocity, but the energy does.
    fn telling_size(&self, state: &[f64], k: usize) -> Option<f64> {
        let with = |size: f64| {
            let mut state = state.to_vec();
            state[k] = size.copysign(state[k]);
            state
        };
        let without = self.admitted(&with(0.0))?;
        let is_slight = |&size: &f64| {
            let state = with(size);
            let Some(conserved) = self.admitted(&state) else { return false };
            let stays = |(new, &old): (&f64, &f64)| {
                old == 0.0 || (new - old).abs() <= NOTICEABLE * old.abs()
            };
            let mut back = self.send(Set::Primitive, &state).into_iter().zip(&state);
            conserved.iter().zip(&without).all(stays)
                && back.all(|(back, &sent)| back.is_within(NOTICEABLE * sent.abs(), sent))
        };
        let sizes: Vec<_> = (-WIDEST..=WIDEST).map(|power| 2_f64.powi(power)).collect();
        // A quarter of the first that is not slight lies well within any limit on the variable.
        let first = is_slight(&sizes[0]).then(|| sizes.partition_point(is_slight))?;
        sizes.get(first).map(|size| 0.25 * size)
    }
}
