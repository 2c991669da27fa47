//! Timing several runs in turn, so that a slow spell of the machine meets them all.

use anyhow::Result;

use super::cores::Cores;

/// The timed part of one run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    pub(super) seconds: f64,
    /// Cells times whole steps.
    pub(super) updates: f64,
}

impl Timing {
    pub(super) fn seconds_per_update(self) -> f64 {
        self.seconds / self.updates
    }
}

/// A run that can be repeated.
pub(super) struct Runner<'a> {
    pub(super) cores: usize,
    /// Takes the number of the round, by which a peer tries each of its good settings.
    run: Box<dyn Fn(usize) -> Result<Timing> + 'a>,
}

impl<'a> Runner<'a> {
    /// A run on one core.
    pub(super) fn new(run: impl Fn(usize) -> Result<Timing> + 'a) -> Self {
        Self { cores: 1, run: Box::new(run) }
    }
}

/// The fastest of each runner's `rounds`.
pub(super) fn best(cores: &Cores, rounds: usize, runners: &[Runner<'_>]) -> Result<Vec<Timing>> {
    let mut best = vec![Timing { seconds: f64::INFINITY, updates: 1.0 }; runners.len()];
    for round in 0..rounds {
        for (runner, best) in runners.iter().zip(&mut best) {
            cores.pin(runner.cores)?;
            let timing = (runner.run)(round)?;
            if timing.seconds_per_update() < best.seconds_per_update() {
                *best = timing;
            }
        }
    }
    Ok(best)
}
