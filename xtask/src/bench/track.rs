//! The peers, the cores and the report that the rows share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;

use super::athena::{Athena, Method};
use super::cores::Cores;
use super::earlier::Earlier;
use super::pyclaw::PyClaw;
use super::race::{self, Runner, Timing};
use super::report::{Comparison, Report, Unit};
use super::workload::Workload;

/// What every row needs.
pub(super) struct Track {
    pub(super) athenas: Vec<Athena>,
    pub(super) pyclaw: Option<PyClaw>,
    pub(super) earlier: Option<Earlier>,
    pub(super) cores: Cores,
    pub(super) rounds: Option<NonZeroUsize>,
    pub(super) directory: PathBuf,
    pub(super) report: Report,
}

impl Track {
    /// The best timing of each runner, over the `usual_rounds` unless the user chose a number.
    pub(super) fn race(&self, usual_rounds: usize, runners: &[Runner<'_>]) -> Result<Vec<Timing>> {
        race::best(&self.cores, self.rounds.map_or(usual_rounds, NonZeroUsize::get), runners)
    }

    /// Races the named `peers` and each of `ours`, and sets each of ours beside all the peers.
    pub(super) fn compare(
        &self,
        usual_rounds: usize,
        unit: Unit,
        ours: &[(&str, Workload<'_>)],
        peers: Vec<(String, Runner<'_>)>,
    ) -> Result<Vec<Comparison>> {
        let (names, mut runners): (Vec<_>, Vec<_>) = peers.into_iter().unzip();
        runners.extend(ours.iter().map(|(_, workload)| workload.runner()));
        let timings = self.race(usual_rounds, &runners)?;
        let mut costs = timings.into_iter().map(|timing| unit.cost(timing));
        let others: Vec<_> = names.into_iter().zip(&mut costs).collect();
        let comparison = |(&(work, _), ours): (&(&str, _), _)| Comparison {
            work: work.to_owned(),
            unit,
            ours,
            others: others.clone(),
        };
        Ok(ours.iter().zip(costs).map(comparison).collect())
    }

    /// The binaries of Athena++ that solve this problem by this method.
    pub(super) fn athenas(&self, problem: &str, method: Method) -> Vec<&Athena> {
        Athena::select(&self.athenas, problem, method)
    }
}
