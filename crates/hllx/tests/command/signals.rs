//! Runs that are stopped from outside, or whose writes block or fail.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::run::ENDLESS;
use crate::{Desk, assert_mentions, number};

impl Desk {
    /// Starts the command from a shell, after the commands in `setup`.
    pub(crate) fn start(&self, setup: &str, arguments: &str) -> Running {
        let script = format!("{setup}\nexec \"$0\" {arguments}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_hllx")]).current_dir(self.path(""));
        Running(shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Starts a run that takes days, and waits for the first output of its `series`.
    fn start_endless(&self, setup: &str, series: &str) -> Running {
        let run = self.start(setup, &format!("{ENDLESS} --times 0.5 -o '{series}.csv'"));
        run.after(|| self.path(&format!("{series}-0000.csv")).exists())
    }
}

/// It is killed when dropped, so a test that fails leaves nothing behind.
pub(crate) struct Running(Child);

impl Running {
    fn after(mut self, is_ready: impl Fn() -> bool) -> Self {
        while !is_ready() && self.0.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        self
    }

    fn send(&self, signal: &str) {
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", self.0.id())])
            .status()
            .unwrap();
    }

    /// Standard error, once the command has ended with `status`.
    #[track_caller]
    pub(crate) fn ends(mut self, status: i32) -> String {
        let remarks = std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        assert_eq!(self.0.wait().unwrap().code(), Some(status), "{remarks}");
        remarks
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// The arguments of the command that a message tells the user to paste.
fn hint(remarks: &str) -> &str {
    remarks.split_once("`hllx ").unwrap().1.split_once('`').unwrap().0
}

/// Whether a process started from here obeys SIGHUP, which under `nohup` none does.
fn hears_hangups() -> bool {
    !Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap().success()
}

#[test]
fn a_signal_saves_a_checkpoint_that_continues_to_the_same_bits() {
    let hangup = (cfg!(target_os = "linux") && hears_hangups()).then_some(("HUP", 129));
    for (signal, status) in [("INT", 130), ("TERM", 143)].into_iter().chain(hangup) {
        let desk = Desk::new();
        let run = desk.start_endless("", "my $run");
        run.send(signal);
        let remarks = run.ends(status);
        assert_eq!(hint(&remarks), "resume 'my $run.ckpt'");

        let saved = hllx::output::read_checkpoint::<serde_json::Value>(desk.path("my $run.ckpt"));
        let end = format!("--set time.end={}", number(&saved.unwrap().header["time"]) + 1.0);
        desk.run(&format!("{} {end}", hint(&remarks)));
        desk.run(&format!("run sod {end} --times 0.5 -o whole.csv"));
        assert_eq!(desk.text("my $run-0001.csv"), desk.text("whole-0001.csv"));
    }
}

#[test]
fn a_hangup_that_the_caller_ignores_stays_ignored() {
    let desk = Desk::new();
    let run = desk.start("trap '' HUP", &format!("{ENDLESS} --checkpoint-steps 999"));
    let run = run.after(|| desk.path("sod.ckpt").exists());
    run.send("HUP");
    // A run that obeyed would save at most twice more.
    let run = (0..3).fold(run, |run, _| {
        fs::remove_file(desk.path("sod.ckpt")).unwrap();
        run.after(|| desk.path("sod.ckpt").exists())
    });
    run.send("TERM");
    run.ends(143);
}

#[test]
fn a_run_is_saved_elsewhere_if_its_folder_cannot_be_written() {
    let desk = Desk::new();
    fs::create_dir(desk.path("results")).unwrap();
    let run = desk.start_endless("", "results/out");
    fs::rename(desk.path("results"), desk.path("gone")).unwrap();
    run.send("TERM");
    assert_eq!(hint(&run.ends(143)), "resume out.ckpt");

    fs::create_dir(desk.path("doomed")).unwrap();
    let setup = "export TMPDIR=\"$PWD/gone\"; cd doomed";
    let run = desk.start(setup, &format!("{ENDLESS} --times 0.5 -o out.csv"));
    let run = run.after(|| desk.path("doomed/out-0000.csv").exists());
    fs::remove_dir_all(desk.path("doomed")).unwrap();
    run.send("TERM");
    assert_mentions(&run.ends(143), &["instead", "gone/out.ckpt"]);
    assert!(desk.read("gone/out.ckpt").starts_with(b"HLLXCKPT"));
}

/// The limit is 51 or 102 kB, by the shell. The checkpoint takes 49, and the table 130.
#[test]
fn a_result_too_large_for_its_disk_leaves_a_checkpoint() {
    let desk = Desk::new();
    let run = "run density-wave --set grid.cells=2000 --set time.end=0.01 --set initial.vx=1+x/3";
    let remarks = desk.start("ulimit -f 100", &format!("{run} -o out.csv")).ends(1);
    assert_eq!((hint(&remarks), desk.files()), ("resume out.ckpt", vec!["out.ckpt".to_owned()]));
    desk.run(hint(&remarks));
    assert_eq!(desk.text("out.csv"), desk.run(&format!("{run} -o -")));
}

#[test]
fn a_run_that_waits_for_a_reader_can_be_interrupted() {
    for output in ["-o pipe", "-o - --set grid.cells=9000"] {
        let desk = Desk::new();
        let arguments = format!("run sod --set time.end=0 --checkpoint c {output}");
        let run = desk.start("mkfifo pipe", &arguments).after(|| desk.path("c").exists());
        run.send("INT");
        assert_eq!(hint(&run.ends(130)), "resume c");
    }
}

#[test]
fn a_further_interrupt_ends_a_run_that_cannot_save() {
    let desk = Desk::new();
    let arguments = format!("{ENDLESS} --checkpoint pipe --checkpoint-steps 1");
    let mut run = desk.start("mkfifo pipe", &arguments).after(|| desk.path("pipe").exists());
    // Once the first checkpoint has been read, signals are caught, and the second has no reader.
    desk.read("pipe");
    while run.0.try_wait().unwrap().is_none() {
        run.send("INT");
        std::thread::sleep(Duration::from_millis(60));
    }
    run.ends(130);
}
