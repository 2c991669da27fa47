//! The limit of a system whose source relaxes.
//!
//! Near its equilibrium such a system is a smaller one with the matrix `PAP` and the diffusion `PA(−J)⁻¹(I − P)AP`, where
//! `J` is the Jacobian of the source and `P` projects on what that leaves alone (Chen, Levermore and Liu 1994). Only
//! traces of these are used, so the units do not matter.

use nalgebra::DMatrix;

use crate::system::direction::Direction;

/// `(I − tJ)⁻¹` stands for `P`, with `t` so many times the time of relaxation.
const SETTLED: f64 = 1e3;

/// Rates that differ by more than this factor are judged apart.
const APART: f64 = 30.0;

/// Below this share of `τc²` a diffusion is none. A variable that only decays has that little.
const DIFFUSIVE: f64 = 1e-4;

/// That at one state, along one axis. Its matrices are for the components of the model's variables.
pub(super) struct Limit {
    /// The row that relaxes, and its rate.
    pub(super) row: usize,
    pub(super) rate: f64,
    /// The matrix of the waves that remain, if it is known.
    pub(super) waves: Option<DMatrix<f64>>,
    /// About the greatest diffusivity, if there is any.
    pub(super) diffusivity: Option<f64>,
}

impl Limit {
    /// That of a system too large to analyse, in which a `row` relaxes at this `rate`. It is taken to leave a diffusion,
    /// since coupling a source that leaves none costs only time.
    pub(super) fn assumed(
        along: &Direction,
        state: &[f64],
        (row, rate): (usize, f64),
    ) -> Option<Self> {
        let speeds = along.examine(state).ok()?;
        let diffusivity = (0.5 * (speeds.max - speeds.min)).powi(2) / rate;
        Some(Self { row, rate, waves: None, diffusivity: Some(diffusivity) })
    }

    /// That of a conserved `state` whose source has this `jacobian`, if some variable relaxes at more than the `least`
    /// rate. Of several rates it takes the fastest that leaves a diffusion.
    pub(super) fn of(
        along: &Direction,
        state: &[f64],
        jacobian: &DMatrix<f64>,
        least: f64,
    ) -> Option<Self> {
        let (size, turned) = (jacobian.nrows(), along.turned(state));
        let mut rates =
            Vec::from_iter((0..size).map(|k| (k, -jacobian[(k, k)])).filter(|rate| rate.1 > least));
        rates.sort_by(|a, b| b.1.total_cmp(&a.1));
        rates.dedup_by(|slower, faster| slower.1 * APART > faster.1);
        let speeds = rates.first().and_then(|_| along.physics.examine(&turned).ok())?;
        let matrix =
            DMatrix::from_row_slice(turned.len(), turned.len(), &along.physics.jacobian(&turned));
        let (matrix, identity) = (matrix.resize(size, size, 0.0), DMatrix::identity(size, size));
        let centred = &matrix - &identity * (0.5 * (speeds.min + speeds.max));
        let negligible = DIFFUSIVE * (0.5 * (speeds.max - speeds.min)).powi(2);

        let limits = rates.into_iter().filter_map(|(k, rate)| {
            let slow = (&identity - jacobian * (SETTLED / rate)).try_inverse()?;
            // In units of the time of relaxation.
            let diffusion =
                &slow * &centred * (&slow * (&identity - &slow) * SETTLED) * &centred * &slow;
            let square = (&diffusion * &diffusion).trace();
            let is_diffusive = negligible > 0.0 && square.abs().sqrt() > negligible;
            let diffusivity = is_diffusive.then(|| (square / diffusion.trace()).abs() / rate);
            Some(Self {
                row: along.order[k],
                rate,
                waves: Some(&slow * &matrix * &slow),
                diffusivity,
            })
        });
        limits.min_by_key(|limit| limit.diffusivity.is_none())
    }
}
