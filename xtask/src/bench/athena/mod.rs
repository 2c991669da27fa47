//! Athena++ as a peer. Its problem and its flux are fixed when it is compiled.

mod input;

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ndarray::Array1;

use super::process;
use super::race::{Runner, Timing};

pub(super) use input::{Input, Order};

pub(super) const SHOCK_TUBE: &str = "shock_tube";
pub(super) const LINEAR_WAVE: &str = "linear_wave";
pub(super) const ORSZAG_TANG: &str = "orszag_tang";

/// One binary.
pub(super) struct Athena {
    path: PathBuf,
    problem: String,
    flux: String,
    compiler: String,
    /// Whether the name of the file overruled what the binary says of itself.
    renamed: bool,
}

impl Athena {
    /// The binaries at these paths. A directory stands for its files named `athena*`.
    pub(super) fn find(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let mut found = Vec::new();
        for path in paths {
            let unusable = |path: &Path| format!("cannot use Athena++ from {}", path.display());
            for file in binaries(path).with_context(|| unusable(path))? {
                found.push(Self::identify(&file).with_context(|| unusable(&file))?);
            }
        }
        Ok(found)
    }

    fn identify(path: &Path) -> Result<Self> {
        let configuration = process::output(process::command(path)?.arg("-c"))?;
        let setting = |key| field(&configuration, key, ':');
        for (key, needed) in [
            ("Magnetic fields", "ON"),
            ("Equation of state", "adiabatic"),
            ("Floating-point precision", "double"),
        ] {
            ensure!(setting(key)? == needed, "`{key}` is {}, and must be {needed}", setting(key)?);
        }
        let stated =
            [setting("Compiler")?, setting("Problem generator")?, setting("Riemann solver")?];
        // Binaries that were linked from shared object files all state the same configuration.
        let used = named_configuration(path).unwrap_or(stated);
        let [compiler, problem, flux] = used.map(str::to_owned);
        Ok(Self { path: path.to_owned(), problem, flux, compiler, renamed: used != stated })
    }

    pub(super) fn solves(&self, problem: &str, flux: &str) -> bool {
        self.problem == problem && self.flux == flux
    }

    pub(super) fn label(&self) -> String {
        format!("Athena++ {} ({})", self.flux.to_uppercase(), self.compiler)
    }

    /// Times the `inputs`, one in each round. They differ only in settings that may gain speed.
    pub(super) fn runner(&self, inputs: Vec<Input>) -> Runner<'_> {
        Runner::new(move |round| {
            self.run(&inputs[round % inputs.len()], tempfile::tempdir()?.path())
        })
    }

    fn run(&self, input: &Input, scratch: &Path) -> Result<Timing> {
        crate::write(scratch, "input", input.to_string())?;
        let printed = process::output(
            process::command(&self.path)?.current_dir(scratch).args(["-i", "input"]),
        )?;
        // After a fatal error the status can still be 0, and then these lines are missing.
        let positive = |key| {
            let value: f64 = field(&printed, key, '=')?.parse()?;
            ensure!(value > 0.0 && value.is_finite(), "`{key}` is {value}");
            Ok(value)
        };
        let timing = positive("cpu time used")
            .and_then(|seconds| Ok(Timing { seconds, updates: positive("zone-cycles")? }));
        timing.with_context(|| format!("{} did not finish:\n{printed}", self.path.display()))
    }

    /// The centres of the cells and `By` at the end of a run on one block. It is not timed, since
    /// Athena++ counts the writing.
    pub(super) fn transverse_field(&self, input: &Input) -> Result<[Array1<f64>; 2]> {
        let scratch = tempfile::tempdir()?;
        self.run(&input.clone().with_field_table(), scratch.path())?;
        let table = fs::read_to_string(scratch.path().join(input::LAST_TABLE));
        let table = table.with_context(|| format!("{} wrote no table", self.path.display()))?;
        let column = |index| {
            let rows = table.lines().filter(|line| !line.starts_with('#'));
            let values = rows.map(|row| {
                let value = row.split_whitespace().nth(index).and_then(|text| text.parse().ok());
                value
                    .filter(|value: &f64| value.is_finite())
                    .with_context(|| format!("Athena++ wrote the row `{row}`"))
            });
            values.collect::<Result<Array1<f64>>>()
        };
        // The columns are the index, x, Bx, By and Bz.
        Ok([column(1)?, column(3)?])
    }
}

fn binaries(path: &Path) -> Result<Vec<PathBuf>> {
    let path = std::path::absolute(path)?;
    if !path.metadata()?.is_dir() {
        return Ok(vec![path]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(&path)? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with("athena") && entry.path().is_file() {
            files.push(entry.path());
        }
    }
    ensure!(!files.is_empty(), "the directory has no file named athena*");
    files.sort();
    Ok(files)
}

/// The three parts of a name of the form `athena-COMPILER-PROBLEM-FLUX`.
fn named_configuration(path: &Path) -> Option<[&str; 3]> {
    let (rest, flux) = path.file_name()?.to_str()?.strip_prefix("athena-")?.rsplit_once('-')?;
    let (compiler, problem) = rest.rsplit_once('-')?;
    let known = [SHOCK_TUBE, LINEAR_WAVE, ORSZAG_TANG].contains(&problem)
        && ["hlle", "hlld"].contains(&flux);
    known.then_some([compiler, problem, flux])
}

/// The value on the line that reads `key`, `separator`, value.
fn field<'a>(text: &'a str, key: &str, separator: char) -> Result<&'a str> {
    let mut pairs = text.lines().filter_map(|line| line.split_once(separator));
    let value = pairs.find_map(|(name, value)| (name.trim() == key).then(|| value.trim()));
    value.with_context(|| format!("its output has no line `{key}`"))
}

impl fmt::Display for Athena {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { path, problem, flux, compiler, renamed } = self;
        let source = if *renamed { " (by its name, not its -c)" } else { "" };
        write!(f, "Athena++ {problem}, {flux}, compiled by {compiler}{source}: {}", path.display())
    }
}
