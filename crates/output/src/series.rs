//! Numbered result files, one for each output time.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::collection::{self, Collection};
use crate::{Format, Snapshot, UnknownFormat, WriteError, atomic};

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
    collection: Option<Collection>,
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
        let collection = collection.map(|path| Collection::new(path, BTreeMap::new()));
        Ok(Self { pattern, format, collection, times: Vec::new() })
    }

    /// Continues after a restart, given the [`times`](Self::times) of the outputs before it.
    #[must_use]
    pub fn after(mut self, times: &[f64]) -> Self {
        self.set_members(times.iter().copied().enumerate().collect());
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
        self.probe_member(self.times.len())
    }

    /// Writes the next file and returns its path.
    ///
    /// # Errors
    ///
    /// If the file or the collection cannot be written. The series then does not advance.
    pub fn write(&mut self, snapshot: &Snapshot<'_>) -> Result<PathBuf, WriteError> {
        let path = self.write_member(self.times.len(), snapshot)?;
        self.times.push(snapshot.time());
        Ok(path)
    }

    fn set_members(&mut self, members: BTreeMap<usize, f64>) {
        self.collection = self.collection.take().map(|old| Collection::new(old.path, members));
    }
}

/// For a caller that chooses the numbers itself.
#[doc(hidden)]
impl Series {
    pub fn member(&self, number: usize) -> PathBuf {
        numbered_path(&self.pattern, number)
    }

    pub fn collection(&self) -> Option<&Path> {
        self.collection.as_ref().map(|collection| collection.path.as_path())
    }

    /// Gives the collection the times of the earlier members, by their numbers. Those whose files
    /// are missing are left out.
    pub fn list(&mut self, mut members: BTreeMap<usize, f64>) {
        members.retain(|&number, _| self.member(number).exists());
        self.set_members(members);
    }

    pub fn probe_member(&self, number: usize) -> Result<(), WriteError> {
        atomic::probe(self.member(number))?;
        if let Some(collection) = &self.collection {
            collection::entry(0.0, self.member(number))?;
            atomic::probe(&collection.path)?;
        }
        Ok(())
    }

    pub fn write_member(
        &mut self,
        number: usize,
        snapshot: &Snapshot<'_>,
    ) -> Result<PathBuf, WriteError> {
        let path = self.member(number);
        snapshot.write(self.format, &path)?;
        if let Some(collection) = &mut self.collection {
            collection
                .add(number, snapshot.time(), |number| numbered_path(&self.pattern, number))?;
        }
        Ok(path)
    }
}
