//! Tasks that have a launcher's variables, but cannot share their work.

use crate::{Desk, assert_mentions};

/// The variable that numbers a task, and one that shows the first that there are four.
const LAUNCHERS: [[&str; 2]; 6] = [
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
    ["PMI_RANK", "PMI_SIZE"],
    ["PMI_ID", "MPI_LOCALNRANKS"],
    ["PALS_RANKID", "PALS_LOCAL_SIZE"],
    ["PMIX_RANK", "SLURM_STEP_NUM_TASKS"],
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
];

impl Desk {
    /// The status, standard output and standard error of a task with these `variables`.
    fn task(&self, variables: &[(&str, &str)], arguments: &str) -> (i32, String, String) {
        let mut command = self.command(arguments);
        #[cfg(all(feature = "mpi", target_os = "linux"))]
        self.confine(&mut command);
        let ended = command.envs(variables.iter().copied()).output().unwrap();
        let [printed, remarks] = [ended.stdout, ended.stderr].map(String::from_utf8);
        (ended.status.code().unwrap(), printed.unwrap(), remarks.unwrap())
    }
}

#[test]
fn each_task_does_its_work_and_warns() {
    let desk = Desk::new();
    // Open MPI would take the variables of the last two for its own, and look for their launcher.
    let launchers = if cfg!(feature = "mpi") { &LAUNCHERS[..4] } else { &LAUNCHERS };
    for &[rank, count] in launchers {
        for (task, cells) in [("0", 20), ("3", 30)] {
            let run = format!("run sod --set grid.cells={cells} -o -");
            let (status, printed, remarks) = desk.task(&[(rank, task), (count, "4")], &run);
            assert_eq!((status, printed), (0, desk.run(&run)), "{remarks}");
            assert_mentions(&remarks, &["warning", &format!("{rank}={task}"), "the same files"]);
        }
        assert_eq!(desk.task(&[(rank, "3")], "run no-such-case").0, 2);
    }
}

#[test]
fn no_command_succeeds_without_its_work() {
    let desk = Desk::new();
    for [rank, count] in LAUNCHERS {
        let task = |arguments| desk.task(&[(rank, "1"), (count, "4")], arguments);
        for arguments in ["exact sod", "check sod", "show sod", "list", "--version"] {
            let (status, printed, _) = task(arguments);
            assert_eq!((status, printed), (0, desk.run(arguments)));
        }
        assert_mentions(&task("exact sod -o exact.csv").2, &["warning", "the same files"]);
        assert_eq!([task("check no-such-case").0, task("run sod --no-such-option").0], [2, 2]);
    }
}

#[test]
fn a_batch_script_or_a_single_task_draws_no_warning() {
    let (desk, run) = (Desk::new(), "run sod --set grid.cells=20 -o sod.csv");
    let batch = [("SLURM_PROCID", "0"), ("SLURM_NTASKS", "4")];
    for more in [
        &[][..],
        &[("SLURM_STEP_NUM_TASKS", "1")],
        &[("SLURM_STEP_NUM_TASKS", "4"), ("PMI_RANK", "0"), ("PMI_SIZE", "1")],
    ] {
        let (status, _, remarks) = desk.task(&[&batch, more].concat(), run);
        assert_eq!((status, remarks), (0, String::new()));
        std::fs::remove_file(desk.path("sod.csv")).unwrap();
    }
}
