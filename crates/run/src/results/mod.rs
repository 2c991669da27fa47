//! The result files and pictures of a run, and the care that none replaces what it should not.

mod claims;
mod data;
mod destination;
mod extension;
mod in_use;
mod numbering;
mod picture;

use std::path::{Path, PathBuf};

use hllx_case::Case;
use hllx_case::internal::leave_room_on_level;
use hllx_integrate::Solver;
use hllx_integrate::internal::outlines_of;
use serde::Serialize;

pub(crate) use self::claims::Claims;
use self::data::Data;
use self::destination::Standing;
pub(crate) use self::destination::{Destination, Journey, Place, folder_of};
pub use self::in_use::InUse;
pub(crate) use self::in_use::{Role, live_history};
pub(crate) use self::numbering::Numbering;
pub(crate) use self::picture::Picture;
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::frame::{Frame, column_names};
use crate::options::places_of;
use crate::pictures::{PlotStyle, leave_room_for_figure};
use crate::sampled::{Sampled, picture_level, result_level};

pub(crate) struct Results {
    data: Option<Data>,
    picture: Option<Picture>,
    chosen: Vec<usize>,
    style: PlotStyle,
    /// The files written since this was made.
    pub(crate) written: Vec<PathBuf>,
}

/// What results are made of.
#[derive(Clone, Copy)]
pub(crate) enum Subject<'a, 'b> {
    Frame(&'a Frame<'b>),
    /// A refined run, which each result samples as it needs.
    Levels(&'a Case, &'a Solver),
}

impl Subject<'_, '_> {
    /// Does some `work` on its frame, which for a refined run is all of the `level` that its case has for that.
    fn with_frame<T>(
        self,
        level: fn(&Case) -> usize,
        audience: &mut Audience<'_>,
        work: impl FnOnce(&Frame<'_>, &mut Audience<'_>) -> Result<T>,
    ) -> Result<T> {
        let (case, solver) = match self {
            Self::Frame(frame) => return work(frame, audience),
            Self::Levels(case, solver) => (case, solver),
        };
        let sampled = Sampled::on_level(case, solver, level(case))?;
        let frame = sampled.frame()?.with_outlines(outlines_of(solver));
        frame.report_faults(audience);
        work(&frame, audience)
    }
}

/// A link that leads nowhere counts too.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

impl Results {
    pub(crate) fn new(
        output: Option<Destination>,
        plot: Option<Destination>,
        variables: &[String],
        style: PlotStyle,
        case: &Case,
        is_series: bool,
    ) -> Result<Self> {
        style.check(case, plot.is_some())?;
        Ok(Self {
            data: output.map(|output| Data::new(output, case, is_series)).transpose()?,
            picture: plot.map(|plot| Picture::new(plot, is_series)).transpose()?,
            chosen: places_of(variables, &column_names(case))?,
            style,
            written: Vec::new(),
        })
    }

    pub(crate) fn are_wanted(&self) -> bool {
        self.data.is_some() || self.picture.is_some()
    }

    /// Makes the run of this `case` leave room for its picture, and for a result on a finer level.
    pub(crate) fn claim_memory(&self, case: &mut Case) -> Result {
        if self.data.as_ref().is_some_and(|data| !data.has_levels(case)) {
            leave_room_on_level(case, result_level(case))?;
        }
        self.picture
            .as_ref()
            .map_or(Ok(()), |_| leave_room_for_figure(case, &self.chosen, self.style))
    }

    /// Gives a number to each of the times that are `due`, after those that are `done`.
    pub(crate) fn number(
        &mut self,
        numbering: &mut Numbering,
        done: &[f64],
        due: &[f64],
    ) -> Vec<usize> {
        let is_taken = |number| {
            let data = self.data.iter().map(|data| (&data.destination, data.member(number)));
            let picture = self.picture.iter().map(|p| (&p.destination, p.member(number)));
            data.chain(picture).any(|(destination, member)| {
                destination.standing != Standing::Named && member.is_some_and(|file| exists(&file))
            })
        };
        let numbers = numbering.plan(done, due, is_taken);
        if let Some(data) = &mut self.data {
            if data.destination.standing != Standing::Continued {
                numbering.rename_from(numbers.iter().copied().min().unwrap_or(0));
            }
            data.list(numbering.earlier(&numbers));
        }
        numbers
    }

    /// Makes sure that the outputs with these `numbers` would replace nothing but what they may,
    /// and that the first can be written.
    pub(crate) fn reserve(&self, numbers: &[usize], claims: &mut Claims) -> Result {
        let first = numbers.first().copied().unwrap_or(0);
        if let Some(data) = &self.data {
            let members = numbers.iter().map_while(|&number| data.member(number));
            let files = members.chain(data.common_file().map(Path::to_owned));
            claim_all(files, &data.destination, ("result", "output"), claims)?;
            data.probe(first)?;
        }
        if let Some(picture) = &self.picture {
            let members = numbers.iter().map_while(|&number| picture.member(number));
            let files = members.chain(picture.common_file().map(Path::to_owned));
            claim_all(files, &picture.destination, (Picture::ROLE, "plot"), claims)?;
            picture.probe(first)?;
        }
        Ok(())
    }

    /// Writes the data and the picture, the one even if the other fails. A pipe whose reader has
    /// gone is dropped, and is an error only if that leaves nothing to write.
    pub(crate) fn write(
        &mut self,
        number: usize,
        subject: Subject<'_, '_>,
        summary: &impl Serialize,
        audience: &mut Audience<'_>,
    ) -> Result {
        if let Subject::Frame(frame) = subject {
            frame.report_faults(audience);
        }
        let data = self.data.as_mut().map(|data| {
            let file = match subject {
                Subject::Levels(case, solver) if data.has_levels(case) => {
                    data.write_levels(number, (case, solver), audience)?
                }
                _ => subject.with_frame(result_level, audience, |frame, audience| {
                    data.write(number, frame, summary, audience)
                })?,
            };
            data.destination.note_written(&file);
            Ok(file)
        });
        let picture = self.picture.as_mut().map(|picture| {
            let file = subject.with_frame(picture_level, audience, |frame, audience| {
                picture.draw(number, frame, (&self.chosen, self.style), audience)
            })?;
            picture.destination.note_written(&file);
            Ok(file)
        });
        let is_closed = |outcome: &Option<Result<PathBuf>>| {
            outcome.as_ref().is_some_and(|file| file.as_ref().is_err_and(Error::is_closed_pipe))
        };
        self.data.take_if(|_| is_closed(&data));
        self.picture.take_if(|_| is_closed(&picture));

        let mut errors = Vec::new();
        for outcome in [data, picture].into_iter().flatten() {
            match outcome {
                Ok(file) => self.written.push(file),
                Err(error) if error.is_closed_pipe() && self.are_wanted() => {}
                Err(error) => errors.push(error),
            }
        }
        errors.into_iter().next().map_or(Ok(()), Err)
    }

    /// What a checkpoint records of the data and of the pictures.
    pub(crate) fn places(&mut self) -> [Option<Place>; 2] {
        [
            self.data.as_mut().and_then(|data| data.destination.place()),
            self.picture.as_mut().and_then(|picture| picture.destination.place()),
        ]
    }
}

fn claim_all(
    mut files: impl Iterator<Item = PathBuf>,
    destination: &Destination,
    (role, option): (&'static str, &'static str),
    claims: &mut Claims,
) -> Result {
    files.try_for_each(|file| {
        if destination.standing == Standing::Doubtful && exists(&file) {
            let reason = format!(
                "the run would replace {file:?}, which may not be its own, since it was saved in \
                 another folder; give {:?} again to replace it, or give another name",
                destination.path
            );
            return Err(Error::argument(option, reason));
        }
        claims.claim(&file, role)
    })
}
