//! `hllx completions`

use clap_complete::Shell;

use crate::command::failure::Outcome;
use crate::command::terminal;

/// Print a script that completes hllx's arguments in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(hllx completions bash)")]
pub(crate) struct Arguments {
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub(crate) fn execute(arguments: Arguments, mut command: clap::Command) -> Outcome {
    // The generator panics if its writer fails, as a closed pipe would make it.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "hllx", &mut script);
    terminal::print(script)
}
