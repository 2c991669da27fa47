//! The result files and pictures of a run: one of each, or a numbered series.

use std::path::{Path, PathBuf};

use hllx::Case;
use hllx::ndarray::ArrayViewD;
use hllx::output::{Extent, Format, Series, Snapshot, probe};
use serde::{Deserialize, Serialize, Serializer};

use crate::arguments::{OutputArguments, ReportArguments, places_of};
use crate::failure::{Failure, Outcome};
use crate::pictures::{self, PictureFile, Source};
use crate::terminal;

const STDOUT: &str = "/dev/stdout";

/// What the user asked to have written. A checkpoint keeps it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Request {
    #[serde(serialize_with = "if_unicode")]
    pub(crate) output: Option<PathBuf>,
    #[serde(serialize_with = "if_unicode")]
    pub(crate) plot: Option<PathBuf>,
    variables: Vec<String>,
}

/// A path that JSON cannot hold must not cost a checkpoint; `resume` is then given it again.
fn if_unicode<S: Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_deref().and_then(Path::to_str).serialize(serializer)
}

impl Request {
    /// This request with whatever the arguments give in place of its own.
    pub(crate) fn updated(self, output: OutputArguments, report: ReportArguments) -> Outcome<Self> {
        let output =
            output.output.map(|path| if path == Path::new("-") { STDOUT.into() } else { path });
        let variables = if report.variables.is_empty() { self.variables } else { report.variables };
        let request =
            Self { output: output.or(self.output), plot: report.plot.or(self.plot), variables };
        if report.json && request.takes_stdout() {
            return Err(Failure::BadInput("--json and -o cannot share standard output".to_owned()));
        }
        Ok(request)
    }

    fn takes_stdout(&self) -> bool {
        self.output.as_deref() == Some(Path::new(STDOUT))
    }

    /// Prints text for people where it does not mix with a result.
    pub(crate) fn print(&self, text: &str) -> Outcome {
        if !self.takes_stdout() {
            return terminal::print(text);
        }
        terminal::print_aside(text);
        Ok(())
    }
}

enum Data {
    Single(Format, PathBuf),
    Series(Series),
}

pub(crate) struct Results {
    data: Option<Data>,
    picture: Option<PictureFile>,
    chosen: Vec<usize>,
    /// The times of the outputs so far, if they form a series.
    series: Option<Vec<f64>>,
    /// The files written by this process.
    pub(crate) written: Vec<PathBuf>,
}

impl Results {
    /// Checks the request and probes its paths. A `series` continues after the times it holds.
    pub(crate) fn open(request: &Request, case: &Case, series: Option<Vec<f64>>) -> Outcome<Self> {
        let data = |path: &PathBuf| -> Outcome<Data> {
            match (Format::of(path), &series) {
                (Ok(format), None) => Ok(Data::Single(format, path.clone())),
                _ => Ok(Data::Series(Series::new(path)?.after(series.as_deref().unwrap_or(&[])))),
            }
        };
        let results = Self {
            data: request.output.as_ref().map(data).transpose()?,
            picture: request.plot.as_deref().map(PictureFile::new).transpose()?,
            chosen: places_of(&request.variables, case)?,
            series,
            written: Vec::new(),
        };
        match &results.data {
            Some(Data::Single(_, path)) => probe(path)?,
            Some(Data::Series(series)) => series.probe()?,
            None => {}
        }
        results.next_picture().as_ref().map(PictureFile::probe).transpose()?;
        Ok(results)
    }

    pub(crate) fn are_wanted(&self) -> bool {
        self.data.is_some() || self.picture.is_some()
    }

    /// The times of the outputs of a series so far.
    pub(crate) fn times(&self) -> &[f64] {
        self.series.as_deref().unwrap_or_default()
    }

    fn next_picture(&self) -> Option<PictureFile> {
        let picture = self.picture.as_ref()?;
        match &self.series {
            Some(times) => Some(picture.numbered(times.len())),
            None => Some(picture.clone()),
        }
    }

    pub(crate) fn write(
        &mut self,
        case: &Case,
        time: f64,
        fields: ArrayViewD<'_, f64>,
        summary: &impl Serialize,
        source: Source,
    ) -> Outcome {
        let extents = case.grid().extents().iter();
        let extents = extents.map(|e| Extent { lower: e.lower, upper: e.upper, cells: e.cells });
        let snapshot =
            Snapshot::new(time, &extents.collect::<Vec<_>>(), case.variables(), fields.view())?;
        let snapshot = snapshot.with_case(case)?.with_summary(summary)?;
        match &mut self.data {
            Some(Data::Single(format, path)) => {
                snapshot.write(*format, &path)?;
                self.written.push(path.clone());
            }
            Some(Data::Series(series)) => self.written.push(series.write(&snapshot)?),
            None => {}
        }
        if let Some(picture) = self.next_picture() {
            picture.write(&pictures::of_fields(case, time, &fields, &self.chosen, source)?)?;
            self.written.push(picture.path);
        }
        self.pass(time);
        Ok(())
    }

    /// Counts an output time, so that the numbers of a series do not depend on what was written.
    pub(crate) fn pass(&mut self, time: f64) {
        if let Some(times) = &mut self.series {
            times.push(time);
        }
    }
}
