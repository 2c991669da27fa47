//! Keeping a run on given cores. Only Linux allows it; elsewhere the runs are free to move.

use anyhow::Result;
#[cfg(target_os = "linux")]
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

/// The numbers of the cores that this process was given.
pub(super) struct Cores(Vec<usize>);

impl Cores {
    pub(super) const CAN_PIN: bool = cfg!(target_os = "linux");

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }
}

#[cfg(target_os = "linux")]
impl Cores {
    pub(super) fn allowed() -> Result<Self> {
        let allowed = sched_getaffinity(None)?;
        Ok(Self((0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)).collect()))
    }

    /// Confines this thread, and the threads and processes that it starts, to `count` cores. They
    /// are the last ones, since the first tends to serve the interrupts.
    pub(super) fn pin(&self, count: usize) -> Result<()> {
        let mut chosen = CpuSet::new();
        self.0.iter().rev().take(count).for_each(|&core| chosen.set(core));
        Ok(sched_setaffinity(None, &chosen)?)
    }
}

#[cfg(not(target_os = "linux"))]
impl Cores {
    pub(super) fn allowed() -> Result<Self> {
        Ok(Self((0..std::thread::available_parallelism()?.get()).collect()))
    }

    pub(super) fn pin(&self, _count: usize) -> Result<()> {
        Ok(())
    }
}
