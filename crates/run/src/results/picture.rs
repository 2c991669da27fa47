//! The files that pictures go to.

use std::io;
use std::path::{Path, PathBuf};

use hllx_output::{numbered_path, write_bytes};
use hllx_plot::{Figure, PlotError};

use super::extension::has_extension;
use super::{Claims, Destination};
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::frame::Frame;
use crate::pictures::{PlotStyle, figure};
use crate::stream;
use crate::text::rounded;

pub(crate) struct Picture {
    pub(super) destination: Destination,
    is_numbered: bool,
}

impl Picture {
    pub(super) const ROLE: &str = "picture";

    pub(super) fn new(destination: Destination, is_series: bool) -> Result<Self> {
        let path = &destination.path;
        if !(has_extension(path, "png") || has_extension(path, "svg")) {
            let reason = format!("cannot tell the format of {path:?}: use .svg or .png");
            return Err(Error::argument("plot", reason));
        }
        Ok(Self { is_numbered: is_series && !stream::is_stream(path), destination })
    }

    /// A single picture, whose path is known to be writable and to be none of the `claims`.
    pub(crate) fn reserved(destination: Destination, claims: &mut Claims) -> Result<Self> {
        let picture = Self::new(destination, false)?;
        claims.claim(&picture.destination.path, Self::ROLE)?;
        picture.probe(0)?;
        Ok(picture)
    }

    /// The file with this `number`, if the files are numbered.
    pub(super) fn member(&self, number: usize) -> Option<PathBuf> {
        self.is_numbered.then(|| numbered_path(&self.destination.path, number))
    }

    /// The file that every output writes, if there is one.
    pub(super) fn common_file(&self) -> Option<&Path> {
        let path = &self.destination.path;
        (!self.is_numbered && !stream::is_stream(path)).then_some(path)
    }

    fn path(&self, number: usize) -> PathBuf {
        self.member(number).unwrap_or_else(|| self.destination.path.clone())
    }

    pub(super) fn probe(&self, number: usize) -> Result {
        Ok(hllx_output::probe(self.path(number))?)
    }

    /// Draws the `chosen` variables of a `frame`. Data that start from rest must not end a series, so
    /// before the end they may do without the logarithmic scale.
    pub(super) fn draw(
        &self,
        number: usize,
        frame: &Frame<'_>,
        (chosen, style): (&[usize], PlotStyle),
        audience: &mut Audience<'_>,
    ) -> Result<PathBuf> {
        let figure = figure(frame, chosen, style, audience);
        match figure.and_then(|figure| self.write(number, &figure, audience)) {
            Err(Error::Plot { cause, .. }) if style.log && frame.time < frame.case.end_time() => {
                let time = rounded(frame.time, 6);
                let warning = format!("{cause} at t = {time}; such pictures have a linear scale");
                audience.warn_once(cause.to_string(), warning);
                self.draw(number, frame, (chosen, PlotStyle { log: false, ..style }), audience)
            }
            written => written,
        }
    }

    pub(crate) fn write(
        &self,
        number: usize,
        figure: &Figure,
        audience: &mut Audience<'_>,
    ) -> Result<PathBuf> {
        let path = self.path(number);
        let is_png = has_extension(&path, "png");
        let bytes = if is_png { figure.to_png() } else { figure.to_svg().map(String::into_bytes) };
        let bytes = bytes.map_err(|cause| match cause {
            PlotError::NothingPositive { .. } => Error::Plot { cause, saved: None },
            _ => Error::write(&path, io::Error::other(cause)),
        })?;
        if stream::is_stream(&path) {
            stream::send(&path, audience, |to| to.write_all(&bytes))?;
        } else {
            write_bytes(&path, bytes)?;
        }
        Ok(path)
    }
}
