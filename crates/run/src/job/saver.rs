//! Where a checkpoint goes.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::iter::{once, repeat_n};
use std::ops::Range;
use std::path::{Path, PathBuf};

use hllx_case::Case;
use hllx_case::internal::tabulated_fields;
use hllx_integrate::Solver;
use hllx_integrate::internal::{maps_of, stored_length, stored_levels};
use hllx_output::internal::{write_fetched_checkpoint, write_listed_checkpoint};
use hllx_output::{WriteError, probe};
use ndarray::ArrayViewD;

use super::header::Header;
use crate::error::{Error, Result, Saved};
use crate::event::Audience;
use crate::ranks::{Order, gather};
use crate::results::{Claims, Role, folder_of};
use hllx_case::internal::part;

pub(super) struct Saver {
    path: PathBuf,
    /// Whether the file may be replaced: the user named it, or this run made it.
    is_own: bool,
    pub(super) last: Option<Saved>,
}

impl Saver {
    pub(super) fn named(path: PathBuf) -> Self {
        Self { path, is_own: true, last: None }
    }

    /// Beside the result, so that runs of one case with different results keep apart; or else in the
    /// working directory.
    pub(super) fn by_default(case_name: &str, output: Option<&Path>) -> Self {
        let path = match output.filter(|path| path.extension().is_some()) {
            Some(output) => output.with_extension("ckpt"),
            None => format!("{case_name}.ckpt").into(),
        };
        Self { path, is_own: false, last: None }
    }

    pub(super) fn own_file(&self) -> Option<&Path> {
        self.is_own.then_some(&self.path)
    }

    /// Makes sure that the file has no other use, and if it `is_needed` that it can be written.
    pub(super) fn reserve(&self, is_needed: bool, claims: &mut Claims) -> Result {
        if self.is_own {
            claims.claim(&self.path, Role::Checkpoint.name())?;
        }
        let is_free = |path: &PathBuf| self.is_own || path.symlink_metadata().is_err();
        let path = namesakes(&self.path).find(is_free).filter(|_| is_needed);
        Ok(path.map_or(Ok(()), probe)?)
    }

    pub(super) fn save(
        &mut self,
        header: &mut Header,
        solver: &Solver,
        audience: &mut Audience<'_>,
    ) -> Result<Saved> {
        let file = if self.is_own { self.path.clone() } else { create_namesake(&self.path)? };
        header.folder = folder_of(&file);
        if let Err(error) = write(&file, header, solver) {
            if !self.is_own {
                // It is empty, and the error of the write is the one to report.
                let _ = fs::remove_file(&file);
            }
            return Err(error.into());
        } else if file != self.path {
            audience.warn([format!("{:?} exists, so this run is saved as {file:?}", self.path)]);
        }
        let saved = Saved { file: file.clone(), time: solver.progress().time };
        *self = Self { last: Some(saved.clone()), ..Self::named(file) };
        Ok(saved)
    }

    /// Saves a run that would otherwise be lost, under a new name or in another folder if need be.
    pub(super) fn rescue(
        &mut self,
        header: &mut Header,
        solver: &Solver,
        audience: &mut Audience<'_>,
    ) -> Result<Saved> {
        let error = match self.save(header, solver, audience) {
            Err(error) => error,
            saved => return saved,
        };
        let name = Path::new(self.path.file_name().unwrap_or("hllx.ckpt".as_ref())).to_owned();
        let folders =
            [PathBuf::new(), std::env::temp_dir()].into_iter().chain(std::env::home_dir());
        for path in folders.map(|folder| folder.join(&name)) {
            let mut other = Self { path, is_own: false, last: None };
            if let Ok(saved) = other.save(header, solver, audience) {
                audience.warn([format!("{error}; the checkpoint is {:?} instead", saved.file)]);
                *self = other;
                return Ok(saved);
            }
        }
        Err(error)
    }
}

/// The entries of a checkpoint's array: the conserved state, the fields that came from tables, and the maps over time.
pub(super) fn columns_to_save<'a>(case: &'a Case, solver: &'a Solver) -> Vec<ArrayViewD<'a, f64>> {
    solver
        .conserved()
        .into_outer_iter()
        .chain(tabulated_fields(case))
        .chain(maps_of(solver).into_outer_iter())
        .collect()
}

fn write(file: &Path, header: &Header, solver: &Solver) -> Result<(), WriteError> {
    if header.case.refinement().levels() > 0 {
        return write_levels(file, header, solver);
    }
    let (case, columns) = (&header.case, columns_to_save(&header.case, solver));
    let part = part(case);
    Order::Checkpoint.give(part);
    let fetch = |column: usize, cells| gather(part, (column, &columns[column]), cells);
    write_fetched_checkpoint(file, header, &case.grid().shape(columns.len()), &fetch)
}

/// The list of a refined run holds its levels, the fields that came from tables, and the maps.
fn write_levels(file: &Path, header: &Header, solver: &Solver) -> Result<(), WriteError> {
    let (case, fields) = (&header.case, tabulated_fields(&header.case));
    let finest = part(case).on_level(case.refinement().levels()).cells();
    let lengths = once(stored_length(solver))
        .chain(fields.iter().map(ArrayViewD::len))
        .chain(repeat_n(finest, maps_of(solver).shape()[0]));
    let fetch = |array: usize, places: Range<usize>| {
        if let Some(field) = array.checked_sub(1).and_then(|field| fields.get(field)) {
            return field.as_slice().expect("a field is contiguous")[places].to_vec();
        }
        let map = array.checked_sub(1 + fields.len());
        Order::Store { map, places: places.clone() }.give(part(case));
        stored_levels(solver, map, places)
    };
    write_listed_checkpoint(file, header, &Vec::from_iter(lengths), fetch)
}

/// `sod.ckpt`, `sod-2.ckpt`, `sod-3.ckpt` and so on.
fn namesakes(path: &Path) -> impl Iterator<Item = PathBuf> {
    let numbered = move |number: u64| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}.ckpt"));
        path.with_file_name(name)
    };
    [path.to_owned()].into_iter().chain((2..).map(numbered))
}

/// Takes the first free name by creating its file, so that runs that stop together keep apart.
fn create_namesake(path: &Path) -> Result<PathBuf> {
    let create = |path: PathBuf| match File::create_new(&path) {
        Ok(_) => Some(Ok(path)),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => None,
        Err(error) => Some(Err(Error::write(&path, error))),
    };
    namesakes(path).find_map(create).expect("the names have no end")
}
