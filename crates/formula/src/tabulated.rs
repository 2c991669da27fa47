//! A function of one argument, given by the rows of a table.

use std::sync::Arc;

use hllx_graph::{Function, Graph, Id, Operation, Polyline};

/// A function that is linear between the rows of a table, and constant beyond them. Formulas call it by
/// [a name](crate::FormulaModelBuilder::function).
///
/// ```
/// use hllx_core::{Axis, BatchModel};
/// use hllx_formula::{FormulaModel, Tabulated};
///
/// let flow = Tabulated::linear(vec![0.0, 0.25, 1.0], vec![0.0, 0.5, 0.0])?;
/// let traffic = FormulaModel::builder(["u"]).function("flow", flow).flux(Axis::X, ["flow(u)"]).build()?;
/// assert_eq!(traffic.flux_derivative(Axis::X, &[0.1], &[1.0]), [2.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tabulated {
    columns: Arc<[Vec<f64>; 2]>,
    is_logarithmic: bool,
    /// Through the rows, or through their logarithms.
    line: Polyline,
}

/// Why some rows are no [`Tabulated`] function. They are counted from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TabulatedError {
    /// The columns have these lengths, which differ or are below 2.
    #[error("a table needs two columns of one length, from 2 rows on, but they have {0} and {1}")]
    Lengths(usize, usize),
    /// This row holds a number that is not finite.
    #[error("row {0} holds {1}, which is not finite")]
    NotFinite(usize, f64),
    /// This row of a logarithmic table holds a number that has no logarithm.
    #[error("row {0} holds {1:?}, but a logarithmic table needs positive numbers")]
    NotPositive(usize, f64),
    /// This row has the argument of the one before.
    #[error("row {0} repeats the argument {1:?}; for a jump, move one of the two a little")]
    Repeated(usize, f64),
    /// This row has a smaller argument than the one before.
    #[error("the arguments must rise, but in row {0} they fall to {1:?}; sort the rows")]
    Unsorted(usize, f64),
    /// The slope up to this row, or its distance from the first, is beyond the range of double precision.
    #[error("the slope or the distance up to row {0} is not finite")]
    TooSteep(usize),
}

impl TabulatedError {
    /// The row at fault, if there is one.
    pub fn row(&self) -> Option<usize> {
        match *self {
            Self::Lengths(..) => None,
            Self::NotFinite(row, _)
            | Self::NotPositive(row, _)
            | Self::Repeated(row, _)
            | Self::Unsorted(row, _)
            | Self::TooSteep(row) => Some(row),
        }
    }
}

impl Tabulated {
    /// That which takes the values `y` at the arguments `x`.
    ///
    /// # Errors
    /// Unless there are two or more rows of finite numbers, whose arguments rise.
    pub fn linear(x: Vec<f64>, y: Vec<f64>) -> Result<Self, TabulatedError> {
        Self::new([x, y], false)
    }

    /// The same, but linear in the logarithms of both: a power law from each row to the next.
    ///
    /// # Errors
    /// As [`linear`](Self::linear), or if a number is not positive.
    pub fn logarithmic(x: Vec<f64>, y: Vec<f64>) -> Result<Self, TabulatedError> {
        Self::new([x, y], true)
    }

    fn new(columns: [Vec<f64>; 2], is_logarithmic: bool) -> Result<Self, TabulatedError> {
        let [x, y] = &columns;
        if x.len() != y.len() || x.len() < 2 {
            return Err(TabulatedError::Lengths(x.len(), y.len()));
        }
        let scaled = |&value: &f64| if is_logarithmic { Function::Log.value(value) } else { value };
        let [knots, values] = [x, y].map(|column| Vec::from_iter(column.iter().map(scaled)));
        for (k, row) in (0..x.len()).zip(1..) {
            for value in [x[k], y[k]] {
                if !value.is_finite() {
                    return Err(TabulatedError::NotFinite(row, value));
                } else if is_logarithmic && value <= 0.0 {
                    return Err(TabulatedError::NotPositive(row, value));
                }
            }
            let Some(before) = k.checked_sub(1) else { continue };
            if x[k] < x[before] {
                return Err(TabulatedError::Unsorted(row, x[k]));
            } else if knots[k] <= knots[before] {
                return Err(TabulatedError::Repeated(row, x[k]));
            } else if !((values[k] - values[before]) / (knots[k] - knots[before])
                + (knots[k] - knots[0]))
                .is_finite()
            {
                return Err(TabulatedError::TooSteep(row));
            }
        }
        Ok(Self {
            line: Polyline::new(&knots, &values),
            columns: Arc::new(columns),
            is_logarithmic,
        })
    }

    /// The node of its value at the node `x`.
    pub(crate) fn at(&self, graph: &mut Graph, x: Id) -> Id {
        let arguments = &self.columns[0];
        graph.record(|recorder| {
            let [first, last] = [0, arguments.len() - 1].map(|k| recorder.constant(arguments[k]));
            let x =
                recorder.traced(x).with(Operation::Greatest, first).with(Operation::Least, last);
            if !self.is_logarithmic {
                return self.line.at(x).id();
            }
            let y = self.line.at(x.with(Operation::Function(Function::Log), x));
            y.with(Operation::Function(Function::Exp), y).id()
        })
    }
}

/// The arguments and the values of a `table`.
pub fn columns_of(table: &Tabulated) -> &Arc<[Vec<f64>; 2]> {
    &table.columns
}

/// Whether it is linear in their logarithms.
pub fn is_logarithmic(table: &Tabulated) -> bool {
    table.is_logarithmic
}
