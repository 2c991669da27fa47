//! Arguments that several subcommands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use hllx_case::internal::load_on;
use hllx_integrate::internal::Ranks;

use crate::Case;
use crate::command::failure::Outcome;
use crate::run::Options;

const PICTURES: &str = "Style of the picture";

#[derive(Args)]
pub(crate) struct CaseArguments {
    /// A TOML file, or the name of a bundled case (see `hllx list`)
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) case: PathBuf,
    /// Override a key of the case, as in grid.cells=800 (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl CaseArguments {
    /// Loads the case with `--set` and then `further` overrides.
    pub(crate) fn load(&self, further: &[String]) -> Outcome<Case> {
        self.load_on(further, None)
    }

    /// The same on one of some `ranks`.
    pub(crate) fn load_on(
        &self,
        further: &[String],
        ranks: Option<&'static dyn Ranks>,
    ) -> Outcome<Case> {
        let overrides: Vec<_> = self.set.iter().chain(further).map(String::as_str).collect();
        Ok(load_on(&self.case, &overrides, ranks)?)
    }
}

#[derive(Args)]
pub(crate) struct ReportArguments {
    /// Draw a picture: .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// The variables to show [default: those that vary]
    #[arg(long = "variable", value_name = "NAME", value_delimiter = ',')]
    variables: Vec<String>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    pub(crate) json: bool,
}

impl ReportArguments {
    pub(crate) fn options(&self, threads: &ThreadArguments) -> Options {
        let mut options = threads.options();
        (options.plot, options.variables) = (self.plot.clone(), self.variables.clone());
        options
    }
}

#[derive(Args)]
pub(crate) struct OutputArguments {
    /// Write the result: .csv, .json, .npz, .tif, .vti, .pvd or .vthb; - is CSV on standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw on a logarithmic scale; values at or below 0 take the lowest colour, or leave a gap
    #[arg(long, help_heading = PICTURES)]
    log: bool,
    /// The ends of the colour bar, or of the vertical axis in 1-D [default: those of the data]
    #[arg(long, help_heading = PICTURES, value_name = "MIN,MAX", value_parser = range)]
    #[arg(allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// Draw this many contours on a colour map
    #[arg(long, help_heading = PICTURES, value_name = "N", value_parser = count)]
    #[arg(allow_negative_numbers = true)]
    contours: Option<usize>,
    /// Draw the size of the gradient in greys, in place of a colour map
    #[arg(long, help_heading = PICTURES)]
    schlieren: bool,
    /// Outline the blocks of each finer level on a colour map
    #[arg(long, help_heading = PICTURES)]
    blocks: bool,
}

impl OutputArguments {
    pub(crate) fn added_to(self, mut options: Options) -> Options {
        options.output = self.output;
        let style = &mut options.style;
        (style.log, style.range) = (self.log, self.range);
        (style.contours, style.schlieren, style.blocks) =
            (self.contours, self.schlieren, self.blocks);
        options
    }
}

#[derive(Args)]
pub(crate) struct ThreadArguments {
    /// The most threads to use, on each MPI rank [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl ThreadArguments {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.threads = self.threads;
        options
    }
}

/// Shorthands for the keys of `[output]` and `[checkpoint]`.
#[derive(Args)]
#[command(next_help_heading = "Series and checkpoints")]
pub(crate) struct ScheduleArguments {
    /// Write numbered results at these times, and at the end
    #[arg(long, value_name = "T,T,...")]
    times: Option<String>,
    /// Write numbered results at this interval of time, from 0
    #[arg(long, value_name = "T")]
    every: Option<String>,
    /// Save the run in this file, for `hllx resume`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    checkpoint: Option<String>,
    /// Save it at this interval of simulated time
    #[arg(long, value_name = "T")]
    checkpoint_every: Option<String>,
    /// Save it at this interval of steps
    #[arg(long, value_name = "N")]
    checkpoint_steps: Option<String>,
    /// Save it at this interval of real time [default: 600, if no interval is given]
    #[arg(long, value_name = "S")]
    checkpoint_seconds: Option<String>,
}

impl ScheduleArguments {
    pub(crate) fn overrides(&self) -> Vec<String> {
        let quoted = |text: &String| serde_json::Value::from(text.as_str()).to_string();
        let values = [
            ("output.times", self.times.as_ref().map(|times| format!("[{times}]"))),
            ("output.every", self.every.clone()),
            ("checkpoint.file", self.checkpoint.as_ref().map(quoted)),
            ("checkpoint.every", self.checkpoint_every.clone()),
            ("checkpoint.steps", self.checkpoint_steps.clone()),
            ("checkpoint.seconds", self.checkpoint_seconds.clone()),
        ];
        values.into_iter().filter_map(|(key, value)| Some(format!("{key}={}", value?))).collect()
    }
}

fn range(text: &str) -> Result<[f64; 2], &'static str> {
    let number = |text: &str| text.trim().replace('−', "-").parse().ok();
    let ends = text.split_once(',').and_then(|(min, max)| Some([number(min)?, number(max)?]));
    ends.ok_or("expected two numbers with a comma between them, such as -1,2.5")
}

/// A count, which may be written as `1e3`.
pub(crate) fn count(text: &str) -> Result<usize, &'static str> {
    let count = text.trim().parse::<f64>().ok().filter(|n| *n >= 1.0 && n.fract() == 0.0);
    count.map(|count| count as usize).ok_or("expected a whole number from 1")
}
