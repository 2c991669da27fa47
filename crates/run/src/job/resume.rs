//! A job from a checkpoint.

use std::error::Error as StdError;
use std::iter::once;
use std::path::{Path, PathBuf};

use hllx_case::Case;
use hllx_case::internal::shared_among;
use hllx_case::internal::{
    builder_with, continued_maps, origin_of, part, places_of_maps, restore_fields, restore_maps,
    tabulated_count, tabulated_shape,
};
use hllx_integrate::internal::{Origin, Part, Ranks, resume_levels, set_origin};
use hllx_integrate::{Progress, Solver};
use hllx_output::internal::{Identity, StoredList, directory_of, read_checkpoint_part};
use hllx_output::{Checkpoint, read_checkpoint};
use ndarray::{ArrayD, Axis, Slice};
use serde_json::json;

use super::Job;
use super::header::Header;
use super::saver::Saver;
use crate::Options;
use crate::error::{Error, Result};
use crate::history::Plan;
use crate::results::{Claims, Destination, InUse, Journey, Numbering, folder_of};

impl Job {
    /// Continues from a `checkpoint`, to the same bits as an unbroken run.
    ///
    /// The `overrides` may change `time`, `scheme`, `output`, `checkpoint`, and `refinement` but for its levels. What the `options` leave
    /// open stays as it was, but a new `plot` has only their style. Later checkpoints replace this one, unless `checkpoint.file` is overridden.
    ///
    /// # Errors
    /// As [`new`](Self::new), and if the checkpoint cannot be read, the overrides pose another
    /// problem, or a result or the history would replace a file that the run cannot recognise as its own.
    pub fn resume(
        checkpoint: impl AsRef<Path>,
        overrides: &[&str],
        options: &Options,
    ) -> Result<Self, Error> {
        resume_on(checkpoint.as_ref(), overrides, options, None)
    }
}

/// [`Job::resume`] on the first of some `ranks`.
///
/// # Errors
/// As [`Job::resume`].
pub fn resume_on(
    path: &Path,
    overrides: &[&str],
    options: &Options,
    ranks: Option<&'static dyn Ranks>,
) -> Result<Job, Error> {
    let (mut header, case, stored) = Stored::read(path, overrides, ranks)?;
    let progress = header.progress();

    let (journey, request) = (journey(&header, path), &header.request);
    let [output, plot] = header.places.each_ref().map(Option::as_ref);
    let output = Destination::resumed(&options.output, &request.output, output, &journey);
    let plot = Destination::resumed(&options.plot, &request.plot, plot, &journey);

    let (cases, is_named) = ([&header.case, &case], names_history(&header.case, overrides));
    let history = Plan::resumed(cases, header.history.take(), &journey, is_named)?;

    let next = overridden_file(&header.case, overrides).unwrap_or_else(|| path.to_owned());
    let inputs = InUse::resumed(header.inputs.take(), &case, &journey, directory_of(path));
    let mut claims = Claims::of(header.inputs.insert(inputs));
    if Identity::of(&next) != Identity::of(path) {
        claims.claim(path, "checkpoint to resume")?;
    }
    header.numbering.get_or_insert_with(|| {
        Numbering::regular(&header.output_times, header.case.schedule().times(), progress.time)
    });
    if !options.variables.is_empty() {
        header.request.variables.clone_from(&options.variables);
    }
    if plot.is_none() || options.plot.is_some() || options.style.first_option().is_some() {
        header.request.style = options.style;
    }
    header.case = case;
    let late_maps = stored.late_maps(&header.case);
    let job = Job::open(header, [output, plot], history, Saver::named(next), claims, |case| {
        stored.solver(case, options)
    })?;
    Ok(Job { late_maps, ..job })
}

/// The state in a checkpoint, or this rank's part of it.
pub(super) struct Stored<'a> {
    path: &'a Path,
    values: ArrayD<f64>,
    progress: Progress,
    /// How many maps it has, and the place among those of each that the new case continues.
    maps: (usize, Vec<Option<usize>>),
}

impl<'a> Stored<'a> {
    /// It comes after the header, and the case with the `overrides`.
    pub(super) fn read(
        path: &'a Path,
        overrides: &[&str],
        ranks: Option<&'static dyn Ranks>,
    ) -> Result<(Header, Case, Self)> {
        let part = |header: &Header, shape: &[usize]| {
            let (&entries, grid) = (shape.first()?, header.case.grid());
            if header.case.refinement().levels() > 0 {
                // Which cells this rank needs is found as the list is read.
                return Some(vec![0..0; shape.len()]);
            }
            let part = Part::new(grid.clone(), ranks);
            let cells = part.ranges()[..grid.extents().len()].iter().rev().cloned();
            (shape == grid.shape(entries)).then(|| once(0..entries).chain(cells).collect())
        };
        let Checkpoint { mut header, values, .. } = match ranks {
            Some(ranks) => read_checkpoint_part(path, ranks.rank() == 0, part)?,
            None => read_checkpoint::<Header>(path)?,
        };
        header.case = shared_among(&header.case, ranks)?;
        let (case, progress) = (header.case.with_overrides(overrides)?, header.progress());
        check_continues(&header.case, &case, progress.time)?;
        let maps = (places_of_maps(&header.case)[0].len(), continued_maps(&header.case, &case));
        Ok((header, case, Self { path, values, progress, maps }))
    }

    /// What to say of the maps of the new `case` that know nothing of the run so far.
    fn late_maps(&self, case: &Case) -> Option<String> {
        let (names, [places, _]) = (case.derived_variables(), places_of_maps(case));
        let late = names[places]
            .iter()
            .zip(&self.maps.1)
            .filter(|(_, place)| place.is_none() && self.progress.steps > 0);
        let late = Vec::from_iter(late.map(|(name, _)| format!("`{name}`")));
        (!late.is_empty()).then(|| {
            format!(
                "these maps begin at the checkpoint, since their formulas are new: {}",
                late.join(", ")
            )
        })
    }

    pub(super) fn solver(self, case: &Case, options: &Options) -> Result<Solver> {
        let (path, levels) = (self.path, case.refinement().levels());
        let solver =
            if levels > 0 { self.refined(case, options) } else { self.uniform(case, options) };
        solver.map_err(|reason| Error::Resume(format!("{}: {reason}", path.display())))
    }

    /// That from a list of the levels, the tabulated fields and the maps.
    fn refined(self, case: &Case, options: &Options) -> Result<Solver, Box<dyn StdError>> {
        let Self { path, values, progress, maps: (count, continued) } = self;
        drop(values);
        let (list, share) =
            (StoredList::open(path)?, part(case).refined(case.refinement().levels()));
        let (shape, finest) = (tabulated_shape(case, tabulated_count(case)), share.grid().cells());
        let (tabulated, mapped) = (shape.iter().product::<usize>(), count.saturating_mul(finest));
        let levels = list.length().checked_sub(mapped.saturating_add(tabulated));
        let levels = levels.ok_or("its array lacks the maps or the fields")?;
        let (mut fields, mut maps) = (ArrayD::zeros(shape), ArrayD::zeros(share.shape(count)));
        list.read(levels, fields.as_slice_mut().expect("it is in standard layout"))?;
        let (values, width) = (maps.as_slice_mut().expect("so is this"), share.ranges()[0].len());
        for (line, first) in values.chunks_mut(width).zip((0..).step_by(width)) {
            let (map, cell) = (first / share.cells(), share.in_whole(first % share.cells()));
            list.read(levels + tabulated + map * finest + cell, line)?;
        }
        let read = |first: usize, line: &mut [f64]| list.read(first, line).is_ok();
        restore_fields(case, &mut fields, 0)?;
        let origin = origin_of(case);
        Ok(restored(
            resume_levels(builder_with(case, options.threads), (&read, levels), progress)?,
            (&continued, &maps),
            origin,
        ))
    }

    fn uniform(self, case: &Case, options: &Options) -> Result<Solver, Box<dyn StdError>> {
        let Self { mut values, progress, maps: (count, continued), .. } = self;
        let first = values.shape().first().and_then(|entries| entries.checked_sub(count));
        let first = first.ok_or("its array lacks the maps")?;
        let maps = values.slice_axis(Axis(0), Slice::from(first..)).to_owned();
        values.slice_axis_inplace(Axis(0), Slice::from(..first));
        restore_fields(case, &mut values, case.system().variables().len())?;
        let origin = origin_of(case);
        Ok(restored(
            builder_with(case, options.threads).resume(values, progress)?,
            (&continued, &maps),
            origin,
        ))
    }
}

/// A `solver` that has just resumed, with those of the stored `maps` that it continues and with the `origin` of its run.
fn restored(
    mut solver: Solver,
    (continued, maps): (&[Option<usize>], &ArrayD<f64>),
    origin: Option<Origin>,
) -> Solver {
    restore_maps(&mut solver, continued, maps);
    origin.into_iter().for_each(|origin| set_origin(&mut solver, origin));
    solver
}

/// Tests that `case` is the `saved` problem, and does not end before `time`.
fn check_continues(saved: &Case, case: &Case, time: f64) -> Result {
    let (before, after, end) = (json!(saved), json!(case), case.end_time());
    match ["model", "grid", "tables", "fields", "initial", "equilibrium"]
        .into_iter()
        .find(|s| before[s] != after[s])
    {
        Some(section) => Err(Error::Resume(format!("a resumed run cannot change `{section}`"))),
        None if saved.refinement().levels() != case.refinement().levels() => {
            Err(Error::Resume("a resumed run cannot change `refinement.levels`".to_owned()))
        }
        None if end < time => {
            Err(Error::Resume(format!("time.end: the checkpoint is at t = {time}, past {end}")))
        }
        None => Ok(()),
    }
}

/// The `checkpoint.file` of the `overrides`, even if it is the one that the case has already.
fn overridden_file(saved: &Case, overrides: &[&str]) -> Option<PathBuf> {
    let unnamed = saved.with_overrides(&[&["checkpoint={}"], overrides].concat()).ok()?;
    unnamed.checkpoints()?.file.as_ref().map(PathBuf::from)
}

/// Whether the `overrides` give `output.history`, even if as the case has it already.
fn names_history(saved: &Case, overrides: &[&str]) -> bool {
    // No history can have the name of standard output.
    let marked = || saved.with_overrides(&[&["output.history='-'"], overrides].concat());
    saved.history_path().is_none()
        || marked().is_ok_and(|case| case.history_path() != Some(Path::new("-")))
}

fn journey(header: &Header, checkpoint: &Path) -> Journey {
    let folder = folder_of(checkpoint);
    if let (Some(from), Some(to)) = (header.folder.clone(), folder.clone()) {
        return Journey::Recorded { from, to };
    }
    let named = header.case.checkpoints().and_then(|asked| asked.file.as_ref()).map(Path::new);
    let name = named.or(header.request.output.as_deref()).filter(|name| name.is_relative());
    Journey::Unrecorded { is_at_home: folder_of(name.unwrap_or(Path::new("hllx.ckpt"))) == folder }
}
