//! `hllx show`

use crate::case::Bundled;
use crate::command::failure::Outcome;
use crate::command::terminal;

/// Print a bundled case as commented TOML, to start one's own from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hllx show isothermal > my-model.toml")]
pub(crate) struct Arguments {
    /// The name of a bundled case (see `hllx list`)
    name: String,
}

pub(crate) fn execute(arguments: Arguments) -> Outcome {
    terminal::print(Bundled::named(&arguments.name)?.text())
}
