//! Models with fields, products or two sets of variables, as the engine sees them. This module serves
//! the other hllx crates and is no stable interface.
//!
//! A state has a row for each variable and then one for each field. Fields are the same in both sets
//! of variables, and their flux, their product and their rate of change are 0.

use std::sync::Arc;

use crate::Axis;
use crate::internal::equations::{Equations, Rates};

/// The name of the field that holds the time.
pub const TIME: &str = "t";

/// One of the two sets of variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Set {
    Primitive,
    Conserved,
}

/// A row of a state that no step changes, or the time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldRow {
    /// What messages call it.
    pub name: String,
    pub source: FieldSource,
    /// Whether the waves feel a jump in it. They do not if only the source term uses it.
    pub is_swept: bool,
}

/// Where the values of a field come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldSource {
    /// The user gives them by its name.
    Given,
    /// [`GeneralModel::place`] writes them.
    Position,
    Time,
}

/// What a [`BatchModel`](crate::BatchModel) may be beyond a conservation law in one set of variables.
pub trait GeneralModel {
    /// Their names, if they differ from the conserved ones.
    fn primitive_variables(&self) -> Option<&[String]>;

    fn field_rows(&self) -> &[FieldRow];

    /// Writes those of the `fields` that follow from the `position`.
    fn place(&self, position: [f64; 3], fields: &mut [f64]);

    /// Converts one state in place, from the other set into this one.
    fn convert(&self, to: Set, state: &mut [f64]);

    fn equations(&self, axis: Axis) -> &Arc<Equations>;

    /// The source that [`apply_source`](crate::BatchModel::apply_source) integrates.
    fn rates(&self) -> &Rates;
}
