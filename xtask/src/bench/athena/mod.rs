//! Athena++ as a peer. Its problem and its flux are fixed when it is compiled.

mod input;
mod method;
mod table;

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ndarray::Array1;

use super::process;
use super::race::{Runner, Timing};

pub(super) use input::Input;
pub(super) use method::Method;
pub(super) use table::{Leaf, Variable};

pub(super) const SHOCK_TUBE: &str = "shock_tube";
pub(super) const LINEAR_WAVE: &str = "linear_wave";
pub(super) const ORSZAG_TANG: &str = "orszag_tang";
pub(super) const ALFVEN_WAVE: &str = "cpaw";
pub(super) const BLAST: &str = "blast";

/// One binary.
pub(super) struct Athena {
    path: PathBuf,
    problem: String,
    flux: String,
    compiler: String,
    ghost_cells: usize,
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
        let ghost_cells = setting("Number of ghost cells")?;
        let ghost_cells = ghost_cells
            .parse()
            .with_context(|| format!("it states `{ghost_cells}` ghost cells"))?;
        Ok(Self {
            path: path.to_owned(),
            problem,
            flux,
            compiler,
            ghost_cells,
            renamed: used != stated,
        })
    }

    /// Those of `all` that can solve a `problem` in this way. Spare ghost cells take time, so each
    /// compiler enters with the fewest that suffice.
    pub(super) fn select<'a>(all: &'a [Self], problem: &str, method: Method) -> Vec<&'a Self> {
        let able = all.iter().filter(|athena| {
            athena.problem == problem
                && athena.flux == method.flux
                && athena.ghost_cells >= method.reconstruction.ghost_cells
        });
        let has_leaner_twin = |athena: &Self| {
            able.clone().any(|twin| {
                twin.compiler == athena.compiler && twin.ghost_cells < athena.ghost_cells
            })
        };
        able.clone().filter(|athena| !has_leaner_twin(athena)).collect()
    }

    pub(super) fn label(&self) -> String {
        format!("Athena++ {} ({})", self.flux.to_uppercase(), self.compiler)
    }

    /// A label for rows in which it runs more than one `method`.
    pub(super) fn label_with(&self, method: Method) -> String {
        let Method { integrator, reconstruction, .. } = method;
        format!("{}, {} with {integrator}", self.label(), reconstruction.name)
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

    /// The table of each block at the end of a run. That is not timed, since Athena++ counts the writing.
    fn tables(&self, input: &Input, variable: Variable) -> Result<Vec<String>> {
        let (scratch, mut tables) = (tempfile::tempdir()?, Vec::new());
        self.run(&input.with_table(variable.group), scratch.path())?;
        for entry in fs::read_dir(scratch.path())? {
            let path = entry?.path();
            if path.to_string_lossy().ends_with(input::LAST_TABLE) {
                tables.push(fs::read_to_string(path)?);
            }
        }
        ensure!(!tables.is_empty(), "{} wrote no table", self.path.display());
        Ok(tables)
    }

    /// A variable at the end of a run on one block, with x running fastest.
    pub(super) fn values(&self, input: &Input, variable: Variable) -> Result<Array1<f64>> {
        let values = variable.read(&self.tables(input, variable)?[0], input.dimensions())?;
        let (cells, path) = (input.cell_count(), self.path.display());
        ensure!(values.len() == cells, "{path} wrote {} of {cells} cells", values.len());
        Ok(values)
    }

    /// The same in all cells of a refined run in a plane.
    pub(super) fn leaves(&self, input: &Input, variable: Variable) -> Result<Vec<Leaf>> {
        let tables = self.tables(input, variable)?;
        let blocks = tables.iter().map(|table| variable.leaves(table));
        Ok(blocks.collect::<Result<Vec<_>>>()?.concat())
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

/// The three parts of a name of the form `athena-COMPILER-PROBLEM-FLUX`, with any extension.
fn named_configuration(path: &Path) -> Option<[&str; 3]> {
    let (rest, flux) = path.file_name()?.to_str()?.strip_prefix("athena-")?.rsplit_once('-')?;
    let flux = flux.split_once('.').map_or(flux, |(flux, _)| flux);
    let (compiler, problem) = rest.rsplit_once('-')?;
    let known = [SHOCK_TUBE, LINEAR_WAVE, ORSZAG_TANG, ALFVEN_WAVE, BLAST].contains(&problem)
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
        let Self { path, problem, flux, compiler, ghost_cells, renamed } = self;
        let source = if *renamed { " (by its name, not its -c)" } else { "" };
        write!(f, "Athena++ {problem}, {flux}, compiled by {compiler}{source}")?;
        write!(f, ", {ghost_cells} ghost cells: {}", path.display())
    }
}
