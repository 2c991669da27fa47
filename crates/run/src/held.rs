//! Results that a program holds in memory, and writes or draws when it likes.

use std::ops::ControlFlow;
use std::path::Path;

use hllx_plot::Figure;
use serde::Serialize;

use crate::event::Audience;
use crate::frame::{Frame, column_names};
use crate::options::places_of;
use crate::results::{Claims, Destination, InUse, Picture, Results, Subject};
use crate::{Error, Event, PlotStyle, pictures};

impl Frame<'_> {
    /// Tells the `observer` of derived values that are not finite.
    pub fn examine(&self, mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>) {
        self.report_faults(&mut Audience::new(&mut observer));
    }

    /// Writes the file that a run would, with this `summary`.
    ///
    /// # Errors
    /// If the `path` names no format or one of the files `in_use`, or the write fails.
    pub fn save(
        &self,
        path: &Path,
        in_use: &InUse,
        summary: &impl Serialize,
        mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let output = Destination::named(&Some(path.to_owned()));
        let mut results = Results::new(output, None, &[], PlotStyle::default(), self.case, false)?;
        results.reserve(&[0], &mut Claims::of(&in_use.with_live_histories()))?;
        results.write(0, Subject::Frame(self), summary, &mut Audience::new(&mut observer))
    }

    /// The picture that a run would draw of these `variables`, as in [`Options`](crate::Options).
    ///
    /// # Errors
    /// If a variable or the `style` does not suit the case or the data.
    pub fn figure(
        &self,
        variables: &[String],
        style: PlotStyle,
        mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<Figure, Error> {
        style.check(self.case, true)?;
        let chosen = places_of(variables, &column_names(self.case))?;
        pictures::figure(self, &chosen, style, &mut Audience::new(&mut observer))
    }
}

/// Writes a `figure` as `.svg` or `.png`.
///
/// # Errors
/// If the `path` names neither or one of the files `in_use`, or the write fails.
pub fn save_figure(
    figure: &Figure,
    path: &Path,
    in_use: &InUse,
    mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<(), Error> {
    let destination = Destination::named(&Some(path.to_owned())).expect("it has a path");
    let picture = Picture::reserved(destination, &mut Claims::of(&in_use.with_live_histories()))?;
    picture.write(0, figure, &mut Audience::new(&mut observer)).map(drop)
}
