//! `hllx list`

use crate::case::{Bundled, choices};
use serde_json::{Value, json};

use crate::command::failure::Outcome;
use crate::command::terminal::{self, row, table};

/// List the models, fluxes, limiters and bundled cases
#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
}

pub(crate) fn execute(arguments: Arguments) -> Outcome {
    let cases = Bundled::all().iter().map(|bundled| Ok((bundled.name(), bundled.case(&[])?)));
    let cases = cases.collect::<Outcome<Vec<_>>>()?;
    if arguments.json {
        let mut object: Value =
            choices().into_iter().map(|choice| (choice.key, choice.names)).collect();
        let cases = cases.iter().map(|(name, case)| {
            let dimensions = case.grid().extents().len();
            json!({ "name": name, "model": case.model_name(), "dimensions": dimensions, "title": case.title() })
        });
        object["cases"] = cases.collect();
        return terminal::print_json(&object);
    }
    let mut options = Vec::new();
    for choice in choices() {
        let keys = [choice.key].into_iter().chain(std::iter::repeat(""));
        options.extend(
            keys.zip(choice.names.chunks(7)).map(|(key, names)| row(&[key], [names.join("  ")])),
        );
    }
    let cases = cases.iter().map(|(name, case)| {
        let dimensions = format!("{}-D", case.grid().extents().len());
        row(&[name, case.model_name(), &dimensions, case.title()], [])
    });
    terminal::print(format!(
        "{}\nOnly euler has the fluxes roe and hllc, and only mhd has hlld.\n\n\
         Bundled cases (`hllx show NAME` prints one):\n\n{}",
        table(&options, 2),
        table(&cases.collect::<Vec<_>>(), 4)
    ))
}
