//! The results of a refined run, on one part of a level.

use std::borrow::Cow;

use hllx_case::Case;
use hllx_case::internal::{leave_room_on_level, on_part, output_level, part, sampled};
use hllx_integrate::Solver;
use hllx_integrate::internal::Part;
use ndarray::ArrayD;

use crate::error::Result;
use crate::frame::{Frame, Source};
use crate::ranks::Order;

/// A picture has fewer pixels than this many cells.
const MOST_DRAWN: usize = 1 << 22;

/// What a [`Frame`] borrows.
#[derive(Debug)]
pub struct Sampled {
    case: Case,
    /// Its variables.
    pub fields: ArrayD<f64>,
    maps: ArrayD<f64>,
    time: f64,
}

impl Sampled {
    /// The state of a `solver` of the `case` in all of some `cells`, which any other ranks lend.
    pub(crate) fn new(case: &Case, solver: &Solver, cells: Part) -> Result<Self> {
        Order::Sample { level: cells.level() }.give(part(case));
        let case = on_part(case, cells);
        let [fields, maps] = sampled(&case, solver)?;
        Ok(Self { case, fields, maps, time: solver.progress().time })
    }

    /// The same on all of a `level`.
    ///
    /// # Errors
    /// If it does not fit in the memory, or a field has no value there.
    pub fn on_level(case: &Case, solver: &Solver, level: usize) -> Result<Self> {
        Self::new(case, solver, part(case).on_level(level))
    }

    /// Its frame.
    ///
    /// # Errors
    /// As [`Case::derived_fields`].
    pub fn frame(&self) -> Result<Frame<'_>> {
        Ok(Frame::new(&self.case, self.time, self.fields.view(), Source::Run)?
            .with_maps(&self.maps.view()))
    }
}

/// The level of the uniform results of a `case`.
pub fn result_level(case: &Case) -> usize {
    output_level(case).unwrap_or(case.refinement().levels())
}

/// The `case` with the grid of that level.
///
/// # Errors
/// If a result there does not fit in the memory.
pub fn on_result_level(case: &Case) -> Result<Cow<'_, Case>> {
    if case.refinement().levels() == 0 {
        return Ok(Cow::Borrowed(case));
    }
    leave_room_on_level(&mut case.clone(), result_level(case))?;
    Ok(Cow::Owned(on_part(case, part(case).on_level(result_level(case)))))
}

/// The level of its pictures.
pub(crate) fn picture_level(case: &Case) -> usize {
    let is_drawn = |level: &usize| part(case).on_level(*level).cells() <= MOST_DRAWN;
    output_level(case).or_else(|| (0..=case.refinement().levels()).rfind(is_drawn)).unwrap_or(0)
}
