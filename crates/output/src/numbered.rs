//! Numbered result files.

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

/// The files of a [`Series`](crate::Series), for a caller that chooses the numbers itself.
#[derive(Clone, Debug)]
pub struct NumberedFiles {
    pattern: PathBuf,
    format: Format,
    collection: Option<Collection>,
}

impl NumberedFiles {
    /// Those named after `path`.
    ///
    /// # Errors
    ///
    /// As [`Series::new`](crate::Series::new).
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
        Ok(Self { pattern, format, collection })
    }

    /// The path of the file with this `number`.
    pub fn member(&self, number: usize) -> PathBuf {
        numbered_path(&self.pattern, number)
    }

    /// The path of the `.pvd` collection, if there is one.
    pub fn collection(&self) -> Option<&Path> {
        self.collection.as_ref().map(|collection| collection.path.as_path())
    }

    /// Gives the collection the times of the earlier members, by their numbers. Those whose files
    /// are missing are left out.
    pub fn list(&mut self, mut members: BTreeMap<usize, f64>) {
        members.retain(|&number, _| self.member(number).exists());
        self.set_members(members);
    }

    /// [Probes](crate::probe) the paths that the file with this `number` needs.
    ///
    /// # Errors
    ///
    /// If one of them cannot be written.
    pub fn probe_member(&self, number: usize) -> Result<(), WriteError> {
        atomic::probe(self.member(number))?;
        if let Some(collection) = &self.collection {
            collection::entry(0.0, self.member(number))?;
            atomic::probe(&collection.path)?;
        }
        Ok(())
    }

    /// Writes the file with this `number` and returns its path.
    ///
    /// # Errors
    ///
    /// If the file or the collection cannot be written.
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

    pub(crate) fn set_members(&mut self, members: BTreeMap<usize, f64>) {
        self.collection = self.collection.take().map(|old| Collection::new(old.path, members));
    }
}
