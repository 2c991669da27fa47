//! A flux, and the exact solution, between arrays of states.

use hllx::case::internal::{Pairs, Setting};
use hllx::ndarray::{Array3, s};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::outcome::Moved;
use crate::setting::setting;
use crate::work::{Failure, detached, quietly};

/// The model, the left and the right state, and the shape of the pairs.
#[derive(FromPyObject)]
pub(crate) struct Problems(
    #[pyo3(from_py_with = setting)] Setting,
    #[pyo3(from_py_with = setting)] Setting,
    #[pyo3(from_py_with = setting)] Setting,
    Vec<usize>,
);

impl Problems {
    fn read(&self, caller: &str, results: usize) -> Result<Pairs, Failure> {
        let Self(model, left, right, shape) = self;
        Ok(Pairs::new(caller, model, [left, right], shape, results)?)
    }
}

/// The conserved variables, and their fluxes as `[variable, pair]`.
#[pyfunction]
pub(crate) fn flux(
    problems: Problems,
    scheme: &Bound<'_, PyAny>,
    dt_over_dx: f64,
) -> PyResult<(Vec<String>, Moved)> {
    let (py, scheme) = (scheme.py(), setting(scheme)?);
    quietly(py, || {
        let pairs = problems.read("flux", 1)?;
        Ok((
            pairs.conserved_variables().to_vec(),
            Moved(pairs.flux(&scheme, dt_over_dx)?.into_dyn()),
        ))
    })
}

/// The primitive variables, and their values as `[variable, pair, speed]` at the `speeds` of each pair.
#[pyfunction]
pub(crate) fn riemann(
    problems: Problems,
    speeds: PyReadonlyArray2<'_, f64>,
    compound: bool,
    listener: &Bound<'_, PyAny>,
) -> PyResult<(Vec<String>, Moved)> {
    // The rows may be a view that repeats one, so they are copied only once the memory is known to hold them.
    let results = speeds.shape()[1];
    let pairs = quietly(listener.py(), || problems.read("riemann", results))?;
    let speeds = speeds.as_array().to_owned();
    detached(listener, |relay| {
        pairs.check_solvable()?;
        let mut found = Array3::zeros((pairs.variables().len(), speeds.nrows(), speeds.ncols()));
        for (pair, speeds_of_pair) in speeds.outer_iter().enumerate() {
            if relay.progress(pair as f64 / speeds.nrows() as f64, None).is_break() {
                return Err(PyRuntimeError::new_err("the work was stopped").into());
            }
            let states = pairs.exact(pair, speeds_of_pair, compound);
            let states = states.map_err(|cause| PyRuntimeError::new_err(pairs.at(pair, cause)))?;
            found.slice_mut(s![.., pair, ..]).assign(&states);
        }
        Ok((pairs.variables().to_vec(), Moved(found.into_dyn())))
    })
}
