//! Models with fields, products or two sets of variables, as the engine sees them. This module serves
//! the other hllx crates and is no stable interface.
//!
//! A state has a row for each variable and then one for each field. Fields are the same in both sets
//! of variables, and their flux, their product and their rate of change are 0.

use ndarray::{ArrayView2, ArrayViewMut2};

use crate::{Axis, VectorWidth};

/// The name of the field that holds the time.
pub const TIME: &str = "t";

/// Gauss's three-point rule along a path: each point from the middle, and its weight. The middle comes
/// last, so that a path and its mirror image are summed alike.
pub const PATH_RULE: [(f64, f64); 3] =
    [(-PATH_SHIFT, 5.0 / 18.0), (PATH_SHIFT, 5.0 / 18.0), (0.0, 8.0 / 18.0)];

/// `√(3/20)`.
const PATH_SHIFT: f64 = 0.387_298_334_620_741_7;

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

/// A function of a block of states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    ToPrimitive,
    /// The primitive variables of admissible states, and then the bounds on their speeds.
    ToPrimitiveAndSpeeds(Axis),
    ToConserved,
    /// From primitive states and then changes in them: [`Model::quasilinear`](crate::Model::quasilinear).
    Quasilinear(Axis),
    /// From the primitive states on one side of a face, those on the other, and changes in the conserved
    /// variables of the first: the change in its flux plus the integral of the products up to it. Only
    /// a model with fields has this kernel.
    ///
    /// With products a second result follows: by how much that change would be larger in the side's own
    /// fields than on the way to the other's. That is measured twice, with and without the terms in the
    /// change of a field, and the smaller counts. So it is 0 both for a bed, as in `h d(b)`, and for the
    /// derivative of a flux, as in `d(K u)`.
    Response(Axis),
    /// From two runs of primitive states: the integral of the products along the straight path from
    /// the first to the second. Only a model with products along the axis has it.
    PathProducts(Axis),
}

/// What a [`BatchModel`](crate::BatchModel) may be beyond a conservation law in one set of variables.
pub trait GeneralModel {
    /// Their names, if they differ from the conserved ones.
    fn primitive_variables(&self) -> Option<&[String]>;

    /// Whether finding them takes an iteration, which is slow at points that mean nothing.
    fn is_implicit(&self) -> bool;

    fn field_rows(&self) -> &[FieldRow];

    /// Writes those of the `fields` that follow from the `position`.
    fn place(&self, position: [f64; 3], fields: &mut [f64]);

    fn has_products(&self, axis: Axis) -> bool;

    /// Converts one state in place, from the other set into this one.
    fn convert(&self, to: Set, state: &mut [f64]);

    /// Evaluates `kernel` at every column of `inputs`. The results fill `first`, then `second`.
    fn run(
        &self,
        kernel: Kernel,
        inputs: ArrayView2<'_, f64>,
        first: ArrayViewMut2<'_, f64>,
        second: Option<ArrayViewMut2<'_, f64>>,
        width: VectorWidth,
    );
}
