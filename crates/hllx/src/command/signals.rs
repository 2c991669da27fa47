//! The signals that ask a run to save itself and stop.

use std::ffi::c_int;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::command::terminal;

/// Interrupts this close together count as one: `timeout` sends its signal to the process and then
/// to its group.
const BOUNCE: Duration = Duration::from_millis(25);

/// The latest signal that this process or another rank has caught, or 0.
pub(super) static LATEST: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Proof that signals are caught.
pub(crate) struct Signals(());

impl Signals {
    pub(crate) fn catch() -> io::Result<Self> {
        let interrupted = Arc::default();
        for signal in [SIGINT, SIGTERM].into_iter().chain(other_signals()?) {
            flag::register_usize(signal, Arc::clone(&LATEST), signal as usize)?;
        }
        flag::register(SIGINT, Arc::clone(&interrupted))?;
        thread::Builder::new().spawn(move || end_at_second_interrupt(&interrupted))?;
        Ok(Self(()))
    }

    pub(crate) fn caught(&self) -> Option<u8> {
        Some(LATEST.load(Relaxed) as u8).filter(|&signal| signal != 0)
    }
}

/// A thread of its own does this, since the run may be in a long step or a write that never returns.
fn end_at_second_interrupt(interrupted: &AtomicBool) {
    for _ in 0..2 {
        while !interrupted.load(Relaxed) {
            thread::sleep(BOUNCE);
        }
        thread::sleep(BOUNCE);
        interrupted.store(false, Relaxed);
    }
    // Standard error may be the stream that blocks.
    let _ = thread::Builder::new()
        .spawn(|| terminal::remark("interrupted", "ended at once, without a new checkpoint"));
    thread::sleep(BOUNCE);
    low_level::exit(128 + SIGINT);
}

/// A closed terminal, a limit on processor time, and the warnings of batch systems. One that the
/// caller has chosen to ignore, as `nohup` does, stays ignored.
#[cfg(unix)]
fn other_signals() -> io::Result<Vec<c_int>> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};

    // A limit on the size of files then fails the write, where it would kill the process.
    flag::register(SIGXFSZ, Arc::default())?;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    let is_ignored = |signal: c_int| match mask {
        Some(mask) => mask >> (signal - 1) & 1 == 1,
        // Only Linux tells without `unsafe`. `nohup` leaves neither stream on a terminal.
        None => signal == SIGHUP && !io::stdout().is_terminal() && !io::stderr().is_terminal(),
    };
    Ok([SIGHUP, SIGXCPU, SIGUSR1, SIGUSR2].into_iter().filter(|&s| !is_ignored(s)).collect())
}

#[cfg(not(unix))]
fn other_signals() -> io::Result<Vec<c_int>> {
    Ok(Vec::new())
}
