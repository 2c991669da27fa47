//! The figures against their snapshots and the paper's claims, and the commands as a user runs them.

#[cfg(unix)]
mod bench;
mod claims;
mod figures;

use std::process::{Command, Output};

use hllx_xtask::figures::Entry;
use hllx_xtask::sheet::Sheet;

fn sheet(name: &str) -> Sheet {
    Entry::named(name).unwrap().compute().unwrap()
}

fn xtask() -> Command {
    Command::new(env!("CARGO_BIN_EXE_hllx-xtask"))
}

/// Both streams of a command that must end with this `status`.
#[track_caller]
fn printed(command: &mut Command, status: i32) -> String {
    let Output { status: found, stdout, stderr } = command.output().unwrap();
    let text = String::from_utf8([stdout, stderr].concat()).unwrap();
    assert_eq!(found.code(), Some(status), "{text}");
    text
}
