//! An array with a value for each cell, in place of a formula.

use hllx_integrate::Grid;
use ndarray::{ArcArray, IxDyn};
use serde_json::{Value as Json, json};

use crate::document::{Label, Node, Value};
use crate::error::{Result, excerpt};
use crate::table::CENTRE_TOLERANCE;

/// The value of one variable or field in each cell, in the shape of the grid.
pub(crate) type Values = ArcArray<f64, IxDyn>;

/// A stored case holds a table with this key, and the shape, where there was an array.
const MARK: &str = "array";

#[derive(Clone, Debug)]
pub(crate) struct CellArray {
    node: Node,
    /// That of the grid.
    shape: Vec<usize>,
}

impl CellArray {
    /// The array in `node`, or the mark of one, if it holds either.
    pub(crate) fn read(node: &Node, grid: &Grid) -> Result<Option<Self>> {
        let shape = grid.shape(1)[1..].to_vec();
        let fits =
            |values: &Values| values.ndim() == shape.len() && values.broadcast(&*shape).is_some();
        if let Value::Array(_, labels) = &node.value
            && labels.len() == shape.len()
        {
            for (axis, label) in labels.iter().rev().enumerate() {
                check_label(label, axis, grid).map_err(|reason| node.error(reason))?;
            }
        }
        match &node.value {
            Value::Array(values, _) if !fits(values) => {
                let axes = ["z", "y", "x"][3 - shape.len()..].join(", ");
                return Err(node.expected(&format!("the shape of the grid, [{axes}] = {shape:?}")));
            }
            Value::Array(..) => {}
            Value::Table(entries) if matches!(&entries[..], [(key, _)] if key == MARK) => {}
            _ => return Ok(None),
        }
        Ok(Some(Self { node: node.clone(), shape }))
    }

    /// The array as it was given, whose axes of length 1 are still to be repeated.
    pub(crate) fn given(&self) -> Result<&Values> {
        match &self.node.value {
            Value::Array(values, _) => Ok(values),
            _ => Err(self
                .node
                .error("a stored case lacks the values of its arrays; give this one again")),
        }
    }

    /// The values in the shape of the grid, and contiguous.
    pub(crate) fn values(&self) -> Result<Values> {
        let given = self.given()?;
        if given.shape() == self.shape && given.is_standard_layout() {
            return Ok(given.clone());
        }
        let repeated = given.broadcast(&*self.shape).expect("reading checked the shape");
        Ok(repeated.as_standard_layout().into_owned().into_shared())
    }

    /// The value in a `cell`, counted with x running fastest, or NaN if the values are lacking.
    pub(crate) fn in_cell(&self, mut cell: usize) -> f64 {
        let Value::Array(values, _) = &self.node.value else { return f64::NAN };
        let mut index = [0; 3];
        for (axis, &cells) in self.shape.iter().enumerate().rev() {
            (index[axis], cell) = (cell % cells % values.shape()[axis], cell / cells);
        }
        values[&index[..self.shape.len()]]
    }

    /// The value of all cells, if they have the same.
    pub(crate) fn uniform(&self) -> Option<f64> {
        let values = self.given().ok()?;
        values.first().copied().filter(|first| values.iter().all(|value| value == first))
    }

    pub(crate) fn describe(&self) -> Json {
        json!({ MARK: self.shape })
    }
}

/// Tests that a `label` is that of this `axis` of the grid, and places the values in its cells.
fn check_label(label: &Label, axis: usize, grid: &Grid) -> Result<(), String> {
    let (name, own, extent) = (excerpt(&label.name), ["x", "y", "z"][axis], grid.extents()[axis]);
    if label.axis.is_some_and(|named| named != axis) {
        return Err(format!("the array has the axis `{name}` where the grid has {own}"));
    }
    // A single entry is repeated, wherever it lies.
    let Some(coordinates @ [first, .., last]) = label.coordinates.as_deref() else { return Ok(()) };
    let is_centre = |(cell, at): (usize, &f64)| {
        (at - extent.centre(cell)).abs() <= CENTRE_TOLERANCE * extent.spacing()
    };
    if coordinates.len() == extent.cells && coordinates.iter().enumerate().all(is_centre) {
        return Ok(());
    }
    Err(format!(
        "the {} coordinates `{name}` of the array, from {first:?} to {last:?}, are not the {} evenly \
         spaced centres of `grid.{own}`, from {:?} to {:?}; change the grid, or interpolate the array",
        coordinates.len(),
        extent.cells,
        extent.centre(0),
        extent.centre(extent.cells - 1)
    ))
}
