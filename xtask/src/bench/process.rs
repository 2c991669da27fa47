//! Running a peer.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// A command that still finds `program` from another working directory. Links are left alone,
/// since a Python knows its virtual environment by the path of one.
pub(super) fn command(program: &Path) -> Result<Command> {
    let is_bare_name = program.components().count() == 1;
    Ok(Command::new(if is_bare_name { program.to_owned() } else { std::path::absolute(program)? }))
}

/// The standard output of a command that must succeed.
pub(super) fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}"))?;
    let [printed, complaints] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(
        output.status.success(),
        "{program} ended with {}:\n{printed}{complaints}",
        output.status
    );
    Ok(printed.into_owned())
}
