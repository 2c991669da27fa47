//! Whether `mpirun` or a relative has started this process as one of several.

use crate::command::failure::{Failure, Outcome};
use crate::command::terminal;

/// The variables in which launchers give the rank, and the number of ranks: Open MPI's; those of MPICH,
/// Intel MPI and Slurm with PMI-2; and those of Slurm with PMIx.
const VARIABLES: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["PMIX_RANK", "SLURM_STEP_NUM_TASKS"],
];

/// What the launcher says.
#[derive(Clone, Copy)]
pub(crate) struct Launch {
    rank: usize,
    /// Not every launcher tells.
    pub(super) count: Option<usize>,
}

impl Launch {
    /// None if this process is alone.
    pub(crate) fn find() -> Option<Self> {
        let number = |name| std::env::var(name).ok()?.parse().ok();
        let launch = |[rank, count]: [&'static str; 2]| {
            Some(Self { rank: number(rank)?, count: number(count) })
        };
        VARIABLES.into_iter().find_map(launch).filter(|launch| launch.count != Some(1))
    }

    pub(crate) fn is_first(&self) -> bool {
        self.rank == 0
    }

    pub(crate) fn note_alone(&self) {
        terminal::remark(
            "note",
            "only `run` and `resume` use several ranks; the first does this alone",
        );
    }

    /// Does the `work` of this rank, and returns its exit status.
    #[cfg(feature = "mpi")]
    pub(crate) fn run_together(self, work: impl FnOnce() -> Outcome) -> u8 {
        super::world::run(self, work)
    }

    #[cfg(not(feature = "mpi"))]
    pub(crate) fn run_together(self, _: impl FnOnce() -> Outcome) -> u8 {
        self.refuse("this hllx is built without MPI", "build it with `--features mpi`")
    }

    /// The other ranks end well, since a launcher would stop the first before it could say why.
    pub(super) fn refuse(self, cause: &str, remedy: &str) -> u8 {
        let ranks = self.count.map_or("several".to_owned(), |count| count.to_string());
        let message = format!(
            "{cause}, so each of the {ranks} ranks would do the whole run; {remedy}, or start it alone"
        );
        if self.is_first() { Failure::BadInput(message).report() } else { 0 }
    }
}
