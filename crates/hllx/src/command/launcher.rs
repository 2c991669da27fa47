//! Whether `mpirun`, `srun` or a relative has started this process as one of several tasks.
//!
//! Their variables do not tell whether the other tasks do the same work, as ranks do, or each its own, as
//! in a farm. So a task that cannot ask them does all that it is told to, and warns.

use std::ffi::OsString;

use crate::command::job::Work;
use crate::command::terminal;

/// The variables that a launcher sets.
struct Launcher {
    /// The number of this task, from 0.
    rank: &'static str,
    /// The tasks in all.
    count: Option<&'static str>,
    /// Those on this machine.
    local_count: Option<&'static str>,
}

/// Slurm without MPI. A batch script has the first variable too, but not the second.
const SRUN: Launcher =
    Launcher { rank: "SLURM_PROCID", count: Some("SLURM_STEP_NUM_TASKS"), local_count: None };

/// One that may run inside another comes before it.
const LAUNCHERS: [Launcher; 7] = [
    // Open MPI.
    Launcher {
        rank: "OMPI_COMM_WORLD_RANK",
        count: Some("OMPI_COMM_WORLD_SIZE"),
        local_count: None,
    },
    // Hydra, of MPICH and Intel MPI, and Slurm with PMI-2.
    Launcher { rank: "PMI_RANK", count: Some("PMI_SIZE"), local_count: None },
    // Hydra with `-pmi-port`.
    Launcher { rank: "PMI_ID", count: Some("PMI_SIZE"), local_count: Some("MPI_LOCALNRANKS") },
    // Cray's PALS, and ALPS before it.
    Launcher { rank: "PALS_RANKID", count: None, local_count: Some("PALS_LOCAL_SIZE") },
    Launcher { rank: "ALPS_APP_PE", count: None, local_count: None },
    // Slurm with PMIx.
    Launcher { rank: "PMIX_RANK", count: SRUN.count, local_count: None },
    SRUN,
];

/// What the launcher says.
#[derive(Clone, Copy)]
pub(crate) struct Launch {
    /// The variable that gives the `rank`.
    variable: &'static str,
    rank: usize,
    /// Not every launcher tells the first task.
    has_company: bool,
}

impl Launch {
    /// None if this process is alone.
    pub(crate) fn find() -> Option<Self> {
        let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
        let (launcher, rank) = LAUNCHERS.iter().find_map(|l| Some((l, number(l.rank)?)))?;
        let count = launcher.count.and_then(number);
        let known = count.or(launcher.local_count.and_then(number));
        let has_company = rank > 0 || known.is_some_and(|count| count > 1);
        (has_company || count.is_none()).then_some(Self {
            variable: launcher.rank,
            rank,
            has_company,
        })
    }

    /// Does the `work` with the tasks that have the same `arguments` if it can, or else alone. Returns the
    /// exit status of this task.
    #[cfg(feature = "mpi")]
    pub(crate) fn share(self, arguments: &[OsString], work: impl Work) -> u8 {
        // To start MPI here may end the process.
        if self.variable == SRUN.rank {
            let cause = "`srun` has started it without MPI, which `--mpi=pmix` would give";
            return self.work_alone(cause, work);
        }
        match super::world::Session::open(arguments) {
            Ok(Some(session)) => session.run(work),
            Ok(None) => {
                self.work_alone("the launcher does not suit the MPI library of this hllx", work)
            }
            Err(failure) => terminal::report(failure),
        }
    }

    #[cfg(not(feature = "mpi"))]
    pub(crate) fn share(self, _: &[OsString], work: impl Work) -> u8 {
        self.work_alone("this hllx is built without MPI, which `--features mpi` would give", work)
    }

    /// Does all of the `work`, which for this `cause` cannot be shared, and returns the exit status.
    pub(crate) fn work_alone(self, cause: &str, work: impl Work) -> u8 {
        if self.has_company {
            let Self { variable, rank, .. } = self;
            let warning = format!(
                "this is one of several tasks ({variable}={rank}), but {cause}; so each task does \
                 its whole command alone, and those with the same command write the same files"
            );
            terminal::remark("warning", &warning);
        }
        work(None).map_or_else(terminal::report, |()| 0)
    }
}
