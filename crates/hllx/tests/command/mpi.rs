//! Runs under Open MPI's `mpirun`, which is kept to shared memory and the loopback interface.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::{Desk, assert_mentions, number};

const SETTINGS: [(&str, &str); 8] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_plm", "isolated"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
];

/// A hot corner in cold gas that moves at Mach 1700, with unlimited slopes.
const BLAST: &str = r#"
    model.name = "euler"
    grid.x = [0, 24]
    initial = { define = { r = "x" }, rho = 1, p = "if(r < 6, 1000, 1e-4)", vx = -20 }
    scheme = { omega = 0.7, limiter = "none" }
    time.end = 0.4
    output.history = "history.csv"
"#;

const GRIDS: [&str; 3] = [
    "--set grid.cells=101 --set output.gauges.a=12",
    "--set grid.cells=31x29 --set grid.y=[0,24] --set output.gauges.a=[12,12] --set initial.define.r=x+y",
    "--set grid.cells=17x16x15 --set grid.y=[0,24] --set grid.z=[0,24] --set initial.define.r=(x+y+z)/2",
];

/// A run that takes days, and writes a result and checkpoints from its start.
const ENDLESS: &str = "run orszag-tang --set time.end=1e9 --times 0 -o r.npz --checkpoint-steps 2";

/// Its ranks are killed when it is dropped, so a test that fails leaves nothing behind.
struct Launched<'a> {
    desk: &'a Desk,
    mpirun: Child,
    ranks: usize,
}

impl Desk {
    /// Gives MPI its settings, and a folder of its own: launchers that start together race to create a
    /// shared one for their sessions.
    pub(crate) fn confine(&self, command: &mut Command) {
        command.envs(SETTINGS).env("OMPI_MCA_orte_tmpdir_base", self.path(""));
    }

    fn launch(&self, ranks: usize, arguments: &str) -> Launched<'_> {
        let command = [env!("CARGO_BIN_EXE_hllx")].into_iter().chain(arguments.split(' '));
        self.launch_script(ranks, r#"exec "$0" "$@""#, &command.collect::<Vec<_>>())
    }

    /// Each rank leaves its process number in a file, and runs a `script` that has its `RANK`.
    fn launch_script(&self, ranks: usize, script: &str, arguments: &[&str]) -> Launched<'_> {
        let script = format!(r#"RANK=$OMPI_COMM_WORLD_RANK; echo $$ > "process-$RANK"; {script}"#);
        let mut mpirun = Command::new("mpirun");
        mpirun.args(["--quiet", "--oversubscribe", "--bind-to", "none", "-n", &ranks.to_string()]);
        self.confine(mpirun.args(["sh", "-c", &script]).args(arguments).current_dir(self.path("")));
        mpirun.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Launched { desk: self, mpirun: mpirun.spawn().expect("Open MPI is installed"), ranks }
    }
}

impl Launched<'_> {
    fn process(&self, rank: usize) -> String {
        self.desk.text(&format!("process-{rank}")).trim().to_owned()
    }

    fn after(mut self, file: &str) -> Self {
        let is_written = || fs::metadata(self.desk.path(file)).is_ok_and(|file| file.len() > 0);
        while !is_written() && self.mpirun.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(5));
        }
        self
    }

    fn send(&self, signal: &str, rank: usize) {
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", self.process(rank))])
            .status()
            .unwrap();
    }

    /// The most memory that any rank has held, in kilobytes.
    fn peak(&self) -> f64 {
        let peak = |rank| {
            let status =
                fs::read_to_string(format!("/proc/{}/status", self.process(rank))).unwrap();
            status
                .split_once("VmHWM:")
                .unwrap()
                .1
                .split_whitespace()
                .next()
                .unwrap()
                .parse()
                .unwrap()
        };
        (0..self.ranks).map(peak).fold(0.0, f64::max)
    }

    /// Standard output and standard error, once the run has ended with `status`.
    #[track_caller]
    fn ends(mut self, status: i32) -> (String, String) {
        let printed = std::io::read_to_string(self.mpirun.stdout.take().unwrap()).unwrap();
        let remarks = std::io::read_to_string(self.mpirun.stderr.take().unwrap()).unwrap();
        assert_eq!(self.mpirun.wait().unwrap().code(), Some(status), "{remarks}");
        (printed, remarks)
    }
}

impl Drop for Launched<'_> {
    fn drop(&mut self) {
        if self.mpirun.try_wait().is_ok_and(|status| status.is_none()) {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", self.mpirun.id())]).status();
            let _ = self.mpirun.wait();
        }
    }
}

#[test]
fn files_are_identical_on_any_number_of_ranks() {
    for (grid, sides) in GRIDS.iter().flat_map(|grid| [(grid, "periodic"), (grid, "wall")]) {
        let desk = Desk::new();
        desk.write("blast.toml", BLAST);
        let run = format!("run blast.toml {grid} --set grid.boundary={sides} -o r.npz --json");
        let take = |name| (desk.read(name), fs::remove_file(desk.path(name)).unwrap()).0;
        let alone: serde_json::Value = serde_json::from_str(&desk.run(&run)).unwrap();
        let files = ["r.npz", "history.csv"].map(take);
        assert!(number(&alone["safeguarded_faces"]) > number(&alone["steps"]), "{run}");
        for ranks in [1, 2, 3, 4, 8] {
            let shared: serde_json::Value =
                serde_json::from_str(&desk.launch(ranks, &run).ends(0).0).unwrap();
            assert!(["r.npz", "history.csv"].map(take) == files, "{run} on {ranks} ranks");
            assert_eq!(shared["ranks"].as_u64().unwrap_or(1), ranks as u64);
            for key in ["steps", "safeguarded_faces", "retaken_steps", "drift", "warnings"] {
                assert_eq!(shared[key], alone[key], "{run} on {ranks} ranks");
            }
        }
    }
}

#[test]
fn a_refined_run_moves_from_three_ranks_to_two_with_the_same_bits() {
    let run = "run quadrants --set grid.cells=24 --set refinement.levels=2";
    let desk = Desk::new();
    desk.run(&format!("{run} --set time.end=0.2 -o alone.csv"));
    desk.launch(3, &format!("{run} --set time.end=0.1 --checkpoint half.ckpt")).ends(0);
    let (printed, _) = desk.launch(2, "resume half.ckpt --set time.end=0.2 -o shared.csv").ends(0);
    assert_mentions(&printed, &["2 ranks", "levels"]);
    assert!(desk.read("alone.csv") == desk.read("shared.csv"));
}

#[test]
fn threads_work_inside_the_ranks_and_spare_ranks_rest() {
    let (desk, run) =
        (Desk::new(), "run rotor --set grid.cells=160 --set time.end=0.005 --threads 2 -o");
    desk.run(&format!("{run} alone.vti"));
    assert_mentions(
        &desk.launch(2, &format!("{run} shared.vti")).ends(0).0,
        &["2 ranks of 2 threads"],
    );
    assert!(desk.read("alone.vti") == desk.read("shared.vti"));

    let (printed, remarks) = desk.launch(6, "run sod --set grid.cells=5 -o -").ends(0);
    assert_eq!(printed, desk.run("run sod --set grid.cells=5 -o -"));
    assert_mentions(&remarks, &["5 of the 6 ranks"]);
}

#[test]
fn a_fault_on_any_rank_gives_one_message_and_the_usual_status() {
    let desk = Desk::with_fixture("version-1.ckpt");
    let mut damaged = desk.read("version-1.ckpt");
    let last = damaged.len() - 5;
    damaged[last] ^= 0x80;
    desk.write("damaged.ckpt", damaged);
    let faults = [
        (2, "run sod --set grid.cells=0"),
        (2, "run density-wave --set initial.p=if(x>0.9,-1,1)"),
        (2, "resume damaged.ckpt"),
        (1, "run sod -o no/such/folder.csv"),
        (1, "run sod --set grid.boundary.right={rho=1,p=\"0.1-t\"}"),
    ];
    for (status, arguments) in faults {
        let alone = desk.ends(status, &arguments.replace('"', "\\\"")).1;
        assert_eq!(desk.launch(3, arguments).ends(status), (String::new(), alone));
    }
    assert_mentions(&desk.launch(3, "run sod --no-such-option").ends(2).1, &["--no-such-option"]);
}

#[test]
fn only_ranks_with_the_same_command_and_directory_share_a_run() {
    let desk = Desk::new();
    // The first two differ only in their threads. The others differ in a directory and in an argument.
    let script = r#"
        cells=$((RANK == 3 ? 30 : 20)); folder=$((RANK == 2)); mkdir -p $folder; cd $folder
        exec "$0" run sod --threads $((RANK + 1)) --set grid.cells=$cells -o $cells.csv"#;
    let (printed, remarks) = desk.launch_script(4, script, &[env!("CARGO_BIN_EXE_hllx")]).ends(0);
    assert_eq!((printed.matches("2 ranks").count(), &*remarks), (1, ""), "{printed}");
    for (folder, cells) in [(0, 20), (1, 20), (0, 30)] {
        let alone = desk.run(&format!("run sod --set grid.cells={cells} -o -"));
        assert_eq!(desk.text(&format!("{folder}/{cells}.csv")), alone);
    }
}

/// The test starts its own program as the ranks, so that it can add a thread that panics.
#[test]
fn a_panic_on_one_rank_ends_the_job_though_the_launcher_sees_no_process_end() {
    if let Ok(is_faulty) = std::env::var("IS_FAULTY_RANK") {
        std::thread::spawn(move || {
            while !fs::exists("r.ckpt").unwrap() {
                std::thread::sleep(Duration::from_millis(5));
            }
            assert!(is_faulty == "0", "a planted fault");
        });
        let arguments = format!("hllx {ENDLESS} --set grid.cells=16");
        hllx::command::main(arguments.split(' ').map(Into::into));
        return;
    }
    let (program, thread) = (std::env::current_exe().unwrap(), std::thread::current());
    let arguments = [program.to_str().unwrap(), "--nocapture", "--exact", thread.name().unwrap()];
    for rank in [0, 1] {
        // The shell outlives its rank. If nothing ends the job meanwhile, it does so with another status.
        let script = format!(r#"IS_FAULTY_RANK=$((RANK == {rank})) "$0" "$@"; sleep 30; exit 7"#);
        let remarks = Desk::new().launch_script(2, &script, &arguments).ends(101).1;
        assert_mentions(&remarks, &["a planted fault"]);
    }
}

#[test]
fn a_signal_to_any_rank_saves_a_run_that_resumes_on_any_number() {
    let desk = Desk::new();
    let run = "run orszag-tang --set grid.cells=40 --set time.end=1e9 --times 0 -o r.npz";
    let launched = desk.launch(3, run).after("r-0000.npz");
    launched.send("TERM", 2);
    let remarks = launched.ends(143).1;
    assert_eq!(remarks.matches("hllx resume r.ckpt").count(), 1, "{remarks}");

    let time = remarks.split_once("t = ").unwrap().1.split_once(';').unwrap().0;
    let end = format!("--set time.end={}", time.parse::<f64>().unwrap() + 0.1);
    desk.run(&format!("run orszag-tang --set grid.cells=40 {end} -o unbroken.npz"));
    desk.launch(4, &format!("resume r.ckpt {end} --checkpoint on.ckpt -o four.npz")).ends(0);
    desk.run("resume on.ckpt -o alone.npz");
    for name in ["four-0001.npz", "alone-0001.npz"] {
        assert!(desk.read(name) == desk.read("unbroken.npz"), "{name}");
    }
}

#[test]
fn a_killed_rank_leaves_the_last_checkpoint_whole() {
    for rank in [0, 1] {
        let desk = Desk::new();
        let launched = desk.launch(2, &format!("{ENDLESS} --set grid.cells=64")).after("r.ckpt");
        launched.send("KILL", rank);
        launched.ends(137);
        let saved =
            hllx::output::read_checkpoint::<serde_json::Value>(desk.path("r.ckpt")).unwrap();
        assert_eq!(saved.values.shape(), [9, 64, 64]);
    }
}

#[test]
fn the_memory_of_a_rank_falls_with_their_number() {
    // Each run has set up its state, and written it both as a result and as a checkpoint.
    let peak = |ranks: usize, cells: usize| {
        let desk = Desk::new();
        let settings =
            format!("--set grid.cells={cells} --set fields.a=x --set output.derived.b=a*rho");
        let launched =
            desk.launch(ranks, &format!("{ENDLESS} {settings} --threads 1")).after("r.ckpt");
        let running = launched.peak();
        drop(launched);
        let resume = "resume r.ckpt --checkpoint on.ckpt --checkpoint-steps 2 --threads 1";
        [running, desk.launch(ranks, resume).after("on.ckpt").peak()]
    };
    let (program, on_two) = (peak(2, 16), peak(2, 1000));
    let on_eight = peak(8, 1000);
    for k in 0..2 {
        // Two states of nine variables, a field and a derived variable are 160 bytes a cell.
        let [two, eight] = [on_two[k], on_eight[k]].map(|peak| (peak - program[k]) / 160e3);
        assert!(two < 1.15 / 2.0 && eight < 1.5 / 8.0, "{two}, {eight}");
    }
}
