//! Numbered result files, one for each output time.

use std::io;
use std::path::{Path, PathBuf};

use crate::{Format, Snapshot, UnknownFormat, WriteError, atomic, vtk};

/// The path of output number `index` of a series: `out.csv` gives `out-0000.csv`, `out-0001.csv`
/// and so on. A device or pipe, such as `/dev/null`, keeps its path and receives every output.
pub fn numbered_path(path: impl AsRef<Path>, index: usize) -> PathBuf {
    let path = path.as_ref();
    if atomic::is_stream(path) {
        return path.to_owned();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{index:04}"));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

/// Writes snapshots to [numbered paths](numbered_path). For VTK it also keeps a `.pvd` collection
/// up to date, so that a run can be viewed while it goes on.
#[derive(Clone, Debug)]
pub struct Series {
    pattern: PathBuf,
    format: Format,
    collection: Option<PathBuf>,
    times: Vec<f64>,
}

impl Series {
    /// A series named after `path`. Both `out.vti` and `out.pvd` give `out-0000.vti`, … and
    /// `out.pvd`. Nothing is written yet.
    ///
    /// # Errors
    ///
    /// If the extension is neither `.pvd` nor that of a [`Format`].
    pub fn new(path: impl AsRef<Path>) -> Result<Self, UnknownFormat> {
        let path = path.as_ref();
        let names_collection = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pvd"));
        let pattern = if names_collection { path.with_extension("vti") } else { path.to_owned() };
        let format = Format::of(&pattern)?;
        let collection = if names_collection {
            Some(path.to_owned())
        } else {
            (format == Format::Vti && !atomic::is_stream(path)).then(|| path.with_extension("pvd"))
        };
        Ok(Self { pattern, format, collection, times: Vec::new() })
    }

    /// Continues after a restart, given the [`times`](Self::times) of the outputs before it.
    #[must_use]
    pub fn after(self, times: &[f64]) -> Self {
        Self { times: times.to_vec(), ..self }
    }

    /// The times of the outputs so far.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// [Probes](crate::probe) the paths that the next [`write`](Self::write) needs.
    ///
    /// # Errors
    ///
    /// If one of them cannot be written.
    pub fn probe(&self) -> Result<(), WriteError> {
        atomic::probe(numbered_path(&self.pattern, self.times.len()))?;
        if let Some(collection) = &self.collection {
            self.member_name(self.times.len())?;
            atomic::probe(collection)?;
        }
        Ok(())
    }

    /// Writes the next file and returns its path.
    ///
    /// # Errors
    ///
    /// If the file or the collection cannot be written. The series then does not advance.
    pub fn write(&mut self, snapshot: &Snapshot<'_>) -> Result<PathBuf, WriteError> {
        let path = numbered_path(&self.pattern, self.times.len());
        snapshot.write(self.format, &path)?;
        if let Some(collection) = &self.collection {
            let names: Result<Vec<_>, _> =
                (0..=self.times.len()).map(|index| self.member_name(index)).collect();
            let times = self.times.iter().copied().chain([snapshot.time]);
            atomic::write_bytes(collection, vtk::collection(times.zip(names?)))?;
        }
        self.times.push(snapshot.time);
        Ok(path)
    }

    fn member_name(&self, index: usize) -> Result<String, WriteError> {
        let path = numbered_path(&self.pattern, index);
        match path.file_name().and_then(|name| name.to_str()) {
            Some(name) if name.chars().all(vtk::is_printable) => Ok(name.to_owned()),
            _ => {
                let reason = "a .pvd collection needs file names of printable Unicode";
                Err(WriteError { path, cause: io::Error::new(io::ErrorKind::InvalidData, reason) })
            }
        }
    }
}
