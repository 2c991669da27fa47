//! A custom model's formulas between its two sets of variables, which only the data can judge.

use std::ops::Range;

use hllx_core::internal::general::Set;
use hllx_formula::internal::RoundTrip;
use hllx_integrate::{SetupError, System};
use ndarray::Array2;

use crate::document::Node;
use crate::error::{CaseError, CaseErrorKind, Result};
use hllx_integrate::internal::completed_at;
use hllx_integrate::internal::convert;

/// Those of a table that set the scales.
const MOST_ROWS: usize = 1024;

/// The relative error of a state that comes back. It is too small to show in a check of the speeds.
const TOLERANCE: f64 = 1e-5;

#[derive(Debug)]
pub(crate) struct Inversion {
    pub(crate) round_trip: RoundTrip,
    /// The table `primitive`.
    pub(crate) stated: Node,
    /// The rows of a state that the formulas do not know.
    pub(crate) tracers: Range<usize>,
}

impl Inversion {
    /// A `state` without its tracers.
    pub(crate) fn own(&self, state: &[f64]) -> Vec<f64> {
        [&state[..self.tracers.start], &state[self.tracers.end..]].concat()
    }

    /// Tests the formulas at the scales of some `primitive` states.
    pub(crate) fn check(&self, primitive: &[Vec<f64>]) -> Result<()> {
        let primitive: Vec<_> = primitive.iter().map(|state| self.own(state)).collect();
        self.round_trip.check(&primitive).map_err(|error| {
            let entry = error.index.and_then(|index| self.stated.children().nth(index));
            entry.unwrap_or(&self.stated).error(error.kind)
        })
    }

    /// The same for the rows of `tables`, which are states of the `system` in this `set`.
    pub(crate) fn check_given(
        &self,
        system: &System,
        set: Set,
        tables: &[Array2<f64>],
    ) -> Result<()> {
        let mut states = Vec::new();
        for table in tables {
            let rows = table.outer_iter().step_by(table.nrows().div_ceil(MOST_ROWS).max(1));
            states
                .extend(rows.filter_map(|row| completed_at(system, [0.0; 3], &row.to_vec()).ok()));
        }
        if set == Set::Conserved {
            states.iter_mut().for_each(|state| convert(system, Set::Primitive, state));
        }
        self.check(&states)
    }

    /// Whether this one `primitive` state comes back.
    pub(crate) fn hold_in(&self, primitive: &[f64]) -> bool {
        let primitive = &self.own(primitive);
        let mut back = self.round_trip.send(Set::Primitive, primitive).into_iter().zip(primitive);
        back.all(|(back, &sent)| back.is_within(TOLERANCE * sent.abs(), sent))
    }

    /// Adds to the `error` of an inadmissible state that wrong formulas may have made it so.
    pub(crate) fn suspect(&self, mut error: CaseError) -> CaseError {
        let is_of_a_state = matches!(
            *error.kind,
            CaseErrorKind::State(_)
                | CaseErrorKind::Setup(
                    SetupError::Inadmissible { .. }
                        | SetupError::Equilibrium { .. }
                        | SetupError::FixedState(..)
                        | SetupError::Boundary(_)
                )
        );
        if is_of_a_state && let Err(doubt) = self.round_trip.check(&[]) {
            *error.kind = format!("{}; the cause may be model.{doubt}", error.kind).into();
        }
        error
    }
}
