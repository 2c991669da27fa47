//! The `hllx` command, and the text that it prints. The Python package installs and shows both, so they lie
//! in the library.

mod arguments;
mod failure;
mod job;
mod launcher;
mod progress;
mod report;
mod signals;
mod subcommands;
mod terminal;
#[cfg(feature = "mpi")]
mod world;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use hllx_integrate::internal::Ranks;

use crate::command::failure::Outcome;
use crate::command::launcher::Launch;
use crate::command::subcommands::{
    check, compare, completions, converge, exact, list, resume, run, show,
};

pub use self::report::text as run_text;
pub use self::subcommands::check::{fault as check_fault, text as check_text};
pub use self::subcommands::compare::text as compare_text;
pub use self::subcommands::converge::text as converge_text;
pub use self::subcommands::exact::text as exact_text;

const EXAMPLES: &str = "\
Examples:
  hllx run sod --plot sod.png            solve a bundled case and draw it
  hllx list                              see the models, fluxes and cases
  hllx show sod > tube.toml              start a case of your own
  hllx run tube.toml --set grid.cells=800 -o tube.csv

Exit status: 0 done; 2 bad input; 1 the computation or a write failed.";

/// Sharp finite-volume solutions of any hyperbolic system from its flux and two wave speeds
#[derive(Parser)]
#[command(name = "hllx", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Exact(exact::Arguments),
    Compare(compare::Arguments),
    Converge(converge::Arguments),
    Check(check::Arguments),
    Resume(resume::Arguments),
    List(list::Arguments),
    Show(show::Arguments),
    Completions(completions::Arguments),
}

/// Does what the `arguments` ask, of which the first names the program, and returns the exit status. It
/// takes over the signals of the process, and may end it.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<_> = arguments.into_iter().collect();
    let Cli { command } = Cli::parse_from(&arguments);
    match (&command, Launch::find()) {
        (_, None) | (Command::List(_) | Command::Show(_) | Command::Completions(_), _) => {
            execute(command, None).map_or_else(terminal::report, |()| 0)
        }
        (Command::Run(_) | Command::Resume(_), Some(launch)) => {
            launch.share(&arguments, |ranks| execute(command, ranks))
        }
        (_, Some(launch)) => launch
            .work_alone("only `run` and `resume` share their work", |ranks| {
                execute(command, ranks)
            }),
    }
}

fn execute(command: Command, ranks: Option<&'static dyn Ranks>) -> Outcome {
    match command {
        Command::Run(arguments) => run::execute(arguments, ranks),
        Command::Exact(arguments) => exact::execute(arguments),
        Command::Compare(arguments) => compare::execute(arguments),
        Command::Converge(arguments) => converge::execute(arguments),
        Command::Check(arguments) => check::execute(arguments),
        Command::Resume(arguments) => resume::execute(arguments, ranks),
        Command::List(arguments) => list::execute(arguments),
        Command::Show(arguments) => show::execute(arguments),
        Command::Completions(arguments) => completions::execute(arguments, Cli::command()),
    }
}
