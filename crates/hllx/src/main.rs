//! The `hllx` command. `docs/command.md` describes it.

use std::process::ExitCode;

fn main() -> ExitCode {
    hllx::command::main(std::env::args_os()).into()
}
